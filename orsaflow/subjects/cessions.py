"""The part of each contract and claim that a treaty takes, where that differs from row to row."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from datetime import date
from typing import TYPE_CHECKING

import numpy as np
import scipy

from orsaflow.subjects.treaties import Programme, divided, is_by_row

if TYPE_CHECKING:
    import pandas as pd

    from orsaflow.core.aggregation import Amounts
    from orsaflow.core.curve import Array
    from orsaflow.subjects.solvency.settings import Treaty

_AMOUNTS = ("waived_premium", "premium", "disability", "death", "instalment", "survival", "surrender", "annuity")
_COVERS = {"disability": ("disability",), "death": ("death", "instalment", "annuity")}


def cessions(programme: Programme, rows: pd.DataFrame, incurred: bool = False) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each such treaty's name, with the ceded amounts of the rows of which it cedes any.

    A row is a contract, or a claim if `incurred`. It has its `segment`, its amounts, and the number of `contracts` that
    share them. A surplus or a quota share takes a share of the whole row, and an excess of one benefit alone. An
    `annuity` that follows a death is sized as a sum on death: its amount times its `capital`, the value of 1 a year.

    A claim is covered if its `onset_year` is among the treaty's years. One that is not yet on file has none, and is
    taken to be of this year. A contract is covered unless those years are over.

    An excess measures a disability benefit as it will be paid: at its `degree`, and at its `annuity_share` of that
    after a transfer. One share must serve before and after the transfer, so it is the smaller.
    """
    treaties = programme.treaties
    gross = {name: rows[name].to_numpy(float) for name in (*_AMOUNTS, "contracts") if name in rows}
    shares = {}

    def part_of(name: str, left: Mapping[str, Amounts]) -> dict[str, Amounts]:
        treaty = treaties[name]
        if not is_by_row(treaty):
            return {}
        share = shares[name] = _is_covered(programme, name, rows, incurred) * _share(treaty, rows, left)
        shared = _COVERS[treaty.cover] if treaty.kind == "excess" else left
        return {key: amounts * (share if key in shared else 0.0) for key, amounts in left.items()}

    for name, part in divided(treaties, gross, part_of).items():
        if part and shares[name].any():
            yield name, rows.assign(**part)[shares[name] > 0]


def _is_covered(programme: Programme, name: str, rows: pd.DataFrame, incurred: bool) -> Array:
    treaty = programme.treaties[name]
    first, last = treaty.years
    covered = rows["segment"].isin(treaty.segments).to_numpy(float) if treaty.segments else np.ones(len(rows))
    if not incurred:
        return covered * (programme.day < date(last, 12, 31))
    if "onset_year" not in rows:
        return covered * (treaty.covers_incurred and first <= programme.day.year <= last)
    year = rows["onset_year"].to_numpy(float, na_value=1.0)  # an annuity without a start is older than any treaty
    return np.asarray(covered * (treaty.covers_incurred & (first <= year) & (year <= last)))


def _share(treaty: Treaty, rows: pd.DataFrame, left: Mapping[str, Amounts]) -> Amounts:
    if treaty.kind == "quota_share":
        return treaty.share or 0.0
    size = left.get(treaty.cover, 0.0) + np.zeros(len(rows))
    if treaty.cover == "death":
        size = size + _owed(rows, left) + _capital(rows, left)
    if "contracts" in rows:
        size = size / np.where(rows["contracts"] > 0, rows["contracts"], 1.0)
    if treaty.kind == "excess" and treaty.cover == "disability" and "degree" in rows:
        paid = size * rows["degree"].to_numpy(float)
        as_annuity = paid * rows["annuity_share"].to_numpy(float)
        return np.minimum(_share_in_layer(treaty, paid), _share_in_layer(treaty, as_annuity))
    return _share_in_layer(treaty, size)


def _share_in_layer(treaty: Treaty, size: Array) -> Array:
    layer = np.clip(size - (treaty.retention or 0.0), 0, treaty.limit or np.inf)
    return layer / np.where(size > 0, size, 1.0)


def _capital(rows: pd.DataFrame, amounts: Mapping[str, Amounts]) -> Amounts:
    """The value of the annuities that are paid to survivors and children."""
    return amounts["annuity"] * rows["capital"].to_numpy(float) if "capital" in rows else 0.0


def _owed(rows: pd.DataFrame, amounts: Mapping[str, Amounts]) -> Amounts:
    """Today's balance of the loans that are repaid on death: the instalment times (1 - exp(-δt)) / δ."""
    if "instalment" not in amounts:
        return 0.0
    years = rows["claim_months"].to_numpy(float) / 12
    return amounts["instalment"] * years * scipy.special.exprel(-years * rows["loan_force"].to_numpy(float))
