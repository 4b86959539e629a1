"""The standard view's figures under the row and column codes of the templates S.25.01, S.26.03 and S.26.04.

The codes are those of EIOPA's data point model 2.8.2, which 2.10.0 keeps. Net equals gross, as no future discretionary
benefit absorbs a loss.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from orsaflow.actuarial.solvency.modules import INCOME, MEDICAL, MODULES, PREMIUM_RESERVE, parts
from orsaflow.report.capital import keyed, records
from orsaflow.store.tables import Tables

TITLES = {
    "S.25.01": "Solvency capital requirement, standard formula",
    "S.26.03": "Life underwriting risk",
    "S.26.04": "Health underwriting risk",
}
_LESS = "diversification within "
_SOURCES = {
    "computed": "Computed",
    "supplied": "Supplied by the study",
    "missing": "Missing: the totals count it as zero",
    "none": "No such exposure",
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
        "S.26.03",
        "C0060, C0080",
        _life_technique("life") | {"R0700": "life.cat", "R0800": _LESS + "life", "R0900": "life"},
    ),
    (
        "S.26.04",
        "C0060, C0080",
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


class Line(NamedTuple):
    """A row of a template. Its value is an amount, or a pair of a value and its kind, or None where it is unknown."""

    row: str
    columns: str
    item: str
    value: Any
    source: str


def reporting_rows(tables: Tables) -> dict[str, list[Line]]:
    """The lines of each template; nothing where the run has no SCR."""
    modules = keyed(tables, "scr", "module", "WHERE view = 'standard'")
    if not modules:
        return {}
    modules.setdefault("intangibles", {"amount": 0.0, "source": "none", "lacks": None})
    found: dict[str, list[Line]] = {name: [] for name in TITLES}
    for template, columns, rows in _ROWS:
        for row, entry in rows.items():
            name = entry.removeprefix(_LESS)
            label = MODULES[name].label
            value, source, lacks = (modules[name][key] for key in ("amount", "source", "lacks"))
            if entry != name:
                label = "Diversification"
                value -= sum(modules[part]["amount"] for part in parts(name) if part in modules)
            elif (template, row) == ("S.25.01", "R0200"):
                label += ", before capital add-ons"
            said = f"Incomplete: lacks {lacks}" if lacks and source != "missing" else _SOURCES[source]
            found[template].append(Line(row, columns, label, None if source == "missing" else value, said))
    found["S.25.01"] += [
        Line("R0140", "C0100", "Adjustment for technical provisions", 0.0, "No discretionary benefit is modelled"),
        Line("R0210", "C0100", "Capital add-ons", None, "Not modelled: add any to R0220"),
    ]
    found["S.26.04"] += _volumes(tables)
    return {template: sorted(lines, key=lambda line: line[:2]) for template, lines in found.items()}


def _volumes(tables: Tables) -> Iterator[Line]:
    """NSLT health has the one segment of medical expense, in one region."""
    for segment in records(tables, "health_nslt"):
        volume, computed = segment["premium_volume"] + segment["reserve_volume"], _SOURCES["computed"]
        if segment["usp"]:
            sigma = (segment["premium_sigma"], "rate")
            yield Line("R1000", "C0100", "Medical expense, own standard deviation for premium risk", sigma, computed)
        yield Line("R1000", "C0140", "Medical expense, premium volume", segment["premium_volume"], computed)
        yield Line("R1000", "C0150", "Medical expense, reserve volume", segment["reserve_volume"], computed)
        yield Line("R1000", "C0160", "Medical expense, geographical diversification", (1, "number"), "None is taken")
        yield Line("R1000", "C0170", "Medical expense, volume", volume, computed)
        yield Line("R1040", "C0170", "Total volume", volume, computed)
        yield Line("R1050", "C0100", "Combined standard deviation", (segment["sigma"], "rate"), computed)
