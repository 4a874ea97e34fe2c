"""The order in which classes of priority usually go. It is only ever offered as an answer."""

import re

from app.intake.words.spelling import folded

_FIRST = (
    r"ehcp|statement",
    r"looked|\b[p]?lac\b|foster|care",
    r"high|alt[ao]|haut|elev|medical|special|disab",
    r"sibling|brother|herman|fratrie|frere|irma",
    r"staff|employee|funcionario|personnel",
    r"faith|feeder",
    r"catchment|zon[ea]|walk|secteur|district|medi|moyen",
)
_LAST = r"other|out|\bno[nt]?\b|low|general|standard|distance|otr[oa]|baj[ao]|autre|hors|bas|baix"


def likely_order(classes: list[str]) -> list[str]:
    def place(name: str) -> tuple[float, int, str]:
        text = folded(name)
        number = re.search(r"\d{1,9}", text)
        usual = next((i for i, words in enumerate(_FIRST) if re.search(words, text)), len(_FIRST))
        usual = len(_FIRST) + 1 if re.search(rf"\b({_LAST})", text) and usual > 1 else usual
        return int(number[0]) if number else float("inf"), usual, text

    return sorted(classes, key=place)
