import io
import random

import openpyxl
import pytest

from tests.support import oracle
from tests.support.forms import FORMS, lists_of, text, workbook
from tests.support.kinds import KINDS
from tests.support.reading import answered, options, placed, read, refusal


def market():
    """Its ids would collide if they were read as numbers."""
    rng = random.Random(3)
    ids = ["7_1", "07_1", "7_01", "12_40100000013", "Ñuñoa_1"]
    students = ["007", "7", "7.0", "1e3", "NA", "José", *map(str, range(100, 130))]
    order = {school: rng.sample(students, len(students)) for school in ids}
    applications = [
        [student, school, str(rank), str(order[school].index(student) + 1)]
        for student in students
        for rank, school in enumerate(rng.sample(ids, rng.randint(1, 4)), 1)
    ]
    return (
        [["school", "capacity"], *([c, str(seats)] for c, seats in zip(ids, "06894", strict=True))],
        [["student", "school", "rank", "priority"], *applications],
    )


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_each_student_the_same_school(embedded, form):
    schools, applications = market()
    ids, lists = [school for school, _ in schools[1:]], lists_of(applications)
    expected = oracle.deferred_acceptance(
        [[ids.index(school) for school, _ in pairs] for pairs in lists.values()],
        {(s, ids.index(c)): key for s, pairs in enumerate(lists.values()) for c, key in pairs},
        {c: int(seats) for c, (_, seats) in enumerate(schools[1:])},
    )
    stored = embedded.send_files(*FORMS[form](schools, applications))
    assert stored.status_code == 201, stored.text
    job_id = embedded.submit(kind="match", instance_id=stored.json()["id"])
    embedded.result(job_id)
    found = embedded.rows(f"/v1/jobs/{job_id}/assignments.csv")
    assert {row["student"]: row["school"] for row in found} == {
        student: "" if c is None else ids[c] for student, c in zip(lists, expected, strict=True)
    }


@pytest.mark.parametrize("kind", KINDS)
def test_every_awkward_kind_gives_each_student_the_same_school(kind):
    schools, applications = market()
    applications = [row for row in applications if row[0] != "7.0"]  # it would be taken for 7
    clean, _ = read({"schools": text(schools), "applications": text(applications)})
    assert placed(answered(KINDS[kind](schools, applications))[0]) == placed(clean)


@pytest.mark.parametrize(
    ("cells", "delimiter", "settings", "values"),
    [
        (["1.5", "-2e1"], ",", {}, [1.5, -20]),
        (["1.234", "5.678"], ",", {}, [1.234, 5.678]),
        (["14.375", "20"], ",", {}, [14.375, 20]),
        (["1,234", "0,5"], ";", {}, [1.234, 0.5]),
        (["1.234", "1.234,5"], ";", {}, [1234, 1234.5]),
        (["1,234.5", "−3"], ",", {}, [1234.5, -3]),
        (["1\u00a0234,5", "+2"], ";", {}, [1234.5, 2]),
        (["1,234", "2"], ";", {"decimal": ","}, [1.234, 2]),
        (["1,234", "2"], ";", {"decimal": "."}, [1234, 2]),
        (["0.30000000000000004", "0.3"], ",", {}, [0.1 + 0.2, 0.3]),
    ],
)
def test_numbers(cells, delimiter, settings, values):
    rows = [["student", "school", "utility"], ["s", "A", cells[0]], ["s", "B", cells[1]]]
    files = {"schools": "school,capacity\nA,1\nB,1", "applications": text(rows, delimiter)}
    instance, warnings = read(files, **settings)
    assert instance.market.demand.mean.tolist() == values
    assert "Gumbel of scale 1" in warnings


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Escuela Ñuñoa, Jardín", "cp1252"),
        ("Szkoła Podstawowa w Łodzi", "cp1250"),
        ("Средняя школа номер один", "cp1251"),
        ("Δημοτικό Σχολείο", "cp1253"),
        ("東京都立学校", "cp932"),
    ],
)
def test_a_stated_code_page(name, encoding):
    schools = text([["school", "capacity", "name"], ["A", 1, name]]).encode(encoding)
    files = {"schools": schools, "applications": "student,school,rank\nü,A,1"}
    instance, _ = read(files, encoding=encoding)
    assert (instance.outline.schools.name, instance.student_ids) == ([name], ["ü"])


def test_number_cells_keep_their_digits():
    book = workbook(
        schools=[["school", "capacity"], [7.0, 2.0], ["007", 1], [401000000132.0, 1]],
        applications=[["student", "school", "utility"], [1.5, 7, 1.234], [1.5, "007", 855]],
    )
    instance, _ = read({"workbook": book})
    assert instance.outline.schools.id == ["007", "401000000132", "7"]
    assert options(instance, instance.market.demand.mean) == {"1.5": {"7": 1.234, "007": 855}}


def test_repeats_and_gaps_are_mended_and_counted_and_unknown_schools_dropped_on_request():
    files = {
        "schools": "school,capacity,colour\nA,1,red\nB,1,red\nTotal,2",
        "applications": "student,school,rank\n1,B,1\n1,A,2\n1,B,3\n2,A,9\n2,B,2\n3,Z,1\n4,,",
    }
    instance, warnings = read(files, unknown_schools="drop")
    assert options(instance) == {"1": ["B", "A"], "2": ["B", "A"], "3": [], "4": []}
    for words in ("1 case of a school", "2 gaps", "1 application to 1 unknown", "total", "colour"):
        assert words in warnings


@pytest.mark.parametrize("settings", [{}, {"decimal": ","}])
def test_coordinates_may_have_points_beside_decimal_commas(settings):
    schools = "school;capacity;unit_cost;lat;lon\nA;1.000;2,5;-33.45;-70.661"
    instance, _ = read({"schools": schools, "applications": "student,1st choice\ns,A"}, **settings)
    found = instance.outline.schools
    assert (found.capacity, found.unit_cost, found.longitude) == ([1000], [2.5], [-70.661])


@pytest.mark.parametrize(("seats", "latitude"), [("1,200", "-23.6512"), ("1200", "-23.651")])
def test_degrees_are_never_thousands(seats, latitude):
    schools = f'school,capacity,lat,lon\nA,"{seats}",{latitude},-70.398\nB,1,-23,-170'
    found = read({"schools": schools, "applications": "id,choice 1\ns,A"})[0].outline.schools
    assert (found.capacity, found.longitude) == ([1200, 1], [-70.398, -170])


@pytest.mark.parametrize("cells", ["1,n/a", "1,", "north,2", "1e99,2"])
def test_a_bad_coordinate_costs_a_dot_unless_distances_need_it(cells):
    files = {"schools": f"school,capacity,x,y\nA,1,{cells}\nB,1,3,4", "students": "id,x,y\ns,0,0"}
    instance, warnings = read(files | {"applications": "id,choice 1\ns,A"})
    assert (instance.outline.schools.x, instance.outline.schools.y) == ([None, 3], [None, 4])
    assert "row 2" in warnings
    assert refusal(files, demand={"kind": "distance"})


def test_a_merged_cell_holds_for_each_of_its_rows():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in (["Title"], ["school", "capacity", "area"], [], ["A", 1, "N"], ["B", 1], ["C", 1]):
        book.active.append(row)
    for cells in ("A1:C1", "A2:A3", "B2:B3", "C2:C3", "C4:C5"):
        book.active.merge_cells(cells)
    book.save(stream)
    instance, warnings = read({"schools": stream.getvalue(), "applications": "id,choice 1\ns,A"})
    assert instance.outline.schools.area == ["N", "N", None]
    assert "merged" in warnings


@pytest.mark.parametrize(
    ("file", "content", "words", "seats"),
    [
        ("schools", "school,capacity\nGrand Total,3\nA,1\nB,2", "a note, first row 2", 3),
        ("schools", "school,capacity\nA,1\nB,2\nNorth Total,1", "a note, first row 4", 4),
        ("schools", "school,capacity,\nA,1\nB,2,500", "no header, first in row 3", 3),
        ("schools", "school,,capacity\nA,,1\nB,2,500", "no header, first in row 3", 501),
        ("applications", "student,school,rank\ns,A,1\nSource: Ministry", "a note, first row 3", 1),
        ("applications", "student,A\ns,2.5\nTotal,2.5", "a note, first row 3", 1),
        ("applications", "student,choice 1\n1.23457E+11,A\n#N/A,A", "2 cells like", 1),
    ],
)
def test_a_doubtful_row_or_cell_draws_a_warning(file, content, words, seats):
    files = {"schools": "school,capacity\nA,1", "applications": "student,school,rank\ns,A,1"}
    instance, warnings = read(files | {file: content})
    assert words in warnings
    assert sum(instance.outline.schools.capacity) == seats


def test_a_blank_corner_is_part_of_the_header():
    files = {"schools": "school,capacity\n1,1\n2,1", "applications": ",1,2\ns,2,1\nt,1,2\nu,1,2"}
    instance, _ = read(files, cells="rank")
    assert options(instance) == {"s": ["2", "1"], "t": ["1", "2"], "u": ["1", "2"]}


def test_whatever_is_left_out_or_overruled_draws_a_warning():
    book = workbook(
        schools=[["B", 1], ["school", "capacity"], ["A", 1]],
        applications=[["student", "choice 1", "group"], ["s", "A", "4B"]],
        students=[["student", "group"], ["s", "rural"]],
        Priority=[["student", "A"], ["s", 1]],
    )
    instance, warnings = read({"workbook": book})
    assert instance.outline.groups == ["rural"]
    for words in ("1 full row above", "disagree", "'Priority'. Did you mean 'priorities'"):
        assert words in warnings


@pytest.mark.parametrize(
    ("mapping", "cutoff", "admitted"),
    [
        ({"priority": "-points"}, 850, "s"),
        ({"priority": ["-points", "lot"]}, None, "s"),
        ({"score": ["lot", "points"]}, None, "t"),
    ],
)
def test_a_cutoff_is_a_number_of_the_file_or_none(embedded, mapping, cutoff, admitted):
    applications = "student,school,rank,points,lot\ns,A,1,850,17\nt,A,1,700,40"
    files = {"schools": "school,capacity\nA,1", "applications": applications}
    stored = embedded.send_files(files, {"columns": {"applications": mapping}}).json()
    result = embedded.result(job_id := embedded.submit(kind="match", instance_id=stored["id"]))
    assert (result["cutoffs"]["A"], bool(result["warnings"])) == (cutoff, cutoff is None)
    rows = embedded.rows(f"/v1/jobs/{job_id}/assignments.csv")
    assert [row["student"] for row in rows if row["school"]] == [admitted]


def test_a_row_per_choice_gives_students_the_columns_that_their_rows_agree_on():
    rows = "student,school,rank,group,area,x\ns,A,1,,North,1\ns,B,2,rural,South,1\nt,B,1,,South,2"
    files = {"schools": "school,capacity\nA,1\nB,1", "applications": rows}
    instance, warnings = read(files)
    assert (instance.outline.groups, instance.outline.areas) == (["rural"], [])
    assert instance.market.segments.student_group.tolist() == [0, 1]
    assert warnings == "Not used from the applications table: 'area', 'x'."
    [fault] = refusal(files, columns={"applications": {"area": "area"}})
    assert (fault.row, fault.column) == (3, "area")


def test_labels_that_differ_only_in_spelling_stay_apart_with_a_warning():
    schools = "school,capacity,area\nA,1,North\nB,1,NORTH"
    instance, warnings = read({"schools": schools, "applications": "student,school,rank\n1,A,1"})
    assert instance.outline.areas == ["NORTH", "North"]
    assert "'NORTH' and 'North' look alike" in warnings


def test_the_template_and_the_example_tables_hold_the_same_market(embedded):
    def example(name):
        return embedded.get(f"/static/examples/{name}").raise_for_status().content

    tables = {name: example(f"{name}.csv") for name in ("schools", "applications", "students")}
    (one, warnings), (other, more) = read(tables), read({"workbook": example("template.xlsx")})
    assert (one.outline, options(one), warnings + more) == (other.outline, options(other), "")
    assert one.outline.students == len(tables["students"].splitlines()) - 1
