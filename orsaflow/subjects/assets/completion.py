"""Every figure that the charges need of a holding: as given, derived from the others, or prudent."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd

from orsaflow.core.curve import Array
from orsaflow.core.eea import EEA_CURRENCIES
from orsaflow.core.messages import Aside, BoardNote, Note
from orsaflow.core.rules import rule_sets
from orsaflow.subjects.assets import market, notes
from orsaflow.subjects.assets.classification import NOT_MODELLED, bare_code
from orsaflow.subjects.assets.exemptions import Exemptions
from orsaflow.subjects.assets.holdings import TERMS, portfolio
from orsaflow.subjects.assets.kinds import EXEMPT, GOVERNMENT, of_family
from orsaflow.subjects.assets.lines import NAMELESS, Lines, Mask
from orsaflow.subjects.assets.look_through import OPAQUE_LOSS, derivative_exposures
from orsaflow.subjects.assets.notes import Effect, Held, Remark, named
from orsaflow.subjects.assets.sectors import NEW, OLD, nace, shown_revision, unambiguous
from orsaflow.subjects.assets.settings import Assets
from orsaflow.subjects.assets.terms import Terms

Level = Literal["fallback", "warning", "info"]
_OF_GOVERNMENTS = (*EXEMPT, "other_government_bond", "regional_bond")


@dataclass
class Completion:
    """Completes holdings after look-through, and remarks on what it took, with the amount concerned."""

    rows: pd.DataFrame
    curves: dict[str, Array]
    settings: Assets
    remarks: list[Remark] = field(default_factory=list)

    def holdings(self) -> pd.DataFrame:
        """The table `holdings`."""
        home = next(iter(self.curves))
        exemptions = Exemptions(self.rows, home)
        rows = self.rows = self.rows.assign(kind=exemptions.kinds())
        kind = rows["kind"]
        self._remark(rows["currency"].isna(), partial(notes.no_currency, home=home), 0.025)
        table = rows[["asset_id", "fund", "name", "kind", "item", "market_value", "exposure"]].assign(
            holding=np.arange(1, len(rows) + 1),
            currency=rows["currency"].fillna(home),
            issuer=self._single_names(),
            sector=self._sectors(),
            credit_step=pd.to_numeric(rows["credit_step"]),
            linked=(rows["rate_type"] == "linked") & kind.isin(of_family("debt")),
            **dict.fromkeys(TERMS, np.nan),
        )
        rated = kind.isin(["cash", *of_family("debt")]) & ~kind.isin([*EXEMPT, "regional_bond"])
        self._remark(rated & table["credit_step"].isna(), notes.no_credit_step, 0.1)
        odd = (kind == "government_bond") & ~table["currency"].isin(EEA_CURRENCIES) & rows["cic"].isna()
        self._remark(odd & ~exemptions.supranational, notes.exempt_in_foreign_currency, 0.1)
        self._on_codes(exemptions)
        self._on_what_is_not_modelled()
        bare = portfolio(table, self.curves, set(), self.settings)
        debt = bare.lines.debt
        columns, gaps = Terms(rows[debt], bare.lines[debt], bare.rates, self.settings.spreads).completed()
        for column, figures in columns.items():
            table.loc[debt, column] = figures
        for gap in gaps:
            lacking = np.zeros(len(rows), bool)
            lacking[debt] = gap.holdings
            self._remark(lacking, gap.note, gap.at_stake, gap.level)
        self._on_exemptions(exemptions, table)
        self._on_opaque_funds(table)
        return table

    def _held(self, chosen: pd.Series | Mask) -> Held | None:
        held = self.rows[np.asarray(chosen, bool) & (self.rows["market_value"] != 0)]
        if held.empty:
            return None
        largest_first = held.sort_values("market_value", ascending=False, kind="stable")
        return Held(float(held["market_value"].abs().sum()), named(largest_first["asset_id"]))

    def _remark(
        self, chosen: pd.Series | Mask, note: Callable[[Held], BoardNote], at_stake: float, level: Level = "fallback"
    ) -> None:
        """`at_stake` is the share of their value by which the SCR may be out, roughly: it only ranks the remark."""
        if held := self._held(chosen):
            self.remarks.append(Remark(level, note(held), at_stake * held.value))

    def _single_names(self) -> pd.Series:
        """One name for all the spellings and codes of a group. A covered bond and a building each have their own."""
        rows = self.rows
        pairs = rows[["issuer", "issuer_code"]].astype(object)
        given = _groups(pairs.drop_duplicates()).iloc[pairs.groupby(list(pairs), sort=False, dropna=False).ngroup()]
        given = given.set_axis(rows.index)
        alone = rows["kind"].isin(["covered_bond", "property"])
        named_in_charge = rows["kind"].isin(of_family("debt", "equity", "fund")) & ~rows["kind"].isin(EXEMPT)
        self._remark(given.isna() & ~alone & named_in_charge, notes.no_issuer, 0.02)
        unknown_bank = given.isna() & (rows["kind"] == "cash")
        self._remark(unknown_bank, notes.no_bank, 0.02)
        names = given.mask(unknown_bank, "Unnamed bank")
        return names.mask(alone | names.isna(), rows["asset_id"]).astype(str)

    def _sectors(self) -> pd.Series:
        """Each sector, written so that it has one meaning. Its revision of NACE is as stated, or else its file's."""
        rows = self.rows
        usual, newer = (rows[key].fillna("").astype(str).str.strip() for key in ("sector", "sector_nace21"))
        files = rows.reindex(columns=["fund", "file"]).groupby(["fund", "file"], dropna=False).ngroup()
        shown = files.map({file: shown_revision(codes.unique()) for file, codes in usual.groupby(files)})
        stated = rows["nace_revision"].astype(object).mask(newer != "", NEW)
        governments = rows["kind"].isin(_OF_GOVERNMENTS)
        given = usual.mask(newer != "", newer).mask(governments, GOVERNMENT)
        pairs = list(zip(given.tolist(), stated.fillna(shown).fillna("").tolist(), strict=True))
        written = {(sector, revision): unambiguous(sector, revision or None) for sector, revision in set(pairs)}
        sectors = pd.Series([written[pair] for pair in pairs], rows.index, str)

        if held := self._held((sectors == "") & (given != "")):
            self.remarks.append(Remark("warning", notes.sector_ambiguous(held)))
        letters = [text for text in given.unique() if (code := nace(text)) and code.is_ambiguous and not code.digits]
        for revision in (OLD, NEW):
            if held := self._held(given.isin(letters) & stated.isna() & (shown == revision)):
                self.remarks.append(Remark("info", notes.sector_as_in_file(held, revision)))
        return sectors

    def _on_codes(self, exemptions: Exemptions) -> None:
        """What a CIC cannot settle was given the higher charge."""
        rows = self.rows
        kind, subclass = rows["kind"], rows["cic"].dropna().astype(str).str[2:].reindex(rows.index)
        public = (kind == "public_bond") & subclass.notna() & ~exemptions.supranational
        unplaced = public & (rows["country"].isna() | rows["currency"].isna())
        self._remark(unplaced, notes.public_debt_unplaced, 0.05)
        self._remark(public & ~unplaced, notes.public_debt_as_corporate, 0.05)
        never_covered = exemptions.rows["kind"] == "corporate_bond"
        self._remark((kind == "corporate_bond") & never_covered & (subclass == "26"), notes.covered_under_no_law, 0.05)
        ordinary = kind.isin(["equity_type_1", "equity_type_2"])
        self._remark(ordinary & (rows["participation"] == "yes"), notes.participations_not_strategic, 0.05)

    def _lines(self, table: pd.DataFrame) -> Lines:
        return portfolio(table, self.curves, set(), self.settings).lines

    def _on_exemptions(self, found: Exemptions, table: pd.DataFrame) -> None:
        """Each doubt, with what the charges would be if its holdings were of the other kind."""
        doubts: list[tuple[pd.Series, pd.Series | str, Callable[[Held, Effect], Note], Level]] = [
            (found.regions_perhaps_listed, "government_bond", notes.regions_perhaps_listed, "warning"),
            (found.regions_of_states_without_list, "government_bond", notes.regions_of_states_without_list, "warning"),
            (found.regions_listed_against_the_list, "regional_bond", notes.regions_listed_against_the_list, "warning"),
            (found.supranationals_not_recognised, "government_bond", notes.supranationals_not_recognised, "warning"),
            (found.guarantees_not_counted, found.exempt_kinds, notes.guarantees_not_counted, "warning"),
            (found.perhaps_agencies, "public_bond", notes.perhaps_agencies, "warning"),
            (found.covered_outside_the_eea, "covered_bond", notes.covered_outside_the_eea, "info"),
            (found.covered_of_no_country, "covered_bond", notes.covered_of_no_country, "warning"),
        ]
        for chosen, other_kind, note_on, level in doubts:
            if held := self._held(chosen):
                kind = table["kind"].mask(chosen, other_kind)
                other = table.assign(kind=kind, issuer=table["issuer"].mask(kind == "covered_bond", table["asset_id"]))
                effect = _effect(self._lines(table), self._lines(other))
                note = note_on(held, effect)
                self.remarks.append(Remark(level, note, effect.total if isinstance(note, BoardNote) else None))

    def _on_opaque_funds(self, table: pd.DataFrame) -> None:
        """Each is one unrated name, which its positions would not be."""
        opaque = self.rows["opaque"].astype(bool)
        for outer, funds in self.rows[opaque].groupby(self.rows["fund"][opaque].fillna("")):
            lines = self._lines(table)
            spread_out = replace(lines, name=np.where(self.rows.index.isin(funds.index), NAMELESS, lines.name))
            concentration = _effect(lines, spread_out).concentration
            value = float(funds["market_value"].sum())
            as_equities = float(funds["market_value"][funds["kind"] == "equity_type_2"].sum())
            in_limits = Aside(
                " Against the risk limits, {value:amount} of them counts as equities: give a money market or bond "
                "fund its CIC, or the kind money_market_fund or bond_fund.",
                value=as_equities,
            )
            note = BoardNote(
                "assets.funds_not_looked_through",
                "Funds worth {value:rounded} are charged as equities and as single issuers, because the insurer has no "
                "list of what they hold.",
                "Funds worth {value:amount}{inside} are charged as type 2 equity, for want of a list of what they "
                "hold. They lose {equity:amount} in the equity charge, before the symmetric adjustment, and add "
                "{concentration:amount} to the concentration charge. Give the TPT of {names} in inputs.funds."
                "{in_limits}",
                value=value,
                inside=Aside(" inside {fund}", fund=outer) if outer else "",
                equity=OPAQUE_LOSS * value,
                concentration=concentration,
                names=named(funds["asset_id"]),
                in_limits=in_limits if as_equities else "",
            )
            self.remarks.append(Remark("fallback", note, OPAQUE_LOSS * value + concentration))

    def _on_what_is_not_modelled(self) -> None:
        rows = self.rows[self.rows["kind"].isin(["derivative", "other"])]
        fallback = rows["kind"].map({"derivative": "derivatives", "other": "other assets"})
        sorts = rows["cic"].fillna("").astype(str).str[2:3].map(NOT_MODELLED).fillna(fallback)
        for (fund, kind), held in rows.groupby([rows["fund"].fillna(""), "kind"]):
            sizes = derivative_exposures(held) if kind == "derivative" else held["market_value"].abs()
            by_sort = sizes.groupby(sorts).sum().sort_values(ascending=False)
            largest = held["name"].fillna(held["asset_id"])[sizes.sort_values(ascending=False, kind="stable").index]
            note_on = notes.derivatives_not_modelled if kind == "derivative" else notes.other_assets_not_modelled
            note = note_on(Held(float(held["market_value"].sum()), named(largest)), str(fund), by_sort)
            self.remarks.append(Remark("warning", note, 0.05 * float(sizes.sum())))


def _effect(lines: Lines, others: Lines) -> Effect:
    """How far the charges of two lists lie apart. The rules of 2027 keep today's tables."""
    rules = rule_sets()["current"]
    spread = market.spread_losses(lines, rules).sum() - market.spread_losses(others, rules).sum()
    concentration = market.concentration(lines, rules) - market.concentration(others, rules)
    return Effect(abs(float(spread)), abs(concentration))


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
