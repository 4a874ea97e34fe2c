"""The `seatplan` command."""

import gc
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from app import VERSION
from app.cli import backup, generate, job_commands, keys, manage, service
from app.cli.failure import Failure
from app.cli.terminal import plain, show_the_clients_warnings
from seatplan_client import SeatplanError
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
    "Run the service": [service.serve, service.api, service.worker, service.migrate, backup.backup],
}
for panel, commands in _PANELS.items():
    for command in commands:
        cli.command(rich_help_panel=panel)(command)
cli.add_typer(keys.cli, name="keys", rich_help_panel="Run the service")


@cli.callback(invoke_without_command=True)
def _options(
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    if version:
        print(VERSION)
        raise typer.Exit


def main() -> None:
    gc.set_threshold(GC_THRESHOLD)
    show_the_clients_warnings()
    try:
        cli(prog_name="seatplan")
    except (Failure, SeatplanError, OSError) as failure:
        sys.exit("\n".join(map(plain, f"seatplan: {failure}".split("\n"))))


if __name__ == "__main__":
    main()
