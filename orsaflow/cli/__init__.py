"""The command line. Exit status: 0 done, 2 the input is at fault, 130 interrupted, 1 anything else."""

import os
import sys
from typing import Annotated, NoReturn

import duckdb
import typer

from orsaflow.cli import catalogue, closing, compare, lineage, reading, running, serve, starting, trace, upkeep
from orsaflow.cli.common import Home, print_any_text, say
from orsaflow.core.errors import InputError, OrsaflowError
from orsaflow.operations import interruption

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for _command in (
    running.run,
    starting.init,
    starting.check,
    reading.runs,
    reading.show,
    reading.export,
    lineage.lineage,
    trace.trace,
    compare.compare,
    closing.what_if,
    closing.explain,
    closing.approve,
    catalogue.catalogue,
    serve.serve,
    running.backfill,
    upkeep.verify,
    upkeep.prune,
):
    app.command()(_command)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"orsaflow {version('orsaflow')}")
        raise typer.Exit


@app.callback()
def _options(
    home: Home = None,
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """The quarterly own risk and solvency assessment of a health or disability insurer."""
    if home:
        os.environ["ORSAFLOW_HOME"] = str(home)


def main() -> None:
    """Run a command."""
    os.umask(0o077)
    interruption.stop_on_signals()
    print_any_text()
    try:
        app()
    except SystemExit as end:
        leave(int(end.code or 0))
    except OrsaflowError as error:
        say(f"Error: {error}\n{error.aside}".rstrip())
        leave(2 if isinstance(error, InputError) else 1)
    except (OSError, duckdb.OperationalError) as error:
        from orsaflow.engine.run import explain

        say(f"Error: {explain(error)}")
        leave(1)
    except (KeyboardInterrupt, Exception):
        if not interruption.requested.is_set():
            raise
        leave(interruption.STATUS)


def leave(status: int) -> NoReturn:
    """Exit. Once Prefect is loaded, taking the interpreter down in order would cost seconds, and all is written."""
    if "prefect" in sys.modules:
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status)
    sys.exit(status)
