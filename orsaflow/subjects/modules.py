"""The tree of the standard formula's modules. It imports nothing heavy, as commands that only read use it."""

from collections.abc import Mapping
from typing import NamedTuple


class Module(NamedTuple):
    """A module's parent and its name in words. A `scenario` is a step in computing its parent, not a part of it."""

    parent: str | None
    label: str
    scenario: bool = False


def _life_technique(parent: str, name: str) -> dict[str, Module]:
    found = {}
    for risk in ("mortality", "longevity", "disability", "expense", "revision", "lapse"):
        found[f"{parent}.{risk}"] = Module(parent, f"{name} {risk}")
        if f"{parent}.{risk}" == "health.slt.disability":
            found |= _HEALTH_DISABILITY
    for scenario, words in {"up": "rise in lapses", "down": "fall in lapses", "mass": "mass lapse"}.items():
        found[f"{parent}.lapse.{scenario}"] = Module(f"{parent}.lapse", f"{name}, {words}", scenario=True)
    return found


INCOME = "health.slt.disability.income"
MEDICAL = "health.slt.disability.medical"
PREMIUM_RESERVE = "health.nslt.premium_reserve"
NSLT_LAPSE = "health.nslt.lapse"
OWN_RISKS = "own_risks"
EXPENSE_SHOCKS = ("life.expense", "health.slt.expense")

_HEALTH_DISABILITY = {
    INCOME: Module("health.slt.disability", "Income protection", scenario=True),
    MEDICAL: Module("health.slt.disability", "Medical expense", scenario=True),
    f"{MEDICAL}_up": Module(MEDICAL, "Medical expense, rise in payments", scenario=True),
    f"{MEDICAL}_down": Module(MEDICAL, "Medical expense, fall in payments", scenario=True),
}

MODULES: dict[str, Module] = {
    "scr": Module(None, "Solvency capital requirement"),
    "bscr": Module("scr", "Basic SCR"),
    "market": Module("bscr", "Market"),
    "market.interest": Module("market", "Interest rates"),
    "market.interest.up": Module("market.interest", "Rise in interest rates", scenario=True),
    "market.interest.down": Module("market.interest", "Fall in interest rates", scenario=True),
    "market.equity": Module("market", "Equity"),
    "market.property": Module("market", "Property"),
    "market.spread": Module("market", "Spread"),
    "market.currency": Module("market", "Currency"),
    "market.concentration": Module("market", "Concentration"),
    "default": Module("bscr", "Counterparty default"),
    "life": Module("bscr", "Life underwriting"),
    **_life_technique("life", "Life"),
    "life.cat": Module("life", "Life catastrophe"),
    "health": Module("bscr", "Health underwriting"),
    "health.slt": Module("health", "SLT health"),
    **_life_technique("health.slt", "SLT health"),
    "health.nslt": Module("health", "NSLT health"),
    PREMIUM_RESERVE: Module("health.nslt", "NSLT premium and reserve"),
    NSLT_LAPSE: Module("health.nslt", "NSLT lapse"),
    "health.cat": Module("health", "Health catastrophe"),
    "health.cat.mass_accident": Module("health.cat", "Mass accident"),
    "health.cat.concentration": Module("health.cat", "Accident concentration"),
    "health.cat.pandemic": Module("health.cat", "Pandemic"),
    "non_life": Module("bscr", "Non-life underwriting"),
    "intangibles": Module("bscr", "Intangible assets"),
    "dependence": Module("bscr", "Mortality-disability dependence (approximation)"),
    OWN_RISKS: Module("bscr", "The insurer's own risks"),
    "operational": Module("scr", "Operational"),
    "adjustment": Module("scr", "Adjustment for deferred taxes"),
}


def parts(parent: str) -> list[str]:
    """The modules that are aggregated into one."""
    return [name for name, module in MODULES.items() if module.parent == parent and not module.scenario]


def ancestors(name: str) -> list[str]:
    """A module's parent, its parent's parent, and so on up to the SCR."""
    parent = MODULES[name].parent
    return [parent, *ancestors(parent)] if parent else []


def own_risk_module(name: str) -> str:
    """The name in the tables of one of the insurer's own risks. The study names those, so MODULES cannot list them."""
    return f"{OWN_RISKS}.{name}"


def is_own_risk(module: str) -> bool:
    """Whether a name in the tables is that of one such risk."""
    return module.startswith(own_risk_module(""))


def charge_name(module: str, scenario: str) -> str:
    """The name in the module tree of a shock's loss."""
    name = module if scenario == "shock" or module == NSLT_LAPSE else f"{module}.{scenario}"
    if name not in MODULES or parts(name) or name in ("life.lapse", "health.slt.lapse", "health.slt.disability"):
        raise ValueError(f"the standard formula has no scenario {scenario} in {module}")
    return name


MAIN_MODULES = [*parts("bscr"), "operational", "adjustment"]
SUB_MODULES = [name for name, module in MODULES.items() if not module.scenario and not parts(name)]


def undivided(*charges: Mapping[str, float]) -> list[str]:
    """The sub-modules, with market risk in one piece if any of these sets of charges has it without its parts."""
    if all(any(map(amounts.get, parts("market"))) or not amounts.get("market") for amounts in charges):
        return SUB_MODULES
    return ["market", *(name for name in SUB_MODULES if MODULES[name].parent != "market")]


class Movement(NamedTuple):
    """One line of a bridge between two SCRs."""

    module: str
    label: str
    before: float
    after: float
    change: float


def bridge(before: Mapping[str, float], after: Mapping[str, float], detailed: bool = False) -> list[Movement]:
    """The movement in one view's SCR, from its amounts by module in two runs.

    There is a line for each main module, or each sub-module if `detailed`, that has a charge in either run. The next
    line is diversification, and the last is the SCR, to which the others add up in each column.

    >>> lines = bridge({"scr": 5, "life": 3, "non_life": 4}, {"scr": 3, "life": 3})
    >>> [(line.module, line.change) for line in lines]
    [('life', 0), ('non_life', -4), ('diversification', 2), ('scr', -2)]
    """

    def line(module: str, label: str, old: float, new: float) -> Movement:
        return Movement(module, label, old, new, new - old)

    lines = [
        line(name, MODULES[name].label, before.get(name, 0), after.get(name, 0))
        for name in (undivided(before, after) if detailed else MAIN_MODULES)
        if before.get(name) or after.get(name)
    ]
    old, new = before["scr"] - sum(row.before for row in lines), after["scr"] - sum(row.after for row in lines)
    total = line("scr", MODULES["scr"].label, before["scr"], after["scr"])
    return [*lines, line("diversification", "Diversification", old, new), total]
