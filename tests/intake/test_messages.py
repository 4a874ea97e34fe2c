import gzip
import io

import numpy as np
import pytest

from tests.support.forms import workbook
from tests.support.reading import refusal

SCHOOLS = "school,capacity\nNorth,1\n007,1\n"
HEADER = "student,school,rank\n"
TWINS = workbook(**{name: [["school", "capacity"], ["North", 1]] for name in "ab"})
FILES = {"schools": SCHOOLS, "applications": HEADER + "s,North,1\n"}


@pytest.mark.parametrize(
    ("file", "content", "row", "column", "cause"),
    [
        ("schools", SCHOOLS + "North,2", 4, "school", "first stands in row 2"),
        ("schools", "Title\n\nSchool,Capacity\nNorth,-1", 4, "Capacity", "outside 0 to"),
        ("schools", SCHOOLS + "C,2.5", 4, "capacity", "not a whole number"),
        ("schools", SCHOOLS + "C,NaN", 4, "capacity", "not a number"),
        ("schools", SCHOOLS + "C,", 4, "capacity", "empty"),
        ("schools", SCHOOLS + "C,1.200", 4, "capacity", "settings.decimal"),
        ("schools", "school,capacty\nNorth,1", 1, "capacty", "Which column has the seats"),
        ("schools", "school,kind\nNorth,public", 1, "capacity", "is missing"),
        ("schools", "school,capacity,capacity\nNorth,1,2", 1, "capacity", "Two columns"),
        ("schools", SCHOOLS + "C,1,5", 4, None, "3 cells"),
        ("schools", SCHOOLS + '"C,1', 4, None, "quotation mark"),
        ("schools", "", None, None, "empty"),
        ("schools", gzip.compress(SCHOOLS.encode())[:-6], None, None, "cut short"),
        ("schools", (SCHOOLS + "Łódź,1\nKrakówłęka,1").encode("cp1250"), 4, None, "encoding"),
        ("schools", workbook(a=[["school", "capacity"], ["A", "=1"]]), 2, "capacity", "formula"),
        ("schools", workbook(a=[["school", "capacity"], [1e17, 1]]), 2, "school", "as text"),
        ("schools", TWINS, None, None, "settings.sheets.schools"),
        ("applications", HEADER + "s,Nort,1", 2, "school", "Did you mean 'North'"),
        ("applications", HEADER + "s,7,1", 2, "school", "Did you mean '007'"),
        ("applications", HEADER + "s,North,-1", 2, "rank", "outside 0 to"),
        ("applications", HEADER, 1, None, "no rows"),
        ("applications", "student,school,rank,utility\ns,North,1,2", 1, "utility", "demand.kind"),
        ("applications", "student,school,rank,priority,score\ns,North,1,2,3", 1, "score", "both"),
        ("applications", "student,choice 1,choice 2\ns,North,South", 2, "choice 2", "Unknown"),
        ("applications", "student,North,007\ns,1,2\nt,2,1", 1, None, "settings.cells"),
        ("applications", "student,North,South\ns,1.5,2", 1, "South", "unknown_schools"),
        ("applications", "id,007,Score1,Score2\ns,2.5,2,1\nt,7.5,3,2", 1, "Score2", "Who"),
        ("applications", HEADER + "s,,", 1, None, "No application"),
        ("schools", "school,capacity,unit_cost\nNorth,1,250.000", 2, "unit_cost", "thousands"),
        ("schools", "school;capacity;x;y\nNorth;1.000;0.5;2", 2, "capacity", "thousands"),
        ("applications", "student,choice 1,score\ns,007,1.200\nt,007,85", 2, "score", "thousands"),
        ("applications", "student,North,007\ns,1,0\nt,2,1", 1, None, "settings.cells"),
        ("applications", "Student ID,Student,choice 1\n1,s,North\n2,s,007", 1, "Student", "the id"),
        ("students", "student,group\ns,a\ns,b", 3, "student", "repeated"),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else None,
)  # fmt: skip
def test_a_fault_names_its_place_and_cause(file, content, row, column, cause):
    fault = refusal(FILES | {file: content})[0]
    assert (fault.file, fault.row, fault.column) == (file, row, column)
    assert cause in fault.detail


def test_a_needed_column_cannot_be_left_out_even_beside_other_faults():
    files = FILES | {"schools": SCHOOLS + "C,many"}
    assert "left out" in refusal(files, columns={"applications": {"student": None}})[-1].detail


def test_a_workbook_with_other_sheets_names_them_and_the_setting():
    fault = refusal({"workbook": workbook(Oferta=[["x"]])})[0]
    assert "'Oferta', say so in settings.sheets.schools" in fault.detail


def test_the_faults_of_all_files_come_together():
    files = {
        "schools": SCHOOLS + "C,many",
        "applications": HEADER + "s,East,1\nt,North,best",
        "students": "student\ns",
    }
    assert {(fault.file, fault.row, fault.column) for fault in refusal(files)} == {
        ("schools", 4, "capacity"),
        ("applications", 2, "school"),
        ("applications", 3, "rank"),
        ("applications", 3, "student"),
    }


@pytest.mark.parametrize(
    ("settings", "pointer"),
    [
        ({"colums": {}}, "/settings/colums"),
        ({"columns": {"schools": {"seats": "capacity"}}}, "/settings/columns/schools/seats"),
        ({"columns": {"students": {"group": "g"}}}, "/settings/columns/students"),
        ({"sheets": {"schools": "a"}}, "/settings/sheets/schools"),
        ({"value_order": {"Tier": ["a"]}}, "/settings/value_order/Tier"),
        ({"files": {"students": "a.csv"}}, "/settings/files/students"),
        ({"header_rows": {"students": 2}}, "/settings/header_rows/students"),
        ({"cells": "rank"}, "/settings/cells"),
        ({"encoding": "rot13"}, "/settings/encoding"),
        ({"demand": {"scale": 2}}, "/settings/demand/scale"),
        ({"demand": {"kind": "distance"}}, "/settings/demand/kind"),
    ],
)
def test_a_setting_that_cannot_apply_is_refused(settings, pointer):
    assert refusal(FILES, **settings)[0].pointer.endswith(pointer)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"capacity": [1, -1]}, "capacity[1] is not a whole number"),
        ({"utility": [[1, np.nan]]}, "utility[0, 1] is NaN"),
        ({"score": [[1, 2, 3]]}, "shape"),
        ({"chances": [[[0.5, 0.4], [1, 1]]]}, "must not fall"),
        ({"capacity": np.array([1, None])}, "pickled"),
        ({"scores": [[1, 2]]}, "Did you mean 'score'"),
    ],
)
def test_bad_arrays(changes, cause):
    np.savez(stream := io.BytesIO(), **{"capacity": [1, 1], "utility": [[1, 2]]} | changes)
    assert cause in refusal({"arrays": stream.getvalue()})[0].detail


@pytest.mark.parametrize(
    ("content", "row", "cause"),
    [
        ("1 1\nc 1", 1, "Line 1 must"),
        ("1 2 1\nc 1\ns c 1 2 0.5 0.1", 1, "promises"),
        ("1 1 1\nc 1\ns d 1 2 0.5 0.1", 3, "Unknown school"),
        ("1 1 1\nc 1\ns c 1 2 0.5 0.6", 3, "from 0 to 1"),
    ],
)
def test_a_bad_published_file(content, row, cause):
    fault = refusal({"published": content})[0]
    assert (fault.row, cause in fault.detail) == (row, True)
