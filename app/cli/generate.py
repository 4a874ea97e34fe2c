"""Write made-up data."""

import json
import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from app.cli.failure import Failure


def generate(
    town: Annotated[
        bool, Option("--town", help="Write the made-up town's tables into the folder --out.")
    ] = False,
    students: Annotated[
        int | None, Option(min=1, help="There is a seat for each; default 1,000.")
    ] = None,
    schools: Annotated[
        int | None, Option(min=1, help="On a 10 × 10 square, like the homes; default 20.")
    ] = None,
    seed: Annotated[int, Option(min=0, help="Fixes every random draw.")] = 0,
    nearest: Annotated[
        int | None, Option(min=1, help="Schools that a student considers; default all.")
    ] = None,
    out: Annotated[
        Path | None,
        Option(help="A .json file; default standard output. For the town a folder; default town."),
    ] = None,
) -> None:
    """Write made-up data: a market as JSON by the paper's recipe, or a town as tables."""
    if not town:
        _write_market(students or 1000, schools or 20, seed, nearest, out)
    elif students or schools or nearest:
        raise Failure("The town has its own size: give no --students, --schools or --nearest.")
    else:
        _write_town(seed, out or Path("town"))


def _write_town(seed: int, out: Path) -> None:
    from app.cli import folder  # slow to import
    from app.cli.sources import SETTINGS
    from app.town import town_settings, town_tables

    files: dict[str, str] = {}
    for year, place in enumerate(("", "next-year/")):
        files |= {f"{place}{name}.csv": text for name, text in town_tables(year, seed).items()}
        files[place + SETTINGS] = json.dumps(town_settings(year), indent=2) + "\n"
    folder.replace(out, {name: text.encode() for name, text in files.items()})
    print(f"Wrote {town_settings(0)['name']} to {out}, and its next year to {out / 'next-year'}.")


def _write_market(
    students: int, schools: int, seed: int, nearest: int | None, out: Path | None
) -> None:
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
