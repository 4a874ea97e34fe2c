"""How much more than Seatplan's plan `certify` allows any plan to gain, on real markets."""

from benchmarks.chile import Population
from benchmarks.service import PeakMemory, serving, stored, timed_job

CITY = {"budget": 100, "time_limit": 60}
CASES = {  # the area, the start of the course codes, the job, and the target
    "Antofagasta pre-K": ("Antofagasta", "4010", CITY, "1.6 ×"),
    "Magallanes": ("Magallanes", "", CITY, "1.6 ×"),
    "Magallanes, most places": ("Magallanes", "", CITY | {"objective": {"goal": "places"}}, ""),
    "Nine regions": (None, "", {"budget": 2000, "time_limit": 300}, ""),
}


def measure(options):
    for name, (area, course, job, target) in CASES.items():
        files = Population.load(options.data, area, course).files()
        with serving() as api, PeakMemory(api) as memory:
            result, seconds = timed_job(
                api,
                instance_id=stored(api, files),
                rules={"max_extra": 30},
                scenarios=100,
                evaluation_scenarios=0,
                certify=True,
                **job,
            )
        ratio = result["training"]["gain_bound_ratio"]
        found = f"no plan gains more than {ratio:.2f} ×" if ratio else "no bound"
        yield f"{name}, {job['budget']:,} seats", f"{found}, in {seconds:.0f} s, {memory}", target
