"""Markets far larger than the paper's."""

import numpy as np
import polars as pl

from benchmarks.chile import Population
from benchmarks.service import PeakMemory, serving, stored, timed, timed_job
from solver.model.generate import GUMBEL_SCALE, generate


def nine_regions(options):
    population = Population.load(options.data)
    seconds = yield from _beside_the_release("Nine regions", population, 1, "0.5 ×, 4 GB, 1.85 ×")
    tagged = population.applications.with_columns(group=pl.col("student") % 3)
    reserve = {"reserves": [{"tag": "0", "share": 0.15}]}
    found, with_reserve = _planned(Population(population.schools, tagged).files(), 2000, **reserve)
    yield "Nine regions, one reserve", f"{with_reserve / seconds:.2f} ×: {found}", "2.5 ×"


def whole_country(options):
    yield from _beside_the_release("Three copies", Population.load(options.data), 3, "0.45 ×, 8 GB")


def _beside_the_release(name, population, copies, target):
    files = population.files(copies)
    (old, before), (new, seconds) = (_planned(files, 2000 * copies, each) for each in (True, False))
    yield f"{name}, release 1.0.0", old, ""
    yield name, f"{seconds / before:.2f} ×: {new}", target
    return seconds


def _planned(files, budget, release=False, **job):
    with serving(release) as api, PeakMemory(api) as memory:
        instance_id, upload = timed(stored, api, files)
        job |= {"instance_id": instance_id, "budget": budget, "rules": {"max_extra": 30}}
        result, seconds = timed_job(api, **job)
    return f"{_plan(result, seconds, memory)}; upload {upload:.1f} s", seconds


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
        f" {memory}, gain {evaluation['gain']['mean']:,.0f},"
        f" {evaluation['gain']['mean'] / thumb:.2f} × the rule of thumb"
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
