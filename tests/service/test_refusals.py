import json

import pytest

from tests.support.instances import GENERATED, on_paper, on_paper_with_utilities
from tests.support.stack import faults

JSON = {"Content-Type": "application/json"}
OPTION = "/students/1/options/0"


def with_value(document, pointer, value):
    *path, last = (int(step) if step.isdigit() else step for step in pointer.split("/")[1:])
    node = document
    for step in path:
        node = node[step]
    node[last] = value
    return document


def stored(api):
    return api.stack.sql("SELECT (SELECT count(*) FROM instances), (SELECT count(*) FROM jobs)")


@pytest.mark.parametrize(
    ("pointer", "value", "cause"),
    [
        (f"{OPTION}/school", "a", "Did you mean 'A'"),
        ("/students/1/options/1/school", "A", "repeated"),
        ("/students/2/id", "s1", "repeated"),
        ("/schools/1/id", "A", "repeated"),
        ("/schools/0/capacity", -1, "greater than or equal to 0"),
        ("/schools/0/capacity", 1.5, "whole number"),
        ("/schools/0/capacity", "3", "integer"),
        ("/schools/0/capacity", True, "integer"),
        ("/schools/0/capacity", 2**31, "less than"),
        ("/schools/0/capacty", 1, "Did you mean 'capacity'"),
        ("/schools/0/name", "a\0b", "NUL"),
        ("/schools/0/name", "\ud800", "unicode"),
        (f"{OPTION}/priority", float("nan"), "finite"),
        (f"{OPTION}/priority", None, "lacks"),
        (f"{OPTION}/score", 1, "same one throughout"),
        (f"{OPTION}/chances/0", 1.2, "less than or equal to 1"),
        (f"{OPTION}/chances", [0.5, 0.4], "fall"),
        (f"{OPTION}/utilities", [1], "6 utilities"),
        (f"{OPTION}/utility", 1, "does not go with"),
        ("/lottery", "double", "'single' or 'multiple'"),
        ("/students", [], "at least 1"),
    ],
)
def test_a_bad_instance_is_refused_with_place_and_cause(api, pointer, value, cause):
    before, instance = stored(api), with_value(on_paper_with_utilities(), pointer, value)
    for path, body, prefix in (
        ("/v1/instances", instance, ""),
        ("/v1/jobs", {"instance": instance, "budget": 1}, "/instance"),
    ):
        fault = faults(api.post(path, content=json.dumps(body), headers=JSON))[0]
        assert fault["pointer"] == prefix + pointer
        assert cause in fault["detail"]
    assert stored(api) == before


STRATEGIC = {"behavior": {"model": "ceum", "list_limit": 1}}
SUPPLIED = {"instance": on_paper_with_utilities()}


@pytest.mark.parametrize(
    ("changes", "pointer", "cause"),
    [
        ({"budget": None}, "/budget", "or else a 'target'"),
        ({"budget": -1}, "/budget", "greater than"),
        ({"kind": "guess"}, "/kind", "plan, match"),
        ({"kind": "match"}, "/budget", "unknown"),
        ({"instance": None}, "/instance_id", "either"),
        ({"instance": None, "instance_id": "x"}, "/instance_id", "no instance"),
        (
            {"objective": {"goal": "places", "group_weights": {"low income": 1e6}}},
            "/objective/group_weights",
            "break ties",
        ),
        ({"target": {"placed": 1}}, "/target", "not both"),
        ({"budget": None, "target": {"placed": 1}, "certify": True}, "/certify", "no fixed budget"),
        ({"kind": "tradeoff", "objective": {"goal": "places"}}, "/objective/goal", "varies"),
        ({"kind": "backtest", "next_instance_id": "x"}, "/next_instance_id", "no instance"),
        ({"growth": {"nort": 0.1}}, "/growth/nort", "'north'"),
        (SUPPLIED | {"drift": 0.1}, "/drift", "ranked lists only"),
        ({"budget_unit": "money"}, "/budget_unit", "needs prices"),
        ({"budget_unit": "seats", "rules": {"unit_cost": 5}}, "/budget_unit", "sets the cost"),
        ({"rules": {"site_max_extra": {"x": 1}}}, "/rules/site_max_extra/x", "No school"),
        (
            {"budget": 9, "rules": {"min_extra": 2, "site_max_extra": 1}},
            "/rules/site_max_extra",
            "commits 2",
        ),
        ({"reserves": [{"tag": "t", "seats": 1, "school": "C"}]}, "/reserves/0/school", "Unknown"),
        ({"reserves": [{"tag": "t", "seats": 1}] * 2}, "/reserves/1", "earlier reserve"),
        ({"reserves": [{"tag": "t"}]}, "/reserves/0", "exactly one"),
        (
            {"reserves": [{"tag": "t", "seats": 1}], "method": {"name": "milp"}},
            "/method/name",
            "'enumerate'",
        ),
        ({"rules": {"min_use": 0.5}, "method": {"name": "asg"}}, "/method/name", "min_use"),
        ({"kind": "study", "evaluation_scenarios": 0}, "/evaluation_scenarios", "needs"),
        ({"method": {"name": "tabu"}}, "/method", "auto, search"),
        ({"method": {"name": "ls", "formulation": "cutoff"}}, "/method/formulation", "unknown"),
        ({"method": {"name": "sa", "cooling": 1}}, "/method/cooling", "less than 1"),
        (SUPPLIED | STRATEGIC | {"method": {"name": "lr"}}, "/method/name", "'search'"),
        (SUPPLIED | STRATEGIC | {"rules": {"min_extra": -1}}, "/rules/min_extra", "chances"),
        (SUPPLIED | {"growth": 0.1}, "/growth", "ranked lists only"),
        (SUPPLIED | {"scenarios": 4, "evaluation_scenarios": 3}, "/evaluation_scenarios", "6"),
        (SUPPLIED | {"scenarios": 2, "replications": 3}, "/scenarios", "4 samples"),
        ({"replications": 3, "training": "average"}, "/training", "sampled"),
        ({"rules": {"schools": {"a/b": {}}}}, "/rules/schools/a~1b", "Unknown school"),
        ({"rules": {"area_budgets": {"nort": 1}}}, "/rules/area_budgets/nort", "'north'"),
        ({"objective": {"group_weights": {"x": 1}}}, "/objective/group_weights/x", "No student"),
        ({"rules": {"min_extra": 1}}, "/budget", "cost 2, above the budget of 1"),
        ({"rules": {"min_extra": 1, "max_extra": 2, "seats_per_unit": 3}}, "/rules", "multiple"),
        (
            {"budget": 9, "rules": {"min_extra": 2, "area_budgets": {"south": 1}}},
            "/rules/area_budgets/south",
            "cost 2, above its area budget of 1",
        ),
        ({"kind": "match", "budget": None, "plan": {"A": -2}}, "/plan/A", "more seats than"),
        ({"kind": "evaluate", "budget": None, "plans": {"p": {"C": 1}}}, "/plans/p/C", "Unknown"),
        ({"kind": "sweep", "budget": None, "budgets": [1, 1]}, "/budgets", "repeated"),
        (
            {"instance": GENERATED, "scenarios": 10_000, "method": {"name": "milp"}} | STRATEGIC,
            "/method/name",
            "too large for memory",
        ),
    ],
)
def test_a_bad_job_is_refused_when_it_is_posted(embedded, changes, pointer, cause):
    before, job = stored(embedded), {"instance": on_paper(), "budget": 1} | changes
    body = {name: value for name, value in job.items() if value is not None}
    fault = faults(embedded.post("/v1/jobs", json=body))[0]
    assert fault["pointer"] == pointer
    assert cause in fault["detail"]
    assert stored(embedded) == before


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b'{"budget": 1,}', "line 1, column 1"),
        (b"", "not valid JSON"),
        (b"\xff\xfe\xfd", "UTF-8"),
        (b"[]", "object"),
        (b'{"budget": 1, "budget": 2}', "'budget' stands twice"),
        (b'{"budget": ' + b"9" * 5000 + b"}", "too many digits"),
        (b"[" * 100_000, "SEATPLAN_MAX_NESTING"),
    ],
    ids=range(7),
)
def test_malformed_json(embedded, body, cause):
    assert cause in faults(embedded.post("/v1/jobs", content=body, headers=JSON))[0]["detail"]


def test_numbers_as_ids_keep_their_text_and_brackets_in_text_are_no_nesting(embedded):
    body = """{"kind": "match", "instance": {"name": "\\\\\\"[[[[[[[[[[[[[[[[[[[[",
        "schools": [{"id": 7, "capacity": 1.0}, {"id": "007", "capacity": 1},
                    {"id": 1.10, "capacity": 1}],
        "students": [{"id": 1, "options": [{"school": "7"}]}]}}"""
    job_id = embedded.post("/v1/jobs", content=body, headers=JSON).json()["id"]
    assert embedded.result(job_id)["filled"] == {"7": 1, "007": 0, "1.10": 0}


def test_every_other_error_is_a_problem_document_too(api):
    assert faults(api.get("/v1/jobs/none"), 404)
    assert faults(api.get("/v1/instances/%00"))
    assert faults(api.get("/nowhere"), 404)
    assert faults(api.put("/v1/jobs"), 405)
    assert faults(api.post("/v1/jobs", data={"budget": 1}), 415)
    assert faults(api.get("/v1/jobs?limit=0"))[0]["parameter"] == "limit"
    assert "Did you mean 'status'" in faults(api.get("/v1/jobs?staus=queued"))[0]["detail"]
    broken = {"Content-Type": "multipart/form-data; boundary=x"}
    assert faults(api.post("/v1/instances", content=b"--y\r\n", headers=broken))
    fault = faults(
        api.send_files(
            {"schools": "school,capacity\nA,x", "applications": "student,school,rank\n1,A,1"}
        )
    )[0]
    assert (fault["file"], fault["row"], fault["column"]) == ("schools", 2, "capacity")


def test_a_result_too_large_for_one_database_value_is_refused(embedded):
    students = [{"id": s, "area": s, "options": [{"school": "A"}]} for s in range(20_000)]
    instance_id = embedded.store({"schools": [{"id": "A", "capacity": 1}], "students": students})
    job = {"kind": "sweep", "instance_id": instance_id, "budgets": list(range(100))}
    (fault,) = faults(embedded.post("/v1/jobs", json=job))
    assert (fault["pointer"], "20,000 areas" in fault["detail"]) == ("/budgets", True)
