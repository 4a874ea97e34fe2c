"""The job kinds evaluate, sweep and study, and the tables of their figures."""

import pytest

from app.store.result_tables import RESULT_TABLES
from tests.support.instances import GENERATED, QUICK, on_paper, on_paper_with_utilities, sparse

MODELS = ["um", "ceum", "ieum"]


def test_evaluate_compares_plans_on_the_same_scenarios(api):
    plans = {"mine": {"A": 2}, "theirs": {"B": 1}, "cuts": {"A": -1}}
    job_id = api.submit(kind="evaluate", instance=on_paper_with_utilities(), plans=plans)
    result = api.result(job_id)
    gains = {name: each["gain"]["mean"] for name, each in result["evaluations"].items()}
    assert gains == {"mine": 4, "theirs": 1, "cuts": -2}
    assert result["evaluations"]["cuts"]["worse_off"]["mean"] == 2
    differences = [(d["plan"], d["other"], d["gain"]["mean"]) for d in result["differences"]]
    assert differences == [("mine", "theirs", 3), ("mine", "cuts", 6), ("theirs", "cuts", 3)]
    assert any(
        "'cuts'" in warning and "breaks the rules" in warning for warning in result["warnings"]
    )
    assert [row["extra_seats"] for row in api.rows(f"/v1/jobs/{job_id}/plan.csv")] == ["2", "0"]
    assert api.rows(f"/v1/jobs/{job_id}/plan.csv?plan=theirs")[1]["extra_seats"] == "1"
    assert api.get(f"/v1/jobs/{job_id}/plan.csv?plan=other").status_code == 422


def test_evaluate_repeats_the_figures_of_a_plan_and_of_its_rule_of_thumb(embedded):
    job = {"instance": GENERATED, "behavior": {"model": "ceum", "list_limit": 2}}
    planned = embedded.run(**QUICK | job)
    thumb = planned["evaluation"]["rules_of_thumb"]["capacity"]
    plans = {"ours": sparse(planned["plan"]), "thumb": thumb["plan"]}
    result = embedded.run(kind="evaluate", plans=plans, evaluation_scenarios=40, **job)
    assert result["evaluations"]["ours"]["gain"] == planned["evaluation"]["gain"]
    assert result["differences"][0]["gain"] == thumb["advantage"]


def test_sweep(api):
    job_id = api.submit(kind="sweep", instance=on_paper_with_utilities(), budgets=[4, 0, 1, 2])
    points = api.result(job_id)["points"]
    found = [(p["budget"], p["spent"], p["evaluation"]["gain"]["mean"]) for p in points]
    assert found == [(0, 0, 0), (1, 1, 2), (2, 2, 4), (4, 2, 4)]
    assert [p["marginal_gain"] and p["marginal_gain"]["mean"] for p in points] == [None, 2, 2, 0]
    rows = api.rows(f"/v1/jobs/{job_id}/tables/sweep.csv")
    assert [(row["gain"], row["marginal_gain"]) for row in rows[1:3]] == [("2", "2"), ("4", "2")]
    assert api.rows(f"/v1/jobs/{job_id}/plan.csv?plan=1.0")[0]["extra_seats"] == "1"


def test_what_moving_seats_gains_is_not_put_down_to_the_budget(embedded):
    job = {"kind": "sweep", "instance": on_paper_with_utilities(), "budgets": [1]}
    assert embedded.run(**job)["points"][0]["marginal_gain"]["mean"] == 2
    assert embedded.run(**job, rules={"min_extra": -1})["points"][0]["marginal_gain"] is None


@pytest.mark.parametrize("model", MODELS)
def test_a_sweep_never_rises_even_with_a_poor_method(embedded, model):
    poor = {"name": "sa", "iterations_per_temperature": 3, "final_temperature": 100}
    job = {"behavior": {"model": model, "list_limit": 2}, "scenarios": 3, "method": poor}
    result = embedded.run(kind="sweep", instance=GENERATED, budgets=list(range(12)), **job)
    objectives = [point["training"]["objective"] for point in result["points"]]
    assert objectives == sorted(objectives, reverse=True)
    assert objectives[-1] < objectives[0]


def test_a_study_follows_from_the_evaluations_of_its_plans(api):
    job_id = api.submit(kind="study", instance=GENERATED, **QUICK | {"budget": 8})
    study = api.result(job_id)
    plans = {f"{m}/{t}": sparse(plan) for m, by in study["plans"].items() for t, plan in by.items()}
    under = {
        model: api.run(
            kind="evaluate",
            instance=GENERATED,
            plans=plans,
            behavior={"model": model, "list_limit": 2},
            evaluation_scenarios=40,
        )["evaluations"]
        for model in MODELS
    }

    def loss(plan, actual):
        used, right = (
            under[actual][p]["planned"]["objective"] for p in (plan, f"{actual}/sampled")
        )
        return 100 * (used["mean"] - right["mean"]) / right["mean"]

    def fewer(plan, actual, *metrics):
        used, right = (
            sum(under[actual][p][metric]["mean"] for metric in metrics)
            for p in (plan, f"{actual}/sampled")
        )
        return 100 * (right - used) / right

    for model, vss in study["vss"].items():
        average, sampled = (under[model][f"{model}/{t}"]["planned"] for t in ("average", "sampled"))
        ranks = [[*each["by_rank"], each["unassigned"]["mean"]] for each in (sampled, average)]
        assert vss["by_rank"] == pytest.approx([a - b for a, b in zip(*ranks, strict=True)])
        assert vss["objective"] == pytest.approx(loss(f"{model}/average", model))
        assert vss["objective_interval"]["low"] <= vss["objective"]
        for metric in ("entering", "improving"):
            assert vss[metric] == pytest.approx(fewer(f"{model}/average", model, metric))
    assert (len(study["vss"]), len(study["behavior_gaps"])) == (3, 12)
    for gap in study["behavior_gaps"]:
        plan, actual = f"{gap['assumed']}/{gap['training']}", gap["actual"]
        assert gap["objective"] == pytest.approx(loss(plan, actual))
        assert gap["benefit"] == pytest.approx(fewer(plan, actual, "entering", "improving"))
    worst = {plan: max(loss(plan, actual) for actual in MODELS) for plan in plans}
    robust = study["robust"]
    assert worst[f"{robust['model']}/{robust['training']}"] == min(worst.values())
    assert robust["worst_loss"] == pytest.approx(min(worst.values()))

    query = "SELECT behavior, mean FROM result_vss WHERE job_id = :job AND metric = 'objective'"
    assert dict(api.stack.sql(query, job=job_id)) == {
        m: study["vss"][m]["objective"] for m in MODELS
    }


def test_a_study_of_ranked_lists_covers_um_and_a_ratio_of_nothing_is_null(embedded):
    study = embedded.run(kind="study", instance=on_paper(), budget=0)
    assert (list(study["plans"]), study["behavior_gaps"]) == (["um"], [])
    assert (study["vss"]["um"]["objective"], study["vss"]["um"]["entering"]) == (0, None)


def test_every_table_downloads_as_it_stands_in_sql(api):
    instance, seen = on_paper_with_utilities(tables=12), set()
    instance["schools"][0]["site"], instance["students"][0]["assigned"] = "Main Street", "B"
    for job in (
        {"budget": 1, "replications": 2},
        {"kind": "match", "reserves": [{"tag": "low income", "seats": 1}]},
        {"kind": "sweep", "budgets": [1]},
        {"kind": "study", "budget": 1, "behavior": {"list_limit": 1}},
    ):
        job_id = api.ended(api.submit(instance=instance, **job))["id"]
        for name, path in api.get(f"/v1/jobs/{job_id}/tables").json()["tables"].items():
            query = f"SELECT * FROM result_{name} WHERE job_id = :job ORDER BY position"
            stored = api.stack.sql(query, job=job_id)
            for row, values in zip(api.rows(path), stored, strict=True):
                pairs = zip(row.values(), values[2:], strict=True)
                assert all(not text if v is None else type(v)(text) == v for text, v in pairs)
            seen.add(name)
    assert seen == set(RESULT_TABLES)
