"""The table of holdings as a portfolio."""

from __future__ import annotations

import numpy as np
import pandas as pd

from orsaflow.core.curve import Array
from orsaflow.subjects.assets.kinds import GOVERNMENT, KINDS, UNRATED, UNRATED_BANK
from orsaflow.subjects.assets.lines import Codes, Lines
from orsaflow.subjects.assets.portfolio import Portfolio
from orsaflow.subjects.assets.settings import Assets

TERMS = ("duration", "term", "nominal", "coupon", "frequency", "reset", "spread")  # the columns that only debt has


def portfolio(holdings: pd.DataFrame, curves: dict[str, Array], borrowed: set[str], settings: Assets) -> Portfolio:
    """From the table `holdings`, and each currency's rates with the insurer's first."""
    kind, step = holdings["kind"], holdings["credit_step"].to_numpy(float, na_value=np.nan)
    banked = kind.isin(["cash", "deposit"]).to_numpy() & (settings.unrated_banks == "compliant")
    sector, sectors = pd.factorize(holdings["sector"])
    name, names = pd.factorize(holdings["issuer"])
    figures = {key: np.nan_to_num(holdings[key].to_numpy(float, na_value=np.nan)) for key in TERMS}
    lines = Lines(
        kind=_numbered(kind, list(KINDS)),
        value=holdings["market_value"].to_numpy(float),
        currency=_numbered(holdings["currency"], list(curves)),
        sector=sector,
        name=name,
        step=np.where(np.isnan(step), np.where(banked, UNRATED_BANK, UNRATED), step).astype(np.int64),
        downgrade_steps=np.zeros(len(kind)),
        duration=figures["duration"],
        face=figures["nominal"],
        coupon=figures["coupon"],
        frequency=np.maximum(figures["frequency"], 1).astype(np.int64),
        maturity=figures["term"],
        reset=figures["reset"],
        spread=figures["spread"],
        linked=holdings["linked"].to_numpy(bool),
    )
    rates, lent = np.array(list(curves.values())), tuple(currency in borrowed for currency in curves)
    return Portfolio(lines, rates, tuple(curves), lent, (*sectors, GOVERNMENT), tuple(names.tolist()), settings)


def _numbered(labels: pd.Series, order: list[str]) -> Codes:
    codes, distinct = pd.factorize(labels)
    return np.array([order.index(label) for label in distinct], np.int64)[codes]
