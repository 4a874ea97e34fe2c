"""What to expect of a plan next year: the only totals that a report quotes before its appendix."""

from dataclasses import dataclass

from app.reports.columns import Figure, figure
from app.schemas.evaluation import Evaluation
from app.schemas.forecast import Forecast
from app.schemas.results import Foreseen


@dataclass(frozen=True)
class Outlook:
    """The forecast. Without one, the evaluation's means stand in, and have no range."""

    is_forecast: bool
    rule: str | None  # the better rule of thumb
    gain: Figure
    entering: Figure
    improving: Figure
    worse_off: Figure
    placed: Figure
    baseline_unassigned: Figure
    unassigned: Figure
    baseline_first_choices: Figure
    first_choices: Figure
    more_first_choices: Figure
    advantage: Figure | None
    advantage_placed: Figure | None
    advantage_first_choices: Figure | None

    @property
    def is_beaten(self) -> bool:
        """Whether the rule of thumb gains more, by over a hundredth."""
        return bool(self.advantage and self.advantage.value < -0.01 * abs(self.gain.value) - 1e-9)


def outlook_of(foreseen: Foreseen, evaluation: Evaluation | None) -> Outlook | None:
    if forecast := foreseen.forecast:
        rule = foreseen.forecast_basis and foreseen.forecast_basis.rule_of_thumb
        figures = {name: figure(getattr(forecast, name)) for name in Forecast.model_fields}
        return Outlook(True, rule or None, **figures)
    if evaluation is None:
        return None
    before, after, thumbs = evaluation.baseline, evaluation.planned, evaluation.rules_of_thumb
    first_before, first_after = sum(before.by_rank[:1]), sum(after.by_rank[:1])
    rule = max(thumbs, key=lambda name: thumbs[name].gain.mean, default=None)

    def lead(name: str) -> Figure | None:
        estimate = getattr(thumbs[rule], name) if rule else None
        return Figure(estimate.mean) if estimate else None

    return Outlook(
        is_forecast=False,
        rule=rule,
        gain=Figure(evaluation.gain.mean),
        entering=Figure(evaluation.entering.mean),
        improving=Figure(evaluation.improving.mean),
        worse_off=Figure(evaluation.worse_off.mean),
        placed=Figure(before.unassigned.mean - after.unassigned.mean),
        baseline_unassigned=Figure(before.unassigned.mean),
        unassigned=Figure(after.unassigned.mean),
        baseline_first_choices=Figure(first_before),
        first_choices=Figure(first_after),
        more_first_choices=Figure(first_after - first_before),
        advantage=lead("advantage"),
        advantage_placed=lead("advantage_placed"),
        advantage_first_choices=lead("advantage_first_choices"),
    )


def scale(outlook: Outlook, evaluation: Evaluation, name: str) -> float:
    """Return the factor that makes the evaluation's parts of a count add up to the outlook's."""
    levels = {"baseline_unassigned": evaluation.baseline.unassigned}
    simulated: float = (levels.get(name) or getattr(evaluation, name)).mean
    expected: float = getattr(outlook, name).value
    return expected / simulated if simulated > 0 else 1.0
