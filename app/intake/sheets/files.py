"""Uploaded bytes, and unpacking them within the limit."""

import gzip
import io
import zipfile
import zlib
from dataclasses import dataclass

from app.errors import Refused
from app.schemas.problems import Fault
from app.settings import MEGABYTE, Limits

ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


@dataclass(frozen=True, eq=False)
class File:
    field: str
    filename: str
    content: bytes

    def fault(self, code: str, detail: str, row: int | None = None) -> Fault:
        return Fault(detail=detail, code=code, file=self.field, filename=self.filename, row=row)

    def refusal(
        self, detail: str, row: int | None = None, status: int = 422, code: str = "unreadable_file"
    ) -> Refused:
        return Refused(status, [self.fault(code, detail, row)])


def check_unpacked(file: File, size: int, limits: Limits) -> None:
    if size > limits.max_unpacked_mb * MEGABYTE:
        limit = limits.describe("max_unpacked_mb")
        raise file.refusal(
            f"Unpacked, the file has more megabytes than {limit}.", None, 413, "too_large"
        )


def first_bytes(file: File) -> bytes:
    """Return how the file starts once it is gunzipped."""
    try:
        with gzip.open(io.BytesIO(file.content)) as stream:
            return stream.read(8)
    except ZIP_ERRORS:
        return file.content[:8]


def gunzipped(file: File, limits: Limits) -> File:
    if not file.content.startswith(b"\x1f\x8b"):
        return file
    try:
        size = 0
        with gzip.open(io.BytesIO(file.content)) as stream:  # measured first, and not yet kept
            while chunk := stream.read(4 * MEGABYTE):
                size += len(chunk)
                check_unpacked(file, size, limits)
        return File(file.field, file.filename, gzip.decompress(file.content))
    except ZIP_ERRORS:
        raise file.refusal("The gzip file is damaged or cut short.") from None


def opened_zip(file: File, limits: Limits) -> zipfile.ZipFile:
    """A member is never read beyond the size that the archive declares for it."""
    archive = zipfile.ZipFile(io.BytesIO(file.content))
    members = archive.infolist()
    if any(
        each.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for each in members
    ):
        raise file.refusal("The archive uses a compression other than deflate.")
    check_unpacked(file, sum(member.file_size for member in members), limits)
    return archive
