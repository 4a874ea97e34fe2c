"""Read the options whose value is more than a number or a word."""

import json
import re
from decimal import Decimal
from pathlib import Path
from typing import Any

from app.cli.failure import Failure

_NAMED = re.compile(r"\s*(.+?)\s*=\s*([-+]?[\d.]+(?:e[-+]?\d+)?%?)\s*(?:,|$)")


def json_object(text: str | bytes | None, option: str) -> dict[str, Any]:
    """Read JSON that is given in place, as the path of a file, or as a file's bytes."""
    if text is None:
        return {}
    if isinstance(text, str) and not text.lstrip().startswith("{"):
        text = Path(text).read_bytes()
    try:
        found = json.loads(text)
    except ValueError as error:
        raise Failure(f"{option} is not valid JSON: {error}.") from None
    if not isinstance(found, dict):
        raise Failure(f"{option} must be a JSON object.")
    return found


def _number(text: str) -> float:
    """A percentage is divided in decimal, so that 7% is the same float as 0.07."""
    return float(Decimal(text[:-1]) / 100) if text.endswith("%") else float(text)


def _pairs(text: str) -> list[tuple[str, str]]:
    """Split `North=0.1,South=-0.05`. A name may hold a comma, but no second `=`."""
    pairs = _NAMED.findall(text)
    if not pairs or _NAMED.sub("", text) or len(pairs) != text.count("="):
        raise ValueError(text)
    return pairs


def number_or_by_name(texts: list[str], option: str) -> float | dict[str, float]:
    try:
        if not any("=" in text for text in texts):
            return _number(texts[-1])
        pairs = [(name, _number(number)) for text in texts for name, number in _pairs(text)]
    except (ValueError, ArithmeticError):
        raise Failure(f"{option} takes either one number, or NAME=NUMBER for each name.") from None
    if len(dict(pairs)) < len(pairs):
        raise Failure(f"{option} gives one name two numbers.")
    return dict(pairs)


def reserves(texts: list[str], option: str) -> list[dict[str, Any]]:
    if texts == ["none"]:
        return []
    try:
        return [reserve for text in texts for reserve in _reserves_in(text, option)]
    except (ValueError, ArithmeticError):
        raise Failure(
            f"{option} takes a share as in 'low income=15%', seats as in 'low income=2', a JSON"
            " object, or `none` alone."
        ) from None


def _reserves_in(text: str, option: str) -> list[dict[str, Any]]:
    if text.lstrip().startswith("{"):
        return [json_object(text, option)]
    return [
        {"tag": tag, **({"share": _number(size)} if size.endswith("%") else {"seats": int(size)})}
        for tag, size in _pairs(text)
    ]
