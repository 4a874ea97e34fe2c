import math
from dataclasses import replace

import pytest

from app.reports.compose import compose
from app.reports.content import Map, Spot
from app.reports.maps import map_shapes
from app.reports.workbook import report_xlsx
from tests.reports.examples import EVERY_KIND, SCHOOLS, finished, page, plan, sweep
from tests.support.report_reader import sheet_rows, workbook


def column(report, heading, header):
    return [row[header] for row in report.table(heading)]


def test_the_sections_come_in_a_reader_s_order():
    wanted = ["Why these schools", "Who gains", "Where seats stay empty", "Appendix, for analysts"]
    assert [each for each in page(plan()).headings if each in wanted] == wanted


def test_schools_in_the_plan_and_out_of_it_are_valued_alike():
    """The plan's additions bring 375 for 150 seats, and Cedar would bring 20 for 10."""
    report = page(plan())
    assert column(report, "Why these schools", "Value for money") == ["120%", "60%"]
    assert column(report, "The best schools left out", "Value for money") == ["80%"]
    assert column(report, "Why these schools", "Children placed") == ["91", "23"]


def test_the_parts_add_up_to_the_forecast_in_whole_children():
    report = page(plan())
    assert column(report, "By group", "Get a place") == ["30", "90"]
    assert column(report, "By area", "Get a place") == ["120", "0"]
    assert column(report, "By tag", "Get a place") == ["12"]
    assert column(report, "Schools that lose children", "School") == ["Damson"]


def test_in_each_area_as_many_fewer_have_no_place_as_get_one():
    for row in sheet_rows(workbook(report_xlsx(finished(plan())))["By area"]):
        fall = row["No place, without the plan"] - row["No place, with the plan"]
        assert fall * row["Children"] == pytest.approx(row["Get a place"])


def test_sites_and_reserves_are_added_up():
    report = page(plan())
    assert [list(row.values()) for row in report.table("By site")] == [
        ["Alder", "2", "500", "+150"]
    ]
    assert list(report.table("Reserved seats")[0].values()) == ["deaf", "40", "50%", "25%", "25%"]


def test_it_says_what_the_figures_rest_on():
    text = page(
        plan(), outline={"understood": ["More points go first."]}, growth={"North": 0.1}
    ).text
    for words in ("about 15% a year. That is an assumption", "10% more in North", "siblings’"):
        assert words in text
    assert "More points go first." in text


def test_the_map_is_to_scale():
    """At 60° north, 0.2° of longitude is as far as 0.1° of latitude: 11.1 km."""
    chart = next(s.chart for s in compose(finished(plan())).sections if s.title == "Map")
    shapes = map_shapes(chart)
    (north, corner, east), (length, label) = shapes.dots, shapes.scale
    km = float(label.removesuffix(" km")) / length
    assert [km * math.dist(corner, end) for end in (north, east)] == pytest.approx([11.1] * 2, 0.02)
    area = {circle.kind: circle.radius**2 for circle in shapes.circles}
    per_child = shapes.key[0] ** 2 / int(shapes.key[1])
    assert area == pytest.approx({"unmet": 400 * per_child, "added": 150 * per_child}, rel=0.02)


def test_a_country_s_map_adds_its_schools_up_by_area():
    spots = [Spot(i % 7, 3000 * (i % 2), 2, i % 2, "", "SN"[i % 2]) for i in range(400)]
    labels = map_shapes(Map(spots, "Unmet", in_km=True)).labels["wide"]
    assert [label.text for label in sorted(labels, key=lambda each: each.y)] == ["N +200", "S 400"]


def test_a_map_says_what_it_leaves_out():
    lone = {"latitude": [1.0, None, None, None], "longitude": [0.0, None, None, None]}
    assert "leaves out 3 schools" in page(plan(), outline={"schools": SCHOOLS | lone}).text


@pytest.mark.parametrize("forecast", [True, False])
@pytest.mark.parametrize("kind", EVERY_KIND)
def test_every_table_of_the_workbook_has_a_filter_and_no_empty_column(kind, forecast):
    job = EVERY_KIND[kind]()
    if not forecast:
        document = job.result.model_dump_json().replace('"forecast"', '"left out"')
        job = replace(job, result=job.result.model_validate_json(document))
    _, *tables = workbook(report_xlsx(job))
    for sheet in tables:
        assert sheet.auto_filter.ref == sheet.dimensions
        assert all(any(c.value is not None for c in cells[1:]) for cells in sheet.columns)


def test_a_column_is_wide_enough_for_its_sums():
    sheet = workbook(report_xlsx(sweep(10**9)))["What each budget buys"]
    assert sheet["B1"].value == "Spent"
    assert sheet.column_dimensions["B"].width > len(f"{sheet['B2'].value:,}") > 12


def test_the_workbook_has_its_summary_in_cells_and_every_school():
    book = workbook(report_xlsx(finished(plan())))
    summary = {row[0]: row[1:] for row in book["Summary"].values}
    assert summary["More children placed"] == (120, 96, 144)
    assert summary["Cost in seats"][0] == 150
    seats = {row["School"]: row["Extra seats"] for row in sheet_rows(book["Why these schools"])}
    assert seats == {"A": 100, "B": 50, "C": 0, "D": 0}
