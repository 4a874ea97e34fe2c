"""The paper's cases, on the authors' own draws, against their results."""

import csv
import itertools
import random
import sys
from statistics import mean
from typing import NamedTuple

from benchmarks import paper
from benchmarks.service import serving, stored_arrays, timed_job

_TOLERANCE = 1e-3  # the published values are rounded


class Case(NamedTuple):
    schools: int
    students: int
    seed: int
    behavior: str
    list_limit: int
    budget: int

    def job(self, instance_id, **more):
        behavior = {"model": self.behavior, "list_limit": self.list_limit}
        job = {"instance_id": instance_id, "behavior": behavior, "budget": self.budget}
        return job | {"evaluation_scenarios": 0} | more


def results(data):
    """Return the authors' rows, by case and then by training and method."""
    found = {}
    for row in csv.DictReader((data / "published" / "results.csv").read_text().splitlines()):
        case = Case(*(kind(row[name]) for name, kind in Case.__annotations__.items()))
        found.setdefault(case, {})[row["training"], row["method"]] = row
    return found


def _solved(options, scenarios, release=False, **job):
    """Yield each sampled case with the authors' best row, our training figures, and our time."""
    published = results(options.data)
    cases = sorted(case for case in published if (case.schools == 6) == (scenarios == 50))
    cases = sorted(random.Random(0).sample(cases, min(options.sample, len(cases))))
    with serving(release) as api:
        for instance, group in itertools.groupby(cases, lambda case: case[:3]):
            instance_id = stored_arrays(api, paper.arrays(*instance, scenarios))
            for case in group:
                rows = [row for row in published[case].values() if row["training"] == "sampled"]
                best = min(
                    rows, key=lambda r: (float(r["objective"]), float(r["seconds"] or "inf"))
                )
                result, seconds = timed_job(
                    api, **case.job(instance_id, scenarios=scenarios, **job)
                )
                ours = result["training"]
                values = f"{ours['objective']:.2f} in {seconds:.1f} s; best {best['objective']}"
                print(*case, values, file=sys.stderr)
                yield case, best, ours, seconds


def small(options):
    solved = list(_solved(options, 50))
    proved = sum(
        ours["stop_reason"] == "optimal"
        and abs(ours["objective"] - float(best["objective"])) < _TOLERANCE
        for _, best, ours, _ in solved
    )
    slowest = max(seconds for *_, seconds in solved)
    yield (
        "Small cases",
        f"{proved} of {len(solved)} proved, in {slowest:.1f} s at most",
        "all, 10 s",
    )


def large_beside_the_release(options):
    """They take turns at each case, so that a slow spell of the machine meets both."""
    turns = (_solved(options, 100, release, time_limit=30) for release in (True, False))
    old, new = zip(*zip(*turns, strict=True), strict=True)
    changes = [b[2]["objective"] - a[2]["objective"] for a, b in zip(old, new, strict=True)]
    better, worse = (sum(sign * each > _TOLERANCE for each in changes) for sign in (-1, 1))
    before, after = (mean(seconds for *_, seconds in each) for each in (old, new))
    found = f"{after:.2f} s against {before:.2f} s; {better} better, {worse} worse of {len(new)}"
    yield "Large cases beside release 1.0.0", found, "no slower, no worse"


def large(options):
    solved = list(_solved(options, 100, time_limit=30))
    pairs = [(ours["objective"], float(best["objective"])) for _, best, ours, _ in solved]
    matched = sum(ours <= best + _TOLERANCE for ours, best in pairs)
    better = sum(ours < best - _TOLERANCE for ours, best in pairs)
    worst = max(ours / best - 1 for ours, best in pairs)
    yield (
        "Large cases at or below the best published",
        f"{matched} of {len(pairs)}, {better} below; worst {worst:+.3%}",
        "94%; +0.05%",
    )
    for name, models, target in (("um", ["um"], 3), ("ceum, ieum", ["ceum", "ieum"], 20)):
        times = [(s, float(best["seconds"])) for c, best, _, s in solved if c.behavior in models]
        if times:
            ours, theirs = map(mean, zip(*times, strict=True))
            yield f"Mean time, {name}", f"{ours:.1f} s (published {theirs:,.0f} s)", f"{target} s"
