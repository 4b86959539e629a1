"""Funds' positions in place of the funds (Art. 84)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from orsaflow.core.errors import InputError
from orsaflow.core.formats import amount, counted, listing
from orsaflow.subjects.assets.classification import bare_code, item_of
from orsaflow.subjects.assets.kinds import FUND, UNRATED_AS
from orsaflow.subjects.assets.settings import Assets
from orsaflow.subjects.assets.terms import HIGHEST_COUPON, years_between

MONTHS_USABLE = 6
ROUNDING = 0.005  # of a fund's value
MOST_GEARED = 1.5
OPAQUE_LOSS = 0.49  # ranks the notes about what is charged as type 2 equity
CLEARLY_NEARER = 0.0025  # in yield; by less, the template's own unit for a coupon stands
_RATE_TYPES = {"fl": "floating", "va": "floating", "fr": "floating", "in": "linked", "fi": "fixed"}


class Remark(NamedTuple):
    """A note for the report, with the amount at stake."""

    level: Literal["fallback", "warning", "info"]
    message: str
    cost: float | None = None


def named(names: pd.Series, most: int = 5) -> str:
    """The first few of some names."""
    distinct = list(dict.fromkeys(names))
    return listing([*distinct[:most], *([f"{len(distinct) - most:,} more"] if len(distinct) > most else [])])


@dataclass
class LookThrough:
    """Replaces funds by their positions, level by level. `kinds` are the study's, by identifier.

    `positions` are the rows of the input `funds`, with their `kind`. A bond yields roughly the `risk_free` rate
    and the usual one of `spreads` at its step.
    """

    day: date
    positions: pd.DataFrame | None
    kinds: dict[str, str]
    risk_free: float = 0.025
    spreads: Sequence[float] = Assets().spreads
    seen: set[str] = field(default_factory=set)
    remarks: list[Remark] = field(default_factory=list)
    funds: list[tuple[str, float, pd.Timestamp | None, int, float, float]] = field(default_factory=list)

    def __post_init__(self) -> None:
        rows = self.positions
        self._files = {} if rows is None else dict(list(rows.groupby(rows["fund_id"].map(bare_code))))

    def holdings(self, direct: pd.DataFrame) -> pd.DataFrame:
        """The direct holdings and the funds' positions, each with its `fund`, its `item` and the day it was priced."""
        facts = direct[["kind"]].assign(cic=direct["cic"].fillna(""), related=direct["participation"] == "yes")
        places = [item_of(kind, cic.upper(), related) for kind, cic, related in facts.drop_duplicates().to_numpy()]
        items = np.array(places, object)[facts.groupby(list(facts), sort=False).ngroup()]
        rows = direct.assign(item=items, priced_on=pd.Timestamp(self.day))
        rows = rows.assign(fund=None, exposure=np.nan, leg_group=None)
        rows = self._opened(rows, ()).reindex(columns=rows.columns)
        held = {fund for fund, *_ in self.funds}
        if idle := sorted(self._files.keys() - held):
            message = f"No holding of the kind fund has the identifier of {counted(len(idle), 'look-through file')}"
            self.remarks.append(Remark("warning", f"{message}: {named(pd.Series(idle))}. Check the asset_id."))
        return rows.reset_index(drop=True)

    def _opened(self, rows: pd.DataFrame, within: tuple[str, ...]) -> pd.DataFrame:
        if self.kinds:
            codes = rows["asset_id"].map(bare_code)
            self.seen.update(codes)
            rows = rows.assign(kind=codes.map(self.kinds).fillna(rows["kind"]))
        is_fund = rows["kind"] == FUND
        parts, opaque = [rows[~is_fund]], []
        for code, held in rows[is_fund].groupby(rows["asset_id"][is_fund].map(bare_code)):
            value = float(held["market_value"].sum())
            lines = None if code in within else self._usable(code, value)
            if lines is None:
                self.funds.append((code, value, None, 0, 0.0, 0.0))
                opaque.append(held.assign(kind="equity_type_2", credit_step=None))
                continue
            share = self._shares(code, lines)
            inside = _as_holdings(lines, share * value).assign(fund=code, item=held["item"].iloc[0])
            inside["coupon"] = self._coupons(code, lines, inside)
            self._remark_on_unclassified(code, lines, inside)
            rest = value * (1 - share.sum())
            if abs(rest) > ROUNDING * abs(value):
                inside = pd.concat([inside, self._remainder(code, held, rest)], ignore_index=True)
            exposure = derivative_exposures(inside[inside["kind"] == "derivative"]).sum()
            self.funds.append((code, value, lines["priced_on"].iloc[0], len(lines), value - max(rest, 0), exposure))
            parts.append(self._opened(inside, (*within, code)))
        if opaque:
            parts.append(pd.concat(opaque))
            value, inside_of = parts[-1]["market_value"].sum(), f" inside {within[-1]}" if within else ""
            message = (
                f"Funds worth {amount(value)}{inside_of} are charged as type 2 equity, for want of a list of what they "
                f"hold. Give the TPT of {named(parts[-1]['asset_id'])} in inputs.funds."
            )
            self.remarks.append(Remark("fallback", message, OPAQUE_LOSS * value))
        return pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)

    def _usable(self, code: str, value: float) -> pd.DataFrame | None:
        """The fund's latest positions, if they are of the last six months."""
        if code not in self._files:
            return None
        lines, today = self._files[code], pd.Timestamp(self.day)
        oldest = (today + pd.Timedelta(days=1)) - pd.DateOffset(months=MONTHS_USABLE) - pd.Timedelta(days=1)
        known = lines["priced_on"][lines["priced_on"] <= today]
        day = known.max() if len(known) else lines["priced_on"].min()
        about = f"The list of what the fund {code} holds is of {day:%Y-%m-%d}"
        if not oldest <= day <= today:
            fault = "after" if day > today else "over six months before"
            self.remarks.append(Remark("warning", f"{about}, {fault} the valuation date, and is not used."))
            return None
        if day < today:
            self.remarks.append(Remark("fallback", f"{about}. Its mix is applied to the {amount(value)} held today."))
        lines = lines[lines["priced_on"] == day]
        first = lines[lines["file"] == lines["file"].iloc[0]]
        if len(first) < len(lines) and any(abs(share.sum() - 1) <= ROUNDING for share in _readings(first)):
            self.remarks.append(Remark("info", f"{about}, and is given twice. {first['file'].iloc[0]} is used."))
            return first
        return lines

    def _shares(self, code: str, lines: pd.DataFrame) -> pd.Series:
        """Each position's share of the fund: the first reading that adds up to the whole, or else the first."""
        readings = _readings(lines)
        for share in readings:
            if abs(share.sum() - 1) <= ROUNDING:
                return share / share.sum()
        if not readings or not 0 < readings[0].sum() <= MOST_GEARED:
            total = f"{readings[0].sum():.0%} of" if readings else "an unknown share of"
            raise InputError(
                f"{lines['file'].iloc[0]}: the positions of {code} (field 24) come to {total} its net asset value "
                "(field 5), and their weights (field 26) do not add up to 1. Ask for a corrected file."
            )
        return readings[0]

    def _coupons(self, code: str, lines: pd.DataFrame, inside: pd.DataFrame) -> pd.Series:
        """A coupon is given for 100 of nominal, but some files hold fractions. Where all are small, yields decide."""
        points = lines["coupon_points"]
        paying = points > 0
        if not paying.any() or points.abs().max() >= HIGHEST_COUPON:
            return points / 100
        price = (inside["market_value"] / inside["nominal"]).where(lambda ratio: ratio.between(0.1, 3), 1.0)
        years = pd.Series(years_between(lines["priced_on"], lines["maturity_date"]), lines.index).clip(lower=1)
        pull_to_par = ((1 - price) / years).fillna(0)
        steps = pd.to_numeric(lines["credit_step"]).fillna(UNRATED_AS)
        spreads = np.interp(steps, range(len(self.spreads)), self.spreads) * (lines["kind"] != "government_bond")

        def gap_in_yield(coupons: pd.Series) -> float:
            yields = (coupons + pull_to_par) / ((1 + price) / 2)
            return float((yields - self.risk_free - spreads)[paying].abs().mean())

        if gap_in_yield(points / 100) <= gap_in_yield(points) + CLEARLY_NEARER:
            return points / 100
        value = float(inside["market_value"][paying].abs().sum())
        message = (
            f"The coupons of the fund {code} (field 33) are at most {points.max():g}, and fit the bonds' prices better "
            f"as fractions than as per cent. So {points.max():g} is read as {100 * points.max():g}%, for bonds worth "
            f"{amount(value)}. Ask the fund's manager to confirm it."
        )
        self.remarks.append(Remark("warning", message, 0.005 * value))
        return points

    def _remark_on_unclassified(self, code: str, lines: pd.DataFrame, inside: pd.DataFrame) -> None:
        """A position without a CIC may be a derivative, whose risk follows its exposure and not its value."""
        lacking = lines["cic"].isna() & ~inside["asset_id"].map(bare_code).isin(self.kinds)
        if not lacking.any():
            return
        values = inside["market_value"][lacking]
        exposures = (lines["exposure"][lacking].abs() * _part_held(lines, inside["market_value"])).fillna(values.abs())
        first = lines[lacking].iloc[0]
        message = (
            f"The fund {code} has {counted(len(values), 'position')} without a CIC (field 12), first on line "
            f"{first['line']:,} of {first['file']}: {named(inside['asset_id'][lacking])}. The insurer's share is worth "
            f"{amount(values.sum())}, with an exposure of {amount(exposures.sum())}. What has a positive value is "
            "charged as type 2 equity. Ask the fund's manager for the code, or give the kind in assets.kinds."
        )
        self.remarks.append(Remark("fallback", message, OPAQUE_LOSS * float(exposures.sum())))

    def _remainder(self, code: str, held: pd.DataFrame, rest: float) -> pd.DataFrame:
        """What the positions leave of the fund's value is opaque, and what they exceed it by is borrowed."""
        kind, words = ("equity_type_2", "fall short of") if rest > 0 else ("cash", "exceed")
        taken = "charged as type 2 equity" if rest > 0 else "taken to be borrowed"
        message = f"The positions of the fund {code} {words} its value by {amount(abs(rest))}, which is {taken}."
        self.remarks.append(Remark("warning", message, OPAQUE_LOSS * abs(rest)))
        return held.iloc[:1].assign(kind=kind, market_value=rest, fund=code, credit_step=None, cic=None)


def _readings(lines: pd.DataFrame) -> list[pd.Series]:
    """The ways to read the positions' shares: value over net asset value, then weights, as fractions or in per cent.

    A liability may be given without its sign.
    """
    owed = lines["side"].fillna("").str.upper().str.startswith("L")
    value, weight = lines["market_value"], lines["weight"]
    whole = value.sum() if lines["net_asset_value"].isna().all() else lines["net_asset_value"].max()
    found = [share for share in (value / whole, weight, weight / 100) if np.isfinite(share).all()]
    return found + [share.where(~owed, -share.abs()) for share in found if owed.any()]


def _part_held(lines: pd.DataFrame, values: pd.Series) -> float:
    """The insurer's amount for each 1 of the fund's."""
    return values.sum() / (lines["market_value"].sum() or lines["net_asset_value"].max())


def _as_holdings(lines: pd.DataFrame, values: pd.Series) -> pd.DataFrame:
    """Positions with the columns of the input `assets`, at the insurer's share and in its currency."""
    currency = lines["currency"].fillna(lines["fund_currency"])
    quoted = lines["quoted_value"].fillna(lines["market_value"].where(currency == lines["fund_currency"]))
    return lines[["name", "cic", "issuer", "issuer_code", "sector", "credit_step", "duration", "frequency"]].assign(
        asset_id=lines["asset_id"].fillna(lines["name"]).fillna("line " + lines["line"].astype(str)),
        kind=lines["kind"],
        market_value=values,
        exposure=lines["exposure"].where(lines["kind"] == "derivative") * _part_held(lines, values),
        leg_group=lines["leg_group"],
        currency=currency,
        nominal=values * lines["nominal"] / quoted.where(quoted != 0),
        rate_type=lines["rate_type"].fillna("").astype(str).str[:2].str.lower().map(_RATE_TYPES),
        maturity_date=lines["maturity_date"],
        perpetual=lines["perpetual"],
        country=lines["country"],
        priced_on=lines["priced_on"],
    )


def derivative_exposures(rows: pd.DataFrame) -> pd.Series:
    """The exposure of each instrument, by its first row: that of its largest leg, or else its nominal or value."""
    sizes = rows["exposure"].fillna(rows["nominal"]).fillna(rows["market_value"]).abs()
    alone = pd.Series([f"row {n}" for n in rows.index], rows.index, dtype=object)
    groups = rows["leg_group"].astype(object).fillna(alone)
    return sizes.groupby(groups).transform("max")[~groups.duplicated()]
