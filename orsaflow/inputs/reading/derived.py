"""Fill the columns of a list of holdings that follow from its others, once its rows are typed."""

import duckdb

from orsaflow.inputs.reading.headers import Match
from orsaflow.inputs.reading.sheet import Reading, Sheet


def derive(db: duckdb.DuckDBPyConnection, target: str, base: int, sheet: Sheet, match: Match, reading: Reading) -> None:
    """Complete the rows after `base`. Any input but the assets and the funds is left as it is."""
