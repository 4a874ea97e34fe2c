"""Settle who goes first: by the columns that plainly say so, or else by asking."""

from app.intake.notes import Offer
from app.intake.roles.attributes import is_lottery
from app.intake.roles.criteria import (
    Criterion,
    as_settings,
    mapped_criteria,
    possible_criteria,
)
from app.intake.roles.directory import Directory
from app.intake.roles.points import is_likelier_points, is_strict, may_be_points
from app.intake.tables.table import Table
from app.intake.words.spelling import some
from app.intake.words.vocabulary import Topic

_OF_PRIORITY = Topic.ID, Topic.STUDENT, Topic.SCHOOL, Topic.GROUP, Topic.RANK, Topic.CHOICE
_MAY_BE_POINTS = "Higher numbers may be better there, as points are."


def settle_priority(table: Table, directory: Directory) -> list[Criterion] | None:
    """Return the criteria in force, or None if the table says nothing of them."""
    if table.layout != "row_per_student":  # with no numbered choices, these say nothing of order
        numbered = [c for c in table.columns if c.startswith(("priority ", "score "))]
        for name in numbered:
            table.notes.literal &= name.split()[0] in table
            del table.columns[name]
    given = [*mapped_criteria(table, "priority"), *mapped_criteria(table, "score")]
    both = all(mapped_criteria(table, name) for name in ("priority", "score"))
    stated = [c for c in table.stated if c.startswith(("priority", "score"))]
    if not both and any(c.startswith("priority") or table.stated[c] for c in stated):
        return given
    others = possible_criteria(table, directory)
    plain = [each for each in others if _is_plainly_named(each)]
    if not given and len(plain) == 1 and not table.notes.literal:
        given, others = plain, [each for each in others if each not in plain]
    lottery = [c.header for c in table.free() if table.is_open("lottery_number") and is_lottery(c)]
    if given and (others or lottery) and is_strict(table, given[0]):
        others, lottery = [], []
    elif given:
        others = [each for each in others if each.likely]
    doubtful = [each for each in given if each.kind == "tier" and may_be_points(table, each)]
    has_gaps = any(_has_gaps(table, each) for each in given)
    if others or lottery or doubtful or both or has_gaps:
        _ask(table, given, others, lottery[:1], bool(doubtful), stops=both or has_gaps)
        return [] if has_gaps else given
    return given or None


def check_direction(table: Table, criterion: Criterion) -> None:
    """Ask whether the one column of a table of priorities holds points."""
    if may_be_points(table, criterion):
        both = [criterion, criterion.reversed()][
            :: -1 if is_likelier_points(table, criterion) else 1
        ]
        offers = [(f"The {each}", as_settings(table, [each])) for each in both]
        text = f"Who goes first at a full school? {_MAY_BE_POINTS}"
        place = table.grid.fault("priority", text, table.grid.header_row, criterion.first.header)
        table.notes.ask(place, offers, table.grid.rows.head(3))


def _is_plainly_named(criterion: Criterion) -> bool:
    topic = {"tier": Topic.PRIORITY, "points": Topic.POINTS}.get(criterion.kind)
    beside = (Topic.PRIORITY, Topic.TOTAL) if topic == Topic.POINTS else ()
    return bool(topic and criterion.first.hint.says(topic, *_OF_PRIORITY, *beside))


def _has_gaps(table: Table, criterion: Criterion) -> bool:
    if criterion.kind in ("flag", "school"):
        return False
    for number, column in criterion.columns.items():
        name = "school" if "school" in table else f"choice {number}"
        names = [name] if name in table else [f"choice {n}" for n in table.numbers_of("choice")]
        empty = table.grid.cells.to_series(column.position).is_null()
        if empty.any():
            listed = [table.grid.cells.to_series(table.columns[name][0]) for name in names]
            if not listed or any((empty & schools.is_not_null()).any() for schools in listed):
                return True
    return False


def _ask(
    table: Table,
    given: list[Criterion],
    others: list[Criterion],
    lottery: list[str],
    doubtful: bool,
    stops: bool,
) -> None:
    drawn = {"lottery_number": lottery[0]} if lottery else {}

    def offer(criteria: list[Criterion]) -> Offer:
        label = ", then ".join([*map(str, criteria), *(f"lowest {some(lottery)}" for _ in lottery)])
        return label[:1].upper() + label[1:], as_settings(table, criteria, **drawn)

    likely = sorted(given + [c for c in others if c.likely], key=lambda c: c.kind == "distance")
    tiers = [each for each in likely if each.kind == "tier" and each.first.is_numeric]
    turned = [each.reversed() if each in tiers else each for each in likely]
    as_points = any(is_likelier_points(table, each) for each in tiers)
    orders = [turned, likely] if as_points else [likely, turned]
    ranked = [each for each in likely if each.kind != "distance"]
    orders += [ranked[::-1] + likely[len(ranked) :], given + others]
    orders += [[each] for each in (given + others)[:4]]
    offers = [
        offer(criteria) for criteria in orders if criteria or (lottery and criteria is likely)
    ]
    nobody = "Nobody: a fresh lottery decides", as_settings(table, [])
    offers.insert(len(offers) if likely or lottery else 0, nobody)
    if (flags := [c.first.header for c in others if c.kind == "flag"]) and table.is_open("tags"):
        offers.append(
            ("Keep the yes/no columns as tags, for reserves", as_settings(table, given, tags=flags))
        )
    headers = [each.first.header for each in given + others] + lottery
    text = f"Who goes first at a full school? {some(headers)} may say so."
    text += " There are both priorities and scores." * (len(given) > 1)
    text += f" {_MAY_BE_POINTS}" * doubtful
    text += " Those with an empty cell will go last." * any(_has_gaps(table, c) for c in given)
    standing = ", then ".join(map(str, given))
    meanwhile = f"the {standing} goes first" if given else "the lottery alone decides"
    place = table.grid.fault("priority", text, table.grid.header_row, headers[len(given) - 1])
    table.notes.ask(place, offers, table.grid.rows.head(3), None if stops else meanwhile)
