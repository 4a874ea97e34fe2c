"""What the figures rest on, in plain words."""

from collections.abc import Iterator

from app.errors import counted
from app.planning.inputs import has_strategy
from app.reports import words
from app.reports.content import Finished, Section
from app.reports.page_one import has_forecast
from app.reports.plans import Case
from app.schemas.requests import EvaluatedJob, MatchJob

_MOST_NAMED = 8


def basis(finished: Finished, case: Case) -> list[Section]:
    outline, request = finished.outline, finished.request
    read = list(dict.fromkeys([*outline.understood, *finished.instance_warnings]))
    size = (
        f"The data hold {words.children(outline.students)}, and"
        f" {counted(len(outline.schools.id), 'school')} with"
        f" {counted(sum(outline.schools.capacity), 'seat')}. Every figure rests on them as read."
    )
    years = []
    if not isinstance(request, MatchJob) and case.plan.outlook:
        title = "What the forecast covers" if has_forecast(case) else "What was simulated"
        years.append(Section(title, bullets=list(_years(finished, request, has_forecast(case)))))
    return [
        *years,
        Section("How children are admitted", bullets=list(_admissions(finished))),
        Section("How the data was read", bullets=[size, *read]),
    ]


def _years(finished: Finished, request: EvaluatedJob, has_forecast: bool) -> Iterator[str]:
    match finished.outline.demand:
        case "ranked_lists":
            yield "Next year’s children are taken to apply much as this year’s did."
            if request.drift:
                yield (
                    "A school’s popularity is taken to drift up or down by about"
                    f" {words.percent(request.drift)} a year. That is an assumption. With two years"
                    " of lists, a backtest measures it."
                )
            else:
                yield "Schools are taken to keep their popularity, though real ones do not."
            yield _growth(request.growth)
            if has_forecast:
                yield (
                    "A plan looks better on the lists that it was made from than on next year’s."
                    " The forecast allows for that, and so differs from the appendix’s means."
                )
        case "random_utility":
            yield "Each simulated year has the same children, whose tastes vary by chance."
        case "scenarios":
            yield "The simulated years are the tables of preferences that came with the data."
    yield (
        "Nothing here foresees schools that open or close, new housing, new admission rules, or"
        " families who choose a school because it has grown."
    )


def _growth(growth: float | dict[str, float] | None) -> str:
    def change(share: float) -> str:
        return f"{words.money(round(100 * abs(share), 6))}% {'fewer' if share < 0 else 'more'}"

    if not growth:
        return "As many children are taken to apply as this year."
    if not isinstance(growth, dict):
        return f"It is assumed that {change(growth)} children apply."
    named = [f"{change(share)} in {area}" for area, share in growth.items()][:_MOST_NAMED]
    named += ["others as the request lists"] * (len(growth) > _MOST_NAMED)
    return f"The number of children is assumed to change by area: {words.listed(named)}."


def _admissions(finished: Finished) -> Iterator[str]:
    outline, request = finished.outline, finished.request
    order = "its priorities, and then by lottery" if outline.priority_kind else "lottery"
    yield (
        "Each child gets the highest school on their list that admits them (deferred acceptance)."
        f" A school admits by {order}."
    )
    reserves = outline.reserves if request.reserves is None else request.reserves
    if tags := [f"“{tag}”" for tag in dict.fromkeys(reserve.tag for reserve in reserves)]:
        named = tags[:_MOST_NAMED] + ["others"] * (len(tags) > _MOST_NAMED)
        first = (request.fill_order or outline.fill_order) == "reserves_first"
        yield (
            f"Seats are reserved for {words.listed(named)}. These children try the reserved seats"
            f" {'before' if first else 'after'} the open ones."
        )
    if request.reserves is not None:
        yield "This job sets the reserves itself, in place of any that came with the data."
    if outline.secured:
        yield (
            f"A secured place at their current school protects {words.children(outline.secured)}."
            " A school’s seats include theirs, so not all are open to newcomers."
        )
    yield (
        "Rules that tie siblings’ applications together are not modelled, though a priority for"
        " siblings can be. A public replay of Chile’s 2023 round matches 96.7% of outcomes without"
        " such rules (github.com/ikhillan/CS2880-final-project)."
    )
    if outline.demand == "ranked_lists" and has_strategy(request, outline):
        yield (
            "The uploaded lists are taken to be sincere and whole: each family’s true order of all"
            " the schools that it would accept. How much more it likes one than the next is drawn"
            " by chance. If the lists were capped or already strategic, these figures may mislead."
        )
    if limit := request.behavior.list_limit:
        yield (
            f"A list holds at most {counted(limit, 'school')}. Totals of rank cannot be compared"
            " across such limits, since a shorter list makes having no place cheaper."
        )
