"""The commands, and how a run ends."""

import io
import sys
from collections import Counter
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from fem_coax import __version__
from fem_coax.cli import check, design, gci, mesh, refine, table, touchstone, validate
from fem_coax.cli.options import with_groups
from fem_coax.cli.output import BAD_INPUT, warn
from fem_coax.errors import InputError


class _Command(TyperCommand):
    """Refuses an option that is given twice, where the last would silently win."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        *_, seen = self.make_parser(ctx).parse_args(list(args))
        for option, count in Counter(seen).items():
            if count > 1 and not (option.multiple or getattr(option, "is_flag", False)):
                raise InputError(f"{option.opts[-1]} is given more than once")
        return super().parse_args(ctx, args)


app = typer.Typer(add_completion=False, context_settings={"help_option_names": ["-h", "--help"]})
for command in (
    check.check,
    table.table,
    design.design,
    touchstone.touchstone,
    mesh.mesh,
    refine.refine,
    gci.gci,
    validate.validate,
):
    app.command(cls=_Command)(with_groups(command))


@app.callback(invoke_without_command=True)
def _before(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", metavar=" ", help="Show the version.")
    ] = False,
) -> None:
    """Cross-check coaxial lines by finite elements and by a series, each with error bounds.

    Start with: fem-coax check --side 20mm --diameter 3/8in

    Exit status: 0 agree or unchecked, 1 disagree or failed, 2 bad input, 3 inconclusive.
    """
    if version or not context.invoked_subcommand:
        typer.echo(f"fem-coax {__version__}" if version else context.get_help())
        raise typer.Exit


def run(arguments: list[str] | None = None) -> int:
    """Run one command and return its exit status. Bad input is a message, never a traceback."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        return int(app(arguments, prog_name="fem-coax", standalone_mode=False) or 0)
    except InputError as error:
        warn(str(error), "Error")
    except typer.TyperException as error:
        warn(f"{getattr(error, 'format_message', error.__str__)()} See --help.", "Error")
    except MemoryError:
        warn("there is not enough memory: use a lower order, fewer cells or fewer cases", "Error")
    return BAD_INPUT
