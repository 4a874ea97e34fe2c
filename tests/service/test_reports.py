"""Reports of real jobs. Their wording is tested in tests/reports."""

import re

import pytest

from app.town import town_settings, town_tables
from tests.support.forms import text
from tests.support.instances import on_paper, on_paper_with_utilities
from tests.support.report_reader import Page, sheet_rows, workbook

HOSTILE = ["=1+1", "<script>alert(1)</script>", "@SUM(A1)", "'; DROP TABLE jobs; --", "<r>x</r>"]


def reports(api, **job):
    """Return a job's id, its result, its page and its workbook."""
    result = api.result(job_id := api.submit(**job))
    html, xlsx = (api.get(f"/v1/jobs/{job_id}/report.{kind}") for kind in ("html", "xlsx"))
    page, book = Page(html.raise_for_status().text), workbook(xlsx.raise_for_status().content)
    return job_id, result, page, book


@pytest.fixture
def town(embedded):
    """The id of the town's first year, or of a later one."""

    def store(year=0):
        response = embedded.send_files(town_tables(year), town_settings(year))
        return response.raise_for_status().json()["id"]

    return store


FEW = {"scenarios": 3, "evaluation_scenarios": 10, "method": {"name": "search", "effort": 0.05}}
CLASSES = FEW | {"budget_unit": "classes", "rules": {"seats_per_unit": 30, "max_extra": 30}}


def test_a_plan_s_report_quotes_its_forecast_and_its_parts_add_up_to_it(embedded, town):
    _, result, page, book = reports(embedded, instance_id=town(), budget=3, **CLASSES)
    placed, forecast = result["forecast"]["placed"], result["forecast"]
    stated = re.search(
        r"about (\d+) more children with a place range (\d+) to (\d+)", page.page_one
    )
    assert list(map(int, stated.groups())) == [
        round(placed[k]) for k in ("expected", "low", "high")
    ]
    assert "3 classes of 30 seats" in page.page_one
    for sheet in ("By group", "By area"):
        entering = sum(row["Get a place"] for row in sheet_rows(book[sheet]))
        assert entering == pytest.approx(forecast["entering"]["expected"])
    assert page.table("Reserved seats")[0]["Reserved for"] == "low income"
    assert len(page.table("The best schools left out")) > 0


@pytest.mark.parametrize(
    ("job", "title"),
    [
        (CLASSES | {"kind": "sweep", "budgets": [0, 2]}, "What each budget buys"),
        (CLASSES | {"kind": "tradeoff", "budget": 2}, "Why these schools"),
        (CLASSES | {"kind": "backtest", "budget": 2}, "The forecast and the replay"),
        (
            FEW | {"kind": "study", "budget": 5, "behavior": {"list_limit": 2}},
            "What each plan loses",
        ),
        (
            {"kind": "evaluate", "plans": {"a": {"S01": 9}, "none": {}}, "forecast": False},
            "Differences",
        ),
        ({"kind": "match"}, "Schools, most crowded first"),
        (FEW | {"budget": 0, "evaluation_scenarios": 0}, "Settings"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_every_kind_of_job_has_a_report_with_no_child_and_no_early_jargon(
    embedded, town, job, title
):
    later = {"next_instance_id": town(1)} if job.get("kind") == "backtest" else {}
    _, _, page, book = reports(embedded, instance_id=town(), **job, **later)
    assert (title in page.headings, title in book.sheetnames) == (True, True)
    assert not re.findall(r"\w+_\w+|\b(?:um|ceum|ieum|points?)\b", page.page_one)
    assert not re.findall(r"C\d{4}", page.html + str([list(sheet.values) for sheet in book]))


def test_what_was_mended_in_the_files_names_no_child(embedded):
    lists = "student,choice 1,choice 2\nKid07,A,A\nKid7,A,Z\nKID7,,\nKid8,Z,\nKid9,B,A"
    students = "student,current_school,x,y\nKid07,,1,\nKid7,,2,2\nKID7,,,\nKid8,,,\nKid9,B,3,3"
    files = {"schools": "school,capacity\nA,1\nB,1", "applications": lists, "students": students}
    stored = embedded.send_files(files, {"unknown_schools": "drop"}).raise_for_status().json()
    _, _, page, book = reports(embedded, kind="match", instance_id=stored["id"])
    assert len(stored["warnings"]) > 1
    assert all(" ".join(warning.split()) in page.text for warning in stored["warnings"])
    assert not re.findall(r"(?i)kid\d", page.html + str([list(sheet.values) for sheet in book]))


def test_a_comparison_counts_those_who_lose_their_place(embedded):
    plans = {"fewer": {"B": -1}, "none": {}}
    book = reports(embedded, kind="evaluate", instance=on_paper_with_utilities(), plans=plans)[3]
    assert sheet_rows(book["Differences"])[0]["Children placed"] == pytest.approx(-1)


@pytest.mark.parametrize("name", HOSTILE)
def test_users_text_stays_text(api, name):
    instance = on_paper() | {"name": name}
    instance["schools"].append(
        {"id": name, "name": name, "area": name, "capacity": 0, "x": 0, "y": 0}
    )
    instance["students"].append(
        {"id": name, "group": name, "options": [{"school": name, "priority": 1}]}
    )
    job_id, result, page, book = reports(
        api, kind="evaluate", instance=instance, plans={name: {name: 1}, "b": {}}
    )
    assert result["evaluations"][name]["plan"][-1]["school"] == name
    assert not {"script", "r"} & set(page.tags)
    assert page.texts.count(name) >= 5
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert sum(cell.value == name for cell in cells) >= 5

    marked = name if name.startswith("<") else f"'{name}"
    assert api.rows(f"/v1/jobs/{job_id}/plan.csv")[-1]["school"] == marked
    assert api.rows(f"/v1/jobs/{job_id}/tables/groups.csv")[0]["plan"] == marked
    download = api.get(f"/v1/jobs/{job_id}/plan.csv", params={"plan": name})
    assert download.headers["content-disposition"] == 'attachment; filename="plan.csv"'


def test_the_page_stays_short_for_25000_schools(embedded):
    schools = [[c, 0, c % 160, c // 160, "AB"[c >= 5000]] for c in range(25_000)]
    files = {
        "schools": text([["school", "capacity", "x", "y", "area"], *schools]),
        "applications": text([["student", "school", "rank"], *([s, s, 1] for s in range(9))]),
    }
    job_id = embedded.submit(
        kind="evaluate",
        instance_id=embedded.send_files(files).json()["id"],
        plans={"wide": {str(c): 1 for c in range(0, 25_000, 25)}},
        evaluation_scenarios=2,
    )
    embedded.result(job_id)
    html = embedded.get(f"/v1/jobs/{job_id}/report.html").text
    page = Page(html)
    assert "Add 1,000 seats at 1,000 schools" in page.text.replace("add", "Add")
    assert "By area, B +800 and A +200." in page.page_one
    assert "980 more" in page.text
    assert (page.tags.count("tr") < 150, len(html) < 600_000) == (True, True)
