"""Measure Seatplan, and print each figure beside its target."""

import argparse
from pathlib import Path

from benchmarks import (
    bounds,
    country,
    findings,
    forecast,
    kernels,
    methods,
    operations,
    published,
    uploads,
)
from solver.runtime.threads import available_cores

SUITES = {
    "kernels": kernels.measure,
    "small": published.small,
    "large": published.large,
    "release": published.large_beside_the_release,
    "methods": methods.measure,
    "bounds": bounds.measure,
    "regions": country.nine_regions,
    "country": country.whole_country,
    "forecast": forecast.measure,
    "strategic": country.strategic_city,
    "million": country.a_million_students,
    "study": findings.full_study,
    "findings": findings.measure,
    "uploads": uploads.measure,
    "operations": operations.measure,
}
NEED_DATA = {
    "small",
    "large",
    "release",
    "bounds",
    "regions",
    "country",
    "forecast",
    "uploads",
    "findings",
}


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suites", nargs="*", help=f"of {', '.join(SUITES)}; default all")
    parser.add_argument("--data", type=Path, help="the folder of outside data")
    parser.add_argument("--sample", type=int, default=54, help="cases in 'small' and 'large'")
    parser.add_argument("--instances", type=int, default=6, help="instances in 'findings'")
    options = parser.parse_args()
    if unknown := set(options.suites) - set(SUITES):
        parser.error(f"unknown suite {unknown.pop()}")
    if options.data and not options.data.is_dir():
        parser.error(f"{options.data} is no folder")
    print(f"On {available_cores()} cores.\n\n| Work | Measured | Target |\n| --- | --- | --- |")
    for name in options.suites or SUITES:
        skipped = name in NEED_DATA and not options.data
        for row in [(name, "skipped: needs DATA", "")] if skipped else SUITES[name](options):
            print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
