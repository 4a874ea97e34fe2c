"""Reserves, secured places, sites, the official result, and strategy on ranked lists."""

import pytest

from tests.support.instances import one_choice, ranked, sparse
from tests.support.towns import town_instance

AS_GIVEN = {"training": "average", "evaluation_scenarios": 0}


def two_seats():
    """Four children want A, in this order of priority. s1 and s3 are on a low income."""
    instance = ranked(["AB"] * 4, {"A": 2, "B": 1})
    instance["students"][0]["tags"], instance["students"][2]["group"] = ["low"], "low"
    return instance | {"reserves": [{"tag": "low", "school": "A", "share": 0.5}]}


def matched(api, instance, **job):
    result = api.result(job_id := api.submit(kind="match", instance=instance, **job))
    schools = "".join(
        row["school"] or "-" for row in api.rows(f"/v1/jobs/{job_id}/assignments.csv")
    )
    return schools, result, f"/v1/jobs/{job_id}/tables"


@pytest.mark.parametrize(
    ("job", "expected"),
    [
        ({}, "AAB-"),
        ({"fill_order": "open_first"}, "ABA-"),
        ({"reserves": []}, "AAB-"),
        ({"reserves": [{"tag": "low", "seats": 2}]}, "ABA-"),
        ({"reserves": [{"tag": "other", "seats": 1, "unused": "empty"}]}, "A---"),
        ({"reserves": [{"tag": "other", "seats": 1}]}, "AAB-"),
        ({"plan": {"A": 2}}, "AAAA"),
    ],
)
def test_reserves_checked_on_paper(embedded, job, expected):
    assert matched(embedded, two_seats(), **job)[0] == expected


def test_a_match_shows_the_use_of_reserves_and_explains_each_refusal(embedded):
    _, result, tables = matched(embedded, two_seats(), fill_order="open_first")
    assert result["reserves"] == [
        {"school": "A", "tag": "low", "seats": 1, "tagged": 1, "others": 0}
    ]
    assert result["tags"] == [{"tag": "low", "students": 2, "unassigned": 0, "first_choices": 2}]
    columns = "student", "school", "seats", "priority", "cutoff", "reason"
    assert [
        " ".join(row[c] for c in columns) for row in embedded.rows(f"{tables}/explanations.csv")
    ] == [
        "s2 A open 2 1 priority",
        "s2 A reserved for low 2 3 standing",
        "s4 A open 4 1 priority",
        "s4 A reserved for low 4 3 standing",
        "s4 B open 4 2 priority",
    ]


def test_a_secured_child_goes_first_stays_above_capacity_and_lists_beyond_the_limit(embedded):
    instance = ranked(["B", "A", "A", "A"], {"A": 0, "B": 1})
    for student in instance["students"][2:]:
        student["current_school"] = "B"
    schools, result, _ = matched(embedded, instance, behavior={"list_limit": 1})
    assert (schools, result["above_capacity"], result["by_rank"]) == ("--BB", 1, [0, 2])


def test_the_official_result_is_checked_and_the_given_lottery_is_used_by_a_match_alone(embedded):
    students = [
        {"id": f"s{s}", "lottery_number": -s, "assigned": assigned, "options": [{"school": "A"}]}
        | {"group": f"g{s}"}
        for s, assigned in enumerate([None, None, "A", "A"])
    ]
    instance = ranked([], {"A": 1}) | {"students": students}
    schools, result, tables = matched(embedded, instance)
    assert (schools, result["official"]) == ("---A", {"compared": 4, "same": 3, "share": 0.75})
    assert embedded.rows(f"{tables}/differences.csv") == [
        {"student": "s2", "school": "", "assigned": "A"}
    ]
    job = {
        "kind": "evaluate",
        "plans": {"none": {}},
        "evaluation_scenarios": 400,
        "forecast": False,
    }
    groups = embedded.run(instance=instance, **job)["evaluations"]["none"]["groups"]
    placed = [group["students"] - group["unassigned"]["mean"] for group in groups]
    assert placed == pytest.approx([0.25] * 4, abs=0.07)


@pytest.mark.parametrize("method", ["enumerate", "search", "milp"])
@pytest.mark.parametrize("limit", [3, {"Main Street": 3}])
def test_a_site_limits_its_programmes_together(embedded, method, limit):
    instance = ranked(["Ax"] * 2 + ["Bx"] * 2 + ["C"] * 2, {"A": 0, "B": 0, "C": 0, "x": 0})
    for school in instance["schools"][:2]:
        school["site"] = "Main Street"
    rules = {"site_max_extra": limit, "schools": {"x": {"max_extra": 0}}}
    result = embedded.run(
        instance=instance, budget=4, rules=rules, method={"name": method}, **AS_GIVEN
    )
    assert result["sites"] == [
        {"site": "Main Street", "schools": ["A", "B"], "extra_seats": 3, "cost": 3}
    ]
    assert sparse(result["plan"])["C"] == 1


def test_with_no_list_limit_all_behaviors_give_the_same_figures(embedded):
    job = {"instance_id": embedded.store(town_instance(6, 150, 6)), "budget": 5, "scenarios": 5}
    job |= {"evaluation_scenarios": 8, "reserves": [{"tag": "b", "share": 0.2}]}
    um, *others = (embedded.run(**job, behavior={"model": m}) for m in ("um", "ceum", "ieum"))
    for other in others:
        assert all(other[name] == um[name] for name in ("plan", "evaluation", "forecast"))
        assert "list_limit_never_binds" in other["warning_codes"]
    assert [each["tag"] for each in um["evaluation"]["tags"]] == ["b"]


def test_strategic_families_avoid_hopeless_schools_and_the_assumptions_are_told(embedded):
    # All 30 want A, which has no seat, and then B, which has plenty.
    job = {"instance": ranked(["AB"] * 30, {"A": 0, "B": 40}), "behavior": {"list_limit": 1}}
    study = embedded.run(kind="study", budget=0, scenarios=2, evaluation_scenarios=20, **job)
    left = study["details"]["um"]["sampled"]["evaluations"]
    unassigned = {model: each["baseline"]["unassigned"]["mean"] for model, each in left.items()}
    assert unassigned == pytest.approx({"um": 30, "ceum": 0, "ieum": 0}, abs=0.3)
    told = {"lists_taken_as_sincere", "lists_look_capped", "rank_depends_on_list_limit"}
    assert told <= set(study["warning_codes"])


def test_the_seats_of_secured_children_cannot_be_sold(embedded):
    instance = one_choice([20, 5], [17, 40])
    for student in instance["students"][:17]:
        student["current_school"] = "A"
    result = embedded.run(instance=instance, budget=0, rules={"min_extra": -20}, **AS_GIVEN)
    assert sparse(result["plan"]) == {"A": -3, "B": 3}
    for extra, warned in ((-3, False), (-4, True)):
        codes = embedded.run(kind="match", instance=instance, plan={"A": extra})["warning_codes"]
        assert ("secured_seats_removed" in codes) == warned


def test_seats_that_a_reserve_keeps_empty_do_not_count_as_used(embedded):
    # With ten more seats, five are open, and two children take them.
    job = {"instance": one_choice([20], [12]), "budget": 1, **AS_GIVEN}
    job["reserves"] = [{"tag": "nobody", "share": 0.5, "unused": "empty"}]
    for least, expected in ((0.2, {"A": 10}), (0.3, {})):
        rules = {"seats_per_unit": 10, "min_use": least}
        assert sparse(embedded.run(**job, rules=rules)["plan"]) == expected


def test_a_current_school_does_not_make_a_list_limit_bind(embedded):
    instance = ranked(["AB"] * 3, {"A": 1, "B": 1, "C": 1})
    instance["students"][0]["current_school"] = "C"
    result = embedded.run(
        kind="match", instance=instance, behavior={"model": "ceum", "list_limit": 2}
    )
    assert "list_limit_never_binds" in result["warning_codes"]
