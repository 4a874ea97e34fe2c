import io
import re
from html.parser import HTMLParser

import openpyxl
import pytest

from tests.support.forms import text
from tests.support.instances import GENERATED, QUICK, on_paper, on_paper_with_utilities

HOSTILE = ["=1+1", "<script>alert(1)</script>", "@SUM(A1)", "'; DROP TABLE jobs; --", "<r>x</r>"]


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.texts = [], set(), []
        self.feed(html)
        self.text = " ".join(" ".join(self.texts).split())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, data):
        self.texts.append(data)


def reports(api, **job):
    """Return a job's id, its result, its page and its workbook."""
    result = api.result(job_id := api.submit(**job))
    html, xlsx = (api.get(f"/v1/jobs/{job_id}/report.{kind}") for kind in ("html", "xlsx"))
    book = openpyxl.load_workbook(io.BytesIO(xlsx.raise_for_status().content))
    return job_id, result, Page(html.raise_for_status().text), book


def test_a_report_opens_with_the_decision_and_stands_alone(embedded):
    _, result, page, book = reports(embedded, instance=GENERATED, seed=77, **QUICK)
    gain, seats = (
        result["evaluation"]["gain"],
        {r["school"]: r["extra_seats"] for r in result["plan"]},
    )
    stated = re.search(r"Add (\d+) seats.*?falls by ([\d.]+).*?([\d.]+) to ([\d.]+)\)", page.text)
    expected = [sum(seats.values()), gain["mean"], gain["low"], gain["high"]]
    assert list(map(float, stated.groups())) == pytest.approx(expected, abs=0.05)
    order = ["Seats by school", "Ranks before", "Who gains", "Against rules", "Map", "Seed 77"]
    assert re.search(".*".join(order), page.text[stated.end() :])
    assert not {"src", "href"} & page.attributes

    assert {row[0]: row[4] for row in list(book["Seats by school"].values)[1:]} == seats
    assert list(book["Who gains"].values)[1][3:6] == pytest.approx(expected[1:])


@pytest.mark.parametrize(
    ("job", "title", "charts"),
    [
        ({"kind": "sweep", "budgets": [1, 3]}, "What each budget buys", 2),
        ({"kind": "sweep", "budgets": [0], "evaluation_scenarios": 0}, "What each budget buys", 1),
        ({"kind": "study", **QUICK}, "If families behave otherwise", 1),
        ({"kind": "evaluate", "plans": {"a": {"c1": 2}, "none": {}}}, "Differences", 1),
        ({"kind": "match"}, "Schools", 1),
        ({"budget": 0, "evaluation_scenarios": 1}, "Assumptions", 1),
    ],
)
def test_every_kind_of_job_has_its_report(embedded, job, title, charts):
    _, _, page, book = reports(embedded, instance=GENERATED, **job)
    assert title in page.texts
    assert title in book.sheetnames
    assert page.tags.count("svg") == charts


def test_a_report_says_what_its_points_count(embedded):
    job = {"instance": on_paper(), "budget": 1, "training": "average", "evaluation_scenarios": 0}
    objective = {"cost_weight": 0.5, "group_weights": {"low income": 2}}
    page = reports(embedded, **job, objective=objective)[2]
    for words in ("total rank goes from 10 to 8 ", "weight of their group", "plus 0.5 points"):
        assert words in page.text


def test_a_comparison_counts_those_who_lose_their_place(embedded):
    plans = {"fewer": {"B": -1}, "none": {}}
    book = reports(embedded, kind="evaluate", instance=on_paper_with_utilities(), plans=plans)[3]
    assert dict(zip(*book["Differences"].values, strict=True))[
        "Change in students with no place"
    ] == pytest.approx(1)


def test_a_report_repeats_what_was_left_out_of_the_files(embedded):
    files = {"schools": "school,capacity\nA,0", "applications": "student,choice 1\ns,A\nt,Z"}
    stored = embedded.send_files(files, {"unknown_schools": "drop"}).json()
    assert "Dropped 1 application" in reports(embedded, instance_id=stored["id"], budget=1)[2].text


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
    schools = [[c, 0, c % 160, c // 160] for c in range(25_000)]
    files = {
        "schools": text([["school", "capacity", "x", "y"], *schools]),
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
    assert "940 more" in page.text
    assert (page.tags.count("tr") < 150, len(html) < 600_000) == (True, True)
