"""The parts of the OpenAPI document that FastAPI cannot derive, as bodies are read by hand."""

import json
from functools import cache
from typing import Any

from fastapi import FastAPI
from pydantic.json_schema import models_json_schema

from app.api.authorization import role_for
from app.intake.uploads import FIELDS
from app.schemas.instances import InstanceIn, UploadSettings
from app.schemas.problems import ProblemDocument
from app.schemas.requests import KINDS
from app.schemas.results import Result

_REFERENCE = "#/components/schemas/{model}"
# The fields of results that have a default, and yet stand in all results since release 1.0.0.
_ALWAYS_STORED = {
    *("version", "replications", "plans", "details", "vss", "behavior_gaps", "worst_losses"),
    *("robust", "robust_evaluation"),
}


def _options(*rows: tuple[str, int, float]) -> list[dict[str, Any]]:
    return [{"school": c, "priority": priority, "utility": u} for c, priority, u in rows]


RANKED = {
    "name": "North district",
    "schools": [{"id": "A", "capacity": 1}, {"id": "B", "capacity": 1, "max_extra": 10}],
    "students": [
        {"id": "s1", "options": [{"school": "A", "priority": 2}, {"school": "B", "priority": 1}]},
        {"id": "s2", "group": "low income", "options": [{"school": "A", "priority": 1}]},
    ],
    "demand": {"kind": "ranked_lists"},
}
WITH_UTILITIES = {
    "schools": [{"id": "A", "capacity": 1}, {"id": "B", "capacity": 1}],
    "students": [
        {"id": "s1", "options": _options(("A", 1, 5), ("B", 3, 2))},
        {"id": "s2", "options": _options(("A", 2, 4), ("B", 2, 3))},
        {"id": "s3", "options": _options(("A", 3, 6), ("B", 1, 1))},
    ],
    "demand": {"kind": "random_utility", "noise": "gumbel", "scale": 2},
}
_ONE_CHOICE = {"instance": WITH_UTILITIES, "budget": 1}
_JOBS = {
    "plan": {"instance": RANKED, "budget": 1},
    "strategic plan": _ONE_CHOICE | {"behavior": {"model": "ceum", "list_limit": 1}},
    "plan for most places": {"instance": RANKED, "budget": 1, "objective": {"goal": "places"}},
    "plan for a target": {"instance": RANKED, "target": {"placed": 1}},
    "match with a reserve": {
        "kind": "match",
        "instance": RANKED,
        "reserves": [{"school": "A", "tag": "low income", "seats": 1}],
    },
    "match": {"kind": "match", "instance": RANKED, "plan": {"A": 1}},
    "evaluate": {"kind": "evaluate", "instance": RANKED, "plans": {"a": {"A": 1}, "b": {"B": 1}}},
    "sweep": {"kind": "sweep", "instance": WITH_UTILITIES, "budgets": [1, 2]},
    "tradeoff": {"kind": "tradeoff", "instance": RANKED, "budget": 1},
    "study": _ONE_CHOICE | {"kind": "study", "behavior": {"list_limit": 1}},
}
# It needs stored instances, so it stands with its schema and not among those that run as they are.
_BACKTEST = {"kind": "backtest", "instance_id": "ID_1", "next_instance_id": "ID_2", "budget": 1}


def _schema(name: str) -> dict[str, str]:
    return {"$ref": _REFERENCE.format(model=name)}


def _json(schema: dict[str, Any], examples: dict[str, Any]) -> dict[str, Any]:
    named = {name: {"value": value} for name, value in examples.items()}
    return {"application/json": {"schema": schema, "examples": named}}


def _body(content: dict[str, Any]) -> dict[str, Any]:
    return {"requestBody": {"required": True, "content": content}}


_FILE = {"type": "string", "format": "binary"}
_FORM: dict[str, Any] = dict.fromkeys(FIELDS, _FILE)
_FORM["files"] = {
    "type": "array",
    "items": _FILE,
    "description": "Tables or workbooks. Which is which is told from their content.",
}
_FORM["settings"] = {
    "type": "string",
    "description": "JSON, as in the schema UploadSettings.",
    "x-default": "{}",
}
_MULTIPART = {"multipart/form-data": {"schema": {"type": "object", "properties": _FORM}}}
_INSTANCES = {"ranked lists": RANKED, "utilities": WITH_UTILITIES}

INSTANCE_BODY = _body(_json(_schema("InstanceIn"), _INSTANCES) | _MULTIPART)
PREVIEW_BODY = _body(_MULTIPART)
JOB_BODY = _body(_json({"anyOf": [_schema(job.__name__) for job in KINDS.values()]}, _JOBS))


def install(app: FastAPI) -> None:
    """The document is built when it is first asked for."""
    generated = app.openapi
    app.openapi = cache(lambda: _completed(generated()))  # type: ignore[method-assign]


def _completed(document: dict[str, Any]) -> dict[str, Any]:
    models = [InstanceIn, UploadSettings, ProblemDocument, *KINDS.values()]
    _, found = models_json_schema([(m, "validation") for m in models], ref_template=_REFERENCE)
    components = document["components"]
    components["schemas"] = found["$defs"] | components["schemas"]
    components["schemas"]["BacktestJob"]["examples"] = [_BACKTEST]
    components["securitySchemes"] = {"key": {"type": "http", "scheme": "bearer"}}
    document["security"] = [{}, {"key": []}]
    for schema in components["schemas"].values():
        if schema.get("additionalProperties") is False:  # only requests are strict
            for field in schema["properties"].values():
                _move_default(field)
    _require_only_what_was_always_stored(Result, components["schemas"])
    for operation in (each for path in document["paths"].values() for each in path.values()):
        if role := role_for(operation["operationId"]):
            operation["description"] += f"\n\nWhere there are keys, it needs the role `{role}`."
    return document


def _require_only_what_was_always_stored(model: type[Result], schemas: dict[str, Any]) -> None:
    """A result is served as it was stored, and so lacks the fields that were added since."""
    if schema := schemas.get(model.__name__):
        for name, field in model.model_fields.items():
            if not field.is_required() and name not in _ALWAYS_STORED:
                schema["required"].remove(name)
                _move_default(schema["properties"][name])
    for each in model.__subclasses__():
        _require_only_what_was_always_stored(each, schemas)


def _move_default(field: dict[str, Any]) -> None:
    """openapi-typescript requires a field with a `default`; openapi-python-client can drop it."""
    if "default" in field:
        default = field["x-default"] = field.pop("default")
        if default is not None and not isinstance(default, dict | list):
            said = f"{field.get('description', '')} Default: `{json.dumps(default)}`."
            field["description"] = said.lstrip()
