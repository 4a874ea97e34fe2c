"""Who gains. The evaluation's parts are scaled, so that they add up to page one's figures."""

from collections import defaultdict
from collections.abc import Sequence

from app.instance import Outline
from app.reports import columns
from app.reports.content import Bars, Section
from app.reports.outlook import Outlook, scale
from app.reports.sections.schools import school_columns
from app.schemas.admissions import ReserveUse
from app.schemas.evaluation import Evaluation, SegmentEffect

_PLACES = "First choice", "Second choice", "Third choice", "A lower choice"


def who_gains(evaluation: Evaluation, outlook: Outlook) -> list[Section]:
    before, after = evaluation.baseline, evaluation.planned
    everyone = sum(after.by_rank) + after.unassigned.mean

    def in_line(by_rank: list[float], first: float, unassigned: float) -> list[float]:
        factor = columns.ratio(max(everyone - first - unassigned, 0), sum(by_rank[1:])) or 0
        return [first, *(factor * count for count in by_rank[1:]), unassigned]

    scaled = " All counts in this part are estimates, scaled to agree with the forecast."
    groups = {each.group for each in evaluation.groups}
    areas = sorted(evaluation.areas, key=lambda each: -each.entering.mean - each.improving.mean)
    parts: dict[str, list[tuple[str, SegmentEffect]]] = {
        "group": [(each.group or "No group", each) for each in evaluation.groups],
        "tag": [(each.tag, each) for each in evaluation.tags if each.tag not in groups],
        "area": [(each.area or "No area", each) for each in areas],
    }
    return [
        ranks(
            in_line(
                before.by_rank,
                outlook.baseline_first_choices.value,
                outlook.baseline_unassigned.value,
            ),
            in_line(after.by_rank, outlook.first_choices.value, outlook.unassigned.value),
            scaled * outlook.is_forecast,
        ),
        *(_segments(kind, named, evaluation, outlook) for kind, named in parts.items()),
    ]


def ranks(before: list[float] | None, after: list[float], note: str) -> Section:
    """Both lists count children by the rank of their school, and end with those who have none."""

    def gathered(counts: list[float]) -> list[float]:
        *placed, unassigned = counts
        return [*placed[:3], *([sum(placed[3:])] if placed[3:] else []), unassigned]

    later = gathered(after)
    earlier: Sequence[float | None] = gathered(before) if before else [None] * len(later)
    names = [*_PLACES[: len(later) - 1], "No place"]
    return Section(
        "Who gains" if before else "Which choice children get",
        f"Children by the position of their school on the list that they hand in.{note}",
        [
            columns.text("Place", names),
            columns.whole("Without the plan", earlier),
            columns.whole("With the plan" if before else "Children", later),
        ],
        Bars(list(zip(names, earlier, later, strict=True))),
        relevant=0,
    )


def _segments(
    kind: str, named: list[tuple[str, SegmentEffect]], evaluation: Evaluation, outlook: Outlook
) -> Section:
    def scaled(name: str) -> list[float]:
        factor = scale(outlook, evaluation, name)
        return [factor * getattr(part, name).mean for _, part in named]

    def share(counts: list[float]) -> list[float | None]:
        return [each and min(each, 1) for each in map(columns.ratio, counts, sizes)]

    # Scaled on its own, the count with the plan would rise in a part that the plan leaves alone.
    before, entering = scaled("baseline_unassigned"), scaled("entering")
    losing = (p.unassigned.mean - p.baseline_unassigned.mean + p.entering.mean for _, p in named)
    after = [max(n - got + lost, 0) for n, got, lost in zip(before, entering, losing, strict=True)]
    sizes, worse_off = [part.students for _, part in named], scaled("worse_off")
    notes = {
        "group": "Those who move up would have had a place anyway.",
        "tag": "A child may have several tags.",
        "area": "A child with no area counts in that of their first choice.",
    }
    return Section(
        f"By {kind}",
        notes[kind],
        [
            columns.text(kind.capitalize(), (name for name, _ in named)),
            columns.whole("Children", sizes),
            columns.whole("Get a place", entering),
            columns.whole("Move up", scaled("improving")),
            *([columns.whole("Worse off", worse_off)] if any(map(round, worse_off)) else []),
            columns.share("No place, without the plan", share(before)),
            columns.share("No place, with the plan", share(after)),
        ],
        most_rows=15,
        minor=True,
    )


def reserves(outline: Outline, uses: list[ReserveUse]) -> list[Section]:
    by_tag: dict[str, list[ReserveUse]] = defaultdict(list)
    for use in uses:
        by_tag[use.tag].append(use)
    seats = [sum(use.seats for use in each) for each in by_tag.values()]
    tagged = [sum(use.tagged for use in each) for each in by_tag.values()]
    others = [sum(use.others for use in each) for each in by_tag.values()]
    empty = [max(n - a - b, 0) for n, a, b in zip(seats, tagged, others, strict=True)]
    return [
        Section(
            "Reserved seats",
            "How the seats reserved for each tag are used. The workbook has them by school.",
            [
                columns.text("Reserved for", by_tag),
                columns.whole("Seats", seats),
                columns.share("Taken by those children", map(columns.ratio, tagged, seats)),
                columns.share("Taken by others", map(columns.ratio, others, seats)),
                columns.share("Empty", map(columns.ratio, empty, seats)),
            ],
            minor=True,
        ),
        Section(
            "Reserved seats by school",
            columns=[
                *school_columns(outline, [use.school for use in uses]),
                columns.text("Reserved for", (use.tag for use in uses)),
                columns.whole("Seats", (use.seats for use in uses)),
                columns.whole("Taken by those children", (use.tagged for use in uses)),
                columns.whole("Taken by others", (use.others for use in uses)),
            ],
            relevant=0,
        ),
    ]
