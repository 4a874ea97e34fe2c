"""Find a school however it is spelled. Two schools of the schools table never become one."""

import difflib
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, cached_property

import polars as pl

from app.intake.words.spelling import folded, loose, normal
from app.intake.words.vocabulary import WORDS, Topic

Index = dict[str, set[str]]

_GENERAL_WORDS = {*WORDS[Topic.SCHOOL].split(), "the", "de"}
_CHECK_DIGIT = re.compile(r"(?<=\d{3})-[\dkK]$")  # as Chile's schools have


class Directory:
    def __init__(
        self,
        ids: pl.Series,
        names: Sequence[pl.Series] = (),
        parts: Sequence[tuple[str, pl.Series]] = (),
        aliases: Mapping[str, str | None] | None = None,
    ) -> None:
        """`names` also tell the schools apart. `parts` are the headed columns of a joined id."""
        self._ids, self._names, self._parts, self.aliases = ids, names, parts, aliases or {}
        self.ids: set[str] = set(ids.drop_nulls())
        self.find = cache(self._find)

    def _find(self, spelled: str) -> str | None:
        if spelled in self.ids:
            return spelled
        if spelled in self.aliases:
            return self.aliases[spelled]
        found = self._alike(spelled)
        return next(iter(found)) if len(found) == 1 else None

    def knows(self, spelled: str) -> bool:
        """Whether it is a school, even if it takes a question to say which."""
        return bool(self.find(spelled) or self.near(spelled, misprints=False))

    def heading(self, header: str) -> str | None:
        """Headers may also differ in the spaces and hyphens between digits."""
        found = self._by_header.get(normal(header), ())
        return self.find(header) or (next(iter(found)) if len(found) == 1 else None)

    def near(self, spelled: str, misprints: bool) -> list[str]:
        """Return the schools that may be meant: only a planner can say whether they are."""
        number = _unpadded(loose(_CHECK_DIGIT.sub("", spelled)))
        if found := self._alike(spelled) or self._by_number.get(number):
            return sorted(found)
        # School 12 is no misprint of School 13, nor Oak School of Ash School.
        wanted = _telling_words(spelled) if misprints else ""
        rivals = self._by_digits.get(_digits(spelled), {}) if wanted else {}
        close = [words for words in rivals if set(wanted.split()) < set(words.split())]
        close = close or [w for w in rivals if w and f"{wanted} ".startswith(f"{w} ")]
        close = close or difflib.get_close_matches(wanted, list(rivals)[:5000], 1, 0.8)
        if not close:
            whole = {loose(text): words for words in list(rivals)[:5000] for text in rivals[words]}
            close = [
                whole[each] for each in difflib.get_close_matches(loose(spelled), whole, 1, 0.88)
            ]
        return sorted({c for words in close for text in rivals[words] for c in self._alike(text)})

    @cached_property
    def parts(self) -> list[tuple[str, set[str]]]:
        return [(header, set(map(loose, cells.drop_nulls()))) for header, cells in self._parts]

    def _alike(self, spelled: str) -> set[str]:
        key = loose(spelled)
        return self._by_id.get(key) or self._as_named.get(spelled) or self._by_name.get(key, set())

    def _named(self) -> Iterable[tuple[str, str]]:
        pairs = (pair for names in self._names for pair in zip(names, self._ids, strict=True))
        return ((name, school) for name, school in pairs if name and school)

    @cached_property
    def _by_id(self) -> Index:
        return _index((loose(school), school) for school in self.ids)

    @cached_property
    def _by_header(self) -> Index:
        return _index((normal(school), school) for school in self.ids)

    @cached_property
    def _as_named(self) -> Index:
        return _index(self._named())

    @cached_property
    def _by_name(self) -> Index:
        """Forms often show both, as in "410 - Elm School"."""
        return _index(
            (loose(text), school)
            for name, school in self._named()
            for text in (name, f"{school} {name}", f"{name} {school}")
        )

    @cached_property
    def _by_number(self) -> Index:
        return _index((_unpadded(loose(school)), school) for school in self.ids)

    @cached_property
    def _by_digits(self) -> dict[tuple[str, ...], Index]:
        found: dict[tuple[str, ...], Index] = defaultdict(lambda: defaultdict(set))
        for text in sorted(self.ids | self._as_named.keys()):
            found[_digits(text)][_telling_words(text)].add(text)
        return found


def _index(pairs: Iterable[tuple[str, str]]) -> Index:
    found: Index = {}
    for key, school in pairs:
        if key:
            found.setdefault(key, set()).add(school)
    return found


def _unpadded(key: str) -> str:
    return re.sub(r"(?<!\d)0+(?=\d)", "", key)


def _digits(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"\d+", _unpadded(text)))


def _telling_words(text: str) -> str:
    words = re.findall(r"[^\W\d_]+", re.sub("['’]", "", folded(text)))
    return " ".join(word for word in words if word not in _GENERAL_WORDS)
