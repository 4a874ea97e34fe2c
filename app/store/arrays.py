"""An instance's stored form: a zip of NumPy arrays with a version, beside its outline as JSON."""

import io
import json
import zipfile
import zlib
from typing import Any

import numpy as np

from app.instance import Instance, Outline, Packed
from app.schemas.instances import InstanceSummary
from solver.model.market import (
    Chances,
    Demand,
    Market,
    RandomUtility,
    RankedLists,
    Segments,
    SuppliedScenarios,
    Tags,
)

FORMAT = 2  # format 1 is the same, without the optional arrays of admissions


def summarize(outline: Outline, warnings: list[str]) -> InstanceSummary:
    shared = outline.model_dump(include={"name", "students", "options", "demand", "scenarios"})
    schools = outline.schools
    return InstanceSummary(
        schools=len(schools.id), seats=sum(schools.capacity), warnings=warnings, **shared
    )


def pack(instance: Instance, warnings: list[str]) -> Packed:
    market = instance.market
    arrays: dict[str, Any] = {
        "format": FORMAT,
        "student_ids": np.frombuffer(json.dumps(instance.student_ids).encode(), np.uint8),
        "student_order": instance.student_order,
        "start": market.start,
        "school": market.school,
        "priority": market.priority,
        "student_group": market.segments.student_group,
        "student_area": market.segments.student_area,
        "school_area": market.segments.school_area,
    }
    match market.demand:
        case RandomUtility(mean):
            arrays["utility"] = mean
        case SuppliedScenarios(utilities):
            arrays["utilities"] = utilities
    if market.chances:
        arrays |= {f"chance_{name}": values for name, values in market.chances._asdict().items()}
    if market.tags:
        arrays |= {"tag_start": market.tags.start, "tag": market.tags.tag}
    optional = {
        "lottery_number": market.lottery_number,
        "current_school": market.current_school,
        "assigned": instance.assigned,
    }
    arrays |= {name: values for name, values in optional.items() if values is not None}
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", compresslevel=1) as archive:
        for name, values in arrays.items():
            array = np.asarray(values)
            archive.compression = zipfile.ZIP_DEFLATED if _shrinks(array) else zipfile.ZIP_STORED
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)
    outline = instance.outline
    return Packed(summarize(outline, warnings), outline.model_dump_json(), stream.getvalue())


def _shrinks(array: Any) -> bool:
    """Random utilities hardly shrink, and inflating them would delay every job."""
    probe = array.flat[:8192].tobytes()
    return len(zlib.compress(probe, 1)) < 0.6 * len(probe)


def unpack(outline: Outline, stored: bytes) -> Instance:
    arrays = np.load(io.BytesIO(stored), allow_pickle=False)
    if arrays["format"] > FORMAT:
        raise ValueError("The instance was stored by a later version of Seatplan")
    demand: Demand = RankedLists()
    if outline.noise and outline.scale:
        demand = RandomUtility(arrays["utility"], outline.noise, outline.scale)
    elif outline.demand == "scenarios":
        demand = SuppliedScenarios(arrays["utilities"])
    chances = None
    if outline.has_chances:
        chances = Chances.of(*(arrays[f"chance_{name}"] for name in Chances._fields))
    market = Market(
        capacity=np.array(outline.schools.capacity, np.int64),
        start=arrays["start"],
        school=arrays["school"],
        priority=arrays["priority"],
        demand=demand,
        segments=Segments(
            student_group=arrays["student_group"],
            student_area=arrays["student_area"],
            school_area=arrays["school_area"],
            groups=len(outline.groups),
            areas=len(outline.areas),
        ),
        chances=chances,
        lottery=outline.lottery,
        lottery_number=arrays.get("lottery_number"),
        tags=Tags(arrays["tag_start"], arrays["tag"]) if "tag" in arrays else None,
        current_school=arrays.get("current_school"),
    )
    student_ids = json.loads(arrays["student_ids"].tobytes())
    return Instance(outline, market, student_ids, arrays["student_order"], arrays.get("assigned"))
