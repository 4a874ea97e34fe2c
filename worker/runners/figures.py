"""The solver's evaluation in the contract's words."""

from typing import Any

import numpy as np

from app.planning.admissions import tag_names
from app.planning.inputs import has_strategy
from app.planning.plans import named_seats, spent_on
from app.schemas import evaluation as contract
from app.schemas.admissions import ReserveUse
from solver.analysis.estimates import Estimate, Moments, estimate
from solver.analysis.outcomes import Details, Effect, Evaluation, Outcome
from solver.analysis.tally import Metric, SchoolMetric
from solver.model.rules import Rules
from solver.runtime.arrays import Floats, Ints
from worker.runners.work import Work


def shown(found: Estimate) -> contract.Estimate:
    return contract.Estimate(mean=found.mean, stderr=found.stderr, low=found.low, high=found.high)


class Figures:
    def __init__(self, work: Work, evaluation: Evaluation, rules: Rules) -> None:
        self._work, self._outline, self._evaluation = work, work.outline, evaluation
        self._rules, self._price = rules, work.request.objective.cost_weight

    def summary(self, extra_seats: Ints) -> contract.Summary:
        outcome = self._evaluation.of(extra_seats)
        return contract.Summary(
            scenarios=self._evaluation.scenarios,
            baseline=self._level(self._evaluation.baseline),
            planned=self._level(outcome),
            spending_charge=self._price * spent_on(self._rules, extra_seats),
            **self._totals(outcome, *contract.Effect.model_fields),
        )

    def in_full(self, extra_seats: Ints, thumbs: dict[str, Ints]) -> contract.Evaluation:
        outcome, outline = self._evaluation.of(extra_seats), self._outline
        before, after = self._evaluation.baseline.details, outcome.details
        assert before is not None
        assert after is not None
        schools = self._schools(extra_seats, before, after)
        losing = [each for each in schools if each.extra_seats <= 0 and _loses(each)]
        groups = self._segments("group", outline.groups, before.groups, after.groups)
        areas = self._segments("area", outline.areas, before.areas, after.areas)
        tags = self._segments(
            "tag", tag_names(outline, self._work.request), before.tags, after.tags
        )
        parts = np.column_stack([after.parts.means(column) for column in range(3)])
        return contract.Evaluation(
            tags=[contract.TagEffect(**each) for each in tags],
            reserves=reserve_use(self._work, parts),
            **dict(self.summary(extra_seats)),
            rules_of_thumb={name: self._thumb(extra_seats, plan) for name, plan in thumbs.items()},
            groups=[contract.GroupEffect(**each) for each in groups],
            areas=[contract.AreaEffect(**each) for each in areas],
            schools=schools,
            losing_schools=[
                contract.LosingSchool.model_validate(each, from_attributes=True)
                for each in sorted(losing, key=lambda each: each.filled_change.mean)
            ],
        )

    def _known(self, name: str) -> bool:
        """Ranked lists have no utilities, and their true ranks matter only where lists differ."""
        request = self._work.request
        if self._outline.demand != "ranked_lists":
            return True
        if name.startswith("true_rank"):
            return has_strategy(request, self._outline) or request.objective.goal == "true_rank"
        return not name.startswith("utility")

    def _totals(self, outcome: Outcome, *names: str) -> dict[str, Any]:
        return {
            name: shown(outcome.estimate(Metric[name.upper()])) if self._known(name) else None
            for name in names
        }

    def _level(self, outcome: Outcome) -> contract.Level:
        totals = self._totals(outcome, "objective", "unassigned", "true_rank", "utility")
        return contract.Level(by_rank=outcome.by_rank.mean(axis=0).tolist(), **totals)

    def _thumb(self, plan: Ints, thumb: Ints) -> contract.RuleOfThumb:
        theirs = self._evaluation.effects(thumb)
        lead = self._evaluation.effects(plan) - theirs
        return contract.RuleOfThumb(
            plan=named_seats(self._outline, thumb),
            spent=spent_on(self._rules, thumb),
            gain=shown(estimate(theirs[:, Effect.GAIN])),
            placed=shown(estimate(theirs[:, Effect.PLACED])),
            more_first_choices=shown(estimate(theirs[:, Effect.FIRST_CHOICES])),
            advantage=shown(estimate(lead[:, Effect.GAIN])),
            advantage_placed=shown(estimate(lead[:, Effect.PLACED])),
            advantage_first_choices=shown(estimate(lead[:, Effect.FIRST_CHOICES])),
        )

    def _segments(
        self, key: str, labels: list[str], before: Moments, after: Moments
    ) -> list[dict[str, Any]]:
        names = [*contract.Effect.model_fields, "unassigned", "true_rank", "utility"]
        columns = {name: after.estimates(Metric[name.upper()]) for name in names}
        columns["baseline_unassigned"] = before.estimates(Metric.UNASSIGNED)
        students = after.means(Metric.STUDENTS).tolist()
        return [
            {key: label, "students": students[i]}
            | {
                name: shown(each[i]) if self._known(name) else None
                for name, each in columns.items()
            }
            for i, label in enumerate([*labels, None][: len(students)])
            if labels and (label is not None or students[i])
        ]

    def _schools(self, extra: Ints, before: Details, after: Details) -> list[contract.SchoolEffect]:
        baseline, planned = _school_levels(before.schools), _school_levels(after.schools)
        used = after.schools.estimates(SchoolMetric.NEW_SEATS_USED)
        change = after.schools.estimates(SchoolMetric.FILLED_CHANGE)
        lost = after.schools.means(SchoolMetric.LOST_TO_EXPANDED).tolist()
        return [
            contract.SchoolEffect(
                school=self._outline.schools.id[c],
                extra_seats=int(extra[c]),
                baseline=baseline[c],
                planned=planned[c],
                new_seats_used=shown(used[c]),
                filled_change=shown(change[c]),
                lost_to_expanded=lost[c],
            )
            for c in self._outline.schools.input_order
        ]


def reserve_use(work: Work, parts: Floats) -> list[ReserveUse]:
    """`parts` has a row per part: its seats, its students with its tag, and the others."""
    schools, rules = work.outline.schools, work.problem.parts.rules
    names, position = tag_names(work.outline, work.request), np.argsort(schools.input_order)
    shown = np.flatnonzero(rules["tag"] >= 0)
    shown = shown[np.argsort(position[rules["school"][shown]], kind="stable")]
    rows = zip(rules[["school", "tag"]][shown].tolist(), parts[shown].tolist(), strict=True)
    return [
        ReserveUse(
            school=schools.id[c], tag=names[t], seats=round(seats), tagged=own, others=others
        )
        for (c, t), (seats, own, others) in rows
    ]


def _loses(school: contract.SchoolEffect) -> bool:
    return school.lost_to_expanded > 0 or school.filled_change.mean < 0


def _school_levels(moments: Moments) -> list[contract.SchoolLevel]:
    metrics = SchoolMetric.FIRST_CHOICES, SchoolMetric.REJECTIONS, SchoolMetric.FILLED
    columns = [moments.means(metric).tolist() for metric in (*metrics, SchoolMetric.FULL)]
    return [
        contract.SchoolLevel(first_choices=first, rejections=away, filled=filled, chance_full=full)
        for first, away, filled, full in zip(*columns, strict=True)
    ]
