"""S.23.01, own funds: their items, their tiers and the reconciliation reserve."""

from collections.abc import Iterator, Mapping, Sequence

from orsaflow.document.rows import Row, keyed, records
from orsaflow.report.reporting_rows.balance_sheet import DEBT
from orsaflow.report.reporting_rows.figures import reporting_figures
from orsaflow.report.reporting_rows.line import CENT, SOURCES, SUPPLIED, Assumed, Lacking, Line, on_the_scr
from orsaflow.store.tables import Tables
from orsaflow.study.filing import Filing
from orsaflow.study.model import Study

_TIERS = {
    "C0020": ("tier 1, unrestricted", ["unrestricted_tier1"]),
    "C0030": ("tier 1, restricted", ["restricted_tier1"]),
    "C0040": ("tier 2", ["tier2", "ancillary"]),
    "C0050": ("tier 3", ["tier3"]),
}
_NO_CAPITAL = Lacking("The paid-in capital is not known. Give filing.share_capital, or a mutual's filing.initial_funds")
_NO_DIVIDENDS = Assumed("None is stated: give position.foreseeable_dividends")
_TIER3_AS_TAX = Assumed("position.tier3 is taken to be a net deferred tax asset. Move it to R0040 in S.02.01 if so")
_TIER3_AS_OTHER = Assumed("position.tier3 is taken to be another approved item. Move it to its own row")
_ANCILLARY = Assumed("position.ancillary is taken as other ancillary own funds. Move it to its own row")


def lines(tables: Tables, study: Study, balance_sheet: Sequence[Line]) -> Iterator[Line]:
    """There are none without a balance sheet."""
    if not balance_sheet:
        return
    excess = balance_sheet[-1].value
    tiers = keyed(tables, "balance_sheet", "item")
    figures = reporting_figures(tables)
    yield from _lower_items(tiers, figures)
    yield from _capital_and_reserve(study.filing, tiers, excess, figures.get("foreseeable_dividends"))
    yield from _cover(tiers, keyed(tables, "position", "view")["standard"])
    if tables.has("epifp"):
        yield from _expected_profits(records(tables, "epifp"))


def _lower_items(tiers: Mapping[str, Row], figures: Mapping[str, float]) -> Iterator[Line]:
    """Those outside unrestricted tier 1."""
    label = "Subordinated liabilities"
    yield Line("R0140", "C0010", label, figures["subordinated"], DEBT)
    yield Line("R0140", "C0030", f"{label}, tier 1, restricted", tiers["restricted_tier1"]["amount"], DEBT)
    yield Line("R0140", "C0040", f"{label}, tier 2", tiers["tier2"]["amount"], DEBT)

    tier3 = tiers["tier3"]["amount"]
    if "deferred_tax_asset" in figures:
        yield from _in_one_tier("R0160", "C0050", "Net deferred tax assets", figures["deferred_tax_asset"])
        if (other := tier3 - figures["deferred_tax_asset"]) >= CENT:
            yield from _in_one_tier("R0180", "C0050", "Other approved items", other, _TIER3_AS_OTHER)
    elif tier3:
        yield from _in_one_tier("R0160", "C0050", "Net deferred tax assets", tier3, _TIER3_AS_TAX)

    ancillary = tiers["ancillary"]["amount"]
    if ancillary:
        yield from _in_one_tier("R0390", "C0040", "Other ancillary own funds", ancillary, _ANCILLARY)
    yield from _in_one_tier("R0400", "C0040", "Ancillary own funds", ancillary, SUPPLIED)


def _in_one_tier(
    row: str, column: str, label: str, amount: float | None, source: str = SOURCES["computed"]
) -> Iterator[Line]:
    yield Line(row, "C0010", label, amount, source)
    yield Line(row, column, f"{label}, {_TIERS[column][0]}", amount, source)


def _capital_and_reserve(
    filing: Filing, tiers: Mapping[str, Row], excess: float, dividends: float | None
) -> Iterator[Line]:
    """The reconciliation reserve is the excess of assets, less the dividends and the other items (Art. 70)."""
    yield Line("R0700", "C0060", "Excess of assets over liabilities", excess)
    yield Line("R0720", "C0060", "Foreseeable dividends", dividends, _NO_DIVIDENDS if dividends is None else SUPPLIED)
    paid_in = {
        "R0010": ("Ordinary share capital", filing.share_capital),
        "R0030": ("Share premium account", filing.share_premium or None),
        "R0040": ("Initial funds and members' contributions", filing.initial_funds),
    }
    if filing.share_capital is None and filing.initial_funds is None:
        yield from _in_one_tier("R0010", "C0020", "Ordinary share capital", None, _NO_CAPITAL)
        yield from _in_one_tier("R0130", "C0020", "Reconciliation reserve", None, _NO_CAPITAL)
        yield Line("R0730", "C0060", "Other basic own fund items", None, _NO_CAPITAL)
        yield Line("R0760", "C0060", "Reconciliation reserve", None, _NO_CAPITAL)
        return
    for row, (label, amount) in paid_in.items():
        if amount is not None:
            yield from _in_one_tier(row, "C0020", label, amount, SUPPLIED)
    other_items = sum(amount or 0.0 for _, amount in paid_in.values()) + tiers["tier3"]["amount"]
    reserve = excess - (dividends or 0.0) - other_items
    yield from _in_one_tier("R0130", "C0020", "Reconciliation reserve", reserve)
    yield Line("R0730", "C0060", "Other basic own fund items", other_items)
    yield Line("R0760", "C0060", "Reconciliation reserve", reserve)


def _cover(tiers: Mapping[str, Row], position: Row) -> Iterator[Line]:
    """What is available and eligible, and the requirements."""

    def by_tier(row: str, label: str, column: str, *without: str) -> Iterator[Line]:
        amounts = {
            place: sum(tiers[tier][column] for tier in its_tiers if tier not in without)
            for place, (_, its_tiers) in _TIERS.items()
            if not set(its_tiers) <= set(without)
        }
        yield Line(row, "C0010", label, sum(amounts.values()))
        yield from (Line(row, place, f"{label}, {_TIERS[place][0]}", size) for place, size in amounts.items())

    yield from by_tier("R0290", "Basic own funds", "amount", "ancillary")
    yield from by_tier("R0500", "Available to meet the SCR", "amount")
    yield from by_tier("R0510", "Available to meet the MCR", "amount", "ancillary", "tier3")
    yield from by_tier("R0540", "Eligible to meet the SCR", "eligible_scr")
    yield from by_tier("R0550", "Eligible to meet the MCR", "eligible_mcr", "ancillary", "tier3")
    source = on_the_scr(position["lacks"])
    yield Line("R0580", "C0010", "SCR", position["scr"], source)
    yield Line("R0600", "C0010", "MCR", position["mcr"], source)
    for row, name, ratio in (("R0620", "SCR", position["ratio"]), ("R0640", "MCR", position["mcr_ratio"])):
        yield Line(row, "C0010", f"Eligible own funds over the {name}", ratio and (ratio, "rate"), source)


def _expected_profits(groups: Sequence[Row]) -> Iterator[Line]:
    """SLT health is life business here, and NSLT health is non-life."""
    life = [group for group in groups if not group["non_life"]]
    non_life = [group for group in groups if group["non_life"]]
    rows = {"R0770": ("life business", life), "R0780": ("non-life business", non_life), "R0790": ("total", groups)}
    for row, (name, its_groups) in rows.items():
        source = (
            "Computed on the business that is valued, before reinsurance and tax" if its_groups else SOURCES["none"]
        )
        amount = sum((group["amount"] for group in its_groups), 0.0)
        yield Line(row, "C0060", f"Expected profits included in future premiums, {name}", amount, source, yearly=True)
