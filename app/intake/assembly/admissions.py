"""The rules of admission in a draft: reserves, secured places, tags and lottery numbers."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from app.errors import counted, quoted, suggestion
from app.instance import NO_PLACE
from app.intake.assembly.draft import Draft
from app.intake.notes import Notes
from app.schemas.admissions import Reserve
from app.schemas.fields import LARGEST_NUMBER
from app.schemas.instances import InstanceSettings
from solver.model.market import ALWAYS, Chances, Lottery, Tags
from solver.runtime.arrays import Floats, Ints, starts


def reserve_faults(reserves: Sequence[Reserve], ids: set[str]) -> Iterator[tuple[int, str, str]]:
    """Yield a faulty reserve's position, the fault's code and its cause."""
    seen = set()
    for i, reserve in enumerate(reserves):
        school, tag = reserve.school, reserve.tag
        if school is not None and school not in ids:
            yield i, "unknown_school", f"Unknown school {quoted(school)}.{suggestion(school, ids)}"
        elif (school, tag) in seen:
            where = f"at {quoted(school)}" if school else "for every school"
            yield i, "repeated_reserve", f"There is a reserve for {quoted(tag)} {where} already."
        seen.add((school, tag))


def checked_reserves(
    draft: Draft, settings: InstanceSettings, notes: Notes, path: tuple[str, ...]
) -> list[Reserve]:
    if draft.reserves and settings.reserves:
        detail = "There is a table of reserves too. Keep one of the two."
        notes.add(detail, *path, "reserves", code="conflicting_inputs")
    if not (reserves := draft.reserves or settings.reserves):
        return []
    for i, code, detail in reserve_faults(settings.reserves, set(draft.schools["id"])):
        notes.add(detail, *path, "reserves", i, "school", code=code)
    held = set(pl.concat([draft.students["tags"].explode(), draft.students["group"]]).drop_nulls())
    for tag in sorted({reserve.tag for reserve in reserves} - held)[:20]:
        notes.warn(
            "reserve_for_nobody",
            f"Seats are reserved for {quoted(tag)}, but no student has that tag or group."
            f"{suggestion(tag, held)}",
        )
    return reserves


def with_current_schools(draft: Draft, notes: Notes) -> Draft:
    """Make each current school an option, and in a ranked list the last one."""
    current = school_numbers(draft.students["current_school"], draft.schools["id"], -1)
    if current is None:
        return draft
    secured = np.bincount(current[current >= 0], minlength=len(draft.schools))
    over = int((secured > draft.schools["capacity"].to_numpy()).sum())
    notes.warn(
        "secured_places",
        f"A place at their current school is secured for {counted(int(secured.sum()), 'student')}."
        " Each school's capacity must include their seats, not only the vacant ones."
        + (f" They alone exceed the capacity of {counted(over, 'school')}." if over else ""),
    )
    listed = np.flatnonzero(draft.school == current[draft.student])
    last = np.full(len(current), len(draft.school))
    last[draft.student[listed]] = listed
    absent = np.flatnonzero((current >= 0) & (last == len(draft.school)))
    if draft.utility is None and draft.utilities is None:
        kept = np.arange(len(draft.school)) <= last[draft.student]
        if not kept.all():
            students = len(np.unique(draft.student[~kept]))
            notes.warn(
                "choices_below_current",
                f"Dropped {counted(int((~kept).sum()), 'choice')} that"
                f" {counted(students, 'student')} ranked below their current school, since they"
                " can always stay there.",
                f"{counted(int((~kept).sum()), 'choice')} below a current school",
            )
            draft = draft.with_options(kept)
    return _appended(draft, absent, current[absent])


def _appended(draft: Draft, student: Ints, school: Ints) -> Draft:
    def longer(values: Floats | None, more: Floats | float) -> Floats | None:
        if values is None:
            return None
        return np.concatenate([values, np.full((*values.shape[:-1], len(student)), more)], axis=-1)

    priority: Floats | float = 0.0
    if draft.priority is not None and len(draft.priority):
        priority = draft.priority.min() if draft.priority_kind == "score" else draft.priority.max()
        if draft.current_priority is not None:
            given = draft.current_priority[student]
            priority = np.where(np.isnan(given), priority, given)
    chances = draft.chances and Chances.of(
        np.append(draft.chances.start, draft.chances.start[-1] + 1 + np.arange(len(student))),
        np.append(draft.chances.since, np.full(len(student), ALWAYS)),
        np.append(draft.chances.value, np.ones(len(student))),
    )
    return replace(
        draft,
        student=np.append(draft.student, student),
        school=np.append(draft.school, school),
        priority=longer(draft.priority, priority),
        lottery_number=longer(draft.lottery_number, np.nan),
        utility=longer(draft.utility, -LARGEST_NUMBER),
        utilities=longer(draft.utilities, -LARGEST_NUMBER),
        chances=chances,
    )


def lottery_kind(draft: Draft, settings: InstanceSettings) -> Lottery:
    """Numbers that differ between a student's schools show that each school draws its own."""
    if "lottery" in settings.model_fields_set or draft.lottery_number is None:
        return settings.lottery
    drawn = pl.DataFrame({"student": draft.student, "number": draft.lottery_number}).drop_nans()
    return "multiple" if drawn.n_unique() > drawn["student"].n_unique() else "single"


def lottery_numbers(draft: Draft) -> Floats | None:
    """An option's own number, else its student's, else the last: it is an added current school."""
    numbers = draft.students["lottery_number"].to_numpy()[draft.student]
    if draft.lottery_number is not None:
        numbers = np.where(np.isnan(draft.lottery_number), numbers, draft.lottery_number)
    if np.isnan(numbers).all():
        return None
    return np.asarray(np.nan_to_num(numbers, nan=np.nanmax(numbers) + 1), np.float64)


def school_numbers(named: pl.Series, ids: pl.Series, not_given: int) -> Ints | None:
    if not named.count():
        return None
    numbers = named.replace_strict(
        [*ids, ""], [*range(len(ids)), NO_PLACE], default=not_given, return_dtype=pl.Int32
    )
    return np.asarray(numbers.to_numpy(), np.int32)


def numbered_tags(tags: pl.Series, known: list[str]) -> Tags | None:
    if not known:
        return None
    own = tags.list.unique().list.sort()
    numbers = own.explode().drop_nulls().cast(pl.Enum(known)).to_physical().cast(pl.Int32)
    return Tags(starts(own.list.len().fill_null(0).to_numpy()), numbers.to_numpy())
