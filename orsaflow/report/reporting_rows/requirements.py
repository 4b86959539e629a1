"""The templates of the SCR: S.25.01, and S.26.01 to S.26.04."""

from collections.abc import Iterator

from orsaflow.document.rows import Row, keyed, records
from orsaflow.report.reporting_rows.line import SOURCES, Line
from orsaflow.store.tables import Tables
from orsaflow.subjects.modules import INCOME, MEDICAL, MODULES, PREMIUM_RESERVE, parts

_LESS = "diversification within "
_CHARGE, _DEFAULT_CHARGE = "C0060, C0080", "C0070, C0080"
_SEGMENTS = {"medical_expense": ("R1000", "Medical expense"), "income_protection": ("R1010", "Income protection")}
# The parts of the equity charge: the kinds of holding, and the row's words.
_EQUITY_ROWS = {
    "R0210": (("equity_type_1", "long_term_equity"), "Type 1 equities"),
    "R0250": (("equity_type_2", "strategic_equity", "other"), "Type 2 equities"),
    "R0291": (("infrastructure_company",), "Qualifying infrastructure companies"),
    "R0292": (("infrastructure_project",), "Qualifying infrastructure projects"),
}


def _life_technique(module: str) -> dict[str, str]:
    risks = {"R0100": "mortality", "R0200": "longevity", "R0300": "disability", "R0400": "lapse", "R0410": "lapse.up"}
    risks |= {"R0420": "lapse.down", "R0430": "lapse.mass", "R0500": "expense", "R0600": "revision"}
    return {row: f"{module}.{risk}" for row, risk in risks.items()}


# Template, column codes (net, then gross), and the module of each row.
_ROWS = [
    (
        "S.25.01",
        "C0030, C0040",
        {"R0010": "market", "R0020": "default", "R0030": "life", "R0040": "health", "R0050": "non_life"}
        | {"R0060": _LESS + "bscr", "R0070": "intangibles", "R0100": "bscr"},
    ),
    ("S.25.01", "C0100", {"R0130": "operational", "R0150": "adjustment", "R0200": "scr", "R0220": "scr"}),
    (
        "S.26.01",
        _CHARGE,
        {"R0100": "market.interest", "R0110": "market.interest.down", "R0120": "market.interest.up"}
        | {"R0200": "market.equity", "R0300": "market.property", "R0400": "market.spread"}
        | {"R0500": "market.concentration", "R0600": "market.currency", "R0700": _LESS + "market", "R0800": "market"},
    ),
    ("S.26.02", _DEFAULT_CHARGE, {"R0400": "default"}),
    (
        "S.26.03",
        _CHARGE,
        _life_technique("life") | {"R0700": "life.cat", "R0800": _LESS + "life", "R0900": "life"},
    ),
    (
        "S.26.04",
        _CHARGE,
        _life_technique("health.slt")
        | {"R0310": MEDICAL, "R0320": f"{MEDICAL}_up", "R0330": f"{MEDICAL}_down", "R0340": INCOME}
        | {"R0700": _LESS + "health.slt", "R0800": "health.slt"},
    ),
    ("S.26.04", "C0180", {"R1100": PREMIUM_RESERVE}),
    ("S.26.04", "C0230", {"R1200": "health.nslt.lapse"}),
    ("S.26.04", "C0240", {"R1300": _LESS + "health.nslt", "R1400": "health.nslt"}),
    (
        "S.26.04",
        "C0250, C0260",
        {"R1500": "health.cat.mass_accident", "R1510": "health.cat.concentration", "R1520": "health.cat.pandemic"}
        | {"R1530": _LESS + "health.cat", "R1540": "health.cat"},
    ),
    ("S.26.04", "C0270, C0280", {"R1600": _LESS + "health", "R1700": "health"}),
]


def templates(tables: Tables) -> dict[str, list[Line]]:
    """The lines of each template; nothing where the run has no SCR."""
    modules = keyed(tables, "scr", "module", "WHERE view = 'standard'")
    if not modules:
        return {}
    modules.setdefault("intangibles", {"amount": 0.0, "source": "none", "lacks": None})
    found: dict[str, list[Line]] = {template: [] for template, *_ in _ROWS}
    for template, columns, rows in _ROWS:
        for row, entry in rows.items():
            name = entry.removeprefix(_LESS)
            if name not in modules or (entry != name and not modules.keys() & set(parts(name))):
                continue
            label = MODULES[name].label
            value, source, lacks = (modules[name][key] for key in ("amount", "source", "lacks"))
            if entry != name:
                label = "Diversification"
                value -= sum(modules[part]["amount"] for part in parts(name) if part in modules)
            elif (template, row) == ("S.25.01", "R0200"):
                label += ", before capital add-ons"
            said = f"Incomplete: lacks {lacks}" if lacks and source != "missing" else SOURCES[source]
            found[template].append(Line(row, columns, label, None if source == "missing" else value, said))
    found["S.25.01"] += [
        Line("R0140", "C0100", "Adjustment for technical provisions", 0.0, "No discretionary benefit is modelled"),
        Line("R0210", "C0100", "Capital add-ons", None, "Not modelled: add any to R0220"),
    ]
    found["S.26.04"] += _volumes(tables)
    found["S.26.01"] += _market_parts(tables, modules)
    found["S.26.02"] += _default_parts(tables, modules["default"])
    return found


def _losses(tables: Tables, module: str) -> dict[str, float]:
    return {row["item"]: row["loss"] for row in records(tables, "asset_charges") if row["module"] == module}


def _market_parts(tables: Tables, modules: dict[str, Row]) -> Iterator[Line]:
    """The rows beneath the sub-modules that were computed."""
    computed = {name for name, module in modules.items() if module["source"] == "computed"}
    if "market.equity" in computed:
        losses = _losses(tables, "market.equity")
        for row, (kinds, label) in _EQUITY_ROWS.items():
            yield Line(row, _CHARGE, label, sum((losses.get(kind, 0.0) for kind in kinds), 0.0))
    if "market.spread" in computed:
        yield Line("R0410", _CHARGE, "Bonds and loans", modules["market.spread"]["amount"])
        yield Line("R0420", _CHARGE, "Credit derivatives", None, "Not modelled")
        yield Line("R0450", _CHARGE, "Securitisations", None, "Not modelled: any are among the type 2 equities")
    if "market.currency" in computed:
        falls = _losses(tables, "market.currency").values()
        yield Line("R0610", _CHARGE, "Rise in foreign currencies", sum((max(-loss, 0.0) for loss in falls), 0.0))
        yield Line("R0620", _CHARGE, "Fall in foreign currencies", sum((max(loss, 0.0) for loss in falls), 0.0))


def _default_parts(tables: Tables, default: Row) -> Iterator[Line]:
    """The two types of exposure, and the ten names with the largest loss given default."""
    losses = _losses(tables, "default")
    if default["source"] != "computed" or not losses:
        return
    first, overdue = losses.pop("type_1"), losses.get("overdue_receivable", 0.0)
    second = sum(losses.values(), 0.0)
    yield Line("R0100", _DEFAULT_CHARGE, "Type 1 exposures", first)
    for row, party in zip(range(110, 210, 10), records(tables, "counterparties", "ORDER BY rank"), strict=False):
        yield Line(f"R{row:04}", "C0050", f"Loss given default: {party['name']}", party["loss_given_default"])
        yield Line(f"R{row:04}", "C0060", f"Probability of default: {party['name']}", (party["probability"], "number"))
    yield Line("R0300", _DEFAULT_CHARGE, "Type 2 exposures", second)
    yield Line("R0310", _DEFAULT_CHARGE, "Intermediaries' debts over three months overdue", overdue)
    if "defaulted_loan" in losses:
        yield Line("R0315", _DEFAULT_CHARGE, "Defaulted loans", losses["defaulted_loan"])
    yield Line("R0320", _DEFAULT_CHARGE, "Other type 2 exposures", losses.get("receivable", 0.0))
    yield Line("R0330", _DEFAULT_CHARGE, "Diversification", default["amount"] - first - second)


def _volumes(tables: Tables) -> Iterator[Line]:
    """NSLT health's segments, each in one region."""
    segments = records(tables, "nslt_segments")
    computed = SOURCES["computed"]
    total = 0.0
    for segment in segments:
        row, name = _SEGMENTS[segment["nslt_line"]]
        volume = segment["premium_volume"] + segment["reserve_volume"]
        total += volume
        if segment["usp"]:
            sigma = (segment["premium_sigma"], "rate")
            yield Line(row, "C0100", f"{name}, own standard deviation for premium risk", sigma, computed)
        yield Line(row, "C0140", f"{name}, premium volume", segment["premium_volume"], computed)
        yield Line(row, "C0150", f"{name}, reserve volume", segment["reserve_volume"], computed)
        yield Line(row, "C0160", f"{name}, geographical diversification", (1, "number"), "None is taken")
        yield Line(row, "C0170", f"{name}, volume", volume, computed)
    if segments:
        yield Line("R1040", "C0170", "Total volume", total, computed)
        yield Line("R1050", "C0100", "Combined standard deviation", (segments[0]["combined_sigma"], "rate"), computed)
