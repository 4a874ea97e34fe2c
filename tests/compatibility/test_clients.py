"""A client written against a release's OpenAPI document keeps working."""

import copy
import json

import pytest

from tests.compatibility.record import RELEASES

PROSE = {"description", "title", "summary", "examples", "info", "tags"}
DOCUMENTS = {path.parent.name: path.read_text() for path in sorted(RELEASES.glob("*/openapi.json"))}


def _required(request):
    required = request.get("required", [])
    return set(required) if isinstance(required, list) else {True} & {required}


def breaks(then, now, path=""):
    """Yield whatever was removed or changed, and each requirement that is new to a request."""
    if isinstance(then, dict) and isinstance(now, dict):
        is_request = then.get("additionalProperties") is False or "in" in then
        if is_request and _required(now) - _required(then):
            yield f"{path}/required"
        free = PROSE | {"required"} if is_request else PROSE  # a request may need less
        free = free | {"default"} if path.endswith("/version") else free  # each release has its own
        for key in then.keys() - (set() if path.endswith("properties") else free):
            # A request's defaults stand under `x-default`, which code generators leave alone.
            value = now.get(key, now.get(f"x-{key}"))
            if not (key == "maxItems" and value is not None and value > then[key]):
                yield from breaks(then[key], value, f"{path}/{key}")
    elif isinstance(then, list) and isinstance(now, list):
        for i, item in enumerate(then):
            if all(any(breaks(item, other)) for other in now):
                yield f"{path}/{i}"
    elif then != now:
        yield path or "/"


@pytest.mark.parametrize("release", DOCUMENTS)
def test_nothing_that_a_release_promised_has_changed(embedded, release):
    assert not list(breaks(json.loads(DOCUMENTS[release]), embedded.get("/openapi.json").json()))


def test_the_comparison_sees_a_break_and_allows_an_addition():
    then = json.loads(DOCUMENTS["1.0.0"])
    schemas = (now := copy.deepcopy(then))["components"]["schemas"]
    schemas["PlanJob"]["properties"]["new"] = {"type": "string"}
    assert not list(breaks(then, now))
    schemas["PlanJob"]["required"].append("new")
    del schemas["PlanRow"]["properties"]["cost"]
    schemas["JobOut"]["properties"]["status"]["enum"].remove("failed")
    assert len(list(breaks(then, now))) == 3
