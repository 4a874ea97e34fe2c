"""Put an upload's questions to the user."""

import os
import sys
from typing import Any

from app.cli.failure import Failure
from app.cli.terminal import aside, plain

Document = dict[str, Any]


def can_ask() -> bool:
    """Somebody must see the question, and a job in the background would hang on reading."""
    try:
        return sys.stderr.isatty() and os.tcgetpgrp(0) == os.getpgrp()
    except OSError:  # standard input is not our controlling terminal, but may be a terminal
        return os.isatty(0)


def likeliest(question: Document) -> Document:
    answer: Document = question["answers"][0]
    aside.print(f"{plain(question['text'])}\n  Taken: {plain(answer['label'])}")
    return answer


def ask(question: Document) -> Document:
    answers: dict[str, Document] = {str(n): each for n, each in enumerate(question["answers"], 1)}
    aside.print(f"\n{plain(question['text'])}", style="bold")
    for number, answer in answers.items():
        aside.print(f"  {number}. {plain(answer['label'])}")
    while True:
        aside.print("Your answer, by its number (Enter takes 1): ", end="")
        if not (typed := sys.stdin.buffer.readline()):
            raise Failure("The question was not answered, and nothing was stored.")
        if chosen := answers.get(typed.decode(errors="replace").strip().rstrip(".") or "1"):
            return chosen
