"""Each of the paper's methods on one published case, whose best known plan has 572.68."""

from benchmarks import paper
from benchmarks.published import Case
from benchmarks.service import serving, stored_arrays, timed_job

CASE = Case(schools=20, students=500, seed=0, behavior="um", list_limit=3, budget=30)
NOISE = {"noise": "gumbel", "scale": paper.GUMBEL_SCALE}
RUNS = {
    "asg": ({"method": {"name": "asg"}}, "bound 536.1 in 3 s"),
    "lr": ({"method": {"name": "lr"}, "time_limit": 400}, "bound 547 in 400 s"),
    "certify": ({"certify": True, "time_limit": 60}, "bound 554 in 60 s; then 561.9"),
    "sa": ({"method": {"name": "sa"}}, "plan 576.78 in 4.3 s"),
    "ls": ({"method": {"name": "ls"}}, "plan 577.64 in 5.4 s"),
}


def measure(options):
    with serving() as api:
        sampled = stored_arrays(api, paper.arrays(*CASE[:3], 100))
        for name, (job, target) in RUNS.items():
            yield name, _figures(api, CASE.job(sampled, scenarios=100, **job)), target
        average = stored_arrays(api, paper.instance(*CASE[:3]), demand=NOISE)
        job = CASE.job(average, training="average", method={"name": "milp"})
        yield "milp, average scenario", _figures(api, job), "about 758, proved in 60 s"


def _figures(api, job):
    result, seconds = timed_job(api, **job)
    training = result["training"]
    bound = f", bound {training['lower_bound']:.2f}" if training["lower_bound"] else ""
    return f"plan {training['objective']:.2f}{bound}, {training['stop_reason']} in {seconds:.1f} s"
