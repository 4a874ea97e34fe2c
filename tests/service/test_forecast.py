"""The forecast, backtests, and the parts that workers share."""

import numpy as np
import pytest
from scipy import stats

from app.planning.years import measured_drift
from tests.support.instances import on_paper, on_paper_with_utilities, one_choice, ranked, sparse
from tests.support.stack import faults, frozen_solver, run_in_bursts, without_times
from tests.support.towns import town_instance

QUICK = {"scenarios": 20, "method": {"name": "search", "effort": 0.05}}


def one_choice_each(rng, popularity):
    schools = [f"c{c}" for c in range(len(popularity))]
    chosen = rng.choice(schools, 8 * len(schools), p=popularity / popularity.sum())
    return ranked([[c] for c in chosen], dict.fromkeys(schools, 8))


def test_the_forecast_comes_true_where_the_evaluation_flatters(embedded):
    # Children want one school and no other, so demand is binomial, and a seat gains 1 if it fills.
    rng, figures = np.random.default_rng(0), []
    popularity = rng.lognormal(0, 0.5, 150)
    demand = stats.binom(1200, popularity / popularity.sum())
    for _ in range(3):
        instance = one_choice_each(rng, popularity)
        result = embedded.run(instance=instance, budget=100, drift=0, **QUICK)
        forecast, today = result["forecast"], embedded.run(kind="match", instance=instance)
        assert forecast["baseline_unassigned"]["expected"] == pytest.approx(today["unassigned"])
        assert "crowding_is_mostly_chance" not in result["warning_codes"]
        extra = np.array([row["extra_seats"] for row in result["plan"]])
        real = sum(demand.sf(8 + seat) @ (extra > seat) for seat in range(extra.max()))
        figures.append([real, forecast["gain"]["expected"], result["evaluation"]["gain"]["mean"]])
    real, foreseen, evaluated = np.mean(figures, axis=0)
    assert evaluated > 1.1 * real
    assert foreseen == pytest.approx(real, rel=0.06)


def test_crowding_that_is_mere_chance_draws_a_warning(embedded):
    instance = one_choice_each(np.random.default_rng(0), np.ones(30))
    result = embedded.run(instance=instance, budget=5, evaluation_scenarios=4, **QUICK)
    assert "crowding_is_mostly_chance" in result["warning_codes"]


def test_for_utilities_the_forecast_is_the_spread_of_the_evaluation(embedded):
    # In table t, t of the ten students accept the school. Evaluation takes the tables 1 to 10.
    students = [
        {
            "id": s,
            "options": [{"school": "A", "utilities": [1 if t > s else -1 for t in range(11)]}],
        }
        for s in range(10)
    ]
    instance = ranked([], {"A": 0}) | {"students": students}
    job = {"kind": "evaluate", "plans": {"all": {"A": 10}}, "evaluation_scenarios": 10}
    found = embedded.run(instance=instance, **job)["evaluations"]["all"]
    assert found["forecast"]["entering"] == pytest.approx(
        {"expected": 5.5, "low": 1.9, "high": 9.1}
    )
    assert found["forecast"]["unassigned"]["expected"] == 4.5
    assert (found["forecast_basis"]["rehearsals"], found["forecast_basis"]["kept"]) == (0, 1)


def test_skipping_the_forecast_changes_nothing_else(embedded):
    job = {"instance_id": embedded.store(town_instance(2, 200, 8)), "budget": 9, **QUICK}
    full, skipped = (
        embedded.run(**job, forecast=each, evaluation_scenarios=20) for each in (True, False)
    )
    assert (skipped["plan"], skipped["evaluation"]) == (full["plan"], full["evaluation"])
    assert (bool(full["forecast"]), skipped["forecast"]) == (True, None)
    assert embedded.run(**job, evaluation_scenarios=0)["forecast"] is None


def test_evaluating_a_searched_plan_does_not_undo_its_discount(embedded):
    job = {"instance_id": embedded.store(town_instance(3, 600, 60)), "evaluation_scenarios": 200}
    planned = embedded.run(**job, budget=15, method=QUICK["method"])
    again = embedded.run(**job, kind="evaluate", plans={"p": sparse(planned["plan"])})
    ours, theirs = planned["forecast"]["gain"], again["evaluations"]["p"]["forecast"]["gain"]
    assert theirs["expected"] == pytest.approx(ours["expected"], rel=0.02)
    assert ours["expected"] < 0.95 * planned["evaluation"]["gain"]["mean"]


@pytest.mark.parametrize("unmanned", ["sqlite"], indirect=True)
def test_one_worker_and_two_share_the_parts_and_give_the_same_result(unmanned):
    api, first = unmanned.client, unmanned.worker()
    job = {"budget": 10, "behavior": {"model": "ceum", "list_limit": 3}, "evaluation_scenarios": 8}
    job |= {
        "instance_id": api.store(town_instance(4, 3800, 12)),
        "scenarios": 2,
        "method": {"name": "ls"},
    }
    alone, solver, job_id = api.run(**job), frozen_solver(first), api.submit(**job)
    api.when(job_id, lambda job: job["status"] == "running")
    second = unmanned.worker()
    frozen_solver(second).resume()
    run_in_bursts(solver, until=lambda: job_id in second.log.read_text())
    solver.resume()
    assert without_times(api.result(job_id)) == without_times(alone)
    names = [name for (name,) in unmanned.sql("SELECT name FROM parts WHERE job_id = :j", j=job_id)]
    assert {"chances", "rehearsal 1", "plan", "evaluation 4", "final"} < set(names)
    assert not unmanned.sql("SELECT 1 FROM handover_chunks")


def two_years(embedded, change=lambda instance: None):
    first, following = (town_instance(5, count, 10, year) for year, count in enumerate((300, 330)))
    for instance in (first, following):
        for school in instance["schools"]:
            school["name"] = f"School {school['id']}"
        for s, student in enumerate(instance["students"]):
            student["lottery_number"] = s
    following["schools"] = [dict(each) for each in first["schools"]]
    change(following)
    ids = {"instance_id": embedded.store(first), "next_instance_id": embedded.store(following)}
    return embedded.run(kind="backtest", budget=12, evaluation_scenarios=8, **ids, **QUICK), ids


def test_a_backtest_replays_the_plan_and_the_rules_as_matches_would(embedded):
    result, ids = two_years(embedded)

    def matched(plan):
        found = embedded.run(kind="match", instance_id=ids["next_instance_id"], plan=plan)
        return np.array([-found["objective"], -found["unassigned"], found["by_rank"][0]])

    plans = {name: each["plan"] for name, each in result["evaluation"]["rules_of_thumb"].items()}
    happened = result["actual_rules_of_thumb"] | {"ours": result["actual"]}
    for name, plan in (plans | {"ours": sparse(result["plan"])}).items():
        found = [happened[name][figure] for figure in ("gain", "placed", "more_first_choices")]
        assert found == (matched(plan) - matched({})).tolist()
    assert (result["change"]["growth"], result["change"]["vanished"]) == (pytest.approx(0.1), [])


def with_new_ids(instance, keep_names):
    for school in instance["schools"]:
        school["id"] += "-new"
        school["name"] += "" if keep_names else " Academy"
    for student in instance["students"]:
        student["options"] = [{"school": f"{each['school']}-new"} for each in student["options"]]


def test_a_changed_id_is_reported_and_never_taken_for_lost_demand(embedded):
    same, _ = two_years(embedded)
    followed, _ = two_years(embedded, lambda instance: with_new_ids(instance, keep_names=True))
    assert followed["change"]["renamed"] == {f"c{c}": f"c{c}-new" for c in range(10)}
    assert (followed["actual"], followed["change"]["drift"]) == (
        same["actual"],
        same["change"]["drift"],
    )
    lost, _ = two_years(embedded, lambda instance: with_new_ids(instance, keep_names=False))
    assert (len(lost["change"]["vanished"]), lost["change"]["drift"]) == (10, None)
    assert "seats_not_replayed" in lost["warning_codes"]


def test_a_backtest_needs_two_years_of_ranked_lists(embedded):
    lists, utilities = embedded.store(on_paper()), embedded.store(on_paper_with_utilities())
    for following, code in ((lists, "settings_conflict"), (utilities, "needs_ranked_lists")):
        job = {"kind": "backtest", "budget": 1, "instance_id": lists, "next_instance_id": following}
        assert faults(embedded.post("/v1/jobs", json=job))[0]["code"] == code


@pytest.mark.parametrize("drift", [0, 0.15, 0.3])
def test_drift_is_measured_beyond_sampling_and_growth(drift):
    rng = np.random.default_rng(0)
    size = rng.uniform(20, 200, 1500)
    before, after = rng.poisson([size, 1.2 * size * np.exp(drift * rng.standard_normal(1500))])
    assert measured_drift(before, after) == pytest.approx(drift, abs=0.03)


def test_a_plan_that_is_the_rule_of_thumb_has_no_lead_over_it(embedded):
    instance = one_choice([20, 20, 20], [30, 28, 26])
    result = embedded.run(instance=instance, budget=1, rules={"seats_per_unit": 15}, **QUICK)
    assert sparse(result["plan"]) == result["evaluation"]["rules_of_thumb"]["excess_demand"]["plan"]
    assert set(result["forecast"]["advantage"].values()) == {0}
    assert not [code for code in result["warning_codes"] if code.startswith("rule_")]


def test_the_baseline_is_the_same_for_every_plan_and_no_plan_places_more(embedded):
    instance = one_choice([20] * 10 + [60] * 2, [19] * 10 + [10] * 2)
    points = embedded.run(kind="sweep", instance=instance, budgets=[0, 100], drift=0, **QUICK)[
        "points"
    ]
    none, ample = (point["forecast"] for point in points)
    assert none["baseline_unassigned"] == ample["baseline_unassigned"]
    assert 0 < ample["placed"]["expected"] <= none["baseline_unassigned"]["expected"]


def test_a_given_plan_that_moves_seats_is_discounted_whatever_the_rules(embedded):
    job = {"instance_id": embedded.store(town_instance(3, 400, 40)), "evaluation_scenarios": 64}
    planned = embedded.run(**job, budget=0, rules={"min_extra": -2, "max_extra": 3}, **QUICK)
    found = embedded.run(**job, kind="evaluate", plans={"p": sparse(planned["plan"])})
    assert found["evaluations"]["p"]["forecast_basis"]["kept"] < 0.97


def test_a_backtest_says_when_it_cannot_replay_a_removal(embedded):
    first, following = (one_choice([20, 30], [50, count]) for count in (10, 30))
    following["schools"][1] |= {"id": "C", "capacity": 31}
    for student in following["students"][50:]:
        student["options"][0]["school"] = "C"
    ids = {"instance_id": embedded.store(first), "next_instance_id": embedded.store(following)}
    job = {"budget": 0, "rules": {"min_extra": -5}, "evaluation_scenarios": 0}
    result = embedded.run(kind="backtest", **ids, **job)
    warning = result["warnings"][result["warning_codes"].index("seats_not_replayed")]
    assert "5 of its removals" in warning
