"""Does the forecast come true? A real market stands for the population, so the truth is known.

Seatplan sees one year drawn from it. Its plan then meets further years from the same population.
"""

import numpy as np

from benchmarks.chile import Population
from benchmarks.service import serving, stored, timed_job

_MARKETS = {  # area and course, seats, years seen, further years
    "Antofagasta pre-K": (("Antofagasta", "4010"), 100, 8, 200),
    "Magallanes": (("Magallanes",), 100, 8, 200),
    "Arica": (("Arica",), 150, 8, 200),
    "Nine regions": ((), 2000, 4, 40),
}


def measure(options):
    with serving() as api:
        for name, (which, budget, seen, further) in _MARKETS.items():
            population = Population.load(options.data, *which)
            for drift in (0, 0.15):
                rng = np.random.default_rng(0)
                trials = [_trial(api, population, budget, drift, further, rng) for _ in range(seen)]
                foreseen, evaluated, real, inside, level, lead, real_lead = np.mean(trials, axis=0)
                yield (
                    f"{name}, drift {drift}",
                    f"real gain {real:,.0f}; forecast {foreseen / real - 1:+.1%}, evaluation"
                    f" {evaluated / real - 1:+.1%}; range held in {inside:.0%}; unassigned"
                    f" {level - 1:+.1%}; lead {lead:,.0f} forecast, {real_lead:,.0f} real",
                    "±6%; 65 to 95%; ±5%",
                )


def _trial(api, population, budget, drift, further, rng):
    job = {"budget": budget, "rules": {"max_extra": 30}, "drift": drift}
    result, _ = timed_job(api, instance_id=stored(api, population.one_year(rng).files()), **job)
    forecast, evaluation = result["forecast"], result["evaluation"]
    rule = evaluation["rules_of_thumb"][result["forecast_basis"]["rule_of_thumb"]]["plan"]
    plans = np.array(
        [(0, row["extra_seats"], rule.get(row["school"], 0)) for row in result["plan"]]
    )
    years = np.array([population.totals(plans.T, rng, drift) for _ in range(further)])
    ours, theirs = (years[:, 0, 0] - years[:, 0, i] for i in (1, 2))
    return (
        forecast["gain"]["expected"],
        evaluation["gain"]["mean"],
        ours.mean(),
        np.mean((forecast["gain"]["low"] <= ours) & (ours <= forecast["gain"]["high"])),
        forecast["baseline_unassigned"]["expected"] / years[:, 1, 0].mean(),
        forecast["advantage"]["expected"],
        (ours - theirs).mean(),
    )
