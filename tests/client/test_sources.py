import json
import subprocess
from pathlib import Path

import polars as pl
import pytest
import xlsxwriter

from seatplan_client import OpenQuestions, SeatplanError
from seatplan_client._sources import sort

SCHOOLS = {"school": [1, 2], "capacity": [1, 1]}
CHOICES = {"student": ["s", "t", "u"], "choice 1": [1, 1, 2], "choice 2": [2, None, None]}
CHOICES["priority"] = [1.125, 1, 2]  # in a file, 1.125 could be a thousand and more
PLACES = "student,school,rank\r\ns,2,2\r\nt,1,1\r\nu,,\r\n"

WITH_PANDAS = """
import json, sys
import pandas as pd
from seatplan_client import Client

client, schools, choices = Client(sys.argv[1]), *map(pd.DataFrame, json.loads(sys.argv[2]))
schools = schools.sort_values("school", ascending=False)  # its index is no longer 0, 1, 2
instance = client.upload(schools=schools, applications=choices.set_index("student"))
job = client.submit(instance, kind="match", plan={"1": schools.capacity.min() - 1}).wait()
print(json.dumps([instance["warnings"], job.download("assignments.csv").decode()]))
"""


def places(client, instance):
    return client.submit(instance, kind="match").wait().download("assignments.csv").decode()


def test_polars_frames_need_not_be_named(client):
    assert places(client, client.upload(pl.LazyFrame(CHOICES), pl.DataFrame(SCHOOLS))) == PLACES


def test_a_workbook_is_read_by_its_content_alone_or_beside_a_named_file(client, tmp_path):
    for name, tables in ("both", [CHOICES, SCHOOLS]), ("form", [CHOICES]):
        with xlsxwriter.Workbook(tmp_path / f"{name}.xlsx") as book:
            for table in tables:
                pl.DataFrame(table).write_excel(book)
    pl.DataFrame(SCHOOLS).write_csv(tmp_path / "schools.csv")
    for names in ["both.xlsx"], ["form.xlsx", "schools.csv"]:
        assert places(client, client.upload(*(tmp_path / name for name in names))) == PLACES


def test_pandas_frames_keep_their_ids(embedded, python_tools):
    arguments = str(embedded.base_url), json.dumps([SCHOOLS, CHOICES])
    command = [python_tools / "python", "-c", WITH_PANDAS, *arguments]
    output = subprocess.check_output(command, cwd=Path(__file__).parents[2] / "client")
    warnings, assignments = json.loads(output)
    assert assignments == PLACES
    assert not [each for each in warnings if "column" in each]


def test_open_questions_are_raised_and_settled(client):
    twice = pl.DataFrame({"student": ["s", "t", "s"], "choice 1": ["A", "B", "B"]})
    twice = twice.with_columns(pl.Series("choice 2", ["B", None, None]))
    tables = {"schools": pl.DataFrame({"school": ["A", "B"], "capacity": 2}), "applications": twice}
    with pytest.raises(OpenQuestions) as raised:
        client.upload(**tables)
    [question] = raised.value.questions
    assert str(raised.value).count(question["text"]) == 1
    assert client.preview(**tables)["questions"] == [question]

    def earlier(question):
        return next(each for each in question["answers"] if "earlier" in each["label"])

    settings = client.settle(**tables, choose=earlier, settings={"name": "Ours"})
    instance = client.upload(**tables, settings=settings)
    assert (instance["name"], "s,A,1" in places(client, instance)) == ("Ours", True)
    with pytest.raises(SeatplanError, match="leaves this question open"):
        client.settle(**tables, choose=lambda _: {"settings": {}})


@pytest.mark.parametrize(
    ("given", "fields"),
    [
        ("schools.csv Applications.tsv.gz", "schools applications"),
        ("schools.csv applications.csv pupils.csv", "schools applications files"),
        ("schools.csv students.csv", "files files"),  # the lists are in one of them
        ("oferta.xlsx demanda.xlsx", "files files"),
        ("book.xlsx students.csv", "workbook students"),
        ("market.txt", "published"),
        ("oferta.txt demanda.txt", "files files"),
        ("market.npz", "arrays"),
    ],
)
def test_names_decide_where_they_cover_the_tables(tmp_path, given, fields):
    for path in (paths := [tmp_path / name for name in given.split()]):
        path.touch()
    assert sort(paths, {}, False).fields == list(zip(fields.split(), paths, strict=True))


@pytest.mark.parametrize(
    ("inside", "by_distance", "sent", "unused"),
    [
        ("applications.csv schools.csv old.csv", False, "applications schools", "old.csv"),
        ("schools.csv students.csv old.csv", True, "schools students", "old.csv"),
        ("a.csv b.xlsx ~$b.xlsx .c.csv notes.txt plan.csv", False, "files files", "plan.csv"),
    ],
)
def test_a_folder_stands_for_its_tables(tmp_path, inside, by_distance, sent, unused):
    for name in inside.split():
        (tmp_path / name).touch()
    found = sort([tmp_path], {}, by_distance)
    assert ([field for field, _ in found.fields], found.unused) == (
        sent.split(),
        [tmp_path / unused],
    )


def test_a_mistake_in_the_sources_is_named(client, tmp_path):
    with pytest.raises(SeatplanError, match="has no tables"):
        client.upload(tmp_path)
    with pytest.raises(SeatplanError, match="no file or folder"):
        client.upload(schools=tmp_path / "schools.csv")
    with pytest.raises(TypeError, match="list is neither a path nor a data frame"):
        client.upload(schools=[SCHOOLS])
    with pytest.raises(SeatplanError, match="holds everything"):
        client.upload({"schools": []}, settings={"name": "Ours"})
    for name in ("schools.csv", "schools.xlsx", "applications.csv"):
        (tmp_path / name).touch()
    with pytest.raises(SeatplanError, match="more than one source for 'schools'"):
        client.upload(tmp_path)
