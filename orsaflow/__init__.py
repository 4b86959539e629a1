"""The quarterly ORSA of a health or disability insurer.

The names in `__all__`, and the flow `orsaflow.flows.quarterly.quarterly`, are the whole Python interface.
"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from orsaflow.core.errors import InputError, OrsaflowError

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["InputError", "OrsaflowError", "read_table"]


def read_table(table: str, run: str | None = None, home: str | Path | None = None) -> pd.DataFrame:
    """A table of a run, by default the latest, as `orsaflow export` gives it."""
    from orsaflow.store.home import Store
    from orsaflow.store.lineage import open_table

    with open_table(Store.at(home), table, run) as tables:
        return tables.frame(table)
