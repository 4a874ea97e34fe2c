"""One market of ranked lists, saved in every form that Seatplan reads.

A market is two tables of text with their headers: school, capacity; and student, school, rank,
priority. Each form returns the files and the settings of an upload.
"""

import csv
import gzip
import io
import random

import openpyxl


def text(rows, delimiter=",", end="\n", **options):
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter, lineterminator=end, **options).writerows(rows)
    return stream.getvalue()


def workbook(**sheets):
    """Numbers become number cells, as if typed, unless they have a leading zero."""
    book, stream = openpyxl.Workbook(write_only=True), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([float(c) if _is_typed_as_number(c) else c for c in row])
    book.save(stream)
    return stream.getvalue()


def _is_typed_as_number(cell):
    return isinstance(cell, str) and cell.isdigit() and str(int(cell)) == cell


def lists_of(applications):
    """Return each student's (school, priority) pairs, best first."""
    lists = {}
    for student, school, _, priority in sorted(applications[1:], key=lambda row: int(row[2])):
        lists.setdefault(student, []).append((school, int(priority)))
    return lists


def _each(save, **settings):
    return lambda schools, applications: (
        {"schools": save(schools), "applications": save(applications)},
        settings,
    )


def _encoded(encoding, mark="", **options):
    return _each(lambda rows: (mark + text(rows, **options)).encode(encoding))


def _rewritten(change, **options):
    return _each(lambda rows: text(change(rows), **options).encode())


def _untidy(rows):
    header = [f" {name.upper()} " for name in rows[0]]
    body = random.Random(0).sample(rows[1:], len(rows) - 1)
    noted = [["Note", *header], *(["a, b; c", *row] for row in body)]
    return [["Admissions, first round"], [], *noted[:3], [], [""] * 3, *noted[3:], []]


def _decimal_commas(rows):
    return [rows[0], *([*row[:-1], f"{row[-1]},0"] for row in rows[1:])]


def _ministry(schools, applications):
    """Ids in two columns, and a priority made of a flag, where higher goes first, and a lottery."""
    offer = [[*school.split("_"), seats] for school, seats in schools[1:]]
    rows = [
        [student, *school.split("_"), rank, int(int(priority) <= 9), int(priority)]
        for student, school, rank, priority in applications[1:]
    ]
    rows = [[*row[:-1], row[-1] + 10**6 * row[-2]] for row in rows]
    files = {
        "schools": text([["rbd", "curso", "vacantes"], *offer], ";").encode(),
        "applications": text([["mrun", "rbd", "curso", "pref", "herm", "lot"], *rows]).encode(),
    }
    school = {"school": ["rbd", "curso"]}
    columns = {
        "schools": school | {"capacity": "vacantes"},
        "applications": school | {"student": "mrun", "rank": "pref", "priority": ["-herm", "lot"]},
    }
    return files, {"columns": columns}


def _row_per_student(schools, applications):
    lists = lists_of(applications)
    numbers = range(1, max(map(len, lists.values())) + 1)
    header = ["Student", *(f"{word} {k}" for k in numbers for word in ("Choice", "Priority"))]
    rows = [[s, *(cell for pair in pairs for cell in pair)] for s, pairs in lists.items()]
    return {"schools": text(schools).encode(), "applications": text([header, *rows]).encode()}, {}


def _students_by_schools(cell, name, key, **settings):
    def form(schools, applications):
        ids, lists = [school for school, _ in schools[1:]], lists_of(applications)

        def table(value):
            rows = [["student", *ids]]
            for student, pairs in lists.items():
                cells = {c: value(k, priority) for k, (c, priority) in enumerate(pairs, 1)}
                rows.append([student, *(cells.get(c, "") for c in ids)])
            return text(rows).encode()

        files = {"applications": table(lambda k, _: cell(k)), name: table(lambda _, p: key(p))}
        return {"schools": text(schools).encode(), **files}, settings

    return form


def _published(schools, applications):
    """A school that is not listed gets a utility far below 0."""
    lists = lists_of(applications)
    lines = [[len(schools) - 1, len(lists), 1], *schools[1:]]
    for student, pairs in lists.items():
        listed = {c: [10**6 - priority, 100 - k] for k, (c, priority) in enumerate(pairs)}
        lines += [[student, c, *listed.get(c, [0, -999]), 0.5, 0.1] for c, _ in schools[1:]]
    return {"published": text(lines, " ").encode()}, {}


FORMS = {
    "clean": _encoded("utf-8"),
    "byte-order mark and CRLF": _encoded("utf-8-sig", end="\r\n"),
    "CR": _encoded("utf-8", end="\r"),
    "TSV in UTF-16": _encoded("utf-16", delimiter="\t"),
    "UTF-16 with no mark": _encoded("utf-16-be"),
    "cp1252 and semicolons": _encoded("cp1252", "Admisión, año 2023\n", delimiter=";"),
    "Excel's hint": _encoded("utf-8", "sep=|\n", delimiter="|"),
    "all quoted": _encoded("utf-8", quoting=csv.QUOTE_ALL),
    "gzip": _each(lambda rows: gzip.compress(text(rows).encode())),
    "decimal commas": _rewritten(_decimal_commas, delimiter=";"),
    "untidy": _rewritten(_untidy),
    "workbook": lambda s, a: ({"workbook": workbook(Schools=s, Applications=a)}, {}),
    "untidy workbook": lambda s, a: (
        {"workbook": workbook(notes=[["x"]], Oferta=_untidy(s), applications=_untidy(a))},
        {"sheets": {"schools": "Oferta"}},
    ),
    "a workbook for each table": _each(lambda rows: workbook(Sheet1=rows)),
    "a ministry's columns": _ministry,
    "row per student": _row_per_student,
    "table of ranks": _students_by_schools(int, "priorities", int, cells="rank"),
    "table of utilities": _students_by_schools(lambda k: 99.5 - k, "scores", lambda p: -p),
    "published": _published,
}
