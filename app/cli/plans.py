"""Read a plan that the user gives: as JSON, or as a table of schools and their seats."""

import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from app.cli.failure import Failure
from app.cli.values import json_object
from app.errors import counted, quoted, suggestion
from app.reports.csv_text import MARK

School = dict[str, Any]
_WHOLE = re.compile(r"([+-]?\d{1,9})(?:[.,]00?)?")  # 1.000 may be a thousand


@dataclass(frozen=True)
class PlanTable:
    """It may give names for ids, and totals for extra seats, so it waits for the instance."""

    path: Path
    rows: dict[int, dict[str, str]]

    def extra_seats(self, schools: list[School]) -> dict[str, int]:
        by_id, by_text = {school["id"]: school for school in schools}, defaultdict(list)
        for school in schools:
            for text in {_loose(school["id"]), _loose(school.get("name", ""))} - {""}:
                by_text[text].append(school)
        plan: dict[str, int] = {}
        for number, row in self.rows.items():
            given = row["school"].removeprefix(MARK)
            fitting = [by_id[given]] if given in by_id else by_text[_loose(given)]
            if not fitting and _loose(given) == "total":
                continue
            try:
                if not fitting:
                    known = [*by_id, *(school["name"] for school in schools if "name" in school)]
                    raise Failure(f"there is no school {quoted(given)}.{suggestion(given, known)}")
                if len(fitting) > 1:
                    raise Failure(f"several schools are called {quoted(given)}. Give the id.")
                if fitting[0]["id"] in plan:
                    raise Failure("the school is repeated.")
                plan[fitting[0]["id"]] = _extra(row, fitting[0]["capacity"])
            except Failure as cause:
                raise Failure(f"{self.path}, row {number}: {cause}") from None
        return plan


def _loose(text: str) -> str:
    return " ".join(text.casefold().split())


def _extra(row: dict[str, str], today: int) -> int:
    extra, total = _whole(row, "extra_seats"), _whole(row, "new_capacity")
    stated = _WHOLE.fullmatch(row.get("capacity", ""))  # another year's plan.csv has its own
    if extra is None:
        if total is not None and stated and int(stated[1]) != today:
            seats = counted(today, "seat")
            raise Failure(f"the school has {seats}, not {stated[1]}. Give extra_seats.")
        return 0 if total is None else total - today
    if total is not None and stated and total != int(stated[1]) + extra:
        raise Failure("new_capacity is not capacity plus extra_seats.")
    return extra


def _whole(row: dict[str, str], column: str) -> int | None:
    if not (cell := row.get(column)):
        return None
    if not (found := _WHOLE.fullmatch(cell)):
        raise Failure(f"{column} is {quoted(cell)}, which is no whole number.")
    return int(found[1])


def read_plan(text: str) -> dict[str, Any] | PlanTable:
    if text.lstrip().startswith("{"):
        return json_object(text, "--plan")
    content = (path := Path(text).expanduser()).read_bytes()
    if path.suffix.lower() == ".json" or content.lstrip().startswith(b"{"):
        return json_object(content, "--plan")
    from app.cli.plan_files import plan_rows  # slow to import

    return PlanTable(path, plan_rows(path, content))


def with_tables_read(request: dict[str, Any], schools: list[School]) -> dict[str, Any]:
    """Return the request with extra seats by school id in place of each table."""

    def read(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: read(each) for key, each in value.items()}
        return value.extra_seats(schools) if isinstance(value, PlanTable) else value

    return {field: read(value) for field, value in request.items()}
