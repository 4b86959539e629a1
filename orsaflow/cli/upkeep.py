"""`orsaflow verify` and `orsaflow prune`."""

from typing import Annotated

import typer

from orsaflow.cli.common import Home
from orsaflow.core.errors import StoreError
from orsaflow.store import upkeep
from orsaflow.store.home import Store


def verify(home: Home = None) -> None:
    """Check every stored and published file against its hash."""
    verdict = upkeep.verify(Store.at(home))
    if verdict.problems:
        raise StoreError("\n".join([f"{len(verdict.problems)} of {verdict.checked} files fail:", *verdict.problems]))
    print(f"All {verdict.checked} files are whole.")


def prune(
    keep: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Keep the stages of only the latest N completed runs.")
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only say what would be freed.")] = False,
    home: Home = None,
) -> None:
    """Free the stage files that no kept run needs. Records and published results always stay."""
    files, size = upkeep.prune(Store.at(home), keep, dry_run)
    print(f"{'Would free' if dry_run else 'Freed'} {size / 1e6:,.1f} MB in {files} files.")
