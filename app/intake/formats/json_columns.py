"""Validated students, gathered into columns so that their objects can go."""

from array import array
from collections.abc import Sequence
from math import nan
from typing import Any

import numpy as np
import polars as pl

from app.intake.assembly.draft import STUDENT_COLUMNS, frame
from app.schemas.instances import Student
from solver.runtime.arrays import Floats, Ints

NUMBERS = "priority", "score", "utility", "lottery_number"
LISTS = "utilities", "chances"


class StudentColumns:
    def __init__(self, schools: dict[str, int]) -> None:
        self._schools = schools
        self._frames: list[pl.DataFrame] = []
        self._whole = {name: array("i") for name in ("options", "school", *LISTS)}
        self._real = {name: array("d") for name in (*NUMBERS, *LISTS)}
        self.unknown: dict[int, str] = {}  # the first few options at unknown schools

    def add(self, students: Sequence[Student]) -> None:
        columns: dict[str, Any] = {
            name: [getattr(each, name) for each in students] for name in STUDENT_COLUMNS
        }
        columns["tags"] = [each.tags or None for each in students]
        columns["assigned"] = [
            each.assigned or ("" if "assigned" in each.model_fields_set else None)
            for each in students
        ]
        self._frames.append(frame(STUDENT_COLUMNS, {n: c for n, c in columns.items() if _any(c)}))
        options, first = [o for each in students for o in each.options], len(self._whole["school"])
        schools = [self._schools.get(option.school, -1) for option in options]
        if -1 in schools and len(self.unknown) < 100:
            self.unknown |= {first + i: options[i].school for i, c in enumerate(schools) if c < 0}
        self._whole["options"].extend([len(each.options) for each in students])
        self._whole["school"].extend(schools)
        for name in NUMBERS:
            values = [getattr(option, name) for option in options]
            if _any(values):
                self._real[name].extend([nan] * (first - len(self._real[name])))
                self._real[name].extend([nan if value is None else value for value in values])
        for name in LISTS:
            lists = [getattr(option, name) or () for option in options]
            self._whole[name].extend(map(len, lists))
            self._real[name].extend([value for values in lists for value in values])

    def students(self) -> pl.DataFrame:
        return pl.concat(
            [each.select(list(STUDENT_COLUMNS)) for each in self._frames], rechunk=True
        )

    def whole(self, name: str) -> Ints:
        """Each option's `school`, each student's number of `options`, or the lengths of lists."""
        return np.frombuffer(self._whole[name], np.int32)

    def real(self, name: str) -> Floats:
        """Each option's number, NaN if it has none; or all the values of lists in a row."""
        values = np.frombuffer(self._real[name], np.float64)
        lacking = len(self._whole["school"]) - len(values) if name in NUMBERS else 0
        return np.append(values, np.full(lacking, nan)) if lacking else values


def _any(values: list[Any]) -> bool:
    return values.count(None) < len(values)
