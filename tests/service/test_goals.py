"""Goals, trade-offs, targets, and plans that waste nothing."""

import pytest

from tests.support.instances import on_paper, one_choice, ranked, sparse
from tests.support.towns import town_instance

AS_GIVEN = {"training": "average", "evaluation_scenarios": 0}
QUICK = {"scenarios": 12, "evaluation_scenarios": 40, "method": {"name": "search", "effort": 0.1}}


def three_ways():
    """One seat at R lifts s1 from fourth to second: 2 points. At P it places s2, for 1 point, and
    their second choice. At F it gives s3 their first choice, for 1 point."""
    return ranked(["xRyz", "xP", "Fw"], {"R": 0, "P": 0, "F": 0, "x": 0, "y": 0, "z": 1, "w": 1})


@pytest.fixture
def town(embedded):
    return embedded.store(town_instance(1, 400, 14))


@pytest.mark.parametrize("method", ["enumerate", "search", "milp", "ls"])
@pytest.mark.parametrize(
    ("goal", "school", "before", "after", "unit"),
    [
        ("rank", "R", 9, 7, "rank points"),
        ("places", "P", 1, 0, "children placed"),
        ("first_choices", "F", 3, 2, "first choices"),
        ("true_rank", "R", 9, 7, "true rank points"),
    ],
)
def test_each_goal_gets_its_own_plan(embedded, method, goal, school, before, after, unit):
    job = {"budget": 1, "rules": {"schools": {"x": {"max_extra": 0}}}, "method": {"name": method}}
    result = embedded.run(instance=three_ways(), objective={"goal": goal}, **job, **AS_GIVEN)
    training = result["training"]
    assert (sparse(result["plan"]), result["goal"], result["unit"]) == ({school: 1}, goal, unit)
    assert (training["baseline_objective"], training["objective"]) == (before, after)


def test_true_rank_rewards_a_seat_that_a_strategic_family_dares_to_ask_for(embedded):
    options = [
        {"school": "A", "utilities": [3] * 4, "chances": [0.01, 1]},
        {"school": "B", "utilities": [1] * 4, "chances": [1]},
    ]
    instance = ranked([], {"A": 0, "B": 1}) | {"students": [{"id": "s", "options": options}]}
    job = {"instance": instance, "budget": 1, "behavior": {"model": "ieum", "list_limit": 1}}
    assert sparse(embedded.run(**job)["plan"]) == {}
    result = embedded.run(**job, objective={"goal": "true_rank"})
    assert (sparse(result["plan"]), result["forecast"]["gain"]["expected"]) == ({"A": 1}, 1)


def test_a_tradeoff_runs_from_ranks_to_places_and_each_point_can_be_repeated(embedded, town):
    job = {"instance_id": town, "budget": 25, **QUICK}
    job_id = embedded.submit(kind="tradeoff", **job)
    result = embedded.result(job_id)
    points = result["points"]
    assert 3 <= len({str(point["plan"]) for point in points}) == len(points) <= 5
    gains, placed = ([p["forecast"][k]["expected"] for p in points] for k in ("gain", "placed"))
    assert (gains, placed) == (sorted(gains, reverse=True), sorted(placed))
    assert (
        points[-1]["forecast"]["placed"]["expected"] > points[0]["forecast"]["placed"]["expected"]
    )
    for point in points:
        again = embedded.run(**job | {"evaluation_scenarios": 0}, objective=point["objective"])
        assert again["plan"] == point["plan"]
    rows = embedded.rows(f"/v1/jobs/{job_id}/plan.csv")
    balanced = points[result["balanced"] - 1]["plan"]
    assert [int(row["extra_seats"]) for row in rows] == [row["extra_seats"] for row in balanced]


def test_a_market_with_no_tradeoff_says_so(embedded):
    result = embedded.run(kind="tradeoff", instance=on_paper(), budget=2, **AS_GIVEN)
    assert (len(result["points"]), "no_tradeoff" in result["warning_codes"]) == (1, True)


def test_a_target_is_reached_by_the_forecast_and_not_with_clearly_less(embedded, town):
    result = embedded.run(instance_id=town, target={"placed": 15}, **QUICK)
    assert (result["goal"], result["target"]) == ("places", {"placed": 15, "reached": True})
    assert 15 <= result["forecast"]["placed"]["expected"] < 16.5
    less = embedded.run(
        instance_id=town, budget=result["spent"] - 2, objective={"goal": "places"}, **QUICK
    )
    assert less["forecast"]["placed"]["expected"] < 15


def test_a_target_out_of_reach_gives_the_nearest_plan_at_its_least_cost(embedded):
    # Seats at B would only raise ranks.
    instance = ranked(["A", "A", "A", "BC", "BC"], {"A": 0, "B": 0, "C": 2})
    job = {"instance": instance, "rules": {"max_extra": 2, "unit_cost": 10}, **AS_GIVEN}
    result = embedded.run(**job, target={"placed": 3})
    assert (sparse(result["plan"]), result["target"]["reached"]) == ({"A": 2}, False)
    assert (
        "places about 2" in result["warnings"][result["warning_codes"].index("target_not_reached")]
    )
    assert embedded.run(**job, target={"placed": 1})["spent"] == 10


def test_a_class_is_built_only_if_it_fills_enough(embedded):
    instance = ranked(["A"] * 26, {"A": 0})
    job = {"instance": instance, "budget": 9, "training": "average", "evaluation_scenarios": 4}
    classes = {"seats_per_unit": 25}
    assert sparse(embedded.run(**job, rules=classes)["plan"]) == {"A": 25}
    assert sparse(embedded.run(**job, rules=classes | {"min_use": 0.04})["plan"]) == {"A": 50}
    wasteful = embedded.run(**job, rules={"seats_per_unit": 100})
    assert (
        "about 26 of 100"
        in wasteful["warnings"][wasteful["warning_codes"].index("seats_stay_empty")]
    )


def test_reasons_are_what_evaluating_the_plan_with_one_school_changed_gives(embedded, town):
    job = {"instance_id": town, "forecast": False, "evaluation_scenarios": 12}
    result = embedded.run(**QUICK | job, budget=12, rules={"max_extra": 5})
    plan, reasons = sparse(result["plan"]), result["reasons"]
    assert {each["school"]: each["extra_seats"] for each in reasons["changed"]} == plan
    assert reasons["left_out"]
    tried = reasons["changed"] + reasons["left_out"]
    plans = {
        r["school"]: plan | {r["school"]: 0 if r["school"] in plan else r["extra_seats"]}
        for r in tried
    }
    evaluations = embedded.run(**job, kind="evaluate", plans=plans)["evaluations"]
    for reason in tried:
        other, ours = evaluations[reason["school"]], result["evaluation"]
        differences = [
            abs(other[name]["mean"] - ours[name]["mean"]) for name in ("gain", "entering")
        ]
        assert [reason["gain"], reason["placed"]] == pytest.approx(differences, abs=1e-3)


def test_a_rule_of_thumb_that_places_more_is_named(embedded):
    # A seat at A lifts a child from fourth choice to second. The rule of thumb gives B the seats.
    lists, seats = ["xAyz"] * 30 + ["B"] * 60, {"A": 0, "B": 10, "x": 0, "y": 0, "z": 90}
    rules = {"schools": {school: {"max_extra": 0} for school in "xyz"}}
    result = embedded.run(instance=ranked(lists, seats), budget=5, rules=rules, **QUICK)
    thumb = result["evaluation"]["rules_of_thumb"]["excess_demand"]
    assert (sparse(result["plan"]), thumb["plan"]) == ({"A": 5}, {"B": 5})
    leads = [thumb[f"advantage{name}"]["mean"] for name in ("", "_placed", "_first_choices")]
    assert leads == [5, -5, -5]
    assert {"rule_places_more", "rule_more_first_choices"} <= set(result["warning_codes"])


def test_a_budget_counts_the_unit_that_is_chosen(embedded):
    instance = ranked(["A"] * 30, {"A": 0})
    instance["schools"][0]["unit_cost"] = 7
    job = {"instance": instance, "budget": 14, "rules": {"seats_per_unit": 5}, **AS_GIVEN}
    for unit, seats, spent in (("seats", 10, 10), ("classes", 30, 6), ("money", 10, 14)):
        result = embedded.run(**job, budget_unit=unit)
        assert (sparse(result["plan"]), result["spent"], result["budget_unit"]) == (
            {"A": seats},
            spent,
            unit,
        )


def test_a_rule_of_thumb_spends_elsewhere_what_it_may_not_waste(embedded):
    instance = one_choice([100, 90, 10], [50, 50, 50])
    job = {"budget": 3, "rules": {"seats_per_unit": 10}, "training": "average"}
    evaluation = embedded.run(instance=instance, evaluation_scenarios=2, **job)["evaluation"]
    assert evaluation["rules_of_thumb"]["capacity"]["plan"] == {"C": 30}
