import json

import pytest

from app.errors import Refused
from app.instance import NO_PLACE, NOT_GIVEN, Outline
from app.intake.uploads import instance_from_json
from app.settings import Limits
from app.store.arrays import unpack
from tests.support.oracle import chance
from tests.support.reading import options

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
