"""What the kinds of job share whose result is one plan or a row of them."""

from abc import abstractmethod

from app.planning.parts import SearchResult
from app.planning.results import unevaluated
from app.schemas.results import AnyResult, PlanResult
from solver.analysis.evaluation import Experiment
from solver.analysis.outcomes import Evaluation
from solver.runtime.arrays import Floats
from worker.runners.experiments import Contender, experiments_for
from worker.runners.forecasts import shares_kept
from worker.runners.judging import Judge
from worker.runners.runner import Runner
from worker.runners.warnings import search_warnings


class SearchingRunner(Runner):
    @abstractmethod
    def plans(self) -> list[SearchResult]:
        """Return the searches whose plans the result shows, in its order."""

    def kept(self, i: int) -> dict[str, Floats]:
        """Return the shares that rehearsals bore out for the i-th plan."""
        return shares_kept(self.work, self.rehearsals(), i)

    def experiments(self) -> dict[str, Experiment]:
        contenders = [Contender.of(self.work, found) for found in self.plans()]
        return experiments_for(self.work, self.problem(), contenders)

    def result(self, found: dict[str, Evaluation]) -> AnyResult:
        result = unevaluated(self.work.request, self.outline, self.work.searches)
        assert result is not None
        points: list[PlanResult] = getattr(result, "points", [result])
        judge = Judge(self.work, self.rules, found, len(self.rehearsals())) if found else None
        for i, (point, search) in enumerate(zip(points, self.plans(), strict=True)):
            point.final = True
            point.warn(*search_warnings(search))
            if judge:
                judge.judge(point, search, self.kept(i), self.planned_experiments)
        return result
