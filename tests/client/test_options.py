"""What the options of the command line ask of the service."""

import json
import shlex

import pytest
import typer
import xlsxwriter

from app.cli.failure import Failure
from app.cli.main import cli
from tests.support.instances import on_paper


@pytest.fixture
def posted(embedded, tmp_path, monkeypatch, capsys):
    """Runs a command up to its job, and returns the request as the service stored it."""
    instance = on_paper()
    instance["schools"][0] |= {"name": "Elm School", "site": "Elm, upper"}
    instance["schools"] += [{"id": each, "capacity": 0, "name": "Annex"} for each in ("=C", "D")]
    (tmp_path / "paper.json").write_text(json.dumps(instance))
    monkeypatch.chdir(tmp_path)

    def run(line):
        rest = ["paper.json", "--no-wait", "--url", str(embedded.base_url)]
        cli([*shlex.split(line), *rest], standalone_mode=False)
        job_id = capsys.readouterr().out.strip()
        embedded.post(f"/v1/jobs/{job_id}/cancel")
        return embedded.job(job_id)["request"]

    return run


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("plan --target 1 --name 'Plan B'", {"target.placed": 1, "name": "Plan B"}),
        ("plan --budget 2 --budget-unit seats --seats-per-unit 2", {"budget_unit": "seats"}),
        ("plan --budget 1 --goal first_choices", {"objective.goal": "first_choices"}),
        ("plan --budget 1 --no-forecast --drift 0.3", {"forecast": False, "drift": 0.3}),
        ("tradeoff --budget 1 --min-use 0.5", {"kind": "tradeoff", "rules.min_use": 0.5}),
        ("sweep --budgets 1 --site-max-extra 2", {"rules.site_max_extra": 2}),
        (
            "plan --budget 1 --site-max-extra 'Elm, upper=1'",
            {"rules.site_max_extra": {"Elm, upper": 1}},
        ),
        ("plan --budget 1 --growth -0.05", {"growth": -0.05}),
        (
            "plan --budget 1 --growth north=7%,south=-0.1",
            {"growth": {"north": 0.07, "south": -0.1}},
        ),
        ("plan --budget 1 --growth north=0 --growth south=1", {"growth": {"north": 0, "south": 1}}),
        ("match --reserve none", {"reserves": []}),
        (
            "match --reserve 'low income=15%' --fill-order open_first"
            """ --reserve '{"tag": "low income", "school": "B", "seats": 1}'""",
            {"reserves.0.share": 0.15, "reserves.1.school": "B", "fill_order": "open_first"},
        ),
        ("match --reserve 'low income=1'", {"reserves.0.tag": "low income", "reserves.0.seats": 1}),
    ],
)
def test_options_set_their_fields(posted, line, expected):
    request = posted(line)
    for path, value in expected.items():
        found = request
        for key in path.split("."):
            found = found[int(key) if key.isdigit() else key]
        assert found == value


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("plan", "either --budget or --target"),
        ("plan --budget 1 --target 1", "either --budget or --target"),
        ("plan --budget 1 --growth 0.1 --growth north=0.2", "either one number"),
        ("plan --budget 1 --growth north=0,1", "either one number"),
        ("plan --budget 1 --growth north=much,south=0.1", "either one number"),
        ("plan --budget 1 --growth north=0.1,north=0.2", "one name two numbers"),
        ("match --reserve 'low income=0.15'", "takes a share"),
        ("backtest --budget 1", "--next"),
        ("evaluate --plan {}", "a name of its own"),
    ],
)
def test_a_value_that_could_be_misread_is_refused(posted, line, cause):
    with pytest.raises((Failure, typer.BadParameter), match=cause):
        posted(line)


def test_a_backtest_uploads_both_years_or_neither(posted, embedded, tmp_path):
    (tmp_path / "next.json").write_text(json.dumps(on_paper()))
    request = posted("backtest --budget 1 --next next.json")
    years = [request[name] for name in ("instance_id", "next_instance_id")]
    assert [embedded.get(f"/v1/instances/{each}").json()["schools"] for each in years] == [4, 2]
    (tmp_path / "next.json").write_text("{}")
    with pytest.raises(Exception, match="/schools"):
        posted("backtest --budget 1 --next next.json")
    assert embedded.get("/v1/instances?limit=1").json()["items"][0]["id"] == years[1]


@pytest.mark.parametrize(
    ("table", "plan"),
    [
        ("school,capacity,extra_seats,new_capacity\nA,9,2,11\n'=C,0,1,1", {"A": 2, "=C": 1}),
        ("School;Extra seats\nelm  school;+2\nB;\nD;1,0", {"A": 2, "B": 0, "D": 1}),
        ("Name\tNew total\nA\t4\nB\t0\nTotal\t4", {"A": 3, "B": -1}),
        ("school,extra_seats\n", {}),
    ],
)
def test_a_plan_may_be_a_table(posted, tmp_path, table, plan):
    (tmp_path / "ours.csv").write_text(table)
    assert posted("evaluate --plan ours.csv")["plans"] == {"ours": plan}


def test_a_plan_may_be_a_workbook(posted, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "ours.xlsx") as book:
        sheet = book.add_worksheet()
        for r, row in enumerate([["Our plan"], [], ["School", "Extra seats"], ["Elm School", 2]]):
            sheet.write_row(r, 0, row)
    assert posted("match --plan ours.xlsx")["plan"] == {"A": 2}


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("school,seats\nA,1", "needs the column school, and extra_seats or new_capacity"),
        ("school,extra_seats\nA,1\n\nElm Schol,1", "row 4: .* Did you mean 'Elm School'"),
        ("school,extra_seats\nAnnex,1", "several schools are called 'Annex'"),
        ("school,extra_seats\nA,1\nElm School,1", "repeated"),
        ("school,capacity,new_capacity\nA,3,5", "has 1 seat"),
        ("school,extra_seats\nA,1.000", "no whole number"),
        ("school,capacity,extra_seats,new_capacity\nA,1,0,5", "new_capacity is not"),
    ],
)
def test_a_doubtful_table_is_refused(posted, tmp_path, table, cause):
    (tmp_path / "ours.csv").write_text(table)
    with pytest.raises(Failure, match=cause):
        posted("match --plan ours.csv")


def test_the_town_follows_its_seed_and_replaces_no_file_of_the_users(tmp_path):
    def lists(seed):
        cli(["generate", "--town", f"--seed={seed}", f"--out={tmp_path}"], standalone_mode=False)
        return (tmp_path / "applications.csv").read_text()

    assert lists(1) != lists(2)
    assert lists(1) == lists(1) != (tmp_path / "next-year" / "applications.csv").read_text()
    (tmp_path / "schools.csv").write_text("mine")
    with pytest.raises(Failure, match="is yours"):
        lists(1)
