"""What one column holds, judged from a sample of its cells."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from app.intake.words.cells import MOMENT, is_figure, is_nothing, rank_in_words, yes_or_no
from app.intake.words.hints import Hint, hint_of
from app.intake.words.scales import MOST_STEPS

SAMPLE = 400
MOSTLY = 0.8


@dataclass(eq=False)
class Column:
    position: int
    header: str  # as the settings name it
    label: str  # all that stands above it
    load: Callable[[], pl.Series]

    @cached_property
    def cells(self) -> pl.Series:
        """Those of the rows that look like records."""
        return self.load()

    @cached_property
    def hint(self) -> Hint:
        return hint_of(self.label)

    @cached_property
    def sample(self) -> Counter[str]:
        filled = self.cells.drop_nulls()
        found = Counter(filled.gather_every(len(filled) // SAMPLE + 1))
        if len(found) < 3 and len(filled) > SAMPLE:  # a rare Yes must not be missed
            found |= Counter(filled.unique(maintain_order=True).head(3))
        return found

    @cached_property
    def answers(self) -> Counter[str]:
        """The sample, less N/A and its like."""
        return Counter({cell: n for cell, n in self.sample.items() if not is_nothing(cell)})

    def share(self, test: Callable[[str], object]) -> float:
        return sum(n for cell, n in self.answers.items() if test(cell)) / (
            self.answers.total() or 1
        )

    @cached_property
    def distinct(self) -> int:
        return self.cells.drop_nulls().n_unique()

    @property
    def is_unique(self) -> bool:
        return self.distinct == len(self.cells)

    @cached_property
    def is_numeric(self) -> bool:
        return self.share(is_figure) >= MOSTLY

    @cached_property
    def is_whole(self) -> bool:
        return self.share(re.compile(r"\d+([.,]0+)?|\d{1,3}([.,\s]\d{3})+").fullmatch) >= MOSTLY

    @cached_property
    def is_serial(self) -> bool:
        """Whether it numbers the rows."""
        numbers = self.cells.cast(pl.Float64, strict=False)
        return not numbers.has_nulls() and bool((numbers.diff() == 1).all()) and self.is_unique

    @cached_property
    def is_moment(self) -> bool:
        return self.share(re.compile(MOMENT).match) >= MOSTLY

    @cached_property
    def is_email(self) -> bool:
        return self.share(lambda cell: "@" in cell) >= MOSTLY

    @cached_property
    def has_rank_words(self) -> bool:
        return self.share(lambda cell: rank_in_words(cell) is not None) >= MOSTLY

    @cached_property
    def is_scale(self) -> bool:
        """Whether it has as few different answers as a form's scale."""
        return 0 < len(self.answers) <= MOST_STEPS

    @cached_property
    def is_yes_no(self) -> bool:
        return bool(self.sample) and all(yes_or_no(cell) is not None for cell in self.sample)

    @cached_property
    def is_zero_one(self) -> bool:
        return bool(self.answers) and self.share(re.compile(r"[01](\.0)?").fullmatch) == 1
