"""Funds' positions in place of the funds (Art. 84)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np
import pandas as pd

from orsaflow.core.errors import InputError
from orsaflow.core.messages import Aside, BoardNote, Note
from orsaflow.subjects.assets.classification import bare_code, item_of
from orsaflow.subjects.assets.kinds import FUND, UNRATED_AS, of_family
from orsaflow.subjects.assets.notes import Remark, named
from orsaflow.subjects.assets.settings import Assets
from orsaflow.subjects.assets.terms import HIGHEST_COUPON, years_between

MONTHS_USABLE = 6
ROUNDING = 0.005  # of a fund's value
MOST_GEARED = 1.5
OPAQUE_LOSS = 0.49  # ranks the notes about what is charged as type 2 equity
CLEARLY_NEARER = 0.0025  # in yield; by less, the template's own unit for a coupon stands
_FUND_BY_CLASS = {"42": "bond_fund", "43": "money_market_fund"}
_RATE_TYPES = {"fl": "floating", "va": "floating", "fr": "floating", "in": "linked", "fi": "fixed"}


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
        """The direct holdings and the funds' positions, each with its `fund`, its `item` and the day it was priced.

        `kind_chosen` marks those whose kind is the study's, and `opaque` the funds that were not looked through.
        """
        facts = direct[["kind"]].assign(cic=direct["cic"].fillna(""), related=direct["participation"] == "yes")
        places = [item_of(kind, cic.upper(), related) for kind, cic, related in facts.drop_duplicates().to_numpy()]
        items = np.array(places, object)[facts.groupby(list(facts), sort=False).ngroup()]
        rows = direct.assign(item=items, priced_on=pd.Timestamp(self.day))
        rows = rows.assign(fund=None, exposure=np.nan, leg_group=None, kind_chosen=False, opaque=False)
        rows = self._opened(rows, ()).reindex(columns=rows.columns)
        held = {fund for fund, *_ in self.funds}
        if idle := sorted(self._files.keys() - held):
            note = Note(
                "assets.fund_file_idle",
                "No holding of the kind fund has the identifier of {files:# look-through file|# look-through files}: "
                "{names}. Check the asset_id.",
                files=len(idle),
                names=named(pd.Series(idle)),
            )
            self.remarks.append(Remark("warning", note))
        return rows.reset_index(drop=True)

    def _opened(self, rows: pd.DataFrame, within: tuple[str, ...]) -> pd.DataFrame:
        rows = rows.assign(kind_chosen=False, opaque=False)
        if self.kinds:
            codes = rows["asset_id"].map(bare_code)
            self.seen.update(codes)
            rows = rows.assign(kind=codes.map(self.kinds).fillna(rows["kind"]), kind_chosen=codes.isin(self.kinds))
        is_fund = rows["kind"].isin([FUND, *of_family("fund")])
        parts, opaque = [rows[~is_fund]], []
        for code, held in rows[is_fund].groupby(rows["asset_id"][is_fund].map(bare_code)):
            value = float(held["market_value"].sum())
            lines = None if code in within else self._usable(code, value)
            if lines is None:
                self.funds.append((code, value, None, 0, 0.0, 0.0))
                opaque.append(held.assign(kind=_opaque_kinds(held), credit_step=None, opaque=True))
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
        parts += opaque
        return pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)

    def _usable(self, code: str, value: float) -> pd.DataFrame | None:
        """The fund's latest positions, if they are of the last six months."""
        if code not in self._files:
            return None
        lines, today = self._files[code], pd.Timestamp(self.day)
        oldest = (today + pd.Timedelta(days=1)) - pd.DateOffset(months=MONTHS_USABLE) - pd.Timedelta(days=1)
        known = lines["priced_on"][lines["priced_on"] <= today]
        day = known.max() if len(known) else lines["priced_on"].min()
        about = Aside("The list of what the fund {fund} holds is of {day:iso}", fund=code, day=day)
        if not oldest <= day <= today:
            note = Note(
                "assets.fund_file_unusable",
                "{about}, {fault} the valuation date, and is not used.",
                about=about,
                fault=Aside("after") if day > today else Aside("over six months before"),
            )
            self.remarks.append(Remark("warning", note))
            return None
        if day < today:
            note = Note(
                "assets.fund_file_earlier",
                "{about}. Its mix is applied to the {value:amount} held today.",
                about=about,
                value=value,
            )
            self.remarks.append(Remark("fallback", note))
        lines = lines[lines["priced_on"] == day]
        first = lines[lines["file"] == lines["file"].iloc[0]]
        if len(first) < len(lines) and any(abs(share.sum() - 1) <= ROUNDING for share in _readings(first)):
            note = Note(
                "assets.fund_file_twice",
                "{about}, and is given twice. {file} is used.",
                about=about,
                file=first["file"].iloc[0],
            )
            self.remarks.append(Remark("info", note))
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
        note = BoardNote(
            "assets.fund_coupons_as_fractions",
            "The interest on bonds worth {value:rounded} in the fund {fund} is read as a hundred times what its "
            "manager gives, because that fits their prices.",
            "The coupons of the fund {fund} (field 33) are at most {highest:significant}, and fit the bonds' prices "
            "better as fractions than as per cent. So {highest:significant} is read as {per_cent:significant}%, for "
            "bonds worth {value:amount}. Ask the fund's manager to confirm it.",
            fund=code,
            highest=points.max(),
            per_cent=100 * points.max(),
            value=value,
        )
        self.remarks.append(Remark("warning", note, 0.005 * value))
        return points

    def _remark_on_unclassified(self, code: str, lines: pd.DataFrame, inside: pd.DataFrame) -> None:
        """A position without a CIC may be a derivative, whose risk follows its exposure and not its value."""
        lacking = lines["cic"].isna() & ~inside["asset_id"].map(bare_code).isin(self.kinds)
        if not lacking.any():
            return
        values = inside["market_value"][lacking]
        exposures = (lines["exposure"][lacking].abs() * _part_held(lines, inside["market_value"])).fillna(values.abs())
        first = lines[lacking].iloc[0]
        note = BoardNote(
            "assets.fund_positions_unclassified",
            "The fund {fund} does not say what positions with an exposure of {exposure:rounded} are, so their value "
            "is charged as equity.",
            "The fund {fund} has {positions:# position|# positions} without a CIC (field 12), first on line "
            "{line:count} of {file}: {names}. The insurer's share is worth {value:amount}, with an exposure of "
            "{exposure:amount}. What has a positive value is charged as type 2 equity. Ask the fund's manager for the "
            "code, or give the kind in assets.kinds.",
            fund=code,
            positions=len(values),
            line=first["line"],
            file=first["file"],
            names=named(inside["asset_id"][lacking]),
            value=values.sum(),
            exposure=exposures.sum(),
        )
        self.remarks.append(Remark("fallback", note, OPAQUE_LOSS * float(exposures.sum())))

    def _remainder(self, code: str, held: pd.DataFrame, rest: float) -> pd.DataFrame:
        """What the positions leave of the fund's value is opaque, and what they exceed it by is borrowed."""
        if rest > 0:
            note = BoardNote(
                "assets.fund_positions_short",
                "The fund {fund} does not say how {rest:rounded} of its value is invested, so that part is charged as "
                "equity.",
                "The positions of the fund {fund} fall short of its value by {rest:amount}, which is charged as type 2 "
                "equity.",
                fund=code,
                rest=rest,
            )
        else:
            note = BoardNote(
                "assets.fund_positions_beyond",
                "The fund {fund} holds {excess:rounded} more than it is worth, and is taken to have borrowed that.",
                "The positions of the fund {fund} exceed its value by {excess:amount}, which is taken to be borrowed.",
                fund=code,
                excess=-rest,
            )
        self.remarks.append(Remark("warning", note, OPAQUE_LOSS * abs(rest)))
        kind = "equity_type_2" if rest > 0 else "cash"
        return held.iloc[:1].assign(kind=kind, market_value=rest, fund=code, credit_step=None, cic=None)


def _opaque_kinds(funds: pd.DataFrame) -> pd.Series:
    """A fund that is not looked through counts as equity, unless its kind or its CIC says that it holds debt."""
    by_class = funds["cic"].fillna("").astype(str).str[2:].map(_FUND_BY_CLASS).fillna("equity_type_2")
    return funds["kind"].mask(funds["kind"] == FUND, by_class)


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
    issuer = ["issuer", "issuer_code", "direct_issuer", "state_guarantee", "sector", "sector_nace21", "nace_revision"]
    return lines[["name", "cic", *issuer, "credit_step", "duration", "frequency"]].assign(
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
