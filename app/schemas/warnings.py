"""Warnings as clients get them: each text, and beside it a code that never changes."""

from typing import Self

from pydantic import BaseModel, Field, model_validator

from solver.runtime.notice import Notice


class Warned(BaseModel):
    warnings: list[str]
    warning_codes: list[str] = Field(
        [], description="A stable code for each warning, in order; `uncoded` if stored by 1.0.0."
    )

    @model_validator(mode="after")
    def _a_code_for_each(self) -> Self:
        missing = len(self.warnings) - len(self.warning_codes)
        self.warning_codes = self.warning_codes + ["uncoded"] * missing
        return self

    @property
    def notices(self) -> list[Notice]:
        return list(map(Notice, self.warning_codes, self.warnings))

    def warn(self, *notices: Notice | None) -> None:
        for notice in notices:
            if notice and notice.text not in self.warnings:
                self.warnings.append(notice.text)
                self.warning_codes.append(notice.code)
