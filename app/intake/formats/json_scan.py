"""Decode JSON, but leave an instance's students as text until they are wanted, a batch at a time.

As Python objects, they take some forty times the size of their text.
"""

import hashlib
import json
import re
import secrets
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

_CHARACTERS_PER_BATCH = 100_000
_SPACE = re.compile(r"[ \t\n\r]*")
_AFTER_ITEM = re.compile(r"[ \t\n\r]*(?:(\])|,[ \t\n\r]*)")


@dataclass
class Students:
    text: str
    decoder: json.JSONDecoder
    spans: list[tuple[int, int]] = field(default_factory=list)
    count: int = 0
    options: int = 0

    def batches(self) -> Iterator[list[Any]]:
        return (self.decoder.decode(f"[{self.text[start:end]}]") for start, end in self.spans)


def decode(text: str, decoder: json.JSONDecoder) -> Any:
    """Return the data, with `Students` at /students or /instance/students."""
    try:
        data, end = _value(text, _skip(text, 0), decoder, ())
        if _skip(text, end) < len(text):
            raise json.JSONDecodeError("Extra data", text, _skip(text, end))
    except IndexError:
        raise json.JSONDecodeError("The text ends too soon", text, len(text)) from None
    return data


def fingerprint(data: Any) -> str:
    """Return the SHA-256 of `json.dumps(data, sort_keys=True)`, as stored jobs have it."""
    mark, digest, found = secrets.token_hex(), hashlib.sha256(), list[Students]()

    def placeholder(students: Students) -> str:
        found.append(students)
        return mark

    first, *rest = json.dumps(data, sort_keys=True, default=placeholder).split(f'"{mark}"')
    digest.update(first.encode())
    for students, after in zip(found, rest, strict=True):
        digest.update(b"[")
        for i, batch in enumerate(students.batches()):
            digest.update((", " * bool(i) + json.dumps(batch, sort_keys=True)[1:-1]).encode())
        digest.update(f"]{after}".encode())
    return digest.hexdigest()


def _skip(text: str, at: int) -> int:
    space = _SPACE.match(text, at)
    return space.end() if space else at


def _value(text: str, at: int, decoder: json.JSONDecoder, path: tuple[str, ...]) -> tuple[Any, int]:
    if path in ((), ("instance",)) and text[at] == "{":
        return _object(text, at, decoder, path)
    if path[-1:] == ("students",) and text[at] == "[":
        return _students(text, at, decoder)
    return decoder.raw_decode(text, at)


def _object(
    text: str, at: int, decoder: json.JSONDecoder, path: tuple[str, ...]
) -> tuple[Any, int]:
    def past(mark: str, at: int) -> int:
        if text[at := _skip(text, at)] != mark:
            raise json.JSONDecodeError(f"Expecting '{mark}' delimiter", text, at)
        return _skip(text, at + 1)

    pairs: list[tuple[str, Any]] = []
    at += 1
    while text[at := _skip(text, at)] != "}":
        at = past(",", at) if pairs else at
        if text[at] != '"':
            raise json.JSONDecodeError("Expecting a name in double quotes", text, at)
        key, at = decoder.raw_decode(text, at)
        value, at = _value(text, past(":", at), decoder, (*path, key))
        pairs.append((key, value))
    return decoder.object_pairs_hook(pairs), at + 1


def _students(text: str, at: int, decoder: json.JSONDecoder) -> tuple[Students, int]:
    students, plain = Students(text, decoder), json.JSONDecoder()
    start = at = _skip(text, at + 1)
    if text[at] == "]":
        return students, at + 1
    while True:
        student, end = plain.raw_decode(text, at)
        options = student.get("options") if isinstance(student, dict) else None
        students.count += 1
        students.options += len(options) if isinstance(options, list) else 0
        if not (after := _AFTER_ITEM.match(text, end)):
            raise json.JSONDecodeError("Expecting ',' delimiter", text, _skip(text, end))
        at = after.end()
        if after[1] or end - start > _CHARACTERS_PER_BATCH:
            students.spans.append((start, end))
            start = at
        if after[1]:
            return students, at
