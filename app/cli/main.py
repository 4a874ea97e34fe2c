"""The `seatplan` command."""

import gc
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from app import VERSION
from app.cli import generate, job_commands, manage, service
from app.cli.failure import Failure
from solver.runtime.process import GC_THRESHOLD

cli = typer.Typer(
    help="Decide where to add school seats.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,  # its tracebacks can show students' records
)

_PANELS: dict[str, list[Callable[..., None]]] = {
    "Ask a question": job_commands.COMMANDS,
    "Jobs and data": [*manage.COMMANDS, generate.generate],
    "Run the service": [service.serve, service.api, service.worker, service.migrate],
}
for panel, commands in _PANELS.items():
    for command in commands:
        cli.command(rich_help_panel=panel)(command)


@cli.callback(invoke_without_command=True)
def _options(
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    if version:
        print(VERSION)
        raise typer.Exit


def main() -> None:
    gc.set_threshold(GC_THRESHOLD)
    try:
        cli(prog_name="seatplan")
    except (Failure, OSError) as failure:
        sys.exit(f"seatplan: {failure}")


if __name__ == "__main__":
    main()
