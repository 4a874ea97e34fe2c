"""Release 1.0.0's command line drives this service, and this one has all of its options."""

import json
import subprocess
import sys

import pytest

from tests.support.instances import ENDLESS, GENERATED, on_paper
from tests.support.release import ROOT, release_in
from tests.support.stack import CLEAN_ENVIRONMENT

# One process runs all the lines, since each start costs more than a job.
RUN = """
import shlex, sys
from app.cli.main import cli

assert "seatplan_client" not in sys.modules, "This is not the old command line"
for line in sys.argv[1:]:
    assert not cli(shlex.split(line), standalone_mode=False)
"""
OPTIONS = """
import typer
from app.cli.main import cli

for name, command in typer.main.get_command(cli).commands.items():
    print(*(f"{name}:{each}" for p in command.params for each in p.opts + p.secondary_opts))
"""


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    return release_in(tmp_path_factory.mktemp("release"))


def python(source, script, *arguments, folder, url=""):
    path = f"{source}:{CLEAN_ENVIRONMENT['PYTHONPATH']}"
    environment = CLEAN_ENVIRONMENT | {"PYTHONPATH": path, "SEATPLAN_URL": url, "COLUMNS": "200"}
    command = [sys.executable, "-P", "-c", script, *arguments]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_it_runs_every_command_against_this_service(release, embedded, tmp_path):
    (tmp_path / "paper.json").write_text(json.dumps(on_paper()))
    (tmp_path / "market.json").write_text(json.dumps(GENERATED))
    running = embedded.submit(instance=GENERATED, **ENDLESS)
    queued = embedded.submit(instance=on_paper(), budget=1)
    embedded.searching(running)
    quick = "--scenarios 8 --evaluation-scenarios 20"
    lines = {
        f"cancel {queued}": "Cancelled.",
        f"delete {queued}": "Deleted.",
        f"stop {running}": "download",
        f"download {running}": "stopped early",
        "jobs": f"{running}  ",
        f"plan {release}/app/web/examples --budget 3 --growth 0.05": "Add 3 seats",
        "instances": "120 students, 6 schools",
        "plan paper.json --budget 2 --training average --out two": "Add 2 seats at 1 school",
        "match paper.json --plan two/plan.csv --out match": "4 of 4 students",
        "evaluate paper.json --plan a=two/plan.csv --plan b={}": "“a” gains most",
        f"sweep paper.json --budgets 1,2 {quick}": "With a budget of 2",
        f"study market.json --budget 1 --list-limit 1 --models um,ceum {quick}": "safest of the 4",
    }
    try:
        output = python(release, RUN, *lines, folder=tmp_path, url=str(embedded.base_url))
    finally:
        embedded.post(f"/v1/jobs/{running}/cancel")
    assert [expected for expected in lines.values() if expected not in output] == []
    assert "s4,B,1" in (tmp_path / "match" / "assignments.csv").read_text()


def test_every_command_and_option_is_still_there(release, tmp_path):
    then, now = (set(python(each, OPTIONS, folder=tmp_path).split()) for each in (release, ROOT))
    assert "plan:--max-extra" in then
    assert then - now == set()
