"""Students who stand twice. Only an answer makes two of them one, or one of them two."""

from typing import Any

import polars as pl

from app.errors import counted
from app.intake.notes import Offer
from app.intake.records.moments import sent_at
from app.intake.roles.students import is_general_id, names, student_ids
from app.intake.tables.column import Column
from app.intake.tables.table import Table
from app.intake.words.cells import NOBODY
from app.intake.words.spelling import in_words, loose_ids, some
from app.intake.words.vocabulary import Topic

_LABELS = {
    "last": "Keep the later answer",
    "first": "Keep the earlier answer",
    "separate": "They are different children",
    "merge": "Join them into one list",
}


def settled_ids(
    table: Table, ids: pl.Series, options: pl.DataFrame, listed: pl.Series | None
) -> pl.Series:
    """Return each row's student, or null for a row that another answer replaces.

    Two ids that are both `listed` in the students table are two children, however alike.
    """
    witnesses = _witnesses(table)
    is_long = table.layout == "row_per_choice"
    turns = _turns(table, ids, options) if is_long else pl.int_range(len(ids), eager=True)
    if is_long and turns is None and not witnesses:
        distinct = ids.unique()
        if loose_ids(distinct).n_unique() == len(distinct):
            return ids
    rows = pl.DataFrame(
        {"id": ids, "person": _persons(table, ids, witnesses), "row": table.grid.rows}
    )
    if listed is not None:
        alike = listed.filter(loose_ids(listed).is_duplicated()).implode()
        own = pl.when(pl.col("id").is_in(alike)).then("\1" + pl.col("id"))
        rows = rows.with_columns(person=own.otherwise("person"))
    rows = rows.with_columns(
        start=pl.col("row").min().over("id", pl.lit(0 if turns is None else turns))
    )
    twice = (pl.col("start").n_unique().over("person") > 1) & pl.col("id").is_not_null()
    rows = rows.with_columns(twice=twice)
    if not rows["twice"].any():
        return ids
    rule = table.settings.repeated_students or _ask(
        table, rows.filter("twice"), witnesses, is_long and _are_parts(rows, options)
    )
    start = pl.col("start")
    if rule == "separate":
        again = start != start.min().over("id")
        return rows.select(
            pl.when(again).then(pl.format("{} (row {})", "id", start)).otherwise("id")
        ).to_series()
    if rule == "merge":
        return rows.select(pl.col("id").first().over("person")).to_series()
    rows = rows.with_columns(sent=sent_at(table))
    order = start.sort_by("sent", "start")
    kept = start == (order.last() if rule == "last" else order.first()).over("person")
    count = counted(
        rows.filter(~kept)["start"].n_unique(), f"{'earlier' if rule == 'last' else 'later'} answer"
    )
    table.notes.warn("answers_dropped", f"Left out {count} of students who answered again.", count)
    return rows.select(pl.when(kept).then("id")).to_series()


def _are_parts(rows: pl.DataFrame, options: pl.DataFrame) -> bool:
    """Whether the answers of one student share no rank, and so make up one list."""
    own = pl.concat([rows[options["index"]], options], how="horizontal").filter("twice")
    return "rank" in own and not own.select("person", "rank").is_duplicated().any()


def _personal(table: Table) -> list[Column]:
    free = [c for c in table.free()[:200] if c.position not in table.headed]
    others = [c for c in free if c.hint.has(Topic.BIRTH) or (not c.is_numeric and c.is_email)]
    return [*names(free), *others[:3]]


def _witnesses(table: Table) -> list[Column]:
    """Where the id may only number the responses, return the columns that tell who sent them."""
    if "student" in table and ("student" in table.stated or not is_general_id(table["student"])):
        return []
    found = student_ids(table.free()[:200])[:1] or _personal(table)
    return found if any(not column.hint.has(Topic.BIRTH) for column in found) else []


def _persons(table: Table, ids: pl.Series, witnesses: list[Column]) -> pl.Series:
    own = loose_ids(ids)
    if not witnesses or (table.layout != "row_per_choice" and own.is_duplicated().any()):
        return own
    parts = [loose_ids(table.grid.cells.to_series(column.position)) for column in witnesses]
    parts = [part.set(part.str.contains(NOBODY).fill_null(False), None) for part in parts]
    telling = [
        p.is_not_null()
        for p, c in zip(parts, witnesses, strict=True)
        if not c.hint.has(Topic.BIRTH)
    ]
    who = pl.concat_str([pl.lit("\0"), *parts], separator="\0", ignore_nulls=True)
    return pl.select(pl.when(pl.any_horizontal(telling)).then(who).otherwise(own)).to_series()


def _turns(table: Table, ids: pl.Series, options: pl.DataFrame) -> pl.Series | None:
    """With a row per choice, number each student's answers. None if nobody has two.

    A second answer shares ranks with the first. Unlike a tie, it has another time or name, or its
    ranks start again in a file where they otherwise rise.
    """
    if "rank" not in options:
        return None
    rows = options.with_columns(id=ids.gather(options["index"]))
    if rows.select("id", "rank").n_unique() == len(rows):
        return None
    rank = pl.col("rank")
    best = rows.group_by("id", "school").agg(rank.min())
    clashing = best.filter(pl.struct("id", "rank").is_duplicated())["id"].implode()
    again = ((rank < rank.shift()) & (rank == rank.min())).fill_null(False)
    rows = rows.with_columns(
        turn=again.cum_sum().over("id"), sent=_signatures(table).gather(rows["index"])
    )
    theirs, others = (
        rows.filter(pl.col("id").is_in(clashing)),
        rows.filter(~pl.col("id").is_in(clashing)),
    )
    if theirs.select("id", "sent").n_unique() > theirs["id"].n_unique() and (
        others.select("id", "sent").n_unique() == others["id"].n_unique()
    ):
        theirs = theirs.with_columns(turn=pl.col("sent").rank("dense").fill_null(0))
    elif rows.group_by("id").agg(rank.first() == rank.min())["rank"].sum() < 0.9 * ids.n_unique():
        return None
    if not (theirs["turn"] > 0).any():
        return None
    return pl.zeros(len(ids), pl.Int64, eager=True).scatter(theirs["index"], theirs["turn"])


def _signatures(table: Table) -> pl.Series:
    """Return what all the rows of one answer share: its time, and the child's name."""
    cells = (table.grid.cells.to_series(column.position) for column in names(_personal(table)))
    parts = [sent_at(table).cast(pl.String), *map(loose_ids, cells)]
    return pl.select(pl.concat_str(parts, separator="\0", ignore_nulls=True)).to_series()


def _ask(table: Table, rows: pl.DataFrame, witnesses: list[Column], are_parts: bool) -> str:
    """Return the reading to go on with."""
    first = rows.filter(pl.col("person") == rows["person"][0])["start"].unique().sort()
    exact = rows.select("id", "start").n_unique() > rows["id"].n_unique()
    rules = ["last", "first", "separate", *(["merge"] * (table.layout == "row_per_choice"))]
    offers: list[Offer] = [(_LABELS[rule], {"repeated_students": rule}) for rule in rules]
    if not exact and not _is_one_sender(table, rows, witnesses):
        offers.insert(0, offers.pop(2))
    elif are_parts:
        offers.insert(0, offers.pop())
    elif exact and (telling := _telling_columns(table, rows)):
        # Two parents may each answer for one child, but one child has one name.
        is_weak = not rows["id"].str.contains(r"\d").any() or table["student"].is_email
        differ = is_weak or not all(column.is_email for column in telling)
        offers.insert(0 if differ else len(offers), _tell_apart(table, telling))
    count = rows["person"].n_unique()
    by = f" with the same {some([column.header for column in witnesses])}" if witnesses else ""
    text = (
        f"{counted(count, 'student')} {'seems' if count == 1 else 'seem'} to have answered more"
        f" than once{by}, as in rows {in_words(first[:3])}. Which answer counts?"
    )
    header = table.header_of("student") if "student" in table else None
    place = table.grid.fault("repeated_students", text, first[1], header)
    meanwhile = None if exact else "they count as different children"
    table.notes.ask(
        place,
        offers,
        rows.sort(pl.col("start").min().over("person"), "start")["start"].unique(
            maintain_order=True
        ),
        meanwhile,
    )
    return "separate"


def _is_one_sender(table: Table, rows: pl.DataFrame, witnesses: list[Column]) -> bool:
    """Namesakes are common, and codes may differ in nothing but case."""
    if witnesses:
        is_form = any(column.is_moment for column in table.free()[:30])
        return is_form or witnesses != names(witnesses)
    is_code = rows["id"].str.contains(r"^(?:[a-zA-Z0-9]*(?:[a-z]\d*[A-Z]|\d[a-zA-Z])){2}\w*$")
    return not is_code.any()


def _telling_columns(table: Table, rows: pl.DataFrame) -> list[Column]:
    """Return those that differ between two answers under one id, as siblings' names do."""
    kept = table.grid.rows.is_in(rows["row"].implode())
    found = []
    for column in _personal(table):
        cells = table.grid.cells.to_series(column.position)
        pairs = rows.select("person", cell=loose_ids(cells.filter(kept)))
        if not cells.has_nulls() and pairs.n_unique() > rows["person"].n_unique():
            found.append(column)
    return found


def _tell_apart(table: Table, columns: list[Column]) -> tuple[str, dict[str, Any]]:
    more = [column.header for column in columns]
    own = [table.grid.columns[at].header for at in table.columns["student"]]
    return f"Tell children apart by {some(more)} too", table.mapped_as(student=own + more)
