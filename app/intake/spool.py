"""A request's body while it waits to be read. All but a small one lies in nameless files."""

import contextlib
import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import IO, Generic, TypeVar

from app.intake.sheets.files import File

Body = TypeVar("Body")

IN_MEMORY = 200_000  # bytes, which take milliseconds to read
_MOST_CELLS = 4_000_000
_PACKED = (b"PK", b"\x1f\x8b", b"\xd0\xcf")


@dataclass(frozen=True)
class Part:
    field: str
    filename: str
    stream: IO[bytes]

    def size(self) -> int:
        return self.stream.seek(0, os.SEEK_END)

    def file(self) -> File:
        self.stream.seek(0)
        return File(self.field, self.filename, self.stream.read())


@dataclass(frozen=True)
class Spooled(Generic[Body]):
    parts: list[Part]
    build: Callable[[list[File]], Body]  # what a reader takes

    def files_if_light(self) -> list[File] | None:
        """Small files can be heavy too: packed, ragged, or the input of the distance model."""
        size = sum(part.size() for part in self.parts)
        if size > IN_MEMORY:
            return None
        files = [part.file() for part in self.parts]
        for content in (file.content for file in files):
            lines = content.splitlines()
            if (
                content.startswith(_PACKED)
                or len(lines) * max(map(len, lines), default=0) > _MOST_CELLS
            ):
                return None
            if size > IN_MEMORY / 10 and b"distance" in content:
                return None
        return files

    def close(self) -> None:
        for part in self.parts:
            with contextlib.suppress(OSError):  # on a full disk, from what was still to be written
                part.stream.close()


def only_content(files: list[File]) -> bytes:
    return files[0].content
