"""Markets far larger than the paper's."""

import numpy as np
import polars as pl

from benchmarks.service import PeakMemory, serving, stored, timed, timed_job
from solver.model.generate import GUMBEL_SCALE, generate


def nine_regions(options):
    folder = options.data / "chile" / "nine-regions"
    names = {"schools": "schools.csv", "applications": "applications.csv.gz"}
    files = {field: (folder / name).read_bytes() for field, name in names.items()}
    with serving() as api, PeakMemory(api) as memory:
        instance_id, seconds = timed(stored, api, files)
        yield "Nine regions, upload", f"{seconds:.1f} s", "15 s"
        result, seconds = timed_job(
            api, instance_id=instance_id, budget=2000, rules={"max_extra": 30}
        )
    yield "Nine regions, 2,000 seats", _plan(result, seconds, memory), "120 s, 4 GB, 1.85 ×"


def strategic_city(options):
    demand = {"noise": "gumbel", "scale": GUMBEL_SCALE}
    ceum, um = ({"model": model, "list_limit": 4} for model in ("ceum", "um"))
    with serving() as api, PeakMemory(api) as memory:
        job = {"instance_id": stored(api, generated_tables(10_000, 200), demand=demand)}
        search = job | {"budget": 200, "time_limit": 120}
        right, seconds = timed_job(api, **search, behavior=ceum)
        yield "ceum, 10,000 students, 200 schools", _plan(right, seconds, memory), "300 s, 4 GB"
        wrong, _ = timed_job(api, **search, behavior=um, evaluation_scenarios=0)
        plans = {
            name: {row["school"]: row["extra_seats"] for row in result["plan"]}
            for name, result in (("ceum", right), ("um", wrong))
        }
        compared, _ = timed_job(api, **job, kind="evaluate", behavior=ceum, plans=plans)
    gains = [f"{each['gain']['mean']:.0f}" for each in compared["evaluations"].values()]
    more = compared["differences"][0]["gain"]
    found = f"{' against '.join(gains)}; difference {more['low']:.0f} to {more['high']:.0f}"
    yield "Its gain under ceum, against the plan for um", found, "higher"


def a_million_students(options):
    files = generated_tables(1_000_000, 20_000, nearest=5, ranked=True)
    with serving() as api, PeakMemory(api) as memory:
        instance_id, seconds = timed(stored, api, files)
        yield (
            "A million students, upload",
            f"{seconds:.0f} s, {memory}",
            "within the default limits",
        )
        job = {"budget": 5000, "scenarios": 20, "evaluation_scenarios": 100}
        result, seconds = timed_job(api, instance_id=instance_id, rules={"max_extra": 30}, **job)
    yield "A million students, 20 + 100 scenarios", _plan(result, seconds, memory), ""


def _plan(result, seconds, memory):
    evaluation, training = result["evaluation"], result["training"]
    thumb = evaluation["rules_of_thumb"]["excess_demand"]["gain"]["mean"]
    return (
        f"{seconds:.0f} s (search {training['seconds']:.0f} s, {training['stop_reason']}),"
        f" {memory}, {evaluation['gain']['mean'] / thumb:.2f} × the rule of thumb"
    )


def generated_tables(students, schools, nearest=None, ranked=False):
    made = generate(students, schools, nearest=nearest)
    market = made.market
    applications = pl.DataFrame(
        {
            "student": np.repeat(np.arange(students), np.diff(market.start)),
            "school": market.school,
            "priority": market.priority.astype(int),
            "utility": made.utility.round(3),
        }
    )
    if ranked:
        rank = pl.col("utility").rank("ordinal", descending=True).over("student")
        applications = applications.with_columns(rank=rank).drop("utility")
    seats = pl.DataFrame({"school": range(schools), "capacity": market.capacity})
    return {
        "schools": seats.write_csv().encode(),
        "applications": applications.write_csv().encode(),
    }
