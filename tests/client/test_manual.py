"""The examples of the two pages run, and the pages name what the code has."""

import json
import re
import subprocess
from functools import partialmethod
from pathlib import Path

import typer

import seatplan_client
from app.cli.main import cli
from seatplan_client import Client
from tests.support.servers import program
from tests.support.stack import CLEAN_ENVIRONMENT, SEATPLAN

DOCS = Path(__file__).parents[2] / "docs"
COMMAND_LINE, PYTHON = ((DOCS / page).read_text() for page in ("command-line.md", "python.md"))
# The examples run on fewer simulated years than the default, which is all that a test changes.
FEWER = {"scenarios": 8, "evaluation_scenarios": 20}
QUICK_SEATPLAN = """seatplan() {
  case $1 in plan | evaluate | backtest) set -- "$@" --request "$FEWER" ;; esac
  command seatplan "$@"
}
"""


def examples(page, language):
    return "\n".join(re.findall(rf"```{language}\n(.*?)```", page, re.S))


def test_the_commands_run(embedded, tmp_path):
    variables = {"PATH": str(Path(SEATPLAN).parent), "SEATPLAN_URL": str(embedded.base_url)}
    variables["FEWER"] = json.dumps(FEWER)
    command = [program("bash"), "-ec", QUICK_SEATPLAN + examples(COMMAND_LINE, "sh")]
    output = subprocess.check_output(
        command, cwd=tmp_path, env=CLEAN_ENVIRONMENT | variables, text=True
    )
    assert ("Add 180 seats" in output, "“ours”" in output) == (True, True), output
    assert (tmp_path / "matched" / "explanations.csv").exists()
    assert (tmp_path / "backtest" / "tables" / "forecast.csv").exists()


def test_the_python_runs(embedded, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Client, "submit", partialmethod(Client.submit, **FEWER))
    cli(["generate", "--town"], standalone_mode=False)
    script = examples(PYTHON, "python").replace("http://localhost:8000", str(embedded.base_url))
    exec(script, names := {})
    assert sum(row["extra_seats"] for row in names["job"].plan()) == 100
    assert sum(row["extra_seats"] for row in names["smaller_plan"]) == 30
    assert names["instance"]["students"] == 2
    assert re.search(r"About \d+ more placed", capsys.readouterr().out)


def test_every_command_option_and_public_name_is_documented():
    commands = typer.main.get_command(cli).commands
    asking = [each for each in commands.values() if each.rich_help_panel != "Run the service"]
    flags = [{*p.opts, *p.secondary_opts} for each in asking for p in each.params]
    named = set(re.findall(r"--[a-z-]+|(?<=`)\w+", COMMAND_LINE))
    assert [each for each in flags if min(each).startswith("-") and not each & named] == []
    assert set(commands) - named == set()
    for name in seatplan_client.__all__:
        members = [each for each in vars(getattr(seatplan_client, name)) if each[0] != "_"]
        assert [each for each in members if not re.search(rf"[`.]{each}\b", PYTHON)] == []
