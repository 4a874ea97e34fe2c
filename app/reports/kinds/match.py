"""A match: where things stand in one admission round."""

import math

from app.errors import counted
from app.instance import Outline
from app.reports import columns, words
from app.reports.columns import Column
from app.reports.content import KeyFigure, Section, Summary
from app.reports.page_one import families
from app.reports.plans import Case
from app.reports.sections.children import ranks, reserves
from app.reports.sections.map import school_map
from app.reports.sections.schools import school_columns, sites
from app.schemas.results import MatchArea, MatchResult, MatchTag, OfficialCheck, PlanRow


def _empty(result: MatchResult, row: PlanRow) -> int:
    return max(row.new_capacity - result.filled[row.school], 0)


def counts(result: MatchResult) -> dict[str, int]:
    return {
        "with a place": sum(result.by_rank),
        "at their first choice": sum(result.by_rank[:1]),
        "with no place": result.unassigned,
    }


def empty_seats(result: MatchResult) -> int:
    return sum(_empty(result, row) for row in result.plan)


def summary(case: Case, result: MatchResult) -> Summary:
    placed, empty = sum(result.by_rank), empty_seats(result)
    everyone, seats = placed + result.unassigned, sum(row.new_capacity for row in result.plan)
    figures = [
        KeyFigure("", f"{n:,}", f"{words.child(n)} {phrase}", words.percent(n / everyone))
        for phrase, n in counts(result).items()
    ]
    figures.append(KeyFigure("", f"{empty:,}", f"empty seat{'s' * (empty != 1)}", f"of {seats:,}"))
    answer, caveats = [], []
    if empty and result.unassigned:
        answer.append(
            f"That leaves {words.children(result.unassigned)} with no place, beside"
            f" {counted(empty, 'empty seat')} that they did not list or may not take."
        )
    if result.above_capacity:
        kept = words.children(result.above_capacity)
        caveats.append(f"Secured places put {kept} above their school’s capacity.")
    changed = case.plan.changed
    facts = {"Seats": f"With a plan to {case.plan.decision}." if changed else "As they are today."}
    if result.official:
        facts["Official result"] = _official(result.official)
    return Summary(
        headline=f"{placed:,} of {words.children(everyone)} get{'s' * (placed == 1)} a place.",
        answer=answer,
        facts=facts | families(case.request),
        figures_title="Where things stand",
        figures=figures,
        figures_note="This is one round of admissions, not a forecast. Where a lottery breaks ties,"
        " another draw gives somewhat different figures.",
        table=_by_area(result) if result.areas else None,
        caveats=caveats,
    )


def _official(check: OfficialCheck) -> str:
    share = math.floor(1000 * check.share + 1e-9) / 10  # so that only all reads as 100%
    text = (
        f"Of {words.children(check.compared)} whose official result was given, {check.same:,}"
        f" ({share:g}%) get the same outcome here."
    )
    if check.same == check.compared:
        return text
    return (
        f"{text} Differences can come from the lottery, or from rules that are not modelled, such"
        " as those that tie siblings’ applications together."
    )


def _segments(label: Column, parts: list[MatchArea] | list[MatchTag]) -> list[Column]:
    return [
        label,
        columns.whole("Children", (each.students for each in parts)),
        columns.whole("No place", (each.unassigned for each in parts)),
        columns.share(
            "Share with no place", (columns.ratio(p.unassigned, p.students) for p in parts)
        ),
        columns.share(
            "At first choice", (columns.ratio(p.first_choices, p.students) for p in parts)
        ),
    ]


def _by_area(result: MatchResult) -> Section:
    areas = sorted(result.areas, key=lambda each: -each.unassigned)
    table = [
        *_segments(columns.text("Area", (each.area or "No area" for each in areas)), areas),
        columns.whole("Seats", (each.seats for each in areas)),
        columns.whole("Empty seats", (each.empty_seats for each in areas)),
    ]
    note = "Most unplaced first. A child with no area counts in that of their first choice."
    return Section("By area", note, table, most_rows=10)


def sections(outline: Outline, case: Case, result: MatchResult) -> list[Section]:
    by_tag = _segments(columns.text("Tag", (each.tag for each in result.tags)), result.tags)
    unmet = "Children with no place, by the school that they list first"
    return [
        *school_map(outline, case.plan, result.unmet, unmet),
        *_schools(outline, result),
        *sites(outline, case),
        ranks(None, [*result.by_rank, result.unassigned], ""),
        Section("By tag", "A child may have several tags.", by_tag),
        *reserves(outline, result.reserves),
    ]


def _schools(outline: Outline, result: MatchResult) -> list[Section]:
    def table(rows: list[PlanRow]) -> list[Column]:
        ids = [row.school for row in rows]
        return [
            *school_columns(outline, ids),
            columns.whole("Seats", (row.new_capacity for row in rows)),
            columns.whole("Filled", (result.filled[school] for school in ids)),
        ]

    def crowding(row: PlanRow) -> tuple[int, int]:
        beyond = result.first_choices.get(row.school, 0) - row.new_capacity
        return -result.unmet.get(row.school, 0), -beyond if result.first_choices else _empty(
            result, row
        )

    crowded = sorted(result.plan, key=crowding)
    ids = [row.school for row in crowded]
    spare = sorted((r for r in result.plan if _empty(result, r)), key=lambda r: -_empty(result, r))
    return [
        Section(
            "Schools, most crowded first",
            "The workbook also has each full school’s cutoff: the priority or score of the last"
            " child admitted.",
            [
                *table(crowded),
                columns.whole("List it first", map(result.first_choices.get, ids)),
                columns.whole("Of them, with no place", map(result.unmet.get, ids)),
                columns.exact("Cutoff", map(result.cutoffs.get, ids)).workbook_only(),
            ],
            most_rows=12,
        ),
        Section(
            "Where seats stay empty",
            "The schools with the most empty seats.",
            [*table(spare), columns.whole("Empty", (_empty(result, row) for row in spare))],
            most_rows=8,
        ),
    ]
