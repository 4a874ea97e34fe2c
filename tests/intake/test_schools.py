"""Which table is the schools', and which of its columns hold the ids and the seats."""
# ruff: noqa: E501  # a file reads best on one line

import pytest

from tests.intake.test_layouts import LISTS, ROWS, SCHOOLS, lists
from tests.support.forms import workbook
from tests.support.reading import answered, read


@pytest.mark.parametrize(
    ("schools", "codes"),
    [
        ("School Code,School Name,Seats Available\n410,Elm School,1\n520,Oak,2\n630,Ann,3", []),
        ("Nombre;Código;Vacantes\nElm School;410;1\nOak;520;2\nAnn;630;3\nTotal;;6", []),
        ("N°;UAI;Établissement;Capacité d'accueil\n1;410;Elm School;1\n2;520;Oak;2\n3;630;Ann;3", []),
        ("Escola,Nome,Vagas,Telefone\n410,Elm School,1,555\n520,Oak,2,556\n630,Ann,3,557", []),
        ("URN,Name,PAN\n410,Elm School,1\n520,Oak,2\nNorth total,,3\n630,Ann,3\nSouth total,,3\n,,6", []),
        ("school,name,capacity\n410,Elm School,1\n520,Oak,2\n630,Ann,3\nSource: the census,,", []),
        ("Code,Name,Seats\n410,Elm School,1\n520,Oak,2\n630,Ann,3\nAll schools,,6", []),
        ("Code,Name,Seats\nNORTH,,\n410,Elm School,1\n520,Oak,2\nSOUTH,,\n630,Ann,3", ["stray_rows"]),
        ("Code,Name,Total seats,Free seats\n410,Elm School,9,1\n520,Oak,9,2\n630,Ann,9,3", ["capacity_column"]),
        ("Nummer,Schule,Plätze\n410,Elm School,1\n520,Oak,2\n630,Ann,3", ["capacity_column"]),
        ("410,Elm School,1\n520,Oak,2\n630,Ann,3", ["capacity_column"]),
    ],
)  # fmt: skip
def test_schools_tables(schools, codes):
    applications = "student,choice 1,choice 2,choice 3\n" + ROWS.replace(
        "b,520,410", "b,520,Elm School"
    )
    instance, questions = answered({"schools": schools, "applications": applications})
    assert (lists(instance), instance.outline.schools.capacity, questions) == (
        LISTS,
        [1, 2, 3],
        codes,
    )


@pytest.mark.parametrize("header", ["Site", "Option", "Group"])
def test_the_schools_are_the_column_that_the_lists_cite(header):
    files = {"schools": f"{header},Seats\nElm,1\nOak,1", "applications": "student,choice 1\na,Oak"}
    assert lists(read(files)[0]) == [["Oak"]]


@pytest.mark.parametrize(
    ("header", "first", "school"), [("Code", 1, "2"), ("Ref", 101, "102"), ("No.", 1, "Oak")]
)
def test_codes_that_count_up_are_ids_but_the_rows_numbers_are_not(header, first, school):
    schools = f"{header},School Name,Seats\n{first},Elm,1\n{first + 1},Oak,1"
    instance, _ = read({"schools": schools, "applications": "student,choice 1\na,Oak"})
    assert lists(instance) == [[school]]


def test_two_files_sent_under_each_others_name():
    instance, warnings = read({"applications": SCHOOLS, "schools": f"Pupil,1,2,3\n{ROWS}"})
    assert (lists(instance), "each other's name" in warnings) == (LISTS, True)


def test_sheets_are_told_apart_and_twins_are_asked_about():
    def rows(content):
        return [line.split(",") for line in content.splitlines()]

    book = workbook(
        Léame=[["Notes on this file"]],
        Hoja1=rows("Alumno,Grupo\na,x\nb,y\nc,x"),
        R1=rows(f"Alumno,Opción 1,Opción 2,Opción 3\n{ROWS}"),
        R2=rows("Alumno,Opción 1,Opción 2,Opción 3\na,630,,\nb,410,520,\nc,520,,"),
        Hoja4=rows("Colegio,Cupos\n410,1\n520,1\n630,1"),
    )
    for files in ({"workbook": book}, {"datos.xlsx": book}):
        instance, questions = answered(files)
        assert (lists(instance), instance.outline.groups, questions) == (
            LISTS,
            ["x", "y"],
            ["which_table"],
        )
    assert lists(answered(files, "R2")[0])[0] == ["630"]
