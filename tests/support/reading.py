"""Read uploads as the API does, without a server."""

import json

import pytest

from app.errors import Refused
from app.instance import Outline
from app.intake.files import File
from app.intake.uploads import Upload, instance_from_files
from app.settings import Limits
from app.store.arrays import unpack


def upload(files, settings):
    contents = {k: v.encode() if isinstance(v, str) else v for k, v in files.items()}
    named = {field: File(field, f"{field}.csv", content) for field, content in contents.items()}
    return Upload(named, json.dumps(settings).encode())


def read(files, **settings):
    """Return the instance as a worker would load it, and the warnings as one text."""
    packed = instance_from_files(upload(files, settings), Limits())
    instance = unpack(Outline.model_validate_json(packed.outline), packed.arrays)
    return instance, " ".join(packed.summary.warnings)


def refusal(files, **settings):
    with pytest.raises(Refused) as caught:
        read(files, **settings)
    assert caught.value.status == 422
    return caught.value.faults


def options(instance, values=None):
    """Return each student's schools in stored order, with `values` of the options if given."""
    market, found = instance.market, {}
    for s, student in enumerate(instance.student_ids):
        own = range(market.start[s], market.start[s + 1])
        ids = [instance.outline.schools.id[market.school[o]] for o in own]
        found[student] = ids if values is None else dict(zip(ids, values[own], strict=True))
    return found
