"""All that reading an upload has to say: faults, warnings, questions and what was understood.

Warnings and what was understood outlive the students' records, and viewers read them. So they name
rows, headers and schools, and never quote a student's id or cells.
"""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any, NamedTuple

from app.errors import Findings, Refused
from app.schemas.problems import Fault
from app.schemas.questions import Answer, Question
from solver.runtime.notice import Notice

Offer = tuple[str, dict[str, Any]]  # an answer's label and settings

_ROWS_SHOWN = 10


class _Doubt(NamedTuple):
    question: Question
    place: Fault
    meanwhile: str | None


class Notes(Findings):
    def __init__(self) -> None:
        super().__init__()
        self.notices: list[Notice] = []
        self.understood: list[str] = []
        self.left_out: list[str] = []
        # Whether our own column names and the settings are enough to read the upload. Release
        # 1.0.0 accepted such uploads, so a doubt that has a standing reading cannot stop them.
        self.literal = True
        self._doubts: list[_Doubt] = []

    def warn(self, code: str, text: str, left_out: str | None = None) -> None:
        if Notice(code, text) not in self.notices:
            self.notices.append(Notice(code, text))
            self.left_out += [left_out] if left_out else []

    def ask(
        self,
        place: Fault,
        offers: Sequence[Offer],
        rows: Iterable[int] = (),
        meanwhile: str | None = None,
    ) -> None:
        """Ask what `place` says. `meanwhile` tells the standing reading, where there is one."""
        answers: list[Answer] = []
        for label, settings in offers:
            if all(settings != answer.settings for answer in answers):
                answers.append(Answer(label=label, settings=settings))
        question = Question(
            code=place.code or "",
            text=place.detail,
            table=place.file,
            rows=list(islice(rows, _ROWS_SHOWN)),
            answers=answers,
        )
        if all(question.answers != doubt.question.answers for doubt in self._doubts):
            self._doubts.append(_Doubt(question, place, meanwhile))

    @property
    def questions(self) -> list[Question]:
        return [doubt.question for doubt in self._doubts]

    def refusal(self) -> Refused:
        asked = [
            doubt.place.model_copy(update={"detail": f"{doubt.place.detail} {_how(doubt)}"})
            for doubt in self._stopping()
        ]
        return Refused(422, self.faults + asked, len(asked) + self.count, self.questions)

    def raise_any(self) -> None:
        """Stop at faults. Reading goes on past a question, so that the others come with it."""
        if self.count:
            raise self.refusal()

    def close(self) -> None:
        """Refuse an upload with an open question, or warn where its standing reading holds."""
        if self.count or self._stopping():
            raise self.refusal()
        for doubt in self._doubts:
            text = f"Open question: {doubt.question.text} For now, {doubt.meanwhile}. {_how(doubt)}"
            self.warn(doubt.question.code, text)

    def _stopping(self) -> list[_Doubt]:
        return [doubt for doubt in self._doubts if not (self.literal and doubt.meanwhile)]


def _how(doubt: _Doubt) -> str:
    names = {
        f"settings.{name}.{next(iter(value))}" if name in _NESTED else f"settings.{name}": None
        for answer in doubt.question.answers
        for name, value in answer.settings.items()
    }
    return f"Answer it in a preview, or set {' or '.join(names)}."


_NESTED = ("columns", "demand", "files", "header_rows", "sheets", "unused_columns")
