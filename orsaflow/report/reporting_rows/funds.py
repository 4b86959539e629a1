"""The templates of the balance sheet, the provisions, own funds and the MCR: S.02.01, S.12.01, S.23.01 and S.28.01."""

from collections.abc import Iterator, Mapping

from orsaflow.document.rows import Row, keyed
from orsaflow.report.reporting_rows.line import COMPUTED, SOURCES, SUPPLIED, Line
from orsaflow.store.tables import Tables

Amounts = Mapping[str, float]
_DEBT = "Supplied: restricted tier 1 and tier 2 are taken to be debt"
_SHARED = "Computed: shared in proportion to each line's margin alone"

# S.02.01: each row's words, and either its item of the table `reporting_figures` or the rows that it adds up.
_BALANCE_SHEET: dict[str, tuple[str, str]] = {
    "R0030": ("Intangible assets", "intangibles"),
    "R0040": ("Deferred tax assets", "deferred_tax_asset"),
    "R0060": ("Property, plant and equipment for own use", "own_use_property"),
    "R0070": ("Investments", "R0080 R0090 R0100 R0130 R0180 R0190 R0200 R0210"),
    "R0080": ("Property, other than for own use", "property"),
    "R0090": ("Participations", "participations"),
    "R0100": ("Equities", "R0110 R0120"),
    "R0110": ("Equities, listed", "listed_equities"),
    "R0120": ("Equities, unlisted", "unlisted_equities"),
    "R0130": ("Bonds", "R0140 R0150 R0160 R0170"),
    "R0140": ("Government bonds", "government_bonds"),
    "R0150": ("Corporate bonds", "corporate_bonds"),
    "R0160": ("Structured notes", "structured_notes"),
    "R0170": ("Collateralised securities", "collateralised"),
    "R0180": ("Collective investment undertakings", "funds"),
    "R0190": ("Derivatives, net", "derivatives"),
    "R0200": ("Deposits other than cash equivalents", "deposits"),
    "R0210": ("Other investments", "other_investments"),
    "R0230": ("Loans and mortgages", "loans"),
    "R0270": ("Reinsurance recoverables", "R0280 R0310"),
    "R0280": ("Recoverables, non-life and NSLT health", "nslt_recoverables"),
    "R0310": ("Recoverables, life and SLT health", "recoverables"),
    "R0350": ("Deposits to cedants", "deposits_to_cedants"),
    "R0360": ("Insurance and intermediaries receivables", "receivables"),
    "R0410": ("Cash and cash equivalents", "cash"),
    "R0420": ("Any other assets", "unlisted"),
    "R0500": ("Total assets", "R0030 R0040 R0060 R0070 R0230 R0270 R0350 R0360 R0410 R0420"),
    "R0510": ("Technical provisions, non-life", "R0560"),
    "R0560": ("Technical provisions, NSLT health", "R0580 R0590"),
    "R0580": ("Best estimate, NSLT health", "nslt_best_estimate"),
    "R0590": ("Risk margin, NSLT health", "nslt_risk_margin"),
    "R0600": ("Technical provisions, life and SLT health", "R0610 R0650"),
    "R0610": ("Technical provisions, SLT health", "R0630 R0640"),
    "R0630": ("Best estimate, SLT health", "health_best_estimate"),
    "R0640": ("Risk margin, SLT health", "health_risk_margin"),
    "R0650": ("Technical provisions, life", "R0670 R0680"),
    "R0670": ("Best estimate, life", "life_best_estimate"),
    "R0680": ("Risk margin, life", "life_risk_margin"),
    "R0780": ("Deferred tax liabilities", "deferred_tax"),
    "R0850": ("Subordinated liabilities", "R0870"),
    "R0870": ("Subordinated liabilities in basic own funds", "subordinated"),
    "R0880": ("Any other liabilities", "other_liabilities"),
    "R0900": ("Total liabilities", "R0510 R0600 R0780 R0850 R0880"),
}
_ORIGINS = {
    **dict.fromkeys(("intangibles", "deferred_tax"), SUPPLIED),
    **dict.fromkeys(("nslt_risk_margin", "health_risk_margin", "life_risk_margin"), _SHARED),
    "unlisted": "Supplied: what total assets hold beyond the listed holdings",
    "subordinated": _DEBT,
    "other_liabilities": "Supplied, less any adjustment to own funds",
}
_TIERS = {
    "C0020": ("tier 1, unrestricted", ["unrestricted_tier1"]),
    "C0030": ("tier 1, restricted", ["restricted_tier1"]),
    "C0040": ("tier 2", ["tier2", "ancillary"]),
    "C0050": ("tier 3", ["tier3"]),
}


def templates(tables: Tables) -> dict[str, list[Line]]:
    """The lines of each template. The balance sheet and own funds need the assets."""
    figures = {name: row["amount"] for name, row in keyed(tables, "reporting_figures", "figure").items()}
    sheet, position = keyed(tables, "balance_sheet", "item"), keyed(tables, "position", "view").get("standard")
    if not figures or not position:
        return {}
    found = {"S.12.01": list(_provisions(figures)), "S.28.01": list(_minimum(figures, position))}
    if "own_funds" in sheet:
        found["S.02.01"] = balance = list(_balance_sheet(figures))
        found["S.23.01"] = list(_own_funds(sheet, position, figures, excess=balance[-1].value))
    return found


def _balance_sheet(figures: Amounts) -> Iterator[Line]:
    def value(row: str) -> float:
        parts = _BALANCE_SHEET[row][1]
        return sum(map(value, parts.split())) if parts.startswith("R0") else figures.get(parts, 0.0)

    # Deferred tax has a figure for its asset only where it comes from a tax balance sheet.
    origins = (_ORIGINS | {"deferred_tax": COMPUTED}) if "deferred_tax_asset" in figures else _ORIGINS
    for row, (label, parts) in _BALANCE_SHEET.items():
        known = parts in figures or parts.startswith("R0")
        yield Line(row, "C0010", label, value(row), origins.get(parts, COMPUTED) if known else "None is listed")
    yield Line("R1000", "C0010", "Excess of assets over liabilities", value("R0500") - value("R0900"))


def _provisions(figures: Amounts) -> Iterator[Line]:
    """Recoverables are not split between life and SLT health, so they stand under both columns."""
    lines = {"life": ("C0150", "life"), "health": ("C0210", "SLT health")}
    held = {line: place for line, place in lines.items() if figures[f"{line}_best_estimate"]}
    for line, (column, name) in held.items():
        estimate, margin = figures[f"{line}_best_estimate"], figures[f"{line}_risk_margin"]
        yield Line("R0030", column, f"Gross best estimate, {name}", estimate)
        yield Line("R0100", column, f"Risk margin, {name}", margin, _SHARED)
        yield Line("R0200", column, f"Technical provisions, {name}", estimate + margin)
        flows = {"R0230": ("benefits", 1), "R0260": ("expenses", 1), "R0270": ("premiums", -1)}
        for row, (kind, sign) in flows.items():
            yield Line(row, column, f"Future {kind}, {name}", sign * figures[f"{line}_{kind}"])
    if held:
        columns, owed = " + ".join(column for column, _ in held.values()), figures["recoverables"]
        estimate, margin = (
            sum(figures[f"{line}_{part}"] for line in held) for part in ("best_estimate", "risk_margin")
        )
        yield Line("R0080", columns, "Recoverables, after expected default", owed)
        yield Line("R0090", columns, "Best estimate less recoverables", estimate - owed)
        yield Line("R0210", columns, "Technical provisions less recoverables", estimate + margin - owed)


def _own_funds(sheet: Mapping[str, Row], position: Row, figures: Amounts, excess: float) -> Iterator[Line]:
    def by_tier(row: str, label: str, column: str, *without: str) -> Iterator[Line]:
        amounts = {
            place: sum(sheet[tier][column] for tier in tiers if tier not in without)
            for place, (_, tiers) in _TIERS.items()
            if not set(tiers) <= set(without)
        }
        yield Line(row, "C0010", label, sum(amounts.values()))
        yield from (Line(row, place, f"{label}, {_TIERS[place][0]}", size) for place, size in amounts.items())

    yield Line("R0140", "C0010", "Subordinated liabilities", figures["subordinated"], _DEBT)
    if "deferred_tax_asset" in figures:
        yield Line("R0160", "C0010", "Net deferred tax assets", figures["deferred_tax_asset"])
    yield from by_tier("R0290", "Basic own funds", "amount", "ancillary")
    yield Line("R0400", "C0010", "Ancillary own funds", sheet["ancillary"]["amount"], SUPPLIED)
    yield from by_tier("R0500", "Available to meet the SCR", "amount")
    yield from by_tier("R0510", "Available to meet the MCR", "amount", "ancillary", "tier3")
    yield from by_tier("R0540", "Eligible to meet the SCR", "eligible_scr")
    yield from by_tier("R0550", "Eligible to meet the MCR", "eligible_mcr", "ancillary", "tier3")
    said = _origin(position)
    yield Line("R0580", "C0010", "SCR", position["scr"], said)
    yield Line("R0600", "C0010", "MCR", position["mcr"], said)
    for row, name, ratio in (("R0620", "SCR", position["ratio"]), ("R0640", "MCR", position["mcr_ratio"])):
        yield Line(row, "C0010", f"Eligible own funds over the {name}", ratio and (ratio, "rate"), said)
    yield Line("R0700", "C0060", "Excess of assets over liabilities", excess)
    dividends = figures.get("foreseeable_dividends")
    stated = "None is stated: give position.foreseeable_dividends" if dividends is None else SUPPLIED
    yield Line("R0720", "C0060", "Foreseeable dividends", dividends, stated)


def _minimum(figures: Amounts, position: Row) -> Iterator[Line]:
    said, linear = _origin(position), position["linear_mcr"]
    yield Line("R0010", "C0010", "Linear MCR, non-life", linear - figures["linear_life_mcr"])
    yield Line("R0020", "C0020", "Medical expense, net best estimate", figures["medical_expense_net_provisions"])
    yield Line("R0020", "C0030", "Medical expense, net premiums written", figures["medical_expense_net_premium"])
    if "income_protection_net_premium" in figures:
        provisions, premium = (figures[f"income_protection_net_{name}"] for name in ("provisions", "premium"))
        yield Line("R0030", "C0020", "Income protection, net best estimate", provisions)
        yield Line("R0030", "C0030", "Income protection, net premiums written", premium)
    yield Line("R0200", "C0040", "Linear MCR, life", figures["linear_life_mcr"])
    yield Line("R0240", "C0050", "Other life and health obligations, net best estimate", figures["net_best_estimate"])
    yield Line("R0250", "C0060", "Capital at risk, net", figures["capital_at_risk"])
    cap, floor = figures["mcr_cap"], figures["mcr_floor"]
    rows = {
        "R0300": ("Linear MCR", linear, COMPUTED),
        "R0310": ("SCR", position["scr"], said),
        "R0320": ("MCR cap", cap, said),
        "R0330": ("MCR floor", floor, said),
        "R0340": ("Combined MCR", min(max(linear, floor), cap), said),
        "R0350": ("Absolute floor of the MCR", position["absolute_mcr"], "The study's, or else the Directive's"),
        "R0400": ("Minimum capital requirement", position["mcr"], said),
    }
    yield from (Line(row, "C0070", *line) for row, line in rows.items())


def _origin(position: Row) -> str:
    return f"Incomplete: the SCR lacks {position['lacks']}" if position["lacks"] else SOURCES["computed"]
