# ruff: noqa: E501  # a file reads best on one line
import re
from pathlib import Path

import pytest

from tests.support.forms import text
from tests.support.reading import answered, options, placed, previewed, read, refusal

SCHOOLS = "school,capacity\nElm,1\nOak,9"


def upload(applications, **more):
    return {"schools": SCHOOLS, "applications": applications, **more}


def queue(instance):
    """Return the students in the order of their priority at Elm, with those who tie together."""
    at_elm = {s: keys["Elm"] for s, keys in options(instance, instance.market.priority).items()}
    levels = sorted(set(at_elm.values()))
    return " ".join("".join(s for s in at_elm if at_elm[s] == level) for level in levels)


@pytest.mark.parametrize(
    ("headers", "cells", "order", "codes"),
    [
        ("priority", "2 1 3 1", "bd a c", []),
        ("priority", "17 1 250 31", "b a d c", []),
        ("priority", "17 4 25 31", "d c a b", ["priority"]),
        ("priority", "5 1 3 1", "a c bd", ["priority"]),
        ("priority", "1 0 2 2", "b a cd", ["priority"]),
        ("Sibling", "N Y unknown Y", "bd ac", ["priority"]),
        ("score", "10 50 0 10", "b ad c", []),
        ("Priority", "No Yes no YES", "bd ac", []),
        ("priority", "Tier_2 Tier_1 Tier_10 Tier_1", "bd a c", []),
        ("Priority", "0 100 50 0", "b c ad", ["priority"]),
        ("priority", "0 1 0 0", "b acd", ["priority"]),
        ("priority", "12 3 12 0", "ac b d", ["priority"]),
        ("priority", "2 1 _ 1", "bd a c", ["priority"]),
        ("Priority", "Other Sibling Catchment Looked_after", "d b c a", ["priority_order"]),
        ("Points", "7 12 3 12", "bd a c", ["priority"]),
        ("Sibling", "No Yes _ Y", "bd ac", ["priority"]),
        ("¿Hermano?", "no sí no Sí", "bd ac", ["priority"]),
        ("Fratrie,Boursier", "non,oui oui,non non,non oui,oui", "d b a c", ["priority"]),
        ("prioridad_hermano,loteria", "0,1 1,4 0,2 1,3", "bd ac", ["priority"]),
        ("Distance,Tier", "0.5,2 1.5,1 0.2,2 0.7,1", "d b c a", ["priority"]),
        ("priority,Distance to school", "2,5_km 1,15_km 2,2_km 1,7_km", "d b c a", ["priority"]),
        ("Sibling's school", "Oak Elm _ Elm", "bd ac", ["priority"]),
        ("Sibling 1,Sibling 2", "N,Y Y,N N,N Y,Y", "bd ac", ["priority"]),
        ("priority,score", "2,1 1,1 2,5 1,9", "d b c a", ["priority"]),
        ("Siblings", "0 2 0 1", "b d ac", ["priority"]),
        ("Out of district", "Yes No Yes _", "bd ac", ["priority"]),
        ("Merit rank", "9 2 30 4", "b d a c", ["priority"]),
        ("Points", "7_pts 12_pts 3_pts 12_pts", "bd a c", ["priority"]),
        ("Distance", "1.2_km 800_m 2_km 90_m", "d b a c", ["priority"]),
        ("Zone points,Total points", "8,8 0,9 8,12 0,0", "c b a d", ["priority"]),
        ("Distance to Oak,Distance to Elm", "1,5 2,4 3,1 4,2", "c d b a", ["priority"]),
        ("Has a pet", "No Yes No Yes", "abcd", ["priority"]),
        ("I agree to the terms", "No Yes Yes Yes", "abcd", []),
    ],
)
def test_who_goes_first(headers, cells, order, codes):
    rows = [
        f"{s},Elm,Oak,{own.replace('_', ' ')}" for s, own in zip("abcd", cells.split(), strict=True)
    ]
    files = upload("\n".join([f"student,choice 1,choice 2,{headers}", *rows]))
    instance, questions = answered(files)
    assert (queue(instance), questions) == (order, codes)
    for question in previewed(files).questions:
        for answer in question.answers:
            assert question.code not in [
                q.code for q in previewed(files, **answer.settings).questions
            ]


def test_a_rare_yes_is_noticed():
    rows = "".join(f"{s},Elm,{'Yes' if s == 1 else 'No'}\n" for s in range(2000))
    assert placed(answered(upload(f"student,choice 1,Sibling\n{rows}"))[0])["1"] == "Elm"


def test_everyday_headers_for_priority_need_no_question():
    instance, questions = answered(
        upload("Alumno;Colegio;Preferencia;Puntaje\na;Elm;1;7,5\nb;Elm;1;9")
    )
    assert (queue(instance), instance.outline.priority_kind, questions) == ("b a", "score", [])


def test_priority_may_stand_in_the_students_table_or_in_a_list_apart():
    lists = "student,choice 1\n1.0,Elm\n2.0,Elm"
    instance, _ = answered(upload(lists, students="Pupil,Sibling\n2,Yes\n1,No"))
    assert queue(instance) == "2 1"
    apart = {
        "a.csv": SCHOOLS,
        "b.csv": lists,
        "priorities list.csv": "School,Pupil,Position\nElm,2,1\nElm,1,2",
    }
    assert queue(read(apart)[0]) == "2.0 1.0"


@pytest.mark.parametrize(("header", "codes"), [("points", []), ("priority", ["priority"])])
def test_a_table_of_priorities_may_hold_points(header, codes):
    order = f"school,student,{header}\nElm,a,0\nElm,b,100\nElm,c,50"
    instance, questions = answered(
        upload("student,choice 1\na,Elm\nb,Elm\nc,Elm", priorities=order)
    )
    assert (queue(instance), questions) == ("b c a", codes)


@pytest.mark.parametrize("values", [range(451, 751, 10), [1] * 25 + [2, 2, 2, 3, 3]])
def test_marks_and_a_crowded_first_tier_may_be_points(values):
    rows = "".join(f"\n{s},Elm,{value}" for s, value in enumerate(values))
    instance, _ = answered(upload(f"student,choice 1,priority{rows}"), "Highest")
    assert "29" in queue(instance).split()[0]


def test_tiers_of_the_students_table_go_before_distances_of_the_applications():
    lists = "student,choice 1,Distance\na,Elm,0.1\nb,Elm,5\nc,Elm,2"
    assert queue(answered(upload(lists, students="student,Tier\na,2\nb,1\nc,1"))[0]) == "c b a"


def test_a_grid_of_claims_stands_beside_a_grid_of_ranks():
    rows = "Pupil,Sibling [Elm],Sibling [Oak],Rank [Elm],Rank [Oak]\na,No,Yes,1,2\nb,Yes,No,1,2"
    assert placed(answered(upload(rows))[0]) == {"a": "Oak", "b": "Elm"}


def test_two_matrices_of_a_university():
    files = {
        "project_capacity.csv": "ProjectID,Capacity\n1,1\n2,1\n3,1",
        "student_preference.csv": "StudentID \\ ProjectID,1,2,3\n1.0,1.0,0.5,0.0\n2.0,1.0,0.0,0.5",
        "project_preference.csv": "StudentID \\ ProjectID,1,2,3\n1.0,0.31,0.9,0.2\n2.0,0.84,0.1,0.4",
    }
    instance, questions = answered(files)
    assert (placed(instance), questions) == (
        {"1.0": "2", "2.0": "1"},
        ["order_table", "cell_meaning"],
    )


TWICE = {
    "same id": "student,choice 1\na,Elm\nb,Elm\na,Oak",
    "another case": "Email,First choice\na@x.org,Elm\nb@x.org,Elm\nA@X.org ,Oak",
    "two numbers": "ID,Child's name,choice 1,Email\n1,Ann,Elm,p@x.org\n2,Bo,Elm,p@x.org\n3,ann,Oak,p@x.org",
    "newest first": "Timestamp,student,choice 1\n2/2/2026 1:00 PM,a,Oak\n2/2/2026 9:00 AM,b,Elm\n1/30/2026 9:00 AM,a,Elm",
    "dots in a number": "RUT,choice 1\n21.111.111-1,Elm\n22.222.222-2,Elm\n21111111-1,Oak",
    "surname first": 'Name,choice 1\nJean-Luc Petit,Elm\nBo Li,Elm\n"Petit, Jean Luc",Oak',
    "months in words": "Fecha,student,choice 1\n3 de febrero de 2026,a,Oak\n2-Feb-26,b,Elm\nJan 30 2026,a,Elm",
    "a row per choice": "Time,student,school,rank\n2026-01-02 8:00,a,Elm,1\n2026-01-02 8:01,b,Elm,1\n2026-01-03 8:00,a,Oak,1",
    "a row per choice, in another case": "student,school,rank\nann,Elm,1\nb,Elm,1\nAnn,Oak,1",
}  # fmt: skip


@pytest.mark.parametrize("case", TWICE)
@pytest.mark.parametrize(
    ("label", "schools"), [("", "Elm Oak"), ("earlier", "Elm Elm"), ("different", "Elm Elm Oak")]
)
def test_a_family_that_answers_twice(case, label, schools):
    instance, questions = answered(upload(TWICE[case]), label)
    assert sorted(options(instance).values()) == [[school] for school in schools.split()]
    assert questions == ["repeated_students"]


def test_ranks_that_start_again_are_a_second_answer():
    rows = "student,school,rank\na,Elm,1\na,Oak,2\nb,Elm,1\na,Oak,1\na,Elm,2"
    assert options(answered(upload(rows))[0]) == {"a": ["Oak", "Elm"], "b": ["Elm"]}


def test_ranks_that_go_on_under_another_spelling_are_one_list():
    instance, questions = answered(upload("student,school,rank\nAnn,Oak,1\nann,Elm,2"))
    assert (options(instance), questions) == ({"Ann": ["Oak", "Elm"]}, ["repeated_students"])


def test_ids_that_are_alike_are_asked_about_unless_the_students_table_has_both():
    rows = "student,choice 1\nab,Elm\nAB,Oak"
    assert answered(upload(rows))[1] == ["repeated_students"]
    instance, questions = answered(upload(rows, students="student\nab\nAB"))
    assert (options(instance), questions) == ({"ab": ["Elm"], "AB": ["Oak"]}, [])


def test_reserves_and_empty_lists_are_put_in_words():
    reserves = "tag,school,seats,share,unused\npoor,,,15%,\ndeaf,Elm,1,,empty"
    files = upload("student,choice 1,tags\na,Elm,poor\nb,,deaf", reserves=reserves)
    said = " ".join(previewed(files).understood)
    assert "'poor' have 15% of the seats reserved at every school" in said
    assert "'deaf' have 1 seat reserved at 'Elm'. Those that they leave stay empty" in said
    assert "1 student with an empty list" in said


def test_siblings_under_one_address_stay_two():
    rows = "Email,Pupil name,Choice 1\np@x.org,Ann,Elm\np@x.org,Bo,Oak\nq@x.org,Ann,Oak\np@x.org,Bo,Elm"
    instance, _ = answered(upload(rows))
    assert sorted(options(instance).values()) == [["Elm"], ["Elm"], ["Oak"]]
    assert not previewed(upload("student,Email,choice 1\n1,p@x.org,Elm\n2,p@x.org,Oak")).questions


@pytest.mark.parametrize(
    "rows",
    [
        "Last name,First name,Wish 1\nLee,Ann,Elm\nLi,Ann,Oak",
        "Family ID,Child's name,Wish 1\n17,Ann,Elm\n17,Bo,Oak",
        "student,school,rank,Name\n1,Elm,1,Ann\n1,Oak,1,Bo",
    ],
)
def test_two_children_are_never_taken_for_one(rows):
    assert sorted(options(answered(upload(rows))[0]).values()) == [["Elm"], ["Oak"]]


def test_numbered_projects_may_head_choices_or_ranks():
    files = {
        "schools": "Project,Seats\n1,1\n2,1\n3,1",
        "applications": "Student,Project 1,Project 2\na,2,1\nb,3,2",
    }
    assert options(answered(files)[0]) == {"a": ["2", "1"], "b": ["3", "2"]}
    assert options(answered(files, "ranks")[0]) == {"a": ["2", "1"], "b": ["2", "1"]}


def test_children_who_share_an_id_share_its_row_of_the_students_table():
    files = upload(TWICE["same id"], students="student,group\nb,y\na,x")
    instance, _ = read(files, repeated_students="separate")
    assert options(instance) == {"a": ["Elm"], "a (row 4)": ["Oak"], "b": ["Elm"]}
    assert instance.market.segments.student_group.tolist() == [0, 0, 1]


def test_a_doubt_stops_an_upload_unless_our_own_names_read_it():
    rows = "\nSECRET1,Elm,No\nSECRET2,Elm,Yes\nsecret1,Oak,No"
    preview = previewed(upload("student,choice 1,Sibling" + rows))
    codes = [question.code for question in preview.questions]
    assert codes == ["repeated_students", "priority"]
    assert (preview.questions[0].rows, preview.instance.students) == ([2, 4], 3)
    assert set(codes) <= set(preview.instance.warning_codes)
    assert "secret" not in " ".join(preview.instance.warnings + preview.understood).lower()
    assert [fault.code for fault in refusal(upload("Pupil,Wish 1,Sibling" + rows))] == codes


def test_the_decimal_mark_and_the_code_page_are_asked_for():
    schools = "school;capacity\nŁódź;1.200\nKrakówłęka;3".encode("cp1250")
    files = {"schools": schools, "applications": "student,choice 1\ns,Łódź"}
    instance, questions = answered(files, "Łódź")
    assert (instance.outline.schools.capacity, questions) == (
        [3, 1200],
        ["encoding", "decimal_mark"],
    )


def test_the_manuals_example_raises_the_questions_that_it_says():
    page = (Path(__file__).parents[2] / "docs" / "files.md").read_text()
    schools, applications = re.findall(r"(?:^\|.*\n)+", page, re.M)[:2]
    files = {
        name: text(
            line.strip("| ").split(" | ") for line in table.splitlines() if "---" not in line
        )
        for name, table in (("a.csv", schools), ("b.csv", applications))
    }
    assert previewed(files).questions[0].text in page
    instance, questions = answered(files)
    assert questions == ["repeated_students", "priority"]
    assert options(instance) == {"a@example.org": ["520", "410"], "b@example.org": ["410"]}


def test_a_refusal_carries_the_questions_and_a_preview_says_what_was_understood(embedded):
    parts = [("files", ("x.csv", SCHOOLS)), ("files", ("x.csv", TWICE["same id"]))]
    refused = embedded.post("/v1/instances", files=parts)
    [question] = refused.json()["questions"]
    assert (refused.status_code, question["rows"]) == (422, [2, 4])
    settings = {"settings": '{"repeated_students": "last"}'}
    preview = embedded.post("/v1/previews", files=parts, data=settings).json()
    assert [table["filename"] for table in preview["tables"]] == ["x.csv", "x.csv (2)"]
    assert preview["sample_lists"] == [
        {"student": "b", "schools": ["Elm"]},
        {"student": "a", "schools": ["Oak"]},
    ]
    assert "Left out: 1 earlier answer." in preview["understood"]
