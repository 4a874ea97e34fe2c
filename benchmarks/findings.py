"""The paper's findings at a budget of 60, from studies of its large instances."""

import itertools
import sys
from statistics import mean

from benchmarks import paper
from benchmarks.methods import NOISE
from benchmarks.published import Case, results
from benchmarks.service import serving, stored_arrays, timed_job

BUDGET = 60
INSTANCES = [(m, n, seed) for seed in (0, 1000, 2000) for n in (500, 1000) for m in (20, 40, 60)]
PAPER_VSS = {"um": 9.3, "ceum": 7.2, "ieum": 5.3}
PAPER_GAPS = {2: 5.5, 3: 3.4, 4: 1.1}  # by list limit


def _study(api, instance, list_limit, budget):
    return timed_job(
        api,
        kind="study",
        instance_id=stored_arrays(api, paper.instance(*instance), demand=NOISE),
        behavior={"list_limit": list_limit},
        budget=budget,
        evaluation_scenarios=5000,
    )


def full_study(options):
    with serving() as api:
        _, seconds = _study(api, (40, 1000, 0), 3, 30)
    yield "Study: 1,000 students, 40 schools, 5,000 scenarios", f"{seconds:.0f} s", "180 s"


def measure(options):
    published, studies = results(options.data), {}
    with serving() as api:
        for instance, limit in itertools.product(INSTANCES[: options.instances], PAPER_GAPS):
            studies[instance, limit], seconds = _study(api, instance, limit, BUDGET)
            print(*instance, f"K={limit} in {seconds:.0f} s", file=sys.stderr)
    for model, target in PAPER_VSS.items():
        pairs = [(s, published[Case(*i, model, k, BUDGET)]) for (i, k), s in studies.items()]
        yield from _vss(model, pairs, target)
    for limit, target in PAPER_GAPS.items():
        gaps = [
            gap["objective"]
            for (_, k), study in studies.items()
            for gap in study["behavior_gaps"]
            if (k, gap["assumed"], gap["actual"], gap["training"])
            == (limit, "um", "ceum", "sampled")
        ]
        found = f"{mean(gaps):.1f}% ({min(gaps):.1f} to {max(gaps):.1f})"
        yield f"Planning for um under ceum, K = {limit}", found, f"paper: {target}%"


def _vss(model, pairs, target):
    """`pairs` holds each of our studies with the authors' rows for the same case."""
    methods = {"average": "milp_l_constraints", "sampled": "lr"} if model == "um" else {}

    def theirs(rows, training, value="evaluated"):
        return float(rows[training, methods.get(training, "sa")][value])

    def ours(study, training):
        planned = study["details"][model][training]["evaluations"][model]["planned"]
        return planned["objective"]["mean"]

    found = mean(study["vss"][model]["objective"] for study, _ in pairs)
    same = mean(100 * (theirs(rows, "average") / theirs(rows, "sampled") - 1) for _, rows in pairs)
    yield f"VSS, {model}", f"{found:.1f}%", f"paper: {target}%; on these cases {same:.1f}%"
    ratios = (
        f"{training} {mean(ours(s, training) / theirs(r, training) - 1 for s, r in pairs):+.2%}"
        for training in ("sampled", "average")
    )
    yield f"Our plans' fresh values against theirs, {model}", ", ".join(ratios), ""
    fit = mean(
        s["details"][model]["average"]["training"]["objective"] / theirs(r, "average", "objective")
        for s, r in pairs
    )
    yield f"Our average plans on the average scenario, {model}", f"{fit - 1:+.2%}", ""
