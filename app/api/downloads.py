"""What the routes that answer with a file share."""

from typing import Any

from fastapi import Response

from app.api.problems import documented

CSV = "text/csv"


def download(media_type: str, *statuses: int) -> dict[str, Any]:
    """Return the arguments of a route that answers with a file."""
    content = {media_type: {"schema": {"type": "string"}}}
    if not media_type.startswith("text/"):  # generated clients know bytes by this type alone
        content["application/octet-stream"] = {"schema": {"type": "string", "format": "binary"}}
    found = {"description": "The file", "content": content}
    return {"response_class": Response, "responses": {200: found, **documented(*statuses)}}


def attachment(content: str | bytes, media_type: str, filename: str) -> Response:
    """`filename` never holds a user's text."""
    headers = {"Content-Disposition": f'attachment; filename="{filename}"'}
    return Response(content, headers=headers, media_type=media_type)
