"""The part of each contract and claim that a treaty cedes.

Surplus and excess treaties come first, in the study's order, each on what the earlier ones leave. Quota shares then
divide what is left, so two of 30% and 20% cede half of it.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np
import scipy

from orsaflow.subjects.business import KINDS

if TYPE_CHECKING:
    import pandas as pd

    from orsaflow.core.curve import Array
    from orsaflow.subjects.solvency.settings import Treaty

# A treaty names these businesses as it names a segment.
WHOLE_BUSINESSES = frozenset(name for name, kind in KINDS.items() if kind.inputs)
_AMOUNTS = ("waived_premium", "premium", "disability", "death", "instalment", "survival", "surrender", "annuity")
_COVERS = {"disability": ("disability",), "death": ("death", "instalment", "annuity")}


def _by_row(treaty: Treaty) -> bool:
    return treaty.kind != "quota_share" or not WHOLE_BUSINESSES.issuperset(treaty.segments)


def by_row(treaties: Mapping[str, Treaty]) -> bool:
    """Whether some treaty takes different shares of different contracts, so that its part must be valued apart."""
    return any(map(_by_row, treaties.values()))


def cessions(
    treaties: Mapping[str, Treaty], rows: pd.DataFrame, incurred: bool = False
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each such treaty's name, with the ceded amounts of the rows of which it cedes any.

    A row is a contract, or a claim if `incurred`. It has its `segment`, its amounts, and the number of `contracts` that
    share them. A surplus or a quota share takes a share of the whole row, and an excess of one benefit alone. An
    `annuity` that follows a death is sized as a sum on death: its amount times its `capital`, the value of 1 a year.

    An excess measures a disability benefit as it will be paid: at its `degree`, and at its `annuity_share` of that
    after a transfer. One share must serve before and after the transfer, so it is the smaller.
    """
    count = rows["contracts"].to_numpy(float) if "contracts" in rows else np.ones(len(rows))
    left = {name: rows[name].to_numpy(float) for name in (*_AMOUNTS, "contracts") if name in rows}
    for name, treaty in sorted(treaties.items(), key=lambda entry: entry[1].kind == "quota_share"):
        if not _by_row(treaty) or (incurred and not treaty.covers_incurred):
            continue
        share = rows["segment"].isin(treaty.segments).to_numpy(float) if treaty.segments else np.ones(len(rows))
        if treaty.kind == "quota_share":
            share = share * (treaty.share or 0.0)
        else:
            size = left.get(treaty.cover, 0.0) + (
                _owed(rows, left) + _capital(rows, left) if treaty.cover == "death" else 0.0
            )
            size = size / np.where(count > 0, count, 1.0)
            in_layer = _share_in_layer(treaty, size)
            if treaty.kind == "excess" and treaty.cover == "disability" and "degree" in rows:
                paid = size * rows["degree"].to_numpy(float)
                as_annuity = paid * rows["annuity_share"].to_numpy(float)
                in_layer = np.minimum(_share_in_layer(treaty, paid), _share_in_layer(treaty, as_annuity))
            share = share * in_layer
        shared = _COVERS[treaty.cover] if treaty.kind == "excess" else left
        ceded = {key: amounts * share * (key in shared) for key, amounts in left.items()}
        if treaty.kind != "quota_share":
            left = {key: amounts - ceded[key] for key, amounts in left.items()}
        if share.any():
            yield name, rows.assign(**ceded)[share > 0]


def _share_in_layer(treaty: Treaty, size: Array) -> Array:
    layer = np.clip(size - (treaty.retention or 0.0), 0, treaty.limit or np.inf)
    return layer / np.where(size > 0, size, 1.0)


def _capital(rows: pd.DataFrame, amounts: Mapping[str, Array]) -> Array | float:
    """The value of the annuities that are paid to survivors and children."""
    return amounts["annuity"] * rows["capital"].to_numpy(float) if "capital" in rows else 0.0


def _owed(rows: pd.DataFrame, amounts: Mapping[str, Array]) -> Array | float:
    """Today's balance of the loans that are repaid on death: the instalment times (1 - exp(-δt)) / δ."""
    if "instalment" not in amounts:
        return 0.0
    years = rows["claim_months"].to_numpy(float) / 12
    return amounts["instalment"] * years * scipy.special.exprel(-years * rows["loan_force"].to_numpy(float))
