"""The templates of the SCR: S.25.01, and S.26.01 to S.26.04."""

from collections.abc import Collection, Iterator, Mapping

from orsaflow.document.rows import Row, keyed, records
from orsaflow.report.reporting_rows import counterparties
from orsaflow.report.reporting_rows.line import SOURCES, Assumed, Lacking, Line
from orsaflow.report.reporting_rows.shocks import CHARGE, Shocks
from orsaflow.store.tables import Tables
from orsaflow.study.model import Study
from orsaflow.subjects.modules import INCOME, MEDICAL, MODULES, PREMIUM_RESERVE, parts

_LESS = "diversification within "
_SEGMENTS = {"medical_expense": ("R1000", "Medical expense"), "income_protection": ("R1010", "Income protection")}
_ADJUSTED = Assumed("An adjustment is booked on it, so EIOPA's rules may find that it does not follow from its parts")
_NO_PARTS = Lacking("The charge is supplied, so its exposures are not known")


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
        CHARGE,
        {"R0100": "market.interest", "R0110": "market.interest.down", "R0120": "market.interest.up"}
        | {"R0200": "market.equity", "R0300": "market.property", "R0400": "market.spread"}
        | {"R0500": "market.concentration", "R0600": "market.currency", "R0700": _LESS + "market", "R0800": "market"},
    ),
    ("S.26.02", "C0070, C0080", {"R0400": "default"}),
    (
        "S.26.03",
        CHARGE,
        _life_technique("life") | {"R0700": "life.cat", "R0800": _LESS + "life", "R0900": "life"},
    ),
    (
        "S.26.04",
        CHARGE,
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


def templates(tables: Tables, study: Study) -> dict[str, list[Line]]:
    """The lines of each template; nothing where the run has no SCR."""
    modules = keyed(tables, "scr", "module", "WHERE view = 'standard'")
    if not modules:
        return {}
    modules.setdefault("intangibles", {"amount": 0.0, "source": "none", "lacks": None})
    booked = {adjustment.target for adjustment in study.adjustments.values()}
    shocks = Shocks(tables, modules, booked)
    found: dict[str, list[Line]] = {template: [] for template, *_ in _ROWS}
    for template, columns, rows in _ROWS:
        for row, entry in rows.items():
            name = entry.removeprefix(_LESS)
            if name not in modules:
                continue
            if entry != name:
                found[template] += _diversification(row, columns, name, modules)
            elif template == "S.25.01":
                label = MODULES[name].label + (", before capital add-ons" if row == "R0200" else "")
                found[template].append(_charge(row, columns, label, modules[name]))
            else:
                found[template] += _sub_module(row, columns, name, modules[name], shocks, booked)
    found["S.25.01"] += _beyond_the_modules(tables, modules["adjustment"])
    found["S.26.01"] += shocks.market_parts()
    if shocks.is_computed("default"):
        found["S.26.02"] += counterparties.lines(
            tables, study, shocks.holdings("default"), modules["default"]["amount"]
        )
    elif modules["default"]["source"] == "supplied":
        found["S.26.02"].append(Line("R0100", "C0080", "Type 1 exposures", None, _NO_PARTS))
    found["S.26.04"] += _volumes(tables)
    return found


def _charge(row: str, columns: str, label: str, module: Row) -> Line:
    if module["source"] == "missing":
        return Line(row, columns, label, None, SOURCES["missing"])
    source = Lacking(f"Incomplete: lacks {module['lacks']}") if module["lacks"] else SOURCES[module["source"]]
    return Line(row, columns, label, module["amount"], source)


def _diversification(row: str, columns: str, name: str, modules: Mapping[str, Row]) -> Iterator[Line]:
    """A module less its parts, if it has any."""
    if charges := [modules[part]["amount"] for part in parts(name) if part in modules]:
        less_parts = modules[name] | {"amount": modules[name]["amount"] - sum(charges)}
        yield _charge(row, columns, "Diversification", less_parts)


def _sub_module(
    row: str, columns: str, name: str, module: Row, shocks: Shocks, booked: Collection[str]
) -> Iterator[Line]:
    """A charge of S.26, with what stands beside it."""
    charge = _charge(row, columns, MODULES[name].label, module)
    beside = list(shocks.beside(row, name, MODULES[name].label))
    has_values = name == "market.spread" or any(line.row == row for line in beside)
    is_in_doubt = name in booked and not has_values and not isinstance(charge.source, Lacking)
    yield charge._replace(source=_ADJUSTED) if is_in_doubt else charge
    yield from beside


def _beyond_the_modules(tables: Tables, adjustment: Row) -> Iterator[Line]:
    """The other rows of S.25.01. The adjustment for deferred tax releases the liability before it relies on profits."""
    no_benefits = "No discretionary benefit is modelled"
    yield Line("R0140", "C0100", "Adjustment for technical provisions", 0.0, no_benefits)
    yield Line("R0210", "C0100", "Capital add-ons", None, Assumed("No add-on is modelled. Add any here and to R0220"))
    for tax in records(tables, "deferred_tax"):
        label = "Loss-absorbing capacity of deferred taxes"
        of_liability = max(tax["adjustment"], -tax["liability"])
        yield Line("R0460", "C0100", "Net future discretionary benefits", 0.0, no_benefits)
        yield Line("R0640", "C0130", label, tax["adjustment"], SOURCES[adjustment["source"]])
        yield Line("R0650", "C0130", f"{label}, from the deferred tax liability", of_liability)
        yield Line("R0660", "C0130", f"{label}, from future profits", tax["adjustment"] - of_liability)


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
