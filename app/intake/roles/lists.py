"""Cells that hold a whole list of schools."""

import re
from functools import partial

from app.intake.roles.directory import Directory
from app.intake.tables.column import Column
from app.intake.words.vocabulary import Topic

Entry = tuple[str, int | None]  # a school as spelled, and the number that the list gives it

_ENOUGH = 0.5
_SEPARATORS = ";", "\n", "|", ">", "→", ",", "/", " - ", " "
_TIES = ";,/|=\n"
_AROUND = "[]{}'\" -"
_NUMBER = r"(?P<number>\d{1,2})(?:\.?[a-zè]{1,3}|[ºª°])?"
_NUMBERED = (
    re.compile(rf"#?{_NUMBER}(?:\s*[.):ºª°=-]|(?<=\D) )\s*(?P<school>\S.*)"),
    re.compile(rf"(?P<school>.*?)\s*[:=(]\s*{_NUMBER}\)?"),
)
_JOINTS = (
    re.compile(r" (?=\d{1,2}[.)] )"),
    re.compile(r"(?i)\s(?:and|then|y|luego|et|puis|e|depois)\s"),
)


def separator_of(column: Column, directory: Directory) -> str | None:
    """Return what parts the schools, if the column's cells are lists of them."""

    def known(separator: str, cell: str) -> float:
        pieces = [school for school, _ in _entries(cell, separator, directory)]
        found = (directory.find(piece) or tied(piece, directory) for piece in pieces)
        return sum(map(bool, found)) / max(len(pieces), 1)

    def fitness(separator: str) -> float:
        cells = [cell for cell, _ in column.answers.most_common(50)]
        if not any(separator in cell and not directory.find(cell) for cell in cells):
            return 0
        return sum(map(partial(known, separator), cells)) / len(cells)

    if column.is_moment or column.share(re.compile(r"\x01?-?\d*\.\d+|-\d+").fullmatch):
        return None
    hyphen = ["-"] * column.hint.has(Topic.CHOICE, Topic.RANK)  # or else 1-2 may be an id
    best = max([*_SEPARATORS, *hyphen], key=fitness)
    return best if fitness(best) > _ENOUGH else None


def ranked(cell: str, separator: str, directory: Directory) -> list[tuple[str, int]]:
    """Return the schools with their ranks: as the list numbers them all, or else as they stand."""
    entries = _entries(cell, separator, directory)
    is_numbered = all(number for _, number in entries)
    return [
        (school, number if number and is_numbered else place)
        for place, (school, number) in enumerate(entries, 1)
    ]


def tied(cell: str, directory: Directory) -> list[str]:
    """Return the schools that share one place, as in "Elm = Oak", if all are known."""
    for mark in filter(cell.__contains__, _TIES):
        schools = [school for school, _ in _split(cell, mark, directory)]
        if schools and all(map(directory.find, schools)):
            return schools
    return []


def _entries(cell: str, separator: str, directory: Directory) -> list[Entry]:
    """Words and numbers may part the schools too, as in "Elm, Oak and Ash" or "1) Elm 2) Oak"."""
    found = _split(cell, separator, directory)
    if all(directory.find(school) for school, _ in found):
        return found
    mark = "\0" if separator in " -" else separator
    tries = [(joint.sub(mark, cell), mark) for joint in _JOINTS if joint.search(cell)]
    if separator not in cell:  # each family has its own way
        tries += [(cell, other) for other in ";,/|\n" if other in cell]
    others = (_split(text, mark, directory) for text, mark in tries)
    return next((each for each in others if all(directory.find(c) for c, _ in each)), found)


def _split(cell: str, separator: str, directory: Directory) -> list[Entry]:
    """A school's name may itself hold the separator."""

    def entry(piece: str) -> Entry:
        bare = piece.strip().strip(_AROUND)
        for text in (piece.strip(), bare):
            if directory.find(text):
                return text, None
        matches = [found for pattern in _NUMBERED if (found := pattern.fullmatch(bare[:300]))]
        known = [found for found in matches if directory.find(found["school"])]
        return next(((m["school"], int(m["number"])) for m in known), (bare, None))

    pieces = [piece for piece in cell.split(separator) if piece.strip(_AROUND + "\r\n\t")]
    found = list(map(entry, pieces))
    if all(directory.find(school) for school, _ in found):
        return found
    found = []
    while pieces:
        joined = ((n, entry(separator.join(pieces[:n]))) for n in range(min(len(pieces), 6), 0, -1))
        n, longest = next((n, each) for n, each in joined if n == 1 or directory.find(each[0]))
        found.append(longest)
        del pieces[:n]
    return found
