"""Read uploads as the API does, without a server."""

import json

import pytest

from app.errors import Refused
from app.instance import Outline
from app.intake.sheets.files import File
from app.intake.uploads import Upload, instance_from_files, preview
from app.settings import Limits
from app.store.arrays import unpack
from tests.support import oracle


def upload(files, settings):
    """A name with a dot is a file's, and leaves its table to be told. Any other is a field."""
    contents = {k: v.encode() if isinstance(v, str) else v for k, v in files.items()}
    named = [
        File("files", name, content) if "." in name else File(name, f"{name}.csv", content)
        for name, content in contents.items()
    ]
    return Upload(named, json.dumps(settings).encode())


def read(files, /, **settings):
    """Return the instance as a worker would load it, and the warnings as one text."""
    packed = instance_from_files(upload(files, settings), Limits())
    instance = unpack(Outline.model_validate_json(packed.outline), packed.arrays)
    return instance, " ".join(packed.summary.warnings)


def refusal(files, /, **settings):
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


def previewed(files, /, **settings):
    return preview(upload(files, settings), Limits())


def merged(settings, more):
    deeper = {
        name: merged(settings[name], value)
        for name, value in more.items()
        if isinstance(value, dict) and isinstance(settings.get(name), dict)
    }
    return settings | more | deeper


def answered(files, /, *labels, **settings):
    """Answer each question with the next of `labels`, or else its likeliest answer.

    Return the instance, and the codes of the questions.
    """
    codes, wanted = [], list(labels)
    while questions := previewed(files, **settings).questions:
        codes.append(questions[0].code)
        assert len(codes) <= 4, codes
        words = wanted.pop(0) if wanted else ""
        [answer, *_] = [each for each in questions[0].answers if words in each.label]
        settings = merged(settings, answer.settings)
    return read(files, **settings)[0], codes


def placed(instance):
    """Return each student's school by deferred acceptance, with ties by lottery number or id."""
    market, ids = instance.market, instance.outline.schools.id
    own = [range(market.start[s], market.start[s + 1]) for s in range(market.students)]
    lot = market.priority if market.lottery_number is None else market.lottery_number
    keys = {
        (s, market.school[o]): (market.priority[o], lot[o], s)
        for s in range(len(own))
        for o in own[s]
    }
    lists = [[market.school[o] for o in each] for each in own]
    found = oracle.deferred_acceptance(lists, keys, dict(enumerate(market.capacity)))
    return {
        s: "" if c is None else ids[c] for s, c in zip(instance.student_ids, found, strict=True)
    }
