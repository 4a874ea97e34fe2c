"""What the API asks of the intake: read an instance, preview one, or read a job."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any

from app.errors import Findings, Refused, quoted, refuse, suggestion
from app.instance import Instance, Packed
from app.intake import json_body
from app.intake.assemble import assemble
from app.intake.draft import check_size
from app.intake.files import File, decoded, gunzipped
from app.intake.json_instance import draft_from_json
from app.intake.npz import draft_from_arrays
from app.intake.published import draft_from_published
from app.intake.tables import TABLES, TableReader
from app.schemas.instances import InstanceIn, InstanceSettings, Preview, UploadSettings
from app.schemas.requests import KINDS, AnyJob
from app.settings import Limits
from app.store.arrays import pack, summarize

FIELDS = (*TABLES, "workbook", "arrays", "published")


@dataclass(frozen=True)
class Upload:
    files: dict[str, File]
    settings: bytes | None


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
    _check_counts(data, limits)
    return _packed(json_body.validate(InstanceIn, data), limits)


def instance_from_files(upload: Upload, limits: Limits) -> Packed:
    findings = Findings()
    settings = _settings(upload, limits)
    reader = TableReader(settings, limits, findings)
    return pack(_read(upload, settings, reader, limits, findings), findings.warnings)


def preview(upload: Upload, limits: Limits) -> Preview:
    findings, summary, errors = Findings(), None, []
    settings = _settings(upload, limits)
    reader = TableReader(settings, limits, findings)
    try:
        instance = _read(upload, settings, reader, limits, findings)
        summary = summarize(instance.outline, findings.warnings)
    except Refused as refusal:
        if refusal.status != 422:
            raise
        errors = refusal.faults
    tables = [table.preview() for table in reader.tables.values()]
    return Preview(tables=tables, instance=summary, errors=errors)


def job_from_json(body: bytes, limits: Limits) -> PostedJob:
    data = json_body.parse(body, limits)
    if not isinstance(data, dict):
        raise refuse(422, "The body should be a JSON object.", "")
    kind = data.get("kind", "plan")
    if not isinstance(kind, str) or kind not in KINDS:
        raise refuse(422, f"The kind should be one of {', '.join(KINDS)}.", "/kind")
    _check_counts(data.get("instance"), limits)
    request = json_body.validate(KINDS[kind], data)
    if (request.instance is None) == (request.instance_id is None):
        raise refuse(422, "Give either 'instance_id' or an inline 'instance'.", "/instance_id")
    inline = _packed(request.instance, limits, "instance") if request.instance else None
    fingerprint = hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()
    return PostedJob(request.model_copy(update={"instance": None}), inline, fingerprint)


def _check_counts(instance: Any, limits: Limits) -> None:
    """Validating builds an object per option, so sizes are checked on the bare data first."""

    def items(holder: Any, name: str) -> list[Any]:
        found = holder.get(name) if isinstance(holder, dict) else None
        return found if isinstance(found, list) else []

    students = items(instance, "students")
    options = sum(len(items(student, "options")) for student in students)
    check_size(limits, len(students), len(items(instance, "schools")), options)


def _packed(posted: InstanceIn, limits: Limits, *path: str) -> Packed:
    findings = Findings()
    draft = draft_from_json(posted, findings, *path)
    return pack(assemble(draft, posted, limits, findings, path), findings.warnings)


def _settings(upload: Upload, limits: Limits) -> UploadSettings:
    data = json_body.parse(upload.settings, limits, "settings") if upload.settings else {}
    return json_body.validate(UploadSettings, data, "settings")


def _read(
    upload: Upload,
    settings: UploadSettings,
    reader: TableReader,
    limits: Limits,
    findings: Findings,
) -> Instance:
    for name, file in upload.files.items():
        if name not in FIELDS:
            known = f"{suggestion(name, FIELDS)} The fields are {', '.join(FIELDS)} and settings."
            raise file.refusal(f"Unknown field {quoted(name)}.{known}")
    files = {name: gunzipped(file, limits) for name, file in upload.files.items()}
    whole = files.get("arrays") or files.get("published")
    if whole is None:
        return assemble(reader.read(files), settings, limits, findings, ("settings",))
    if len(files) > 1:
        raise whole.refusal("This file holds a whole instance, so send no other with it.")
    applies = {*InstanceSettings.model_fields, *(["encoding"] if "published" in files else [])}
    for name in sorted(settings.model_fields_set - applies):
        findings.add(f"'{name}' applies to tables, not to '{whole.field}'.", "settings", name)
    if whole.field == "arrays":
        draft = draft_from_arrays(whole, limits, findings)
    else:
        text = decoded(whole, settings.encoding, findings)
        draft = draft_from_published(whole, text, limits, findings)
    return assemble(draft, settings, limits, findings, ("settings",))
