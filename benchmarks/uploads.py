"""Reading uploads: Antofagasta in every awkward kind, and time and memory beside release 1.0.0.

Each reading runs in a process of its own, as it does in the service, so its start is included.
"""

import csv
import gzip
import io
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support.kinds import KINDS
from tests.support.reading import answered, options, placed
from tests.support.release import ROOT, release_in

REPEATS = 3
_READER = """
import sys, time
from pathlib import Path
from app.intake import uploads
from app.settings import Limits

paths = [Path(name) for name in sys.argv[1:]]
if paths[0].suffix == ".json":
    uploads.instance_from_json(paths[0].read_bytes(), Limits())
else:
    files = {p.stem: uploads.File(p.stem, p.name, p.read_bytes()) for p in paths}
    as_list = hasattr(uploads.Upload, "of")  # release 1.0.0 takes them by field
    upload = uploads.Upload(list(files.values()) if as_list else files, None)
    uploads.instance_from_files(upload, Limits())
print(time.process_time(), Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
"""


def measure(arguments):
    yield from _awkward_kinds(arguments.data / "chile" / "antofagasta-prek")
    yield from _sizes(arguments.data / "chile" / "nine-regions")


def _rows(path):
    content = path.read_bytes()
    content = gzip.decompress(content) if path.suffix == ".gz" else content
    return list(csv.reader(io.StringIO(content.decode())))


def _awkward_kinds(folder):
    tables = _rows(folder / "schools.csv"), _rows(folder / "applications.csv")
    totals, asked = {}, []
    for name, kind in KINDS.items():
        instance, questions = answered(kind(*tables))
        lists = options(instance)
        totals[name] = sum([*lists[s], ""].index(c) + 1 for s, c in placed(instance).items())
        asked.append(len(questions))
    found = ", ".join(f"{total:,}" for total in sorted(set(totals.values())))
    yield f"Antofagasta in {len(KINDS)} awkward kinds, total rank", found, "8,099"
    yield "Most questions for one of them", str(max(asked)), "4"


def _sizes(folder):
    schools, applications = _rows(folder / "schools.csv"), _rows(folder / "applications.csv.gz")
    with tempfile.TemporaryDirectory() as scratch:
        release = release_in(Path(scratch, "release"))
        once, tenfold = (_saved(Path(scratch, str(n)), schools, applications, n) for n in (1, 10))
        body = Path(scratch, "instance.json")
        body.write_text(json.dumps(_as_json(schools, applications), separators=(",", ":")))
        size = f"{body.stat().st_size / 1e6:.0f} MB"
        seconds, peak = _cost(ROOT, once)
        yield "Nine regions, reading the tables", _shown(seconds, peak), _beside(release, once)
        yield f"The same as {size} of JSON", _shown(*_cost(ROOT, [body])), _beside(release, [body])
        longer, higher = _cost(ROOT, tenfold, repeats=1)
    ratios = f"{longer / seconds:.1f} and {higher / peak:.1f} times"
    yield "Ten times the rows", f"{_shown(longer, higher)}: {ratios}", "12 times"


def _saved(folder, schools, applications, copies):
    folder.mkdir()
    for name, rows, ids in (("schools", schools, 1), ("applications", applications, 2)):
        with (folder / f"{name}.csv").open("w", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(rows[0])
            for mark in ["", *map("c{}".format, range(1, copies))]:
                writer.writerows([*(c + mark for c in row[:ids]), *row[ids:]] for row in rows[1:])
    return sorted(folder.iterdir())


def _as_json(schools, applications):
    lists = {}
    for student, school, _, priority in sorted(applications[1:], key=lambda row: int(row[2])):
        lists.setdefault(student, []).append({"school": school, "priority": int(priority)})
    return {
        "schools": [{"id": c, "capacity": int(seats), "area": a} for c, seats, a in schools[1:]],
        "students": [{"id": student, "options": own} for student, own in lists.items()],
    }


def _cost(source, paths, repeats=REPEATS):
    """Return the least CPU seconds and peak megabytes of a few runs."""
    environment = os.environ | {"PYTHONPATH": str(source), "POLARS_MAX_THREADS": "2"}
    command = [sys.executable, "-P", "-c", _READER, *paths]
    runs = [subprocess.check_output(command, env=environment).split() for _ in range(repeats)]
    return min(float(run[0]) for run in runs), min(int(run[1]) for run in runs) / 1024


def _shown(seconds, peak):
    return f"{seconds:.1f} s of CPU, {peak:,.0f} MB"


def _beside(release, paths):
    return f"1.0.0: {_shown(*_cost(release, paths))}"
