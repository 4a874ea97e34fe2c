"""JSON text to a validated model, with a pointer for each fault."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, TypeVar, get_args

import numpy as np
from pydantic import BaseModel, TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from app.errors import MOST_FAULTS, Refused, pointer, quoted, refuse, suggestion
from app.intake.assembly.draft import check_size
from app.intake.formats import json_scan
from app.intake.notes import Notes
from app.schemas.fields import TypedFloat
from app.schemas.instances import Student
from app.schemas.problems import Fault
from app.settings import Limits

Model = TypeVar("Model", bound=BaseModel)

_FRACTIONAL_ID = re.compile(
    r'"(?:id|school|group|area|site|tag|current_school|assigned)"\s*:\s*-?\d+[.eE]'
    r'|"tags"\s*:\s*\[(?:\s*(?:"(?:[^"\\]|\\.)*+"|-?\d+)\s*,){0,100}+\s*-?\d+[.eE]'
)
_CODES = {"extra_forbidden": "unknown_field", "missing": "missing_value"}
_BATCH = TypeAdapter(list[Student])
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))


def parse(body: bytes, limits: Limits, *path: str) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise refuse(
                422,
                f"The key {quoted(key)} stands twice in one object.",
                pointer(*path),
                code="invalid_json",
            )
        return found

    try:
        text = body.decode(encoding := json.detect_encoding(body))
        _check_structure(body if encoding == "utf-8" else text.encode(), limits, pointer(*path))
        # Remembering every number's text is slow, so it is done only where an id needs it.
        as_float = TypedFloat if _FRACTIONAL_ID.search(text) else None
        decoder = json.JSONDecoder(object_pairs_hook=unique, parse_float=as_float)
        return json_scan.decode(text, decoder)
    except json.JSONDecodeError as error:
        cause = f"{error.msg}, at line {error.lineno}, column {error.colno}"
    except UnicodeError:
        cause = "it is not UTF-8 text"
    except (ValueError, RecursionError):
        cause = "a number has too many digits, or brackets do not match"
    raise refuse(422, f"This is not valid JSON: {cause}.", pointer(*path), code="invalid_json")


def _check_structure(body: bytes, limits: Limits, place: str) -> None:
    """Refuse deep nesting, and more objects than any allowed instance has, before any is built."""
    marks = body.replace(b"\\\\", b"").replace(b'\\"', b"").translate(None, _NOT_STRUCTURE)
    codes = np.frombuffer(marks.replace(b'""', b""), np.uint8)
    quotes = codes == ord('"')
    codes = codes[~quotes & ~np.logical_xor.accumulate(quotes)]
    opens = (codes == ord("{")) | (codes == ord("["))
    if np.cumsum(2 * opens.astype(np.int8) - 1, dtype=np.int32).max(initial=0) > limits.max_nesting:
        raise refuse(
            422,
            f"The nesting is deeper than {limits.describe('max_nesting')}.",
            place,
            code="too_large",
        )
    most = 3 * (limits.max_options + limits.max_students + limits.max_schools) + 1000
    if np.count_nonzero(opens) > most:
        both = f"{limits.describe('max_students')} and {limits.describe('max_options')}"
        raise refuse(
            422, f"The body holds more objects than {both} allow.", place, code="too_large"
        )


def take_students(instance: Any, limits: Limits) -> json_scan.Students | None:
    """Check an instance's size, and leave it only its first batch of students to be validated."""
    students = instance.get("students") if isinstance(instance, dict) else None
    if not isinstance(students, json_scan.Students):
        return None
    schools = instance.get("schools")
    check_size(
        limits, students.count, len(schools) if isinstance(schools, list) else 0, students.options
    )
    instance["students"] = next(students.batches(), [])
    return students


def validated(
    students: json_scan.Students | None, notes: Notes, *path: str
) -> Iterator[list[Student]]:
    first = 0
    for batch in students.batches() if students else ():
        try:
            yield _BATCH.validate_python(batch)
        except ValidationError:
            for s, student in enumerate(batch, first):
                try:
                    validate(Student, student, *path, "students", str(s))
                except Refused as refusal:
                    notes.absorb(refusal)
        if len(notes.faults) >= MOST_FAULTS:
            return
        first += len(batch)


def validate(model: type[Model], data: Any, *path: str) -> Model:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        errors = error.errors(include_url=False, include_context=False, include_input=False)
        faults = [_fault(model, data, each, path) for each in errors[:MOST_FAULTS]]
        raise Refused(422, faults, len(errors)) from None


def _fault(model: type[BaseModel], data: Any, error: ErrorDetails, path: tuple[str, ...]) -> Fault:
    steps: list[str | int] = []
    for i, step in enumerate(error["loc"]):  # leave out the names of a union's members
        inside = step in data if isinstance(data, dict) else isinstance(data, list)
        if inside and (isinstance(data, dict) or isinstance(step, int)):
            data = data[step]
        elif error["type"] != "missing" or i < len(error["loc"]) - 1:
            continue
        steps.append(step if isinstance(step, int) else step.encode(errors="replace").decode())
    detail = error["msg"].removeprefix("Value error, ") + "."
    if error["type"] == "extra_forbidden" and steps:
        others = _field_names(model, steps[:-1]) - {steps[-1]}
        hint = suggestion(str(steps[-1]), sorted(others))
        detail = f"The field {quoted(steps[-1])} is unknown here.{hint}"
    elif error["type"] in ("model_type", "dict_type"):
        detail = "Input should be a JSON object."
    code = _CODES.get(error["type"], "invalid_value")
    return Fault(detail=detail, pointer=pointer(*path, *steps), code=code)


def _field_names(model: type[BaseModel], steps: list[str | int]) -> set[str]:
    def models_in(annotation: Any) -> list[type[BaseModel]]:
        if isinstance(annotation, type) and issubclass(annotation, BaseModel):
            return [annotation]
        return [each for argument in get_args(annotation) for each in models_in(argument)]

    models = [model]
    for step in steps:
        fields = [each.model_fields[str(step)] for each in models if step in each.model_fields]
        models = [each for field in fields for each in models_in(field.annotation)] or models
    return {name for each in models for name in each.model_fields}
