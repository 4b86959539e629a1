"""Every figure that the charges need of a holding: as given, derived from the others, or prudent."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from orsaflow.core.curve import Array
from orsaflow.core.formats import amount
from orsaflow.subjects.assets.classification import EEA_CURRENCIES, NOT_MODELLED, bare_code
from orsaflow.subjects.assets.holdings import TERMS, portfolio
from orsaflow.subjects.assets.kinds import GOVERNMENT, of_family
from orsaflow.subjects.assets.lines import Mask
from orsaflow.subjects.assets.look_through import Remark, derivative_exposures, named
from orsaflow.subjects.assets.settings import Assets
from orsaflow.subjects.assets.terms import Terms


@dataclass
class Completion:
    """Completes holdings after look-through, and remarks on what it took, with the amount concerned."""

    rows: pd.DataFrame
    curves: dict[str, Array]
    settings: Assets
    remarks: list[Remark] = field(default_factory=list)

    def holdings(self) -> pd.DataFrame:
        """The table `holdings`."""
        rows, home = self.rows, next(iter(self.curves))
        kind, state = rows["kind"], rows["kind"].isin(["government_bond", "other_government_bond"])
        self._remark(rows["currency"].isna(), f"have no currency, and are taken to be in {home}", "currency", 0.025)
        table = rows[["asset_id", "fund", "name", "kind", "item", "market_value", "exposure"]].assign(
            holding=np.arange(1, len(rows) + 1),
            currency=rows["currency"].fillna(home),
            issuer=self._single_names(),
            sector=rows["sector"].fillna("").astype(str).str.strip().mask(state, GOVERNMENT),
            credit_step=pd.to_numeric(rows["credit_step"]),
            linked=(rows["rate_type"] == "linked") & kind.isin(of_family("debt")),
            **dict.fromkeys(TERMS, np.nan),
        )
        rated = kind.isin(["cash", *of_family("debt")]) & (kind != "government_bond")
        self._remark(rated & table["credit_step"].isna(), "have no credit step, and are charged as unrated", "", 0.1)
        odd = (kind == "government_bond") & ~table["currency"].isin(EEA_CURRENCIES) & rows["cic"].isna()
        words = "are exempt as EEA government bonds, but are in no EEA currency"
        self._remark(odd, words, "", 0.1, "Unless they are a development bank's, give them another kind")
        self._on_codes()
        self._on_what_is_not_modelled()
        bare = portfolio(table, self.curves, set(), self.settings)
        debt = bare.lines.debt
        columns, gaps = Terms(rows[debt], bare.lines[debt], bare.rates, self.settings.spreads).completed()
        for column, figures in columns.items():
            table.loc[debt, column] = figures
        for gap in gaps:
            lacking = np.zeros(len(rows), bool)
            lacking[debt] = gap.holdings
            self._remark(lacking, gap.words, "", gap.at_stake, gap.remedy, gap.level)
        return table

    def _remark(
        self,
        chosen: pd.Series | Mask,
        words: str,
        column: str,
        at_stake: float,
        remedy: str = "",
        level: Literal["fallback", "warning"] = "fallback",
    ) -> None:
        """`at_stake` is the share of their value by which the SCR may be out, roughly: it only ranks the remark."""
        held = self.rows[np.asarray(chosen, bool) & (self.rows["market_value"] != 0)]
        if len(held):
            value = float(held["market_value"].abs().sum())
            ending = remedy or (f"Give the column {column}" if column else "")
            names = named(held.sort_values("market_value", ascending=False, kind="stable")["asset_id"])
            message = f"Holdings worth {amount(value)} {words}. They are {names}." + (f" {ending}." if ending else "")
            self.remarks.append(Remark(level, message, at_stake * value))

    def _single_names(self) -> pd.Series:
        """One name for all the spellings and codes of a group. A covered bond and a building each have their own."""
        rows = self.rows
        pairs = rows[["issuer", "issuer_code"]].astype(object)
        given = _groups(pairs.drop_duplicates()).iloc[pairs.groupby(list(pairs), sort=False, dropna=False).ngroup()]
        given = given.set_axis(rows.index)
        alone = rows["kind"].isin(["covered_bond", "property"])
        named_in_charge = rows["kind"].isin(["cash", *of_family("debt", "equity")]) & (
            rows["kind"] != "government_bond"
        )
        words = "have no issuer, so each is a name of its own, which may understate concentration"
        self._remark(given.isna() & ~alone & named_in_charge & (rows["kind"] != "cash"), words, "issuer", 0.02)
        unknown_bank = given.isna() & (rows["kind"] == "cash")
        self._remark(unknown_bank, "are cash at no named bank, and are taken to be at one", "issuer", 0.02)
        names = given.mask(unknown_bank, "Unnamed bank")
        return names.mask(alone | names.isna(), rows["asset_id"]).astype(str)

    def _on_codes(self) -> None:
        """What a CIC cannot settle was given the higher charge."""
        rows = self.rows
        kind, subclass = rows["kind"], rows["cic"].dropna().astype(str).str[2:].reindex(rows.index)
        public = (kind == "public_bond") & subclass.notna()
        unplaced = public & (rows["country"].isna() | rows["currency"].isna())
        words = "are public debt of no known country or currency, and are charged as corporate bonds"
        self._remark(
            unplaced, words, "", 0.05, "A state's own debt is charged less: give the columns country and currency"
        )
        doubts = {
            "are public debt, but not a state's in its own currency, and are charged as corporate bonds": (
                public & ~unplaced
            ),
            "are covered bonds under no specific law, and are charged as corporate bonds": (
                (kind == "corporate_bond") & (subclass == "26")
            ),
            "are participations, and are charged as ordinary equities and not as strategic ones": (
                kind.isin(["equity_type_1", "equity_type_2"]) & (rows["participation"] == "yes")
            ),
        }
        for words, chosen in doubts.items():
            self._remark(chosen, words, "", 0.05, "If they qualify for less, give their kind in assets.kinds")

    def _on_what_is_not_modelled(self) -> None:
        rows = self.rows[self.rows["kind"].isin(["derivative", "other"])]
        fallback = rows["kind"].map({"derivative": "derivatives", "other": "other assets"})
        sorts = rows["cic"].fillna("").astype(str).str[2:3].map(NOT_MODELLED).fillna(fallback)
        for (fund, kind), held in rows.groupby([rows["fund"].fillna(""), "kind"]):
            sizes = derivative_exposures(held) if kind == "derivative" else held["market_value"].abs()
            by_sort = sizes.groupby(sorts).sum().sort_values(ascending=False)
            largest = held["name"].fillna(held["asset_id"])[sizes.sort_values(ascending=False, kind="stable").index]
            subject, effect = {
                "derivative": (
                    "Derivatives",
                    "They count at their value, but neither their risk nor their hedge is charged",
                ),
                "other": (
                    "Other assets",
                    "They are charged as type 2 equity, and a securitisation may cost twice as much",
                ),
            }[kind]
            message = (
                f"{subject}{f' in the fund {fund}' if fund else ''} with an exposure of {amount(sizes.sum())} are not "
                f"modelled: {', '.join(f'{sort} {amount(size)}' for sort, size in by_sort.items())}. {effect}. "
                f"They are worth {amount(held['market_value'].sum())}, and are {named(largest)}."
            )
            self.remarks.append(Remark("warning", message, 0.05 * float(sizes.sum())))


def _groups(pairs: pd.DataFrame) -> pd.Series:
    """For each issuer and code, the first name among all that share a spelling or a code with it, however remotely."""
    code = pairs["issuer_code"].map(bare_code, na_action="ignore").astype(object)
    code = code.where(code.astype(str).str.len() > 4)  # not "None", "0" or the like
    name = pairs["issuer"].fillna(code)
    spelling = name.astype("string").str.casefold().str.replace(r"[\W_]+", "", regex=True)
    group, before = pd.Series(np.arange(len(pairs)), pairs.index), None
    while not group.equals(before):
        before = group
        for key in (spelling, code):
            group = group.groupby(key).transform("min").fillna(group).astype(int)
    return name.groupby(group).transform("first")
