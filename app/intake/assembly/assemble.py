"""From a draft to an instance: settle the demand, and number everyone by sorted id."""

import unicodedata
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import polars as pl

from app.errors import quoted
from app.instance import NOT_GIVEN, Instance, Outline, Schools
from app.intake.assembly import admissions
from app.intake.assembly.distance import apply_distance_model
from app.intake.assembly.draft import Draft, check_size
from app.intake.assembly.noise import assume_noise
from app.intake.assembly.summary import rules_in_words
from app.intake.notes import Notes
from app.schemas.instances import Demand, DemandKind, InstanceSettings
from app.settings import Limits
from solver.model import market as core
from solver.runtime.arrays import Ints, ranges, starts

Path = tuple[str, ...]

_CARRIES = {
    "ranked_lists": "a ranking and no utilities",
    "random_utility": "one utility per option",
    "scenarios": "a list of utilities per option",
}


def assemble(
    draft: Draft, settings: InstanceSettings, limits: Limits, notes: Notes, path: Path
) -> Instance:
    """`path` leads to the settings, for the pointers of faults."""
    check_size(limits, len(draft.students), len(draft.schools), len(draft.school))
    demand = settings.demand
    _check_demand(draft, demand, notes, (*path, "demand"))
    reserves = admissions.checked_reserves(draft, settings, notes, path)
    notes.raise_any()
    if demand.kind == "distance":
        draft = apply_distance_model(draft, demand, limits, notes, (*path, "demand"))
    elif _kind(draft) == "random_utility" and demand.scale is None and not draft.implied_scale:
        assume_noise(draft, demand, notes, path)
    for text in _look_alikes(draft):
        notes.warn("labels_look_alike", text)
    settings = settings.model_copy(update={"lottery": admissions.lottery_kind(draft, settings)})
    draft = admissions.with_current_schools(replace(draft, reserves=reserves), notes)
    instance = _numbered(draft, settings)
    notes.understood += rules_in_words(instance.outline, draft.priority_described, notes)
    instance.outline.understood = notes.understood
    return instance


def _look_alikes(draft: Draft) -> Iterator[str]:
    """A weight or an area budget would silently miss those whose label is spelled otherwise."""
    areas = pl.concat([draft.schools["area"], draft.students["area"]])
    for what, labels in (("groups", draft.students["group"]), ("areas", areas)):
        seen: dict[str, str] = {}
        for label in sorted(labels.drop_nulls().unique()):
            loose = unicodedata.normalize("NFKC", label).casefold().strip(" .")
            if (other := seen.setdefault(loose, label)) != label:
                yield f"The {what} {quoted(other)} and {quoted(label)} look alike, but stay two."
                break


def _kind(draft: Draft) -> DemandKind:
    if draft.utilities is not None:
        return "scenarios"
    return "ranked_lists" if draft.utility is None else "random_utility"


def _check_demand(draft: Draft, demand: Demand, notes: Notes, path: Path) -> None:
    found, needed = _kind(draft), "ranked_lists" if demand.kind == "distance" else demand.kind
    if needed not in (None, found):
        wanted = f"Demand of kind '{demand.kind}' goes with {_CARRIES[needed or found]}"
        notes.add(
            f"{wanted}, but the data has {_CARRIES[found]}.", *path, "kind", code="invalid_setting"
        )
        return
    unused = ["accepted_distance", "reach"] if demand.kind != "distance" else []
    if demand.kind != "distance" and found != "random_utility":
        unused += ["noise", "scale"]
    for name in unused:
        if getattr(demand, name) is not None:
            notes.add(
                f"'{name}' has no meaning for demand of kind '{found}'.",
                *path,
                name,
                code="invalid_setting",
            )
    if draft.chances and found == "ranked_lists":
        notes.add(
            "Chances need utilities, and these options have none.", *path, code="invalid_setting"
        )


def _numbered(draft: Draft, settings: InstanceSettings) -> Instance:
    (schools, school_number), (students, student_number) = map(
        _sorted_by_id, (draft.schools, draft.students)
    )
    student, school, kind = student_number[draft.student], school_number[draft.school], _kind(draft)
    key = student if kind == "ranked_lists" else student * len(schools) + school
    order = np.argsort(key, kind="stable")
    priority = np.zeros(len(order)) if draft.priority is None else draft.priority[order]
    groups = sorted(students["group"].drop_nulls().unique())
    areas = sorted(pl.concat([schools["area"], students["area"]]).drop_nulls().unique())
    demand = _demand(draft, settings.demand, order)
    lottery_number = admissions.lottery_numbers(draft)
    tags = sorted(students["tags"].explode().drop_nulls().unique())
    current_school = admissions.school_numbers(students["current_school"], schools["id"], -1)
    assigned = admissions.school_numbers(students["assigned"], schools["id"], NOT_GIVEN)
    market = core.Market(
        capacity=schools["capacity"].to_numpy(),
        start=starts(np.bincount(student, minlength=len(students))),
        school=school[order].astype(np.int32),
        priority=-priority if draft.priority_kind == "score" else priority,
        demand=demand,
        segments=core.Segments(
            student_group=_numbers(students["group"], groups),
            student_area=_numbers(students["area"], areas),
            school_area=_numbers(schools["area"], areas),
            groups=len(groups),
            areas=len(areas),
        ),
        chances=draft.chances and _reordered(draft.chances, order),
        lottery=settings.lottery,
        lottery_number=None if lottery_number is None else lottery_number[order],
        tags=admissions.numbered_tags(students["tags"], tags),
        current_school=current_school,
    )
    outline = Outline(
        name=settings.name,
        schools=Schools(input_order=school_number.tolist(), **schools.to_dict(as_series=False)),
        groups=groups,
        areas=areas,
        students=len(students),
        options=len(order),
        longest_list=market.longest_list,
        demand=kind,
        noise=demand.noise if isinstance(demand, core.RandomUtility) else None,
        scale=demand.scale if isinstance(demand, core.RandomUtility) else None,
        scenarios=None if draft.utilities is None else len(draft.utilities),
        has_chances=draft.chances is not None,
        priority_kind=draft.priority_kind,
        lottery=settings.lottery,
        assumptions=draft.assumptions,
        tags=tags,
        reserves=draft.reserves,
        fill_order=settings.fill_order,
        secured_at=[]
        if current_school is None
        else np.bincount(current_school + 1, minlength=len(schools) + 1)[1:].tolist(),
        most_choices=market.most_choices,
        has_lottery_numbers=lottery_number is not None,
        has_assigned=assigned is not None,
    )
    return Instance(outline, market, students["id"].to_list(), student_number, assigned)


def _sorted_by_id(table: pl.DataFrame) -> tuple[pl.DataFrame, Ints]:
    """Return the sorted table, and the new number of each row of the given one."""
    order = table["id"].arg_sort()
    return table[order], np.argsort(order.to_numpy())


def _numbers(names: pl.Series, known: list[str]) -> Ints:
    numbers = names.cast(pl.Enum(known)).to_physical().cast(pl.Int32).fill_null(len(known))
    return np.asarray(numbers.to_numpy(), np.int32)


def _demand(draft: Draft, stated: Demand, order: Ints) -> core.Demand:
    if draft.utilities is not None:
        return core.SuppliedScenarios(np.take(draft.utilities, order, axis=1))
    if draft.utility is None:
        return core.RankedLists()
    scale = stated.scale or draft.implied_scale or 1.0
    return core.RandomUtility(draft.utility[order], stated.noise or "gumbel", scale)


def _reordered(chances: core.Chances, order: Ints) -> core.Chances:
    _, steps = ranges(chances.start[order], chances.start[order + 1])
    start = starts(np.diff(chances.start)[order])
    return core.Chances.of(start, chances.since[steps], chances.value[steps])
