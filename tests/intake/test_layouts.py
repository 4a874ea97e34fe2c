"""The same three lists, as planners' files hold them."""
# ruff: noqa: E501  # a file reads best on one line

import pytest

from tests.support.forms import text, workbook
from tests.support.reading import answered, options, previewed, read, refusal

SCHOOLS = 'school,name,capacity\n410,Elm School,1\n520,Oak School,1\n630,"St. Ann\'s, Hill",1'
LISTS = [["410", "520", "630"], ["520", "410"], ["630"]]
ANN = '"St. Ann\'s, Hill"'
ROWS = "a,410,520,630\nb,520,410,\nc,630,,"


def lists(instance):
    found = options(instance)
    return [found[instance.student_ids[s]] for s in instance.student_order]


HEADERS = [
    "student,1st choice,Choice #2,Third choice school",
    "Applicant,Preference 1,Preference 2,Preference 3",
    "pupil_id,pref_0,pref_1,pref_2",
    "STUDENTID,SCHOOL1,SCHOOL2,SCHOOL3",
    "StudentNo,1,2,3",
    "name,0,1,2",
    ",1,2,3",
    "Alumno,1ª opción,2ª opción,3ª opción",
    "RUT,Primera preferencia,Segunda preferencia,Tercera preferencia",
    "Estudiante,Prioridad 1,Prioridad 2,Prioridad 3",
    "student,Priority 1,Priority 2,Priority 3",
    "Élève,Vœu 1,Vœu 2,Vœu 3",
    "Nom de l'enfant,1er choix,2e choix,3ème choix",
    "Aluno,1.ª opção,2.ª opção,3.ª opção",
    "Kind,Erstwunsch,Zweitwunsch,Drittwunsch",
    "Who,Favourite,Backup,Last resort",
    "Child,Top choice,Backup,If all else fails",
    "student,Choice,Choice,Choice",
    "student,Choice A,Choice B,Choice C",
    "student,School,School,School",
    "student,school,school.1,school.2",
    "student,Select a school,Select a school2,Select a school3",
    "student,First choice,Second choice,Last choice",
    "Name,Q4,Second choice,Q6",
    "student,2026 choice 1,2026 choice 2,2026 choice 3",
    "ResponseId,Q4_1,Q4_2,Q4_3",
    "Email,Rank 3 schools [1st choice],Rank 3 schools [2nd choice],Rank 3 schools [3rd choice]",
    "Email,Which school is your first choice?,And your second?,And your third?",
]
WIDE = {header: f"{header}\n{ROWS}" for header in HEADERS}
OTHERS = {
    "a grid before the students": "Rank [410],Rank [520],Rank [630],Pupil\n1,2,3,a\n2,1,,b\n,,1,c",
    "roman numerals": "Alumno,Opción II,Opción I,Opción III\na,520,410,630\nb,410,520,\nc,,630,",
    "choices down the side": ",Ann,Bo,Cy\n1st choice,410,520,630\n2nd choice,520,410,\n3rd choice,630,,",
    "ids like ranks": "Pupil,Q1,Q2,Q3\ns1,410,520,630\ns2,520,410,\ns3,630,,",
    "each student named once": "Pupil,School,Rank\na,410,1\n,520,2\n,630,3\nb,520,1\n,410,2\nc,630,1",
    "unpivoted": "Pupil,Attribute,Value\na,Choice 2,520\na,Choice 1,410\na,Choice 3,630\nb,Choice 1,520\n"
    "b,Choice 2,410\nc,Choice 1,630",
    "one cell, numbered out of order": "Pupil,Ranking\na,2) 520 1) 410 3) 630\nb,2) 410 1) 520\nc,1) 630",
    "one cell, ranks behind": "Pupil,Ranking\na,410: 1; 520: 2; 630: 3\nb,410: 2; 520: 1\nc,630: 1",
    "one cell, an SQL array": 'Pupil,prefs\na,"{410,520,630}"\nb,"{520,410}"\nc,{630}',
    "one cell, as each family likes": 'Pupil,Ranking\na,"410, 520 and 630"\nb,520 / 410\nc,630',
    "a stamp in the last column": f"student,choice 1,choice 2,choice 3\n{ROWS}\n,,,Page 1/1",
    "no header": "ann,410,520,630\nbo,520,410,\ncy,630,,".replace("410", "Elm School"),
    "columns out of order": "Choice 3,Choice 1,Pupil,Choice 2\n630,410,a,520\n,520,b,410\n,630,c,",
    "no student column": "Timestamp,First,Second,Third\n1/2/2026 8:00,410,520,630\n"
    "1/2/2026 8:01,520,410,\n1/2/2026 8:02,630,,",
    "names, codes and both": f"student,choice 1,choice 2,choice 3\na,ELM SCHOOL,520.0,{ANN}\n"
    "b,520 - Oak School,Élm  school (410),N/A\nc,st anns hill,-,none",
    "zeros for no choice": "student,choice 1,choice 2,choice 3\na,410,520,630\nb,520,410,0\nc,630,0,0",
    "a code and a name each": "Pupil,Choice 1 code,Choice 1 name,Choice 2 code,Choice 2 name,"
    f"Choice 3 code\na,410,Elm School,520,Oak School,630\nb,520,Oak School,410,Elm School,\nc,630,{ANN},,,",
    "other schools beside": "StudentNo,1,2,3,Round 1 Assignment,School Enrolled In,Zip\n"
    "1,410,520,630,520,520,94110\n2,520,410,,520,630,94110\n3,630,,,410,410,94112",
    "a grid of ranks": 'Timestamp,Email,Rank [Elm School],Rank [Oak School],"Rank [St. Ann\'s, Hill]"\n'
    "2026-01-02 08:00,a@x.org,1,2,3\n2026-01-02 08:01,b@x.org,2,1,\n2026-01-02 08:02,c@x.org,,,1",
    "a grid of words": "Child,Your schools [410],Your schools [520],Your schools [630]\n"
    "a,1st choice,2nd choice,3rd choice\nb,Second choice,First choice,Not interested\nc,,,1st",
    "a grid in Spanish": "Marca temporal;Nombre;Ordene [Elm School];Ordene [Oak School];Ordene [630]\n"
    "2/1/2026 8:00;a;Opción 1;Opción 2;Opción 3\n2/1/2026 8:01;b;Segunda;Primera;\n2/1/2026 8:02;c;;;1ª",
    "schools over words": "student,410,520,630\na,first,second,third\nb,second,first,\nc,,,first",
    "schools before the question": "id,Elm School rank,Oak School rank,630 rank\n7,1,2,3\n8,2,1,\n9,,,1",
    "Qualtrics": "StartDate,Progress,Finished,ResponseId,Q2_1,Q2_2,Q2_3\n"
    "Start Date,Progress,Finished,Response ID,Rank them - Elm School,Rank them - Oak School,Rank them - 630\n"
    + ",".join(['"{""ImportId"":""QID2""}"'] * 7)
    + "\n2026-01-02 08:00:00,100,True,R_a1,1,2,3\n2026-01-02 08:05:00,100,True,R_b2,2,1,\n"
    "2026-01-02 08:09:00,90,False,R_c3,,,1",
    "SurveyMonkey": "Respondent ID,Start Date,Rank the schools,,\n,,Elm School,Oak School,630\n"
    "1187,01/02/2026 08:00,1,2,3\n1186,01/02/2026 08:01,2,1,\n1185,01/02/2026 08:02,,,1",
    "one cell": "ID,Email,Ranking\n1,anonymous,Elm School;Oak School;630;\n"
    "2,anonymous,Oak School;Elm School;\n3,anonymous,630;",
    "one cell with commas": 'Pupil,Schools\na,"Elm School, Oak School, St. Ann\'s, Hill"\n'
    f'b,"Oak School, Elm School"\nc,{ANN}',
    "one cell, numbered": 'Pupil,Wishes\na,"1. Elm School\n2. Oak School\n3. 630"\n'
    'b,"1) Oak School\n2) Elm School"\nc,1. 630',
    "one cell called rank": "student,rank\na,410|520|630\nb,520|410\nc,630",
    "one cell called a choice": "student,choice 1\na,410;520;630\nb,520;410\nc,630",
    "one cell of codes": "Pupil;Liste\na;410 520 630\nb;520 410\nc;630",
    "one cell with arrows": "Pupil,Order\na,410 > 520 > 630\nb,520 > 410\nc,630",
    "one cell from Python": "id,prefs\na,\"['410', '520', '630']\"\nb,\"['520', '410']\"\nc,['630']",
    "a row per choice": "Candidato;Escola;Ordem\na;630;3\na;410;1\na;520;2\nb;520;1\nb;410;2\nc;630;1",
    "preference as rank": "child,school,preference\na,410,1\na,520,2\na,630,3\nb,520,1\nb,410,2\nc,630,1",
    "choice as school": "Rank,Choice,Applicant\n1st,410,a\n2nd,520,a\n3rd,630,a\n1st,520,b\n2nd,410,b\n1st,630,c",
    "headers that say nothing": "v1,v2,v3\n1,71,410\n2,71,520\n3,71,630\n1,72,520\n2,72,410\n1,73,630",
    "ranks from 0": "student,school,rank\na,410,0\na,520,1\na,630,2\nb,520,0\nb,410,1\nc,630,0",
    "ID numbers the rows": "ID,Pupil,school,rank\n1,a,410,1\n2,a,520,2\n3,a,630,3\n4,b,520,1\n"
    "5,b,410,2\n6,c,630,1",
    "rated in a form": "Name,Rate [Elm School],Rate [Oak School],Rate [630]\na,5,4,1\nb,2,3,0\nc,0,0,5",
    "rated by row": "student,school,rating\na,410,5\na,520,4\na,630,1\nb,520,3\nb,410,2\nb,630,0\nc,630,5",
    "a title and a footer": f"Round 1\nExported:,2026-01-02\n\nPupil,First,Second,Third\n{ROWS}\n\n"
    "Total,3,2,1\nExported by the registry on 2 January,,,\nPage 1 of 1",
    "a header on each page": "Pupil,First,Second,Third\na,410,520,630\nPupil,First,Second,Third\n"
    "b,520,410,\nc,630,,\n3 records,,,",
    "a stamp with commas": f"Pupil,First,Second,Third\n{ROWS}\nGenerated on Monday, 2 January, at 8, by us, here",
    "a workbook": workbook(
        Form1=[["Id", "Ranking"], ["1", "410;520;630"], ["2", "520;410"], ["3", "630"]]
    ),
}
CASES = WIDE | OTHERS


@pytest.mark.parametrize("case", CASES)
def test_read_with_no_question(case):
    for files in (
        {"schools": SCHOOLS, "applications": CASES[case]},
        {"one.csv": CASES[case], "other.csv": SCHOOLS},
    ):
        instance, questions = answered(files)
        assert (lists(instance), questions) == (LISTS, [])


@pytest.mark.parametrize(
    ("applications", "codes"),
    [
        ("student,410,520,630\na,1,2,3\nb,2,1,\nc,,,1", ["cell_meaning"]),
        ("student,410,520,630\na,1,2,3\nb,2,1,0\nc,0,0,1", ["cell_meaning"]),
        ("StudentID \\ ProjectID,410,520,630\n1.0,1,0.7,0.5\n2.0,0.5,1,0\n3.0,0,0,1", ["cell_meaning"]),
        ("student,410,520,630\na,5,4,2\nb,3,5,0\nc,0,0,4", ["cell_meaning"]),
        ("School,ann,bo,cy\nElm School,1,2,\nOak School,2,1,\n630,3,,1", ["cell_meaning"]),
        ("student,school\na,410\na,520\na,630\nb,520\nb,410\nc,630", ["no_ranks"]),
        ("student,school,score\na,520,8\na,410,9\na,630,2\nb,410,3\nb,520,7\nc,630,1", ["no_ranks"]),
        ("student,school,utility\na,410,.9\na,520,.5\na,630,.1\nb,520,.8\nb,410,.3\nc,630,1\nc,410,0",
         ["swamping_noise"]),
        ("Pupil,First,Second,Third\na,Elm,Oak,St Anns\nb,Oak,Elm,\nc,St Anns,,", ["unknown_school"]),
        ("Who,A,B,C\na,0410,0520,0630\nb,0520,0410,\nc,0630,,", ["unknown_school"]),
        ("student,410,520,630\na,5,4,2\nb,3,5,\nc,,,4", ["cell_meaning"]),
        ("id,1,2,3\nAnn Lee,410,520,630\nBo Li,520,410\nCy Ng,630\nHill District", ["stray_rows"]),
        (f"student,choice 1,choice 2,Fallback\n{ROWS}", ["further_choices"]),
        (f"student,1st choice,If that is full?,3rd choice\n{ROWS}", ["further_choices"]),
        (f"student,School,Alternative 1,Alternative 2\n{ROWS}", ["further_choices"]),
        ("id,1,2,3\nClass 5A\n1,410,520,630\n2,520,410\nClass 5B\n3,630", ["stray_rows"]),
        ("id,1,2,3\n1,410,520,630\n2,520,410\n3,630\nNumber of applicants,3", ["stray_rows"]),
        ("School,ann,bo,cy,Total\nElm School,1st,2nd,,3\nOak School,2nd,1st,,3\n630,3rd,,1st,4", []),
        ("student,Current school,choice 1,choice 2,choice 3\na,520,410,520,630\nb,,520,410,\nc,410,630,,",
         ["secured_place"]),
        ("student,choice 1,choice 2,choice 3\na,Elm,Oak Scool,630\nb,520,410,\nc,0630,,", ["unknown_school"]),
        ("student,choice 1,choice 2,choice 3\na,410,520,630\nb,520,411,410\nc,Ash School,630,", ["unknown_school"]),
        (f"student,choice 1,choice 2,choice 3\n{ROWS}\n\nSpringfield,,,", ["stray_rows"]),
        ("Pupil,Escuela actual,Opción 1,Opción 2,Opción 3\na,520,410,520,630\nb,,520,410,\nc,410,630,,",
         ["secured_place"]),
    ],
)  # fmt: skip
def test_read_by_the_likeliest_answers(applications, codes):
    instance, questions = answered({"schools": SCHOOLS, "applications": applications})
    assert (lists(instance), questions) == (LISTS, codes)


def test_a_small_grid_with_totals_is_accepted_as_release_1_0_0_did():
    rows = "student,410,520\na,1,2\nb,2,1\nTotal,3,3"
    found = previewed({"schools": SCHOOLS, "applications": rows}).instance
    assert (found.students, "cell_meaning" in found.warning_codes) == (2, True)


def test_a_hundred_choices_whose_last_are_nearly_empty():
    ids = [str(400 + 3 * c) for c in range(100)]
    rows = [["StudentNo", *range(1, 101)], [1, *ids], *([s, *ids[s : s + 3]] for s in range(2, 60))]
    schools = text([["School", "Seats"], *([c, 1] for c in ids)])
    assert lists(read({"schools": schools, "applications": text(rows)})[0]) == [
        r[1:] for r in rows[1:]
    ]


OFFER = "rbd;cod_nivel;cod_curso;cupos_totales;vacantes;vacantes_pie;lat;lon\n" + "".join(
    f"{rbd};1;{curso};45;{seats};0;-23,6;-70,4\n"
    for rbd, curso, seats in ((7, 1011, 1), (7, 1012, 2), (12, 1011, 3))
)


@pytest.mark.parametrize(
    "applications",
    [
        "mrun;cod_nivel;rbd;cod_curso;preferencia_postulante\n5;1;12;1011;2\n5;1;7;1012;1\n9;1;7;1011;1",
        "mrun;curso;colegio;orden\n5;1011;12;2\n5;1012;7;1\n9;1011;7;1",
        "mrun;rbd_1;curso_1;rbd_2;curso_2\n5;7;1012;12;1011\n9;7;1011;;",
        "mrun;opcion 1;opcion 2\n5;7-1012;12-1011\n9;7 1011;",
    ],
)
def test_an_id_of_two_columns(applications):
    instance, questions = answered({"A1.csv": OFFER, "C1.csv": applications})
    assert options(instance) == {"5": ["7_1012", "12_1011"], "9": ["7_1011"]}
    schools = instance.outline.schools
    assert (schools.capacity, schools.latitude[0], questions) == (
        [3, 1, 2],
        -23.6,
        ["capacity_column"],
    )


def test_a_students_grade_completes_the_id_of_each_choice():
    files = {
        "schools": "school,grade,capacity\nElm,K,1\nElm,1,1\nOak,K,1\nOak,1,1",
        "applications": "student,grade,choice 1,choice 2\na,K,Elm,Oak\nb,1,Oak,",
    }
    assert options(read(files)[0]) == {"a": ["Elm_K", "Oak_K"], "b": ["Oak_1"]}


def test_two_ids_of_the_schools_table_never_become_one():
    schools = "school,capacity\nElm,1\nELM,1\n1,1\n1.0,1"
    files = {"schools": schools, "applications": "student,choice 1,choice 2\na,ELM,1.0\nb,Elm,1"}
    assert options(read(files)[0]) == {"a": ["ELM", "1.0"], "b": ["Elm", "1"]}
    files["applications"] += "\nc,elm,"
    [question] = previewed(files).questions
    assert [answer.settings for answer in question.answers] == [
        {"school_aliases": {"elm": "ELM"}},
        {"school_aliases": {"elm": "Elm"}},
        {"unknown_schools": "drop"},
    ]
    assert (
        refusal(files, school_aliases={"Elm": "ELM"})[0].pointer == "/settings/school_aliases/Elm"
    )


def test_another_code_names_a_school_only_where_the_id_is_not_in_use():
    files = {
        "schools": "school,code,capacity\nElm,1,1\nOak,2,1",
        "applications": "id,choice 1\na,2",
    }
    assert options(read(files)[0]) == {"a": ["Oak"]}
    files["applications"] += "\nb,Elm"
    assert [question.code for question in previewed(files).questions] == ["unknown_school"]


def test_the_header_row_and_the_layout_can_be_set_by_hand():
    files = {"schools": "x,y\n1,1\n2,1\n3,1", "applications": "school,capacity\n,1,2\na,3,1\nb,2,3"}
    settings = {
        "header_rows": {"applications": 2},
        "columns": {"schools": {"school": "#1", "capacity": "y"}},
    }
    assert options(read(files, layout="row_per_student", **settings)[0]) == {
        "a": ["3", "1"],
        "b": ["2", "3"],
    }
    grid = read(files, layout="students_by_schools", cells="rank", **settings)[0]
    assert options(grid) == {"a": ["2", "1"], "b": ["1", "2"]}


def test_ties_are_drawn_fairly_and_whatever_the_order_of_rows():
    rows = [[s, c, rank] for s in range(200) for c, rank in (("410", 1), ("520", 1), ("630", 3))]
    files = ({"schools": SCHOOLS, "applications": text([["student", "school", "rank"], *each])}
             for each in (rows, rows[::-1]))  # fmt: skip
    (one, warnings), (other, _) = map(read, files)
    assert options(one) == options(other)
    assert 80 < sum(found == ["410", "520", "630"] for found in options(one).values()) < 120
    assert ("drawn by lot" in warnings, "gap" in warnings) == (True, False)


def test_schools_in_one_cell_of_a_grid_share_its_rank():
    rows = (
        'Email,Rank [1st choice],Rank [2nd choice]\na@x,"Elm School, Oak School",630\nb@x,630,410'
    )
    first, second = lists(read({"schools": SCHOOLS, "applications": rows})[0])
    assert (sorted(first[:2]), first[2], second) == (["410", "520"], "630", ["630", "410"])
