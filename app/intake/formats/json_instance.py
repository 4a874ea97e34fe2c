"""An instance posted as JSON: the checks that span several fields, and then its draft."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np
import polars as pl

from app.errors import MOST_FAULTS, quoted, suggestion
from app.intake.assembly.draft import SCHOOL_COLUMNS, Draft, frame
from app.intake.formats.json_columns import LISTS, StudentColumns
from app.intake.notes import Notes
from app.schemas.instances import InstanceIn, Student
from solver.model.market import Chances
from solver.runtime.arrays import Flags, rows_of, starts

Path = tuple[str | int, ...]
Detail = Callable[[int], str] | str


def draft_from_json(
    instance: InstanceIn, batches: Iterable[Sequence[Student]], notes: Notes, *path: str
) -> Draft:
    """The students are those of `batches`, of which `instance` holds only the first."""
    columns = StudentColumns({school.id: c for c, school in enumerate(instance.schools)})
    for batch in batches:
        columns.add(batch)
    notes.raise_any()
    given = {
        name: [getattr(school, name) for school in instance.schools] for name in SCHOOL_COLUMNS
    }
    start = starts(columns.whole("options"))
    draft = Draft(
        frame(SCHOOL_COLUMNS, given), columns.students(), rows_of(start), columns.whole("school")
    )
    checks = _Checks(draft, columns, notes, path)
    checks.entities("schools", draft.schools)
    checks.entities("students", draft.students)
    checks.schools()
    carried = checks.carried_fields(instance.demand.kind)
    checks.lottery_numbers()
    notes.raise_any()
    if "priority" in carried or "score" in carried:
        draft.priority_kind = "priority" if "priority" in carried else "score"
        draft.priority = columns.real(draft.priority_kind)
    if not np.isnan(numbers := columns.real("lottery_number")).all():
        draft.lottery_number = numbers
    if "utility" in carried:
        draft.utility = columns.real("utility")
    if "utilities" in carried:
        count = columns.whole("utilities").max(initial=1)
        draft.utilities = columns.real("utilities").reshape(len(draft.school), count).T
    if "chances" in carried:
        draft.chances = Chances.from_lists(
            starts(columns.whole("chances")), columns.real("chances")
        )
    return draft


class _Checks:
    def __init__(self, draft: Draft, columns: StudentColumns, notes: Notes, path: Path) -> None:
        self._draft, self._columns, self._notes, self._path = draft, columns, notes, path

    def entities(self, table: str, rows: pl.DataFrame) -> None:
        ids = rows["id"]

        def repeated(i: int) -> str:
            return (
                f"The id {quoted(ids[i])} is repeated; it first stands at {ids.index_of(ids[i])}."
            )

        self._complain("repeated_id", (~ids.is_first_distinct()).to_numpy(), repeated, table, "id")
        for one, other in (("x", "y"), ("latitude", "longitude")):
            lone = (rows[one].is_null() != rows[other].is_null()).to_numpy()
            self._complain(
                "missing_value", lone, f"Give both {one} and {other}, or neither.", table
            )

    def schools(self) -> None:
        draft, ids = self._draft, self._draft.schools["id"].to_list()

        def unknown(names: pl.Series | dict[int, str], i: int) -> str:
            return f"Unknown school {quoted(names[i])}.{suggestion(names[i], ids)}"

        names, known = self._columns.unknown, draft.school >= 0
        self._complain("unknown_school", ~known, partial(unknown, names), "options", "school")
        again = ~pl.Series(draft.student * len(ids) + draft.school).is_first_distinct().to_numpy()
        self._complain(
            "repeated_choice",
            again & known,
            lambda o: (
                f"The school {quoted(ids[draft.school[o]])} is repeated in this student's options."
            ),
            "options",
            "school",
        )
        for name in ("current_school", "assigned"):
            named = draft.students[name]
            wrong = (~named.is_in([*ids, ""])).fill_null(False).to_numpy()
            self._complain("unknown_school", wrong, partial(unknown, named), "students", name)

    def carried_fields(self, kind: str | None) -> set[str]:
        """The first option to have a field decides that every option must."""
        columns = self._columns
        has = {name: ~np.isnan(columns.real(name)) for name in ("priority", "score", "utility")}
        has |= {name: columns.whole(name) > 0 for name in LISTS}

        def first_of(*names: str) -> str | None:
            given = [name for name in names if has[name].any()]
            return min(given, key=lambda name: int(has[name].argmax()), default=None)

        stated = {"random_utility": "utility", "scenarios": "utilities"}.get(kind or "")
        utility = stated or (first_of("utility", "utilities") if kind is None else None)
        names = first_of("priority", "score"), utility, utility and first_of("chances")
        carried = {name for name in names if name}
        for name, present in has.items():
            wrong = present != (name in carried)
            self._complain("mixed_fields", wrong, _mismatch(name, carried), "options", name)
        if "utilities" in carried and has["utilities"].any():
            lengths = columns.whole("utilities")
            count = lengths[has["utilities"].argmax()]
            detail = f"Every option needs {count} utilities, like the first."
            self._complain(
                "mixed_fields",
                has["utilities"] & (lengths != count),
                detail,
                "options",
                "utilities",
            )
        option = rows_of(starts(columns.whole("chances")))
        falls = (np.diff(columns.real("chances")) < 0) & (np.diff(option) == 0)
        wrong = np.isin(np.arange(len(self._draft.school)), option[1:][falls])
        self._complain(
            "invalid_value", wrong, "A chance must not fall as seats grow.", "options", "chances"
        )
        return carried

    def lottery_numbers(self) -> None:
        draft, own = self._draft, self._draft.students["lottery_number"].to_numpy()
        lacking = np.isnan(self._columns.real("lottery_number")) & np.isnan(own)[draft.student]
        if not lacking.all():
            wrong = np.isin(np.arange(len(own)), draft.student[lacking])
            detail = "Others have a lottery number, so this student or each option needs one."
            self._complain("missing_value", wrong, detail, "students", "lottery_number")

    def _complain(self, code: str, wrong: Flags, detail: Detail, table: str, *field: str) -> None:
        """`wrong` has a flag for each of the schools, the students or the options."""
        at, notes, student = np.flatnonzero(wrong), self._notes, self._draft.student
        shown = at[: max(0, MOST_FAULTS - len(notes.faults))].tolist()
        for i in shown:
            place: Path = table, i
            if table == "options":
                place = "students", student[i], "options", i - np.searchsorted(student, student[i])
            text = detail if isinstance(detail, str) else detail(i)
            notes.add(text, *self._path, *place, *field, code=code)
        notes.count += len(at) - len(shown)


def _mismatch(name: str, carried: set[str]) -> str:
    if name in carried:
        return f"Every option of this instance needs '{name}', and this one lacks it."
    if name in ("priority", "score"):
        return "Use either 'priority' or 'score', the same one throughout."
    return f"'{name}' does not go with this kind of demand."
