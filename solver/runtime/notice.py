"""A warning for the user."""

from typing import NamedTuple


class Notice(NamedTuple):
    code: str  # in snake_case; programs rely on it, so it never changes
    text: str

    def about(self, subject: str) -> "Notice":
        return Notice(self.code, f"{subject}: {self.text}")
