"""The files named on the command line, as an upload or as parts of a request."""

import contextlib
import csv
import json
import re
import sys
from pathlib import Path
from typing import Any

from app.cli.client import Client
from app.cli.failure import Failure
from app.reports.csv_text import MARK

_TABLES = ("schools", "applications", "students", "scores", "priorities")
_BY_SUFFIX = {".xlsx": "workbook", ".xlsm": "workbook", ".xls": "workbook", ".npz": "arrays"}
_BY_SUFFIX |= {".txt": "published", ".json": "json"}


def json_option(text: str | None, option: str) -> dict[str, Any]:
    """Read JSON that is given in place, or as the path of a file."""
    if text is None:
        return {}
    try:
        found = json.loads(text if text.lstrip().startswith("{") else Path(text).read_bytes())
    except ValueError as error:
        raise Failure(f"{option} is not valid JSON: {error}.") from None
    if not isinstance(found, dict):
        raise Failure(f"{option} must be a JSON object.")
    return found


def _table_in(path: Path) -> str | None:
    return next((name for name in _TABLES if path.name.lower().split(".")[0] == name), None)


def files_by_field(sources: list[str]) -> dict[str, Path]:
    found: list[tuple[str | None, Path]] = []
    for source in sources:
        field, _, rest = source.partition("=")
        path = Path(source)
        if rest and field in (*_TABLES, *_BY_SUFFIX.values()):
            found.append((field, Path(rest)))
        elif path.is_dir():
            inside = [(_table_in(each), each) for each in sorted(path.iterdir()) if _table_in(each)]
            if not inside:
                raise Failure(f"{path} has no tables such as schools.csv and applications.csv.")
            found += inside
            for each in sorted(path.iterdir()):
                if not _table_in(each) and each.suffix.lower() in (".csv", ".tsv", ".gz", ".xlsx"):
                    named = f"{', '.join(_TABLES)}, as in students={each}"
                    print(
                        f"Warning: {each} is not used. To use it, name it as one of {named}.",
                        file=sys.stderr,
                    )
        else:
            found.append((_table_in(path) or _BY_SUFFIX.get(path.suffix.lower()), path))
    files: dict[str, Path] = {}
    for name, path in found:
        if not path.exists():
            raise Failure(f"There is no file or folder {path}.")
        if name is None or name in files:
            raise Failure(f"Say what each file holds, as in schools={path} or applications={path}.")
        files[name] = path
    return files


def upload(client: Client, files: dict[str, Path], settings: dict[str, Any]) -> dict[str, Any]:
    with contextlib.ExitStack() as stack:
        opened = {field: (p.name, stack.enter_context(p.open("rb"))) for field, p in files.items()}
        if "json" not in files:
            request: dict[str, Any] = {"files": opened, "data": {"settings": json.dumps(settings)}}
        elif len(files) > 1 or settings:
            raise Failure("A JSON instance holds everything, so give no other file or --settings.")
        else:
            request = {
                "content": opened["json"][1],
                "headers": {"Content-Type": "application/json"},
            }
        stored: dict[str, Any] = client.call("POST", "/v1/instances", **request).json()
    return stored


def read_plan(text: str) -> dict[str, Any]:
    """Read extra seats by school, from JSON or from a file like plan.csv."""
    if not text.lower().endswith(".csv"):
        return json_option(text, "--plan")
    try:
        lines = Path(text).read_text(encoding="utf-8-sig").splitlines(keepends=True)
    except UnicodeError:
        raise Failure(f"{text} is not UTF-8. Save it as CSV UTF-8.") from None
    rows = csv.DictReader(lines, delimiter=";" if lines and ";" in lines[0] else ",")
    if not {"school", "extra_seats"} <= set(rows.fieldnames or []):
        raise Failure(f"{text} needs the columns school and extra_seats.")
    plan: dict[str, int] = {}
    for row in rows:
        school, seats = (row["school"] or "").removeprefix(MARK), row["extra_seats"] or ""
        if school in plan or not re.fullmatch(r"\s*[+-]?\d{1,9}\s*", seats):
            cause = "the school is repeated" if school in plan else "extra_seats is no whole number"
            raise Failure(f"{text}, row {rows.line_num}: {cause}.")
        plan[school] = int(seats)
        old, new = ((row.get(name) or "").strip() for name in ("capacity", "new_capacity"))
        if old.isdecimal() and new and new != str(int(old[:20]) + plan[school]):
            cause = "new_capacity is not capacity plus extra_seats"
            raise Failure(f"{text}, row {rows.line_num}: {cause}.")
    return plan
