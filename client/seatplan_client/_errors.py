"""The service's problem documents, as exceptions."""

import json
from typing import Any

Document = dict[str, Any]


class SeatplanError(Exception):
    """A refusal, a job that did not succeed, or a service that does not answer."""

    def __init__(self, message: str, problem: Document | None = None) -> None:
        super().__init__(message)
        self.problem: Document = problem or {}
        """The problem document. Without one, it has only the answer's `status`, if any."""


class OpenQuestions(SeatplanError):
    """The files can be read in more than one way, and nothing was stored."""

    @property
    def questions(self) -> list[Document]:
        """Each has a `text` and `answers`, likeliest first, with a `label` and `settings`."""
        return list(self.problem["questions"])


def error_of(problem: Document) -> SeatplanError:
    questions = problem.get("questions") or []
    asked = {question["code"] for question in questions}  # each also stands among the faults
    faults = [_placed(each) for each in problem.get("errors", []) if each.get("code") not in asked]
    if not questions:
        return SeatplanError("\n  ".join(faults or [problem["detail"]]), problem)
    lines = [line for question in questions for line in _asked(question)]
    return OpenQuestions(
        "\n  ".join(["The files leave a question open.", *lines, *faults]), problem
    )


def _placed(fault: Document) -> str:
    holders = [fault.get(name) for name in ("pointer", "parameter", "filename", "file")]
    places = [each for each in holders if each][:1]
    places += [f"{name} {fault[name]}" for name in ("sheet", "row", "column") if fault.get(name)]
    return f"{', '.join(places)}: {fault['detail']}" if places else str(fault["detail"])


def _asked(question: Document) -> list[str]:
    answers = (
        f"  - {each['label']}: settings {json.dumps(each['settings'], ensure_ascii=False)}"
        for each in question["answers"]
    )
    return [question["text"], *answers]
