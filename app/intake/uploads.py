"""What the API asks of the intake: read an instance, preview one, or read a job."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from app.errors import Refused, quoted, refuse, suggestion
from app.instance import Instance, Packed
from app.intake.account import sample_lists, table_preview
from app.intake.assembly.assemble import assemble
from app.intake.formats import json_body, json_scan
from app.intake.formats.json_instance import draft_from_json
from app.intake.formats.npz import draft_from_arrays
from app.intake.formats.published import draft_from_published
from app.intake.notes import Notes
from app.intake.pipeline import Pipeline
from app.intake.sheets.encoding import decoded
from app.intake.sheets.files import File, gunzipped
from app.intake.tables.names import TABLES
from app.schemas.instances import InstanceIn, InstanceSettings, Preview, UploadSettings
from app.schemas.requests import KINDS, AnyJob
from app.settings import Limits
from app.store.arrays import pack, summarize

FIELDS = (*TABLES, "workbook", "arrays", "published")  # each takes one file, and `files` any number


@dataclass(frozen=True)
class Upload:
    files: Sequence[File]
    settings: bytes | None

    @classmethod
    def of(cls, parts: list[File]) -> Self:
        settings = next((part.content for part in parts if part.field == "settings"), None)
        return cls([part for part in parts if part.field != "settings"], settings)


@dataclass(frozen=True)
class PostedJob:
    request: AnyJob
    inline: Packed | None
    fingerprint: str  # of the body, whatever its spacing and order of keys


def instance_from_json(body: bytes, limits: Limits) -> Packed:
    data = json_body.parse(body, limits)
    if isinstance(data, dict) and "instance" in data:
        detail = "This is a job. Post it to /v1/jobs, or keep only what its 'instance' holds."
        raise refuse(422, detail, "/instance")
    students = json_body.take_students(data, limits)
    return _from_json(json_body.validate(InstanceIn, data), students, limits)


def job_from_json(body: bytes, limits: Limits) -> PostedJob:
    data = json_body.parse(body, limits)
    if not isinstance(data, dict):
        raise refuse(422, "The body should be a JSON object.", "")
    kind = data.get("kind", "plan")
    if not isinstance(kind, str) or kind not in KINDS:
        raise refuse(422, f"The kind should be one of {', '.join(KINDS)}.", "/kind")
    fingerprint = json_scan.fingerprint(data)
    students = json_body.take_students(data.get("instance"), limits)
    request = json_body.validate(KINDS[kind], data)
    if (request.instance is None) == (request.instance_id is None):
        raise refuse(422, "Give either 'instance_id' or an inline 'instance'.", "/instance_id")
    inline = (
        _from_json(request.instance, students, limits, "instance") if request.instance else None
    )
    return PostedJob(request.model_copy(update={"instance": None}), inline, fingerprint)


def instance_from_files(upload: Upload, limits: Limits) -> Packed:
    notes, settings = Notes(), _settings(upload, limits)
    pipeline = Pipeline(settings, limits, notes)
    return _packed(_from_files(upload, settings, pipeline, limits, notes), notes)


def preview(upload: Upload, limits: Limits) -> Preview:
    notes, settings = Notes(), _settings(upload, limits)
    pipeline, found = (
        Pipeline(settings, limits, notes),
        Preview(tables=[], instance=None, errors=[]),
    )
    try:
        instance = _from_files(upload, settings, pipeline, limits, notes)
        found.sample_lists = sample_lists(instance)
        notes.close()
        found.instance = summarize(instance.outline, [])
        found.instance.warn(*notes.notices)
    except Refused as refusal:
        if refusal.status != 422:
            raise
        found.errors = refusal.faults
    found.tables = [table_preview(pipeline.tables[n]) for n in TABLES if n in pipeline.tables]
    found.questions, found.understood = notes.questions, notes.understood
    return found


def _packed(instance: Instance, notes: Notes) -> Packed:
    notes.close()
    packed = pack(instance, [])
    packed.summary.warn(*notes.notices)
    return packed


def _from_json(
    posted: InstanceIn, students: json_scan.Students | None, limits: Limits, *path: str
) -> Packed:
    notes = Notes()
    draft = draft_from_json(posted, json_body.validated(students, notes, *path), notes, *path)
    return _packed(assemble(draft, posted, limits, notes, path), notes)


def _settings(upload: Upload, limits: Limits) -> UploadSettings:
    data = json_body.parse(upload.settings, limits, "settings") if upload.settings else {}
    return json_body.validate(UploadSettings, data, "settings")


def _from_files(
    upload: Upload, settings: UploadSettings, pipeline: Pipeline, limits: Limits, notes: Notes
) -> Instance:
    for file in upload.files:
        if file.field not in (*FIELDS, "files"):
            known = f"The fields are {', '.join(FIELDS)}, files and settings."
            detail = f"Unknown field {quoted(file.field)}.{suggestion(file.field, FIELDS)} {known}"
            raise file.refusal(detail, code="unknown_field")
    whole = next((file for file in upload.files if file.field in ("arrays", "published")), None)
    if whole is None:
        return assemble(pipeline.read(upload.files), settings, limits, notes, ("settings",))
    if len(upload.files) > 1:
        detail = "This file holds a whole instance, so send no other with it."
        raise whole.refusal(detail, code="conflicting_inputs")
    applies = {*InstanceSettings.model_fields, *["encoding"] * (whole.field == "published")}
    for name in sorted(settings.model_fields_set - applies):
        detail = f"'{name}' applies to tables, not to '{whole.field}'."
        notes.add(detail, "settings", name, code="invalid_setting")
    whole = gunzipped(whole, limits)
    if whole.field == "arrays":
        draft = draft_from_arrays(whole, limits, notes)
    else:
        draft = draft_from_published(whole, decoded(whole, settings.encoding, notes), limits, notes)
    return assemble(draft, settings, limits, notes, ("settings",))
