"""Where a table names schools: in its cells, or in its headers."""

import re
from collections import defaultdict

from app.intake.roles.directory import Directory
from app.intake.tables.column import SAMPLE, Column
from app.intake.tables.table import Table
from app.intake.words.cells import is_nothing
from app.intake.words.hints import hint_of
from app.intake.words.spelling import loose, normal
from app.intake.words.vocabulary import Topic

Holder = list[Column]  # several, where a school's id takes several columns

_ENOUGH = 0.5
_BRACKETED = re.compile(r"([^\[]*\[)(.*[^\W\d].*)\]", re.S)
_ASKING = Topic.RANK, Topic.RATING, Topic.CHOICE, Topic.UTILITY


def holder(table: Table, directory: Directory, column: Column) -> Holder | None:
    """Return the columns that, starting with this one, mostly hold schools."""
    if column.share(lambda cell: directory.knows(cell) or cell == "0") >= _ENOUGH:
        return [column] if column.share(directory.knows) else None
    if not directory.parts or not _holds_part(column, directory.parts[0][1]):
        return None
    found = [column]
    for header, values in directory.parts[1:]:

        def nearness(other: Column, header: str = header) -> tuple[int, ...]:
            distance = other.position - column.position
            same = normal(other.header) == normal(header)
            return other.hint.number != column.hint.number, distance != 1, not same, abs(distance)

        others = sorted((c for c in table.grid.columns[:400] if c not in found), key=nearness)
        found += [next((c for c in others if _holds_part(c, values)), column)]
    schools = [school for school in sampled(found, directory) if school != ""]
    return found if schools and sum(map(bool, schools)) >= _ENOUGH * len(schools) else None


def _holds_part(column: Column, values: set[str]) -> bool:
    return column.share(lambda cell: loose(cell) in values) >= _ENOUGH


def sampled(found: Holder, directory: Directory) -> list[str | None]:
    """Return the school in each of a sample of rows: "" for none, and None for an unknown one."""
    step = len(found[0].cells) // SAMPLE + 1
    rows = zip(*(column.cells.gather_every(step) for column in found), strict=True)
    spelled = ("_".join(row) if all(row) else "" for row in rows)
    return [cell and (directory.find(cell) or ("" if cell == "0" or is_nothing(cell) else None))
            for cell in spelled]  # fmt: skip


def headed_columns(
    columns: list[Column], directory: Directory, bare: bool = False
) -> tuple[str, dict[Column, str]]:
    """Return the columns that schools head, and what their headers say besides.

    A form repeats its question in each, as in "Rank the schools [Elm]".
    """
    groups: dict[tuple[str, str], dict[Column, str]] = defaultdict(dict)
    for column in columns:
        if directory.heading(column.label):
            groups["", ""][column] = column.label
        elif not bare and (parts := school_in(column.label, directory)):
            groups[parts[0], parts[2]][column] = parts[1]
    usable = [
        (frame, found)
        for frame, found in groups.items()
        if len(found) > 1 or not any(frame) or hint_of(" ".join(frame)).has(*_ASKING)
    ]
    if not usable:
        return "", {}

    def merit(frame: tuple[str, str], found: dict[Column, str]) -> tuple[int, ...]:
        hint = hint_of(" ".join(frame))
        of_priority = hint.has(Topic.DISTANCE, Topic.CLAIM) and not hint.has(*_ASKING)
        return not of_priority, len(found), not any(frame), hint.has(*_ASKING)

    (before, after), found = max(usable, key=lambda each: merit(*each))
    for column in columns:  # those of unknown schools
        label = column.label
        framed = label.startswith(before) and label.endswith(after)
        if column not in found and framed and (before or after or _may_be_a_school(column)):
            found[column] = label[len(before) : len(label) - len(after)]
    return f"{before} {after}".strip(), dict(sorted(found.items(), key=lambda c: c[0].position))


def _may_be_a_school(column: Column) -> bool:
    hint = column.hint
    everyday = hint.topics and (hint.plain or hint.has(Topic.DISTANCE, Topic.ASIDE, Topic.CLAIM))
    return (
        bool(column.label) and column.is_numeric and not (everyday and not hint.has(Topic.SCHOOL))
    )


def school_in(label: str, directory: Directory) -> tuple[str, str, str] | None:
    """Return what stands before the school, the school, and what stands after it."""
    if (marked := _BRACKETED.fullmatch(label[:1000])) and (
        directory.find(marked[2]) or directory.near(marked[2], misprints=True)
    ):
        return marked[1], marked[2], "]"
    words = [word.span() for word in re.finditer(r"[^\W_]+", label[:1000])]
    starts, ends = [span[0] for span in words[-12:]], [span[1] for span in words[:12]]
    end = len(label) - (label[-1:] == "]" or (label[-1:] == ")" and label.count("(") == 1))
    for start in starts:
        if start and directory.find(label[start:end]):
            return label[:start], label[start:end], label[end:]
    for end in reversed(ends):
        if directory.find(label[:end]):
            return "", label[:end], label[end:]
    return None
