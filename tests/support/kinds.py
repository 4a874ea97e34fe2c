"""One market of ranked lists, as planners' files would hold it. None needs a setting.

Each kind takes the two tables of `forms` and returns the files of an upload. With the likeliest
answers, each must give every student the same school.
"""

from tests.support.forms import lists_of, text, workbook

ORDINALS = ["First", "Second", "Third", "Fourth", "Fifth", "Sixth"]


def _names(schools):
    return {school: f"École St. Ann's {n}" for n, (school, _) in enumerate(schools[1:], 1)}


def _named_schools(schools):
    names = _names(schools)
    rows = [[school, names[school], seats] for school, seats in schools[1:]]
    total = ["Total", "", sum(int(seats) for _, seats in schools[1:])]
    return text([["School Code", "School Name", "Seats Available"], *rows, total])


def _with_order(schools, applications, table):
    """A form does not know the schools' order, so it comes as a list of its own."""
    order = [[school, student, key] for student, school, _, key in applications[1:]]
    return {
        "seats.csv": _named_schools(schools),
        "export.csv": table,
        "priority list.csv": text([["School", "Pupil", "Position"], *order]),
    }


def _across(header, spell=lambda school, name: school, blank="", footer=()):
    def kind(schools, applications):
        lists, names = lists_of(applications), _names(schools)
        width = max(map(len, lists.values()))
        rows = [
            [s, *(spell(c, names[c]) for c, _ in own), *[blank] * (width - len(own))]
            for s, own in lists.items()
        ]
        table = text([["Pupil ID", *map(header, range(1, width + 1))], *rows, *footer])
        return _with_order(schools, applications, table)

    return kind


def _grid(header, cell, blank=""):
    def kind(schools, applications):
        names, rows = _names(schools), []
        for student, own in lists_of(applications).items():
            cells = {school: cell(k) for k, (school, _) in enumerate(own, 1)}
            rows.append(["2/1/2026 8:00", student, *(cells.get(c, blank) for c in names)])
        headers = [header.format(name) for name in names.values()]
        return _with_order(schools, applications, text([["Timestamp", "Student", *headers], *rows]))

    return kind


def _one_cell(schools, applications):
    names = _names(schools)
    rows = [
        [s, "".join(f"{names[c]};" for c, _ in own)] for s, own in lists_of(applications).items()
    ]
    table = workbook(Form1=[["Pupil", "Please rank the schools"], *rows])
    return _with_order(schools, applications, table)


def _sent_twice(schools, applications):
    lists = lists_of(applications)
    earlier = [[student, schools[1][0]] for student in list(lists)[::7]]
    rows = [[student, *(school for school, _ in own)] for student, own in lists.items()]
    header = ["Student", *(f"Wish {k}" for k in range(1, max(map(len, rows))))]
    return _with_order(schools, applications, text([header, *earlier, *rows]))


def _by_row(headers, cells, delimiter=","):
    def kind(schools, applications):
        rows = [[s, c, rank, *cells(int(key))] for s, c, rank, key in applications[1:]]
        return {"a.csv": text([headers, *rows], delimiter), "b.csv": text(schools, delimiter)}

    return kind


def _ministry(schools, applications):
    offer = [[*school.split("_"), seats, "s/i", "-70,4"] for school, seats in schools[1:]]
    rows = [
        [student, *school.split("_"), rank, int(int(key) <= 9), int(key) + 10**6 * (int(key) <= 9)]
        for student, school, rank, key in applications[1:]
    ]
    header = ["mrun", "rbd", "cod_curso", "preferencia_postulante", "prioridad_hermano", "loteria"]
    return {
        "A1.csv": text([["rbd", "cod_curso", "vacantes", "lat", "lon"], *offer], ";"),
        "C1.csv": text([header, *rows], ";"),
    }


def _in_words(k):
    return f"{ORDINALS[k - 1]} choice" if k <= len(ORDINALS) else f"Choice #{k}"


def _as_typed(school, name):
    return name.upper().replace("'", "’").replace("É", "E").replace(" ", "  ", 1)


KINDS = {
    "bare numbers": _across(str),
    "from zero": _across(lambda k: f"pref_{k - 1}"),
    "mixed spellings": _across(_in_words),
    "names as typed": _across("{}ª opción".format, _as_typed, "N/A"),
    "a footer": _across("Vœu {}".format, footer=[[], ["End of report"], ["Exported: 2026-01-02"]]),
    "a grid of numbers": _grid("Rank the schools [{}]", str),
    "a grid of words": _grid("Your schools [{}]", _in_words),
    "ratings": _grid("{}", lambda k: 100 - k, 0),
    "one cell": _one_cell,
    "sent twice": _sent_twice,
    "points": _by_row(["Aluno", "Escola", "Ordem", "Pontos"], lambda key: [9000 - key], ";"),
    "points as priority": _by_row(
        ["student", "school", "rank", "Priority"], lambda key: [10 * (9000 - key)]
    ),
    "tiers and distance": _by_row(
        ["Pupil", "School", "Preference", "Distance", "Tier"],
        lambda key: [f"{key % 10}.5", f"Tier {key // 10 + 1}"],
    ),
    "yes and no": _by_row(
        ["Élève", "École", "Rang", "Fratrie", "Tirage au sort"],
        lambda key: ["oui", key + 10**6] if key <= 9 else ["non", key],
    ),
    "a ministry's files": _ministry,
}
