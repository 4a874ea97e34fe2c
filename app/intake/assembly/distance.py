"""The paper's distance model: mean utility is an accepted distance less the distance to school."""

from dataclasses import replace

import numpy as np
import polars as pl

from app.errors import counted
from app.intake.assembly.draft import Draft, check_size
from app.intake.notes import Notes
from app.schemas.instances import Demand
from app.settings import Limits
from solver.model.generate import ACCEPTED_DISTANCE, GUMBEL_SCALE
from solver.runtime.arrays import Floats, Ints

EARTH_RADIUS = 6371.0088  # km


def apply_distance_model(
    draft: Draft, demand: Demand, limits: Limits, notes: Notes, path: tuple[str, ...]
) -> Draft:
    on_earth = _uses_latitude(draft, notes, path)
    sites, homes = (_points(table, on_earth) for table in (draft.schools, draft.students))
    listed, reach = len(draft.school) > 0, demand.reach or np.inf
    student, school = draft.student, draft.school
    if not listed:
        angle = min(reach / EARTH_RADIUS, np.pi)
        radius = 2 * EARTH_RADIUS * np.sin(angle / 2) if on_earth and demand.reach else reach
        student, school = _pairs_within(homes, sites, radius * (1 + 1e-9), limits)
    distance = _along_surface(np.linalg.norm(homes[student] - sites[school], axis=1), on_earth)
    extent = np.linalg.norm(np.ptp(np.vstack([sites, homes]), axis=0))
    accepted = demand.accepted_distance or float(_along_surface(extent, on_earth)) / 2 or 1.0
    scale = demand.scale or accepted * GUMBEL_SCALE / ACCEPTED_DISTANCE
    kept, unit = distance <= reach, " km" if on_earth else ""
    if stranded := len(homes) - len(np.unique(student[kept])):
        notes.warn("out_of_reach", f"No school is within reach of {counted(stranded, 'student')}.")
    considered = "the schools in their applications, whose order is not used"
    assumption = (
        f"Utilities come from the distance model: {accepted:.4g}{unit} less the distance to school,"
        f" plus {(demand.noise or 'gumbel').capitalize()} noise of scale {scale:.4g}. Students"
        f" consider {considered if listed else 'all schools'}"
        f"{f', within {reach:.4g}{unit}' if demand.reach else ''}. These parameters are"
        " assumptions, not estimates from your data: try others to see whether the plan holds."
    )
    assumptions = [assumption, *([] if demand.accepted_distance else _strays(sites, homes))]
    for code, text in zip(("distance_model", "far_off_coordinates"), assumptions, strict=False):
        notes.warn(code, text)
    return replace(
        draft,
        student=student[kept],
        school=school[kept],
        priority=None if draft.priority is None else draft.priority[kept],
        lottery_number=None if draft.lottery_number is None else draft.lottery_number[kept],
        utility=accepted - distance[kept],
        implied_scale=float(scale),
        assumptions=assumptions,
    )


def _strays(sites: Floats, homes: Floats) -> list[str]:
    """A failed geocode, such as 0, 0, stretches the market, and the default distance with it."""
    points = np.vstack([sites, homes])
    away = np.linalg.norm(points - np.median(points, axis=0), axis=1)
    far = away > 10 * np.quantile(away, 0.9, method="lower")
    if not far.any():
        return []
    return [
        f"{counted(int(far[: len(sites)].sum()), 'school')} and"
        f" {counted(int(far[len(sites) :].sum()), 'student')} lie very far from all the rest, which"
        " inflates the accepted distance. Check their coordinates, or set demand.accepted_distance."
    ]


def _uses_latitude(draft: Draft, notes: Notes, path: tuple[str, ...]) -> bool:
    def lacking(column: str) -> tuple[int, int]:
        return draft.schools[column].null_count(), draft.students[column].null_count()

    schools, students = min(lacking("latitude"), lacking("x"), key=sum)
    if schools or students:
        notes.add(
            "The distance model needs latitude and longitude, or x and y, for everyone. They are"
            f" missing for {counted(schools, 'school')} and {counted(students, 'student')}.",
            *path,
            "kind",
            code="missing_value",
        )
        notes.raise_any()
    return lacking("latitude") == (0, 0)


def _points(table: pl.DataFrame, on_earth: bool) -> Floats:
    if not on_earth:
        return np.asarray(table.select("x", "y").to_numpy(), np.float64)
    north, east = np.radians(table.select("latitude", "longitude").to_numpy().T)
    across = np.cos(north)
    return EARTH_RADIUS * np.column_stack(
        [across * np.cos(east), across * np.sin(east), np.sin(north)]
    )


def _along_surface(chord: Floats | np.floating, on_earth: bool) -> Floats:
    if not on_earth:
        return np.asarray(chord)
    return np.asarray(2 * EARTH_RADIUS * np.arcsin(np.minimum(chord / (2 * EARTH_RADIUS), 1)))


def _pairs_within(homes: Floats, sites: Floats, radius: float, limits: Limits) -> tuple[Ints, Ints]:
    from scipy.spatial import KDTree  # slow to import, and no other reader needs it

    trees = KDTree(homes), KDTree(sites)
    check_size(limits, options=int(trees[0].count_neighbors(trees[1], radius)))
    pairs = trees[0].sparse_distance_matrix(trees[1], radius, output_type="ndarray")
    return pairs["i"], pairs["j"]
