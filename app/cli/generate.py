"""Write a synthetic instance by the paper's recipe."""

import json
import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from app.cli.failure import Failure


def generate(
    students: Annotated[int, Option(min=1, help="There is a seat for each.")] = 1000,
    schools: Annotated[int, Option(min=1, help="On a 10 × 10 square, like the homes.")] = 20,
    seed: Annotated[int, Option(min=0, help="Fixes places, capacities and priorities.")] = 0,
    nearest: Annotated[
        int | None, Option(min=1, help="Schools that a student considers; default all.")
    ] = None,
    out: Annotated[Path | None, Option(help="A .json file; default standard output.")] = None,
) -> None:
    """Write a synthetic instance as JSON, by the paper's recipe."""
    if schools > students:
        raise Failure(
            "The recipe gives every school a seat, so it needs at least as many students."
        )
    if out and out.suffix.lower() != ".json":
        raise Failure("The instance is written as JSON, so --out must end in .json.")
    text = json.dumps(generated_instance(students, schools, seed, nearest), separators=(",", ":"))
    if out:
        out.parent.mkdir(parents=True, exist_ok=True)
        out.write_text(text + "\n")
    else:
        sys.stdout.write(text + "\n")


def generated_instance(
    students: int, schools: int, seed: int = 0, nearest: int | None = None
) -> dict[str, Any]:
    from solver.model import generate as recipe

    generated = recipe.generate(students, schools, seed, nearest)
    market, start = generated.market, generated.market.start.tolist()
    columns = market.school.tolist(), market.priority.tolist(), generated.utility.round(3).tolist()
    options = [
        {"school": f"c{school}", "priority": int(priority), "utility": utility}
        for school, priority, utility in zip(*columns, strict=True)
    ]
    return {
        "name": f"Generated market: {students:,} students, {schools:,} schools, seed {seed}",
        "demand": {"kind": "random_utility", "noise": "gumbel", "scale": recipe.GUMBEL_SCALE},
        "schools": [
            {"id": f"c{c}", "capacity": int(market.capacity[c]), "x": x, "y": y}
            for c, (x, y) in enumerate(generated.sites.round(3).tolist())
        ],
        "students": [
            {"id": f"s{s}", "x": x, "y": y, "options": options[start[s] : start[s + 1]]}
            for s, (x, y) in enumerate(generated.homes.round(3).tolist())
        ],
    }
