"""Sort paths and data frames into the fields of an upload.

A keyword always names its table. A file's name does so if the names cover the tables that an
instance needs; otherwise the service tells the tables by their content.
"""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from seatplan_client._errors import SeatplanError

UNKNOWN = "files"
_TABLES = "schools", "applications", "students", "scores", "priorities", "reserves"
_WHOLE = {".json": "json", ".npz": "arrays"}
_WORKBOOKS = ".xlsx", ".xlsm", ".xls"
_IN_FOLDERS = ".csv", ".tsv", ".gz", *_WORKBOOKS
_OUR_OWN = "plan.csv", "report.xlsx", "assignments.csv", "explanations.csv", "differences.csv"


@dataclass(frozen=True)
class Sorted:
    fields: list[tuple[str, Any]]  # each with a `Path`, a frame, or an instance as a mapping
    unused: list[Path]  # files in a folder that look like tables


def sort(sources: Sequence[Any], tables: Mapping[str, Any], by_distance: bool) -> Sorted:
    """`by_distance` says that the demand comes from coordinates, and needs no applications."""
    stated = [(field, _file(each)) for field, each in tables.items() if each is not None]
    loose: list[Any] = []
    spare: list[Path] = []
    for source in sources:
        if _is_path(source) and (folder := Path(source).expanduser()).is_dir():
            named, others = _folder(folder)
            loose, spare = loose + named, spare + others
        else:
            loose.append(_file(source))
    if not (stated or loose or spare):
        raise SeatplanError("Give the files or data frames to upload.")
    guessed = _by_name(loose, alone=len(loose) == 1 and not stated and not spare)
    covered = {field for field, _ in stated + guessed}
    enough = {"schools", "students" if by_distance and "students" in covered else "applications"}
    if enough <= covered or covered & {"workbook", "published", *_WHOLE.values()}:
        return Sorted(_once_each(stated + guessed), spare)
    ours = [path for path in spare if path.name in _OUR_OWN]
    unknown = loose + [path for path in spare if path not in ours]
    return Sorted(stated + [(UNKNOWN, each) for each in unknown], ours)


def _is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def _file(source: Any) -> Any:
    if not _is_path(source):
        return source
    if not (path := Path(source).expanduser()).is_file():
        cause = f"{path} is not a file." if path.exists() else f"There is no file or folder {path}."
        raise SeatplanError(cause)
    return path


def _table_in(path: Path) -> str | None:
    return next((name for name in _TABLES if path.name.lower().split(".")[0] == name), None)


def _folder(folder: Path) -> tuple[list[Path], list[Path]]:
    """Return the files that are named for a table, and the others that may be one."""
    inside = [p for p in sorted(folder.iterdir()) if p.is_file() and p.name[0] not in ".~"]
    named = [path for path in inside if _table_in(path)]
    others = [p for p in inside if p not in named and p.suffix.lower() in _IN_FOLDERS]
    if not named and not others:
        raise SeatplanError(f"{folder} has no tables such as schools.csv and applications.csv.")
    return named, others


def _by_name(loose: list[Any], alone: bool) -> list[tuple[str, Any]]:
    def field(source: Any) -> str:
        if not isinstance(source, Path):
            return "json" if isinstance(source, Mapping) else UNKNOWN
        suffix = source.suffix.lower()
        whole = "published" if alone and suffix == ".txt" else _WHOLE.get(suffix)
        return _table_in(source) or whole or UNKNOWN

    fields = [(field(each), each) for each in loose]
    match [each for name, each in fields if name == UNKNOWN]:
        case [Path() as book] if book.suffix.lower() in _WORKBOOKS:
            return [("workbook" if each is book else name, each) for name, each in fields]
    return fields


def _once_each(fields: list[tuple[str, Any]]) -> list[tuple[str, Any]]:
    for name, count in Counter(name for name, _ in fields if name != UNKNOWN).items():
        if count > 1:
            twins = " and ".join(str(p) for n, p in fields if n == name and isinstance(p, Path))
            raise SeatplanError(f"There is more than one source for '{name}': {twins}. Give one.")
    return fields
