"""Read a plan that the user gives."""

import csv
import re
from pathlib import Path
from typing import Any

from app.cli.failure import Failure
from app.cli.values import json_object
from app.reports.csv_text import MARK


def read_plan(text: str) -> dict[str, Any]:
    """Read extra seats by school, from JSON or from a file like plan.csv."""
    if not text.lower().endswith(".csv"):
        return json_object(text, "--plan")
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
