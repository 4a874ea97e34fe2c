import pytest

from tests.support.oracle import chance
from tests.support.reading import options, read

PLANE = {
    "schools": "school,capacity,x,y\nA,1,0,0\nB,1,6,8",
    "students": "student,x,y\nnear,3,4\nfar,6,0",
}


def utilities(instance):
    return options(instance, instance.market.demand.mean)


def test_utility_is_the_accepted_distance_less_the_distance():
    instance, warnings = read(PLANE, demand={"kind": "distance", "accepted_distance": 7})
    assert utilities(instance) == {"near": {"A": 2, "B": 2}, "far": {"A": 1, "B": -1}}
    assert "assumptions" in warnings


def test_a_home_far_from_all_others_draws_a_warning():
    homes = "student,x,y\n" + "".join(f"s{s},{s},1\n" for s in range(9))
    assert "very far" not in read(PLANE | {"students": homes}, demand={"kind": "distance"})[1]
    strayed = PLANE | {"students": homes + "lost,900,0"}
    assert "1 student lie very far" in read(strayed, demand={"kind": "distance"})[1]


def test_only_schools_within_reach_are_options():
    instance, warnings = read(PLANE, demand={"kind": "distance", "reach": 5})
    assert options(instance) == {"near": ["A", "B"], "far": []}
    assert "within reach of 1 student" in warnings


def test_latitude_and_longitude_follow_the_earth_across_the_date_line():
    files = {
        "schools": "school,capacity,lat,lon\neast,1,60,-179.5\nnorth,1,61,179.5\nfar,1,60,170",
        "students": "student,latitude,longitude\ns,60,179.5",
    }
    demand = {"kind": "distance", "accepted_distance": 200, "reach": 112}
    # A degree is 111.195 km, and half of that along the 60th parallel.
    expected = {"east": 200 - 111.195 / 2, "north": 200 - 111.195}
    assert utilities(read(files, demand=demand)[0])["s"] == pytest.approx(expected, abs=0.01)


def test_the_distance_model_keeps_given_priorities_and_opens_strategic_behavior(embedded):
    files = PLANE | {"applications": "student,school,priority\nnear,A,2\nfar,A,1\nnear,B,1"}
    instance, _ = read(files, demand={"kind": "distance"})
    assert options(instance, instance.market.priority) == {
        "near": {"A": 2, "B": 1},
        "far": {"A": 1},
    }
    stored = embedded.send_files(files, {"demand": {"kind": "distance"}}).json()
    behavior = {"model": "ceum", "list_limit": 1}
    result = embedded.run(instance_id=stored["id"], budget=1, behavior=behavior)
    assert any("assumptions" in warning for warning in result["warnings"])


def test_published_chances_are_no_running_sum_and_have_a_floor():
    instance, _ = read({"published": "2 1 2\nA 1\nB 3\ns A 1 2.5 0.35 0.1 0.65\ns B 1 1 0 0 0.2"})
    chances, demand = instance.market.chances, instance.market.demand
    found = [[chance(chances, option, extra) for extra in range(4)] for option in (0, 1)]
    assert found == [[0.35, 0.45, 1, 1], [0.001, 0.001, 0.2, 0.2]]
    assert (demand.noise, demand.scale) == ("gumbel", 4)
