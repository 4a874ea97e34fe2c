"""Random valid mixes of rules, budgets and kinds of job. None may end in a fault."""

import random

import pytest

from tests.support.towns import town_instance

SCHOOLS = [f"c{c}" for c in range(6)]


def some(rng, share=0.35, **choices):
    return {name: rng.choice(values) for name, values in choices.items() if rng.random() < share}


def random_instance(rng, year=0):
    instance = town_instance(rng.randrange(99), rng.choice([1, 12, 60]), len(SCHOOLS), year)
    secured = rng.choice([0, 0, 0.3])
    for student in instance["students"]:
        student |= some(rng, secured, current_school=SCHOOLS)
        student |= some(rng, 0.05, options=[[]])
    instance["students"][0]["group"] = "a"
    return instance


def random_rules(rng):
    def for_schools():
        size = {"seats_per_unit": [1, 2, 5], "unit_cost": [0.3, 1, 7]}
        return some(rng, **size, max_extra=[0, 5, 10], min_extra=[-9, -2, 0])

    return (
        for_schools()
        | some(rng, schools=[{rng.choice(SCHOOLS): for_schools() | some(rng, min_extra=[5])}])
        | some(rng, area_budgets=[{"N": 0}, {"N": 3, "S": 8}], min_use=[0, 0.5, 1])
        | some(rng, site_max_extra=[0, 5, {"site 1": 2}])
    )


def random_job(rng, api):
    budgets, plan = [0, 0.5, 3, 20, 1e6], {rng.choice(SCHOOLS): rng.choice([-1, 0, 4])}
    job = rng.choice(
        [
            {"budget": rng.choice(budgets)} | some(rng, 0.2, replications=[2], certify=[True]),
            {"target": {"placed": rng.choice([1, 5, 500])}},
            {"kind": "sweep", "budgets": rng.sample(budgets, 2)},
            {"kind": "tradeoff", "budget": rng.choice(budgets)},
            {"kind": "study", "budget": rng.choice(budgets)},
            {"kind": "backtest", "budget": rng.choice(budgets)},
            {"kind": "evaluate", "plans": {"a": plan, "b": {"c1": 2}}},
            {"kind": "match", "plan": plan},
        ]
    )
    kind, reserve = job.get("kind"), {"tag": "a", "unused": rng.choice(["open", "empty"])}
    job |= some(rng, reserves=[[reserve | {"share": 0.3}], [reserve | {"seats": 2}]])
    job["instance_id"] = api.store(random_instance(rng))
    job["behavior"] = some(rng, 0.6, list_limit=[1, 2])
    job["behavior"] |= {} if kind == "study" else some(rng, model=["ieum", "ceum"])
    job["objective"] = some(rng, group_weights=[{"a": 0}, {"a": 2.5}])
    if kind != "tradeoff":
        job["objective"] |= some(rng, 0.6, goal=["places", "first_choices", "true_rank"])
        job["objective"] |= some(
            rng, unassigned_cost=[9], cost_weight=[0.2 * ("target" not in job)]
        )
    if kind == "match":
        return job
    job |= {"rules": random_rules(rng), "evaluation_scenarios": rng.choice([1, 3, 6])}
    job |= some(rng, growth=[-0.5, {"N": 0.5}], drift=[0, 2], forecast=[False])
    if kind == "backtest":
        job["next_instance_id"] = api.store(random_instance(rng, year=1))
    if kind != "evaluate":
        methods = [{"name": "search", "effort": 0.02}] * 3 + [
            {"name": "ls"},
            {"name": "sa", "cooling": 0.1},
        ]
        job |= {"scenarios": rng.choice([1, 6]), "method": rng.choice(methods), "time_limit": 2}
        job |= {} if kind == "study" or "replications" in job else some(rng, training=["average"])
        job |= {} if kind == "study" else some(rng, 0.2, evaluation_scenarios=[0])
    return job


@pytest.mark.parametrize("seed", range(28))
def test_a_valid_job_never_ends_in_a_fault(embedded, seed):
    rng = random.Random(seed)
    while (posted := embedded.post("/v1/jobs", json=random_job(rng, embedded))).is_error:
        assert {fault["code"] for fault in posted.json()["errors"]} == {"rules_conflict"}
    job = embedded.ended(posted.json()["id"])
    assert job["status"] == "succeeded", (job["error"], job["request"])
    result = embedded.get(job["links"]["result"]).json()
    for point in result.get("points", [result]):
        budget = point.get("budget", job["request"].get("budget"))
        assert budget is None or point.get("spent", 0) <= budget + 1e-9
        for name, figure in (point.get("forecast") or {}).items():
            assert figure["low"] <= figure["expected"] <= figure["high"]
            assert "unassigned" not in name or figure["low"] > -1e-9
    assert embedded.get(job["links"]["report_html"]).is_success
