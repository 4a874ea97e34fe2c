"""Spellings that differ only as typing does."""

import re
import unicodedata
from collections.abc import Iterable

import polars as pl

from app.errors import quoted

_ACCENTS = "[\u0300-\u036f]"
_PUNCTUATION = r"""[\s_.,:/#()\[\]'"’‘“”`´–—\-\x01\u200b]+"""  # noqa: RUF001
_LIGATURES = str.maketrans({"œ": "oe", "æ": "ae", "ø": "o", "ł": "l", "&": "and"})


def normal(header: str) -> str:
    """Headers are compared without regard to case, spaces, underscores and hyphens."""
    return re.sub(r"[\s_\-]+", "", header).casefold()


def folded(text: str) -> str:
    bare = re.sub(_ACCENTS, "", unicodedata.normalize("NFKD", text))
    return bare.casefold().translate(_LIGATURES)


def loose(school: str) -> str:
    """Drop case, accents, punctuation and a closing `.0`. Numbers stay apart: 1_11 is not 11_1."""
    text = re.sub(r"(?<=\d)[.,]0+(?=$|_)", "", folded(school))
    sign = "-" if re.match(r"-\d", text) else ""
    return sign + re.sub(r"(?<!\d)_|_(?!\d)", "", re.sub(_PUNCTUATION, "_", text))


def loose_ids(ids: pl.Series) -> pl.Series:
    """The same for people. Dots and hyphens tell two addresses apart, and 1-11 from 11-1."""
    if ids.str.contains(r"[^\x00-\x7f]").any():
        ids = ids.str.normalize("NFKD").str.replace_all(_ACCENTS, "")
    if ids.str.contains(r"[,.\-]").any():
        ids = ids.str.replace(r"^([\p{L} '’-]+), *([\p{L} '’-]+)$", "$2 $1")  # the surname first
        is_long_number = ids.str.contains(r"^\d{1,3}(\.?\d{3}){2,3}-(\d{1,2}|[kK])$")
        is_name = ~ids.str.contains(r"[@\d]")
        ids = ids.str.replace_all(r"[.\-]", "").zip_with(is_long_number | is_name, ids)
    return (
        ids.str.to_lowercase()
        .str.replace_all(r"[\s'’\x01]+", "")
        .str.replace(r"^(\d+)[.,]0+$", "$1")
    )


def in_words(items: Iterable[object], last: str = "and") -> str:
    *most, final = map(str, items)
    return f"{', '.join(most)} {last} {final}" if most else final


def some(texts: Iterable[object], most: int = 5, last: str = "and") -> str:
    """Quote the first few, and count the others."""
    every = list(texts)
    more = [f"{len(every) - most:,} more"] if len(every) > most else []
    return in_words([*map(quoted, every[:most]), *more], last)
