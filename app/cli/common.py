"""The options that say where a job's data comes from, and where its results go."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from app.cli.connection import URL_HELP

DEFAULT_FOLDER = Path("seatplan-results")


@dataclass(frozen=True)
class Common:
    sources: Annotated[
        list[str] | None,
        Argument(
            help="Tables, or a folder of them; a .json, .npz or published .txt file; or pairs such"
            " as schools=a.csv applications=b.csv."
        ),
    ] = None
    instance_id: Annotated[str | None, Option(help="A stored instance, in place of files.")] = None
    settings: Annotated[str | None, Option(help="How to read the files: JSON, or a file.")] = None
    yes: Annotated[
        bool, Option("--yes", "-y", help="Take the likeliest answer to any question on the files.")
    ] = False
    name: Annotated[str | None, Option(help="Of the job, for lists and reports.")] = None
    request: Annotated[str | None, Option(help="More fields of the job: JSON, or a file.")] = None
    url: Annotated[
        str | None,
        Option(envvar="SEATPLAN_URL", help=f"{URL_HELP} Without it, one is started for the run."),
    ] = None
    out: Annotated[Path, Option(help="The folder for the results.")] = DEFAULT_FOLDER
    wait: Annotated[bool, Option(help="Or print the job's id and return; needs --url.")] = True


@dataclass(frozen=True)
class NextYear:
    """A backtest's second instance."""

    sources: list[str] | None
    instance_id: str | None
    settings: str | None
