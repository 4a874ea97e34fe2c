"""A job of kind `backtest`: a plan for one year, replayed on the actual lists of the next."""

from dataclasses import replace

import numpy as np

from app.errors import counted, quoted
from app.instance import Instance
from app.planning.admissions import reserves_of
from app.planning.inputs import problem_of
from app.planning.years import SchoolLinks, link_schools, year_change
from app.schemas.forecast import Happened, HappenedAgainstRule
from app.schemas.results import AnyResult, BacktestResult
from app.store.arrays import unpack
from solver.analysis.evaluation import Candidate, Experiment, Extent
from solver.analysis.forecast import ALL_KEPT, yearly_figures
from solver.analysis.outcomes import Evaluation
from solver.demand.draws import Stream
from solver.model.problem import Problem
from solver.runtime.arrays import Ints
from solver.runtime.notice import Notice
from worker.runners.experiments import Contender
from worker.runners.forecasts import COMPARED
from worker.runners.plan import PlanRunner


class BacktestRunner(PlanRunner):
    def result(self, found: dict[str, Evaluation]) -> AnyResult:
        result = super().result(found)
        assert isinstance(result, BacktestResult)
        assert self.work.task.next_year
        following = unpack(*self.work.task.next_year)
        links = link_schools(self.outline.schools, following.outline.schools)
        result.change = year_change(self.work.instance, following, links)
        contender = Contender.of(self.work, self.plans()[0])
        plans = {"plan": contender.plan} | contender.rules_of_thumb
        moved = {
            name: links.carried(plan, 0 * following.market.capacity) for name, plan in plans.items()
        }
        replay = Experiment(
            self._next_year(following, links),
            [Candidate(plan) for plan in moved.values()],
            Extent.exactly(1),
            Stream.AVERAGE,
        ).run(self.work.patient_stage("evaluating", (1, 1)))
        rules = {
            name: {k: float(v[0]) for k, v in yearly_figures(replay, plan, ALL_KEPT, None).items()}
            for name, plan in moved.items()
        }
        ours, basis = rules.pop("plan"), result.forecast_basis
        better = rules[basis.rule_of_thumb if basis else max(rules, key=lambda n: rules[n]["gain"])]
        leads = {name: ours[figure] - better[figure] for name, figure in COMPARED.items()}
        result.actual = HappenedAgainstRule(**ours, **leads)
        result.actual_rules_of_thumb = {name: Happened(**each) for name, each in rules.items()}
        result.warn(*self._warnings(following, links, list(plans.values())))
        return result

    def _next_year(self, following: Instance, links: SchoolLinks) -> Problem:
        """Only the lists are new: seats and reserves stay those that the plan was made for."""
        request, ids = self.work.request, following.outline.schools.id
        new_id = {self.outline.schools.id[c]: ids[n] for c, n in enumerate(links.new) if n >= 0}
        reserves = [
            each.model_copy(update={"school": new_id.get(each.school or "")})
            for each in reserves_of(self.outline, request)
            if each.school is None or each.school in new_id
        ]
        fill_order = request.fill_order or self.outline.fill_order
        request = request.model_copy(
            update={"reserves": reserves, "fill_order": fill_order, "growth": None}
        )
        capacity = links.carried(self.work.instance.market.capacity, following.market.capacity)
        market = replace(following.market, capacity=capacity)
        return problem_of(replace(following, market=market), request)

    def _warnings(self, following: Instance, links: SchoolLinks, plans: list[Ints]) -> list[Notice]:
        """The job's own plan comes first."""
        notices, ids = [], self.outline.schools.id
        if links.renamed:
            old, new = next(iter(links.renamed.items()))
            text = (
                f"The id of {counted(len(links.renamed), 'school')} seems to have changed, such as"
                f" {quoted(old)} to {quoted(new)}. Their seats were replayed under the new ids."
            )
            notices.append(Notice("ids_changed", text))
        if links.vanished or links.appeared:
            text = (
                f"The next year lacks {counted(len(links.vanished), 'school id')}, and has"
                f" {len(links.appeared):,} new. If only ids changed, use the same in both years."
            )
            notices.append(Notice("schools_differ", text))
        if len(lost := np.flatnonzero((links.new < 0) & np.any(plans, axis=0))):
            added, removed = (int(np.maximum(sign * plans[0][lost], 0).sum()) for sign in (1, -1))
            text = (
                f"The plan or a rule of thumb changes {counted(len(lost), 'school')} whose id the"
                f" next year lacks, such as {quoted(ids[lost[0]])}. The replay leaves out"
                f" {added:,} of the plan's new seats, which understates it, and {removed:,} of its"
                " removals, which flatters it. That is no sign of lost demand."
            )
            notices.append(Notice("seats_not_replayed", text))
        theirs = following.market.capacity
        if changed := int(
            (links.carried(self.work.instance.market.capacity, theirs) != theirs).sum()
        ):
            text = (
                f"The next year's capacity differs at {counted(changed, 'school')}. The replay"
                " keeps the first year's, so that it shows the plan's effect alone."
            )
            notices.append(Notice("capacities_differ", text))
        return notices
