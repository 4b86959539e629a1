"""S.02.01, the balance sheet."""

from orsaflow.document.rows import keyed
from orsaflow.report.reporting_rows.figures import SHARED_MARGIN, Provisions, reporting_figures
from orsaflow.report.reporting_rows.line import CENT, COMPUTED, SUPPLIED, Assumed, Line
from orsaflow.store.tables import Tables

DEBT = "Supplied: restricted tier 1 and tier 2 are taken to be debt"

# Each row's words, and either its item of the table `reporting_figures` or the rows that it adds up.
_ROWS: dict[str, tuple[str, str]] = {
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
    "R0230": ("Loans and mortgages", "R0260"),
    "R0260": ("Other loans and mortgages", "loans"),
    "R0270": ("Reinsurance recoverables", "R0280 R0310"),
    "R0280": ("Recoverables, non-life and NSLT health", "R0300"),
    "R0300": ("Recoverables, NSLT health", "nslt_recoverables"),
    "R0310": ("Recoverables, life and SLT health", "R0320 R0330"),
    "R0320": ("Recoverables, SLT health", "health_recoverables"),
    "R0330": ("Recoverables, life", "life_recoverables"),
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
    **dict.fromkeys(("nslt_risk_margin", "health_risk_margin", "life_risk_margin"), SHARED_MARGIN),
    "unlisted": "Supplied: what total assets hold beyond the listed holdings",
    "subordinated": DEBT,
    "other_liabilities": "Supplied, less any adjustment to own funds",
}
# Where these have an amount, the study does not say under which rows it belongs.
_UNDIVIDED = {
    "loans": Assumed("All loans are taken as other loans. Move those on policies and to individuals"),
    "unlisted": Assumed("What total assets hold beyond the listed holdings. Move it to its own rows"),
    "other_liabilities": Assumed(
        "All of position.other_liabilities, less any adjustment to own funds. Move payables and the like to their rows"
    ),
}


def lines(tables: Tables) -> list[Line]:
    """The Solvency II values, with the excess of assets last. There are none where the assets are not known."""
    if "own_funds" not in keyed(tables, "balance_sheet", "item"):
        return []
    provisions = Provisions(tables)
    figures = reporting_figures(tables)
    figures |= {f"{line}_recoverables": provisions.total("recoverables", [line]) for line in ("life", "health")}

    def value(row: str) -> float:
        parts = _ROWS[row][1]
        return sum(map(value, parts.split())) if parts.startswith("R0") else figures.get(parts, 0.0)

    def source(item: str) -> str:
        if item.startswith("R0"):
            return COMPUTED
        if item not in figures:
            return "None is listed"
        if item in _UNDIVIDED and abs(figures[item]) >= CENT:
            return _UNDIVIDED[item]
        # Deferred tax has a figure for its asset only where it comes from a tax balance sheet.
        if item == "deferred_tax" and "deferred_tax_asset" in figures:
            return COMPUTED
        return _ORIGINS.get(item, COMPUTED)

    found = [Line(row, "C0010", label, value(row), source(item)) for row, (label, item) in _ROWS.items()]
    return [*found, Line("R1000", "C0010", "Excess of assets over liabilities", value("R0500") - value("R0900"))]
