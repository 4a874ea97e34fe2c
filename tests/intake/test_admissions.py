import json

import pytest

from app.errors import Refused
from app.instance import NO_PLACE, NOT_GIVEN, Outline
from app.intake.uploads import instance_from_json
from app.settings import Limits
from app.store.arrays import unpack
from tests.support.oracle import chance
from tests.support.reading import answered, options, read, refusal

SCHOOLS = [{"id": "B", "capacity": 1, "site": "hill"}, {"id": "A", "capacity": 0}]


def posted(*students, **more):
    body = json.dumps({"schools": SCHOOLS, "students": students, **more}).encode()
    packed = instance_from_json(body, Limits())
    outline = Outline.model_validate_json(packed.outline)
    return unpack(outline, packed.arrays), " ".join(packed.summary.warnings)


def student(name, schools, values=(), key="priority", **more):
    listed = [{"school": school} for school in schools]
    for option, value in zip(listed, values, strict=False):
        option[key] = value
    return {"id": name, "options": listed, **more}


def test_a_current_school_ends_a_ranked_list():
    instance, warnings = posted(
        student("t", "AB", [1, 5], current_school="A"),
        student("s", "B", [2], current_school="A"),
        student("u", "BA", [3, 4]),
    )
    assert options(instance) == {"s": ["B", "A"], "t": ["A"], "u": ["B", "A"]}
    assert options(instance, instance.market.priority)["s"] == {"B": 2, "A": 4}
    assert instance.market.current_school.tolist() == [0, 0, -1]
    assert instance.outline.secured == 2
    for words in ("Dropped 1 choice", "must include their seats", "capacity of 1 school"):
        assert words in warnings


def test_a_current_school_joins_utilities_as_the_worst_and_surest_option():
    option = {"school": "B", "utilities": [1, 2], "chances": [0.5], "lottery_number": 7}
    instance, _ = posted({"id": "s", "options": [option], "current_school": "A"})
    market = instance.market
    assert market.demand.utilities.tolist() == [[-1e15, 1], [-1e15, 2]]
    assert [chance(market.chances, option, 0) for option in (0, 1)] == [1, 0.5]
    assert market.lottery_number.tolist() == [8, 7]


def test_tags_sites_lottery_numbers_and_official_places():
    instance, warnings = posted(
        student("t", "AB", [4], "lottery_number", lottery_number=9, tags=["y", "x", "y"]),
        student("s", "B", lottery_number=2, assigned=None),
        student("u", "", assigned="B", tags=["y"], group="g"),
        reserves=[{"tag": "g", "share": 0.5}, {"tag": "z", "seats": 1, "school": "A"}],
    )
    market, outline = instance.market, instance.outline
    assert options(instance, market.lottery_number) == {
        "s": {"B": 2},
        "t": {"A": 4, "B": 9},
        "u": {},
    }
    assert (market.tags.start.tolist(), market.tags.tag.tolist()) == ([0, 0, 2, 3], [0, 1, 1])
    assert instance.assigned.tolist() == [NO_PLACE, NOT_GIVEN, 1]
    assert (outline.tags, outline.schools.site_names) == (["x", "y"], ["A", "hill"])
    assert "'z', but no student" in warnings
    assert "'g'" not in warnings


@pytest.mark.parametrize(
    ("own", "more", "pointer"),
    [
        ({"current_school": "C"}, {}, "/students/0/current_school"),
        ({"assigned": "C"}, {}, "/students/0/assigned"),
        ({"lottery_number": 1}, {}, "/students/1/lottery_number"),
        ({}, {"reserves": [{"tag": "x", "seats": 1, "school": "C"}]}, "/reserves/0/school"),
        ({}, {"reserves": [{"tag": "x", "seats": 1}] * 2}, "/reserves/1/school"),
    ],
)
def test_faults(own, more, pointer):
    with pytest.raises(Refused) as caught:
        posted(student("s", "A", **own), student("t", "B"), **more)
    assert [fault.pointer for fault in caught.value.faults] == [pointer]


TABLES = {
    "schools": "school,name,capacity,site\nA,Elm,1,hill\nB,Oak,2,hill\nC,Ash,1,",
    "applications": "student,school,rank,lottery_number\ns,A,1,4\ns,B,2,2\nt,B,1,1",
}


def tags_of(instance):
    tags, names = instance.market.tags, instance.outline.tags
    ends = zip(instance.student_ids, tags.start, tags.start[1:], strict=False)
    return {s: [names[tag] for tag in tags.tag[first:end]] for s, first, end in ends}


def test_the_same_from_tables():
    instance, warnings = read(
        TABLES
        | {
            "students": "student,tags,current_school,assigned\ns,x; y,,oak\nt,,C,\nu,y,Z,Z",
            "priorities": "student,A,B,C\ns,1,9,\nt,,2,3",
            "reserves": "tag,school,seats,share,unused\nx,Elm,1,,Empty\ny,,,15%,",
        }
    )
    market, outline = instance.market, instance.outline
    assert options(instance, market.priority) == {
        "s": {"A": 1, "B": 9},
        "t": {"B": 2, "C": 3},
        "u": {},
    }
    assert (market.lottery_number.tolist(), market.lottery) == ([4, 2, 1, 5], "multiple")
    assert tags_of(instance) == {"s": ["x", "y"], "t": [], "u": ["y"]}
    assert market.current_school.tolist() == [-1, 2, -1]
    assert instance.assigned.tolist() == [1, NO_PLACE, NOT_GIVEN]
    assert [tuple(reserve.model_dump().values()) for reserve in outline.reserves] == [
        ("x", "A", 1, None, "empty"),
        ("y", None, None, 0.15, "open"),
    ]
    assert outline.schools.site_names == ["hill", "hill", "C"]
    assert "count as newcomers" in warnings


def test_yes_no_columns_become_tags():
    rows = "student,choice 1,Low income,Rural\ns,A,Yes,No\nt,A,yes,Yes\nu,A,No,"
    instance, _ = answered(TABLES | {"applications": rows}, "tags")
    assert tags_of(instance) == {"s": ["Low income"], "t": ["Low income", "Rural"], "u": []}
    assert instance.outline.priority_kind is None


def test_columns_that_only_happen_to_have_these_names_stop_nothing():
    rows = (
        "student,choice 1,assigned,lottery_number,current_school,tags,Tags\ns,A,yes,K-17,Home,a,b"
    )
    outline = read(TABLES | {"applications": rows})[0].outline
    assert (outline.has_assigned, outline.has_lottery_numbers, outline.secured) == (False, False, 0)
    instance, _ = read(TABLES, columns={"applications": {"priority": "lottery_number"}})
    assert (instance.market.priority.tolist(), instance.market.lottery_number) == ([4, 2, 1], None)


@pytest.mark.parametrize(
    ("rows", "column"),
    [("x,Z,1,", "school"), ("x,,1,0.5", "seats"), ("x,,,15", "share"), ("y,,2,", "school")],
)
def test_a_bad_reserve_is_named_by_its_row(rows, column):
    [fault] = refusal(TABLES | {"reserves": f"tag,school,seats,share\ny,,1,\n{rows}"})
    assert (fault.file, fault.row, fault.column) == ("reserves", 3, column)
