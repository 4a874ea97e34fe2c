"""The words of a form's scale, from "Very interested" down to "Would not attend"."""

import re
from collections.abc import Iterable

from app.intake.words.cells import is_nothing, yes_or_no
from app.intake.words.spelling import folded

MOST_STEPS = 11

_UNIT = r"%|/ ?\d+|(stars?|estrell?as?|etoiles?|points?|pts|p[uo]ntos?)|[(=:–-]\s*[^\d\s].*"
_LABELLED = re.compile(rf"(\d+(?:[.,]\d+)?)\s*(?:{_UNIT})|\D+\((?P<closing>\d+)\)")
_REFUSAL = re.compile(
    r"(i |je |eu )?(would |do |will )?"
    r"(no|not|non|nao|ne|never|nunca|jamais|nada|pas|sin|sem|sans|\w+n['’]t|[iu]nacc?ept\w+)\b"
    r"(?! (very|so|too|bad|muy|mal|tres|trop|muito)\b)"
)
_BEST = r"best|most|top|favou?rit|highest|first|love|prefer|mejor|mas\b|meilleur|plus|melhor|mais"
_LEGEND = re.compile(
    rf"(\d+)\s*(?:[=:(–-]|is|being|for|es|est|e|para|pour)\s*(?:\w{{1,4}} )??(?:{_BEST})"
)
_STRONG = r"very|muy|tres|muito|strongly|high|alt[ao]|eleve|haut|fort|much|beaucoup|great|most"
_STRENGTHS = (  # the first that fits counts
    (-1, r"(neither|ni|nem) "),
    (-2, r"slight|little|low|least|poor|dis|bad|not|no\b|poco|baj|mal|peu\b(?!-)|pas|faible"
         r"|mauvais|pouco|baix|ruim|nao"),
    (-1, r"some|moder|medi|fair|ok|maybe|neutr|indif|algo|quiza|tal ?vez|regular|moyen|peut"),
    (3, r"extrem|definit|love|excel|encanta|suma|ador|otim"),
    (2, _STRONG),
    (1, r"quite|bastante|assez|plutot"),
)  # fmt: skip


def figure_of(cell: str) -> str | None:
    """Read "70%", "4 stars", "★★", "5 - Love it" or "Love it (5)"."""
    if not cell.strip("★⭐☆ \ufe0f"):
        return str(cell.count("★") + cell.count("⭐"))
    found = _LABELLED.fullmatch(folded(cell))
    return found and (found[1] or found["closing"])


def is_refusal(cell: str) -> bool:
    return is_nothing(cell) or yes_or_no(cell) is False or bool(_REFUSAL.match(folded(cell)))


def is_last(cell: str) -> bool:
    return bool(re.match(r"(last|least|ultim[ao]|derniere?)\b", folded(cell)))


def best_number(texts: Iterable[str]) -> int | None:
    """Return what a legend such as "1 = best" or "5 is your favourite" says."""
    found = (_LEGEND.search(folded(text[:500])) for text in texts)
    return next((int(each[1]) for each in found if each), None)


def strength(cell: str) -> float | None:
    """Return None for a word that is on no usual scale."""
    text = folded(cell)
    found = next((n for n, words in _STRENGTHS if re.search(rf"\b({words})", text)), None)
    return -3 if found == -2 and re.match(_STRONG, text) else found


def strongest_first(words: Iterable[str]) -> list[str]:
    return sorted(words, key=lambda word: (-(strength(word) or 0), folded(word), word))
