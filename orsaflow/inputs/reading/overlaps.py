"""Ask before adding up files, sheets or blocks that mostly hold the same assets: they may be of two dates."""

from collections import defaultdict
from collections.abc import Collection

import duckdb

from orsaflow.inputs.reading.codes import read_codes
from orsaflow.inputs.reading.form import forms
from orsaflow.inputs.reading.sheet import Reading

_SEPARATE = "separate_portfolio"
# An identifier with its kind, as each of several lists may number its rows from 1.
_Asset = tuple[str, str | None]


def is_separate(reading: Reading) -> bool:
    """Whether the study says that each of a block's lists is a portfolio of its own."""
    stated = str(reading.defaults.get(_SEPARATE, ""))
    return read_codes(_SEPARATE, [stated], reading).get(stated) == "yes"


def names_each_sheet(reading: Reading) -> bool:
    """Whether the study has chosen the sheets one by one, which says that they are to be read together."""
    return not any("*" in name for name in reading.stated_sheets)


def ask_if_separate(evidence: str, reading: Reading) -> None:
    """Put the question. Its only setting adds the lists up, as the other answer is to name fewer of them."""
    reading.choose(
        f"are these separate portfolios, all held on the valuation date? {evidence}, so they may be of two reporting "
        f"dates, and would count twice. For two dates, keep only the valuation date's list in "
        f"inputs.{reading.layout.name}, as a path with {{valuation_date}} does. The setting below adds them up.",
        {"defaults": {_SEPARATE: "yes"}},
    )


def ask_about_overlap(
    db: duckdb.DuckDBPyConnection, target: str, base: int, compared: Collection[str], reading: Reading
) -> None:
    """Set the rows after `base` against each earlier file, of any block, but those that are `compared` already."""
    if not base:
        return
    found = db.execute(
        f"SELECT row > {base}, file, line, regexp_replace(upper(asset_id), ?, ''), kind FROM {target} "
        f"WHERE asset_id IS NOT NULL AND 'yes' NOT IN (coalesce({_SEPARATE}, ''), coalesce(unit_linked, '')) "
        "ORDER BY row DESC",
        [forms()["assets"].key_prefix],
    ).fetchall()
    own: dict[_Asset, int] = {(asset, kind): line for is_own, _, line, asset, kind in found if is_own}
    own_lines = {(file, line) for is_own, file, line, _, _ in found if is_own}
    earlier: dict[str, dict[_Asset, int]] = defaultdict(dict)
    for _, file, line, asset, kind in found:
        if (file, line) not in own_lines:  # blocks that share a line have a check of their own
            earlier[file][asset, kind] = line
    workbook = reading.name.rpartition("[")[0]
    chosen = [f"{workbook}[{sheet}]" for sheet in reading.sheets] if names_each_sheet(reading) else []
    for file, held in earlier.items():
        shared = own.keys() & held.keys()
        is_compared = file in (*compared, *chosen) or file.rpartition("[")[0] in compared
        if 2 * len(shared) > min(len(own), len(held)) and not is_compared:
            first = min(shared, key=own.__getitem__)
            ask_if_separate(
                f"It shares {len(shared):,} of its {len(own):,} identifiers with {file}, which has {len(held):,} "
                f"(the first is on line {own[first]:,} here, and on line {held[first]:,} there)",
                reading,
            )
            return
