"""Upload the files that the command line names, asking where they can be read in several ways."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from app.cli import folder, questions
from app.cli.failure import Failure
from app.cli.terminal import aside
from seatplan_client import Client, OpenQuestions

SETTINGS = "settings.json"
_FIELDS = "schools", "applications", "students", "scores", "priorities", "reserves"
_FIELDS_OF_WHOLES = "workbook", "arrays", "published", "json"


@dataclass(frozen=True)
class Sources:
    loose: list[Path]
    named: dict[str, Path]

    @property
    def is_json(self) -> bool:
        return "json" in self.named or any(path.suffix.lower() == ".json" for path in self.loose)


def parse(arguments: list[str]) -> Sources:
    sources = Sources([], {})
    for argument in arguments:
        field, _, rest = argument.partition("=")
        is_pair = bool(rest) and field in (*_FIELDS, *_FIELDS_OF_WHOLES)
        path = Path(rest if is_pair else argument).expanduser()
        if not path.exists():
            raise Failure(f"There is no file or folder {path}.")
        if not is_pair:
            sources.loose.append(path)
        elif sources.named.setdefault(field, path) != path:
            raise Failure(f"Give {field}= only once.")
    return sources


def warn_of_unused_settings(sources: Sources, option: str) -> None:
    for path in (each / SETTINGS for each in sources.loose):
        if path.is_file():
            aside.print(f"Warning: {path} is not used. To use it, add {option} {path}.")


def settled(
    client: Client, sources: Sources, settings: dict[str, Any], yes: bool, out: Path, option: str
) -> dict[str, Any]:
    """Return the settings with the user's answers, which are saved before anything can fail."""
    if not yes and not questions.can_ask():
        return settings
    choose = questions.likeliest if yes else questions.ask
    answered = client.settle(*sources.loose, choose=choose, settings=settings, **sources.named)
    if answered != settings:
        text = json.dumps(answered, indent=2, ensure_ascii=False) + "\n"
        path = folder.add(out, f"{option.removeprefix('--')}.json", text.encode())
        aside.print(f"The answers are saved. Next time, add {option} {path}", soft_wrap=True)
    return answered


def upload(client: Client, sources: Sources, settings: dict[str, Any], option: str) -> str:
    """Return the instance's id."""
    try:
        instance = client.upload(*sources.loose, settings=settings, **sources.named)
    except OpenQuestions as error:
        raise Failure(
            f"{error}\nRun this in a terminal to be asked, add --yes to take each first answer, or"
            f" give an answer's settings with {option}."
        ) from None
    counts = (f"{instance[name]:,} {name}" for name in ("students", "schools", "seats"))
    aside.print(f"Read {', '.join(counts)}.")
    return str(instance["id"])
