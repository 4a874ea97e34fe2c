"""The folder for output. Only what an earlier run wrote, and nobody changed, is replaced."""

import hashlib
import itertools
from collections.abc import Iterable
from pathlib import Path

from app.cli.failure import Failure
from app.store.result_tables import RESULT_TABLES, STUDENT_TABLES

RESULT, DOWNLOADS = "result.json", ("plan.csv", "report.html", "report.xlsx")
_WRITTEN = ".seatplan-written"


def table_file(table: str) -> str:
    return f"{'' if table in STUDENT_TABLES else 'tables/'}{Path(table).name}.csv"


RESULT_FILES = RESULT, *DOWNLOADS, *map(table_file, RESULT_TABLES)


def _mark(name: str, content: bytes) -> str:
    return hashlib.sha256(name.encode() + content).hexdigest()


def _marks(folder: Path) -> list[str]:
    return (folder / _WRITTEN).read_text().split() if (folder / _WRITTEN).exists() else []


def replaceable(folder: Path, names: Iterable[str]) -> dict[str, Path]:
    """Make the folder, and return those of `names` that it holds, by mark. Fail on a user's own."""
    folder.mkdir(parents=True, exist_ok=True)
    paths = {name: folder / name for name in names if (folder / name).exists()}
    present = {_mark(name, path.read_bytes()): path for name, path in paths.items()}
    written = _marks(folder)
    for mark, path in present.items():
        if mark not in written:
            raise Failure(
                f"{path} is yours, or you changed it, and this run would replace it."
                " Move it, or give another --out."
            )
    return present


def replace(folder: Path, files: dict[str, bytes], outdated: Iterable[str] = ()) -> None:
    earlier = replaceable(folder, [*files, *outdated])
    for path in earlier.values():
        path.unlink()
    marks = [mark for mark in _marks(folder) if mark not in earlier]
    (folder / _WRITTEN).write_text("\n".join([*marks, *itertools.starmap(_mark, files.items())]))
    for name, content in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(content)


def save(folder: Path, results: dict[str, bytes], subfolder: str) -> Path:
    """Return where they went: into `subfolder` if a user's file is in the way."""
    try:
        replace(folder, results, RESULT_FILES)  # an earlier job's table would be taken for ours
    except Failure:  # the job has run, and its results may exist nowhere else
        folder /= subfolder
        replace(folder, results, RESULT_FILES)
    return folder


def add(folder: Path, name: str, content: bytes) -> Path:
    """Write a file that no run replaces, with a number if another has its name."""
    folder.mkdir(parents=True, exist_ok=True)
    path, numbers = folder / name, itertools.count(2)
    while path.exists() and path.read_bytes() != content:
        path = path.with_stem(f"{Path(name).stem}-{next(numbers)}")
    path.write_bytes(content)
    return path
