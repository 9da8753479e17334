"""The `csm` command. Each command imports what it needs when it runs, so help is instant."""

import os
import re
import sys
import threading
import traceback
import warnings
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from csm_workbench.cli import (
    assortments,
    conjectures,
    constants,
    data,
    discovery,
    fitting,
    instances,
    paper,
)
from csm_workbench.cli.common import Exit, warn


class _Command(TyperCommand):
    def get_help(self, ctx: Any) -> str:
        """Without the Python types that Typer puts after the arguments."""
        python_type = r" <(list\[\w+\]|path|str)>"
        return re.sub(python_type, lambda found: " " * len(found[0]), super().get_help(ctx))


app = typer.Typer(
    help="A workbench for the consideration set model.\n\n"
    "Exit status: 0 done or holds, 1 refuted or violated, 2 bad input, 3 undecided.",
    epilog="Example: csm check",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for _topic in (paper, conjectures, constants, discovery, data, assortments, instances, fitting):
    for _command in _topic.commands.registered_commands:
        _command.cls = _Command
    app.add_typer(_topic.commands)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(version("csm-workbench"))
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """Options that come before the command."""


def main(arguments: list[str] | None = None) -> None:
    """Run the command, and exit with its status."""
    with warnings.catch_warnings():
        warnings.simplefilter("default", UserWarning)
        warnings.showwarning = lambda message, *_, **__: warn(str(message))
        try:
            app(arguments, prog_name="csm")
        except SystemExit as end:
            if arguments is None and any(t.name == "HiGHS" for t in threading.enumerate()):
                os._exit(
                    int(end.code or 0)
                )  # a solver that was left running would crash the shutdown
            raise
        except Exception as error:
            from theory import InputError
            from theory.support.display import printable

            if not isinstance(error, InputError):
                # Status 1 means refuted, so a fault of ours must not end with it.
                traceback.print_exc()
                sys.exit(Exit.INTERNAL_ERROR)
            notes = getattr(error, "__notes__", ())
            print(f"error: {printable(str(error))}", *notes, sep="\n", file=sys.stderr)
            sys.exit(Exit.BAD_INPUT)
