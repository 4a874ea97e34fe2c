"""Refusals: what is wrong with a request, and where."""

import difflib
from collections.abc import Collection, Iterable, Sequence
from itertools import islice

from app.schemas.problems import Fault
from app.schemas.questions import Question

MOST_FAULTS = 100
GENERAL_CODES = {
    400: "bad_request",
    403: "forbidden",
    404: "not_found",
    405: "method_not_allowed",
    409: "conflict",
    413: "too_large",
    415: "unsupported_media_type",
    500: "internal_error",
    503: "unavailable",
}


class Refused(Exception):
    def __init__(
        self, status: int, faults: list[Fault], count: int = 0, questions: Sequence[Question] = ()
    ) -> None:
        super().__init__(status, faults, count, questions)
        self.status, self.count, self.questions = status, max(count, len(faults)), list(questions)
        self.faults = [_coded(fault, status) for fault in faults]


def _coded(fault: Fault, status: int) -> Fault:
    """A fault that was given no code of its own takes one from its status or its place."""
    if fault.code:
        return fault
    place = "file" if fault.file else "parameter" if fault.parameter else "request"
    return fault.model_copy(update={"code": GENERAL_CODES.get(status, f"invalid_{place}")})


def refuse(
    status: int,
    detail: str,
    pointer: str | None = None,
    file: str | None = None,
    code: str | None = None,
) -> Refused:
    return Refused(status, [Fault(detail=detail, pointer=pointer, file=file, code=code)])


class Findings:
    """Collects faults, so that they can be reported together."""

    def __init__(self) -> None:
        self.faults: list[Fault] = []
        self.count = 0

    def add(self, detail: str, *path: str | int, code: str | None = None) -> None:
        self.extend([Fault(detail=detail, pointer=pointer(*path), code=code)], 1)

    def extend(self, faults: Iterable[Fault], count: int) -> None:
        """Keep the first few of `count` alike faults, which leaves room for other kinds."""
        room = min(20, max(0, MOST_FAULTS - len(self.faults)))
        found = [_coded(fault, 422) for fault in islice(faults, room)]
        new = [fault for fault in found if fault not in self.faults]  # a column may be read twice
        self.faults += new
        self.count += count if new or not found else 0

    def absorb(self, refusal: Refused) -> None:
        if refusal.status != 422:
            raise refusal
        self.extend(refusal.faults, refusal.count)

    def raise_any(self) -> None:
        if self.count:
            raise Refused(422, self.faults, self.count)


def pointer(*path: str | int) -> str:
    return "".join("/" + str(step).replace("~", "~0").replace("/", "~1") for step in path)


def quoted(text: object) -> str:
    shown = str(text).encode(errors="replace").decode()
    return f"'{shown if len(shown) <= 60 else shown[:59] + '…'}'"


def suggestion(wrong: str, known: Collection[str]) -> str:
    """Return " Did you mean …?" if something known is a near miss."""

    def loose(text: str) -> str:
        return text.strip().casefold().removesuffix(".0").lstrip("0")

    wanted = loose(wrong)
    close = [each for each in islice(known, 200_000) if loose(each) == wanted]
    if not close:
        # Comparing is slow, so a large table is first narrowed to ids that share a half.
        half = len(wrong) // 2
        pool = (
            each
            for each in islice(known, 200_000)
            if len(known) < 2000 or each.startswith(wrong[:half]) or each.endswith(wrong[half:])
        )
        close = difflib.get_close_matches(wrong[:200], list(islice(pool, 2000)), 1, 0.65)
    return f" Did you mean {quoted(close[0])}?" if close else ""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
