"""Reports of real jobs. Their wording is tested in tests/reports."""

import pytest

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


def test_a_comparison_counts_those_who_lose_their_place(embedded):
    plans = {"fewer": {"B": -1}, "none": {}}
    book = reports(embedded, kind="evaluate", instance=on_paper_with_utilities(), plans=plans)[3]
    assert sheet_rows(book["Differences"])[0]["Children placed"] == pytest.approx(-1)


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
    assert "970 more" in page.text
    assert (page.tags.count("tr") < 150, len(html) < 600_000) == (True, True)
