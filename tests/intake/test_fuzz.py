"""Whatever a reader is given, it returns an instance or a refusal."""

import io
import json
import zipfile
from typing import get_args

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from app.errors import Refused
from app.intake import uploads
from app.schemas.instances import Layout
from app.settings import Limits
from tests.support.forms import FORMS, text
from tests.support.instances import on_paper_with_utilities
from tests.support.reading import upload

seeded = settings(
    max_examples=3 * settings().max_examples, derandomize=True, deadline=None, database=None
)

MARKET = (
    [["school", "capacity"], ["1_1", "1"], ["2_1", "2"]],
    [
        ["student", "school", "rank", "priority"],
        *(["s", "1_1", "1", "1"], ["s", "2_1", "2", "1"], ["t", "1_1", "1", "2"]),
    ],
)
np.savez(ARRAYS := io.BytesIO(), capacity=[1], utility=[[1.0]], chances=[[[0.5, 1]]])
UPLOADS = [*(form(*MARKET) for form in FORMS.values()), ({"arrays": ARRAYS.getvalue()}, {})]

CELLS = st.sampled_from(
    ["", "", "A", "B", "s", "t", "0", "1", "2", "-1", "1.5", "1,5", "1.234", "1e400", "nan", "\x01"]
) | st.sampled_from(
    ["A", "B", "a", "A;B", "Yes", "N/A", "1st", "Total", "S", "1/2/2026 8:00", "a@b"]
)
HEADERS = st.sampled_from(
    [
        *("", "A", "B", "student", "school", "capacity", "rank", "utility", "priority", "score"),
        *("choice 1", "choice 2", "priority 1", "priority 2", "utility 1", "x", "y", "group", "id"),
        *("1", "2", "Email", "Name", "Sibling", "Tier", "Distance", "Rank [A]", "Rank [B]", "Time"),
        *("tags", "assigned", "current_school", "lottery_number", "Opción 3", "rating", "Seats"),
    ]
)
MAPPING = st.dictionaries(HEADERS, st.none() | HEADERS | st.lists(HEADERS, max_size=2), max_size=2)
SETTINGS = st.fixed_dictionaries(
    {},
    optional={
        "unknown_schools": st.just("drop"),
        "cells": st.sampled_from([None, "rank", "utility", "rating", "score"]),
        "layout": st.sampled_from([None, *get_args(Layout)]),
        "header_rows": st.fixed_dictionaries({"applications": st.integers(0, 3)}),
        "repeated_students": st.sampled_from(["last", "separate", "merge"]),
        "demand": st.sampled_from([{}, {"kind": "distance"}, {"kind": "random_utility"}]),
        "columns": st.just({}) | st.fixed_dictionaries({"applications": MAPPING}),
    },
)
PIECES = st.binary(max_size=3) | st.sampled_from(
    [b'"', b"\n", b",", b";", b" ", b"-", b"9" * 30, b"1e999", b"\xff\xfe", b"null", b"[]", b"{}"]
)


def is_answered(read, body):
    try:
        return read(body, Limits()) is not None
    except Refused as refusal:
        return 400 <= refusal.status < 500 and all(f.model_dump_json() for f in refusal.faults)


@st.composite
def tables(draw, *first):
    header = [*first, *draw(st.lists(HEADERS, max_size=4))]
    row = st.lists(CELLS, min_size=len(header), max_size=len(header))
    return text([header, *draw(st.lists(row, max_size=4))])


def damaged(draw, content):
    if content.startswith(b"PK") and draw(st.booleans()):  # inside, past the archive's checksums
        archive, stream = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
        victim = draw(st.sampled_from(archive.namelist()))
        with zipfile.ZipFile(stream, "w") as copy:
            for name in archive.namelist():
                member = archive.read(name)
                copy.writestr(name, damaged(draw, member) if name == victim else member)
        return stream.getvalue()
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(content)))
        content = content[:at] + draw(PIECES) + content[at + draw(st.integers(0, 4)) :]
    return content


@seeded
@given(st.data())
def test_damaged_files(data):
    files, stated = UPLOADS[data.draw(st.integers(0, len(UPLOADS) - 1))]
    field = data.draw(st.sampled_from(list(files)))
    files = files | {field: damaged(data.draw, files[field])}
    assert is_answered(uploads.instance_from_files, upload(files, stated))


@seeded
@given(
    st.fixed_dictionaries(
        {
            "schools": st.just("school,capacity,x,y\nA,1,0,0\nB,0,1,1") | tables("id", "capacity"),
            "applications": tables("student")
            | tables("student", "school", "rank")
            | tables("", "1"),
        },
        optional={
            "students": tables("student"),
            "scores": tables("student", "A"),
            "more.csv": tables("id"),
            "reserves": tables("tag", "seats"),
        },
    ),
    SETTINGS,
)
def test_arbitrary_tables(files, stated):
    assert is_answered(uploads.preview, upload(files, stated))


@seeded
@given(st.data())
def test_damaged_json(data):
    body = json.dumps({"instance": on_paper_with_utilities(tables=2), "budget": 1}).encode()
    assert is_answered(uploads.job_from_json, damaged(data.draw, body))
