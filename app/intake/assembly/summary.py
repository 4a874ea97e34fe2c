"""The rules of admission that an instance has, and what was left out of it, in words."""

from collections.abc import Iterator
from itertools import islice

from app.errors import counted, quoted
from app.instance import Outline
from app.intake.notes import Notes
from app.intake.words.spelling import some
from app.schemas.admissions import Reserve

_MOST_TAGS_TOLD = 5


def rules_in_words(outline: Outline, priority_described: bool, notes: Notes) -> Iterator[str]:
    if outline.priority_kind and not priority_described:
        end = "highest score" if outline.priority_kind == "score" else "lowest priority number"
        yield f"At a full school, the student with the {end} goes first."
    yield _ties(outline)
    yield from _reserved(outline)
    yield _left_out(notes)


def _ties(outline: Outline) -> str:
    lot = "the lottery numbers given, lowest first" if outline.has_lottery_numbers else "lottery"
    each = (
        "each school has a draw of its own"
        if outline.lottery == "multiple"
        else "one draw holds at all schools"
    )
    if outline.priority_kind is None:
        return f"No student has priority over another, so a full school admits by {lot}; {each}."
    return f"Ties are broken by {lot}; {each}."


def _reserved(outline: Outline) -> Iterator[str]:
    by_tag: dict[str, list[Reserve]] = {}
    for reserve in outline.reserves:
        by_tag.setdefault(reserve.tag, []).append(reserve)
    for tag, reserves in islice(by_tag.items(), _MOST_TAGS_TOLD):
        sizes = {
            counted(each.seats or 0, "seat")
            if each.share is None
            else f"{100 * each.share:g}% of the seats"
            for each in reserves
        }
        size = min(sizes) if len(sizes) == 1 else "seats"
        everywhere = any(each.school is None for each in reserves)
        where = "every school" if everywhere else some([each.school for each in reserves], 3)
        rules = {each.unused for each in reserves}
        left = "go to others" if rules == {"open"} else "stay empty"
        yield (
            f"Students tagged {quoted(tag)} have {size} reserved at {where}. Those that they leave"
            f" {left}{' in some cases' * (len(rules) > 1)}."
        )
    if len(by_tag) > _MOST_TAGS_TOLD:
        yield f"Seats are also reserved for {some(list(by_tag)[_MOST_TAGS_TOLD:])}."


def _left_out(notes: Notes) -> str:
    return f"Left out: {'; '.join(notes.left_out)}." if notes.left_out else "Nothing was left out."
