"""Give the plans that searches found their evaluation, forecast, reasons and warnings."""

from app.planning.parts import SearchResult, has_forecast
from app.planning.plans import spent_on
from app.schemas.forecast import Reasons
from app.schemas.results import Foreseen, PlanResult
from solver.analysis.evaluation import Experiment
from solver.analysis.outcomes import Evaluation
from solver.model.rules import Rules
from solver.runtime.arrays import Floats
from solver.runtime.notice import Notice
from worker.runners import warnings
from worker.runners.experiments import EVALUATION, FORECAST, Contender
from worker.runners.figures import Figures
from worker.runners.forecasts import Forecaster
from worker.runners.work import Work


class Judge:
    def __init__(
        self, work: Work, rules: Rules, found: dict[str, Evaluation], rehearsals: int
    ) -> None:
        self._work, self._rules = work, rules
        self.figures = Figures(work, found[EVALUATION], rules)
        self.forecaster = Forecaster(found, rehearsals)

    def forecast(
        self, result: Foreseen, contender: Contender, kept: dict[str, Floats]
    ) -> list[Notice]:
        """Fill in the forecast, if there is to be one. Return warnings by the figures that lead."""
        if not self.forecaster.possible:
            return [warnings.NOT_REHEARSED]
        if not contender.rules_of_thumb:
            return []
        ours = self.forecaster.yearly(contender.plan, kept["search"])
        rivals = self.forecaster.rivals(contender, kept)
        if has_forecast(self._work.request):
            self.forecaster.fill(result, ours, rivals, kept["search"])
        price, spent = (
            self._work.request.objective.cost_weight,
            spent_on(self._rules, contender.plan),
        )
        thriftier = {
            name
            for name, plan in contender.rules_of_thumb.items()
            if not price or spent_on(self._rules, plan) <= spent
        }
        return list(warnings.rule_warnings(ours, rivals, thriftier))

    def judge(
        self,
        result: PlanResult,
        found: SearchResult,
        kept: dict[str, Floats],
        experiments: dict[str, Experiment],
    ) -> None:
        contender, experiment = Contender.of(self._work, found), experiments[EVALUATION]
        result.evaluation = evaluation = self.figures.in_full(
            contender.plan, contender.rules_of_thumb
        )
        result.warn(*warnings.gain_warnings(found, evaluation, experiment.problem.sampling))
        result.warn(*self.forecast(result, contender, kept), warnings.idle_seats(evaluation))
        result.reasons = self.reasons(contender, kept, experiments)

    def reasons(
        self, contender: Contender, kept: dict[str, Floats], experiments: dict[str, Experiment]
    ) -> Reasons:
        probed = experiments.get(FORECAST, experiments[EVALUATION]).candidate(contender.plan)
        return self.forecaster.reasons(self._work.outline, self._rules, probed, kept["search"])
