"""The command line. Commands import what they need when they run, so that --help is quick."""

import sys
import warnings
from importlib import metadata
from typing import Annotated

import typer

from symfat.cli import cache_command, data_commands, derivation_commands
from symfat.errors import CompilerError, InputError, VerificationError

app = typer.Typer(
    help="Verify derivations, generate accurate numeric code from them, and answer fatigue questions from data.\n\n"
    "Exit status: 0 if all holds, 1 if something fails verification or a check, 2 on bad input.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode="markdown" if sys.stdout.isatty() else None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.add_typer(derivation_commands.app)
app.add_typer(data_commands.app)
app.add_typer(cache_command.app)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"symfat {metadata.version('symfat')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    warnings.formatwarning = lambda message, *_, **__: f"Warning: {message}\n"
    try:
        app(prog_name="symfat")
    except VerificationError as failure:
        print(failure, file=sys.stderr)
        sys.exit(1)
    except (InputError, CompilerError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        print(
            f"Error: {error.filename or 'the system refused'}: {error.strerror}. Check the path and its permissions.",
            file=sys.stderr,
        )
        sys.exit(2)
