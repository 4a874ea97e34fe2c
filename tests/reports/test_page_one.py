import re

import pytest

from app.reports import words
from app.reports.summary import summarize
from tests.reports.examples import evaluation, finished, mean, page, plan, training

NO_FORECAST = {"forecast": None, "forecast_basis": None}
ACROSS_ZERO = {"expected": 2, "low": -3, "high": 8}


def warned(code):
    return {"warnings": ["Set 'a_field'."], "warning_codes": [code]}


def test_it_gives_the_decision_its_cost_and_goal_next_year_and_the_lead_in_that_order():
    parts = [
        "Add 150 seats at 2 schools.",
        "Alder (2 programmes) +150",
        "150 seats, the whole budget",
        "Best ranks",
        "a trade-off shows both",
        "about 120 more children with a place range 96 to 144",
        "about 330 children left with no place range 264 to 396; about 450 without the plan",
        "8 years of 10",
        "assumed drift",
        "places about 10 more children (8 to 12), and gives about 30 more children their first",
        "the rule brings 90% of the benefit of this plan",
    ]
    assert re.search(".*".join(map(re.escape, parts)), page(plan()).page_one)


@pytest.mark.parametrize(
    ("price", "request_", "cost"),
    [
        (1, {"budget": 200}, "150 seats, of a budget of 200. The rest stays unspent."),
        (1, {"rules": {"seats_per_unit": 25, "unit_cost": 25}}, "150 seats, the whole budget."),
        (0.04, {"budget": 6, "rules": {"seats_per_unit": 25}}, "6 classes of 25 seats, the whole"),
        (1e4, {"budget": 2e6, "rules": {"unit_cost": 1e4}}, "1,500,000 in money, of a budget of"),
    ],
)
def test_the_cost_has_its_unit_even_if_the_result_names_none(price, request_, cost):
    assert cost in page(plan(price=price), **request_).page_one


def test_a_terminal_names_the_unit_only_where_it_can_know_it():
    def cost(**stated):
        job = finished(plan(price=0.04) | stated, budget=6)
        return summarize(job.job, job.result).facts["Cost"]

    assert cost(budget_unit="classes") == "6 classes of 25 seats, the whole budget."
    assert cost() == "6 units, the whole budget."


@pytest.mark.parametrize(
    ("result", "request_", "expected"),
    [
        (plan({"A": 20, "C": -50}), {}, "Add 20 seats at 1 school and remove 50 seats at 1 school"),
        (plan({"A": 20, "C": -50}), {}, "None: it frees 30 seats"),
        (plan(placed=-15, worse_off=21), {}, "about 15 fewer children with a place range 12 to 18"),
        (plan(worse_off=21), {}, "leaves about 21 children worse off"),
        (plan(worse_off=21, placed=114), {}, "about 6 of them with no place"),
        (plan({"A": 20, "C": -50}), {}, "Removing a seat is taken to save"),
        (plan(gain=-9), {}, "children do worse under this plan than with no change"),
        (plan(gain=0), {}, "this plan gains nothing"),
        (plan(gain=ACROSS_ZERO), {}, "in at least 1 year of 10 the plan brings nothing"),
        (plan({}), {}, "Add no seats. The search found no change"),
        (plan(advantage=-30), {}, "The rule of thumb is expected to do better"),
        (plan(advantage_placed=-21), {}, "places about 21 fewer children (17 to 25 fewer)"),
        (plan(advantage_placed=-21), {}, "The rule of thumb places more children"),
        (plan(advantage_placed=0.3), {}, "places about as many children"),
        (plan(advantage_placed=ACROSS_ZERO), {}, "about 2 more children (3 fewer to 8 more)"),
        (plan() | {"evaluation": evaluation({"A": 100}, 0.3)}, {}, "stay empty: 30% of them are"),
        (plan() | {"training": training(stop_reason="stopped_by_user")}, {}, "stopped early"),
        (plan() | {"training": training(stop_reason="time_limit")}, {}, "ran out of time"),
        (plan() | NO_FORECAST, {}, "In simulated years about 137 more children with a place"),
        (plan() | NO_FORECAST, {}, "may flatter the plan"),
        (plan() | NO_FORECAST | {"evaluation": None}, {}, "nothing here says what it will bring"),
        (plan(), {"objective": {"goal": "places"}}, "Most children placed"),
        (plan(), {"objective": {"group_weights": {"low income": 2}}}, "“low income” 2 times"),
        (plan(), {"objective": {"cost_weight": 1}}, "Spending counts against a plan"),
        (plan(), {"behavior": {"model": "ieum", "list_limit": 2}}, "Taken to be cautious"),
        (plan() | warned("lists_taken_as_sincere"), {}, "true and whole preferences"),
        (plan() | warned("search_unfinished"), {}, "still improving"),
        (plan() | warned("uncoded"), {}, "See also 1 warning in the appendix"),
        (
            plan(),
            {"outline": {"secured_at": [7, 0, 0, 0]}},
            "seats include those of children who already",
        ),
        (plan(), {"notes": ["Row 9 was left out."]}, "The data raised 1 warning"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_it_says_what_a_believer_must_know_and_only_then(result, request_, expected):
    assert expected in page(result, **request_).page_one
    assert expected not in page(plan()).page_one


def test_a_terminal_gets_only_the_warnings_that_add_something():
    codes = ["time_limit", "no_effect", "strict_priorities", "unused_tag"]
    job = finished(plan() | {"warnings": codes, "warning_codes": codes})
    assert summarize(job.job, job.result).other_warnings == ["no_effect", "unused_tag"]


def test_a_target_is_reported_as_reached_on_average_or_as_missed():
    def page_one(placed, reached):
        outcome = {"target": {"placed": placed, "reached": reached}}
        return page(plan() | outcome, budget=None, target={"placed": placed}).page_one

    assert re.search("place 120 more children.*fall short.*about 120 more", page_one(120, True))
    assert "No plan was found that places 500 more children. The nearest" in page_one(500, False)


@pytest.mark.parametrize(
    "bounded",
    [{"gain_bound_ratio": 1.21}, {"lower_bound": 4000 - 1.21 * 480, "gap": 0.0286}],
    ids=["now", "stored by 1.0.0"],
)
def test_a_bound_is_stated_against_the_gain_and_rounded_up(bounded):
    result = plan() | {"training": training(**bounded)}
    assert "no allowed plan gains more than 1.3 times as much" in page(result).page_one
    assert "2.86" not in page(result).text


def test_no_proof_is_claimed_beside_a_rule_that_does_better():
    proved = {"training": training(stop_reason="optimal")}
    assert "proved" in page(plan() | proved).page_one
    assert "proved" not in page(plan(advantage=-30) | proved).page_one


def test_the_other_rule_is_named_if_it_places_more():
    result = plan()
    thumbs = result["evaluation"]["rules_of_thumb"]
    thumbs["capacity"] = thumbs["excess_demand"] | {"advantage_placed": mean(-9)}
    assert "The other rule of thumb, in proportion to each school’s size" in page(result).page_one


@pytest.mark.parametrize(
    ("spell", "value", "expected"),
    [
        (words.percent, 0.998, "over 99%"),
        (words.percent, 0.001, "under 1%"),
        (words.whole, -0.4, "0"),
        (words.signed, -1234.6, "−1,235"),
        (words.number, 0.00042, "0.00042"),
        (words.times, 1.2, "1.2"),
        (words.times, 1.001, "1.01"),
        (words.fraction, 0.34, "about a third"),
        (words.fraction, 0.15, "about 15%"),
    ],
)
def test_rounding_never_changes_what_a_number_means(spell, value, expected):
    assert spell(value) == expected
