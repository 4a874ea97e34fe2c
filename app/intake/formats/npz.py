"""An instance from NumPy arrays. Nothing is ever unpickled."""

import math
import tokenize
from typing import Any

import numpy as np

from app.errors import quoted, suggestion
from app.intake.assembly.draft import SCHOOL_COLUMNS, STUDENT_COLUMNS, Draft, check_size, frame
from app.intake.notes import Notes
from app.intake.sheets.files import ZIP_ERRORS, File, check_unpacked, opened_zip
from app.schemas.fields import LARGEST_NUMBER
from app.schemas.problems import Fault
from app.settings import Limits
from solver.model.market import Chances
from solver.model.rules import MOST_SEATS
from solver.runtime.arrays import Flags, Floats

_SHAPES = {
    "capacity": "m",
    "score": "n, m",
    "utility": "n, m",
    "utilities": "N, n, m",
    "chances": "n, m, J + 1",
}


def draft_from_arrays(file: File, limits: Limits, notes: Notes) -> Draft:
    try:
        arrays = _load(file, limits)
    except (*ZIP_ERRORS, SyntaxError, TypeError, tokenize.TokenError):
        raise file.refusal("This is not a readable .npz archive of numeric arrays.") from None
    if "capacity" not in arrays or ("utility" in arrays) == ("utilities" in arrays):
        raise file.refusal("It needs 'capacity', and one of 'utility' and 'utilities'.")
    students, schools = arrays.get("utility", arrays.get("utilities", np.empty(0))).shape[-2:]
    _check(file, arrays, {"n": students, "m": schools}, notes)
    notes.raise_any()

    ids = [str(i) for i in range(max(students, schools))]
    capacity = arrays["capacity"].astype(np.int64)
    draft = Draft(
        frame(SCHOOL_COLUMNS, {"id": ids[:schools], "capacity": capacity}),
        frame(STUDENT_COLUMNS, {"id": ids[:students]}),
        student=np.repeat(np.arange(students), schools),
        school=np.tile(np.arange(schools), students),
    )
    if "score" in arrays:
        draft.priority_kind, draft.priority = "score", arrays["score"].ravel()
    if "utility" in arrays:
        draft.utility = arrays["utility"].ravel()
    else:
        draft.utilities = arrays["utilities"].reshape(-1, students * schools)
    if "chances" in arrays:
        start = np.arange(students * schools + 1) * arrays["chances"].shape[2]
        draft.chances = Chances.from_lists(start, arrays["chances"].ravel())
    return draft


def _load(file: File, limits: Limits) -> dict[str, Floats]:
    """Each header is checked before its array is allocated."""
    archive, arrays, size = opened_zip(file, limits), {}, 0
    for member in archive.namelist():
        name = member.removesuffix(".npy")
        if name not in _SHAPES:
            raise file.refusal(f"Unknown array {quoted(name)}.{suggestion(name, _SHAPES)}")
        with archive.open(member) as stream:
            first = np.lib.format.read_magic(stream) == (1, 0)
            read = (
                np.lib.format.read_array_header_1_0
                if first
                else np.lib.format.read_array_header_2_0
            )
            shape, _, dtype = read(stream)
            if dtype.kind not in "iuf":
                raise file.refusal(f"'{name}' must hold numbers, not text or pickled objects.")
            if len(shape) != len(_SHAPES[name].split(",")) or min(shape) < 1:
                raise file.refusal(f"'{name}' has the shape {shape}, not [{_SHAPES[name]}].")
            if name.startswith("utilit"):
                check_size(limits, shape[-2], shape[-1], shape[-2] * shape[-1])
            size += 8 * math.prod(shape)
            check_unpacked(file, size, limits)
            stream.seek(0)
            array = np.lib.format.read_array(stream, allow_pickle=False)
            arrays[name] = array.astype(np.float64, copy=False)
    return arrays


def _check(file: File, arrays: dict[str, Any], sizes: dict[str, int], notes: Notes) -> None:
    def complain(name: str, detail: str, wrong: Flags | None = None) -> None:
        if wrong is None or wrong.any():
            at = (
                ""
                if wrong is None
                else list(map(int, np.unravel_index(wrong.argmax(), wrong.shape)))
            )
            place = {"file": file.field, "filename": file.filename, "column": name}
            notes.extend([Fault(detail=f"{name}{at} {detail}.", code="invalid_value", **place)], 1)

    for name, values in arrays.items():
        axes = zip(_SHAPES[name].split(", "), values.shape, strict=True)
        if any(sizes.get(axis, size) != size for axis, size in axes):
            expected = f"[{_SHAPES[name]}] with n = {sizes['n']} and m = {sizes['m']}"
            complain(name, f"has the shape {values.shape}, not {expected}")
        usable = (values >= -LARGEST_NUMBER) & (values <= LARGEST_NUMBER)
        complain(name, "is NaN, infinite or too large", ~usable)
    capacity, chances = arrays["capacity"], arrays.get("chances", np.zeros((1, 1, 1)))
    wrong = (capacity < 0) | (capacity > MOST_SEATS) | (np.floor(capacity) < capacity)
    complain("capacity", f"is not a whole number from 0 to {MOST_SEATS:,}", wrong)
    complain("chances", "is outside 0 to 1", (chances < 0) | (chances > 1))
    complain("chances", "is above the next: a chance must not fall as seats grow",
             chances[..., 1:] < chances[..., :-1])  # fmt: skip
