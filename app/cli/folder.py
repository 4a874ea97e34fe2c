"""The folder for results. Only what an earlier run wrote, and nobody changed, is replaced."""

import hashlib
from pathlib import Path

from app.cli.failure import Failure
from app.store.result_tables import RESULT_TABLES

RESULT, DOWNLOADS = "result.json", ("plan.csv", "report.html", "report.xlsx")
_WRITTEN = ".seatplan-written"


def table_file(table: str) -> str:
    return f"{'' if table == 'assignments' else 'tables/'}{Path(table).name}.csv"


def _mark(name: str, content: bytes) -> str:
    return hashlib.sha256(name.encode() + content).hexdigest()


def earlier_results(folder: Path) -> list[Path]:
    """Make the folder, and fail if a user's own file has a name that results may need."""
    folder.mkdir(parents=True, exist_ok=True)
    written = (folder / _WRITTEN).read_text().split() if (folder / _WRITTEN).exists() else []
    names = RESULT, *DOWNLOADS, *map(table_file, RESULT_TABLES)
    present = [name for name in names if (folder / name).exists()]
    for name in present:
        if _mark(name, (folder / name).read_bytes()) not in written:
            raise Failure(
                f"{folder / name} is yours, or you changed it, and the results would replace it."
                " Move it, or give another --out."
            )
    return [folder / name for name in present]


def save(folder: Path, files: dict[str, bytes], subfolder: str) -> Path:
    """Return where they went: into `subfolder` if a user's file is in the way."""
    try:
        earlier = earlier_results(folder)
    except Failure:  # the job has run, and its results may exist nowhere else
        folder /= subfolder
        earlier = earlier_results(folder)
    for path in earlier:  # left beside this job's tables, one would be taken for one of them
        path.unlink()
    (folder / _WRITTEN).write_text("\n".join(_mark(*each) for each in files.items()))
    (folder / "tables").mkdir(exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return folder
