"""The run's figures that the insurer's text and its risk limits can name."""

import re
from difflib import get_close_matches
from typing import NamedTuple

from orsaflow.core.language import translatable
from orsaflow.subjects.assets.kinds import KINDS
from orsaflow.subjects.modules import MODULES


class Figure(NamedTuple):
    """Its name in words, its unit, and the row and column where a run keeps it."""

    label: str
    unit: str
    table: str
    column: str
    where: str


_STANDARD, _OWN, _PLAN = "view = 'standard'", "view = 'own'", "scenario = 'base' AND year > 0"
_STRESSED = "kind = 'stress'"
FIGURES = {
    "ratio": Figure(translatable("Solvency ratio"), "ratio", "position", "ratio", _STANDARD),
    "appetite": Figure(translatable("Risk appetite"), "ratio", "position", "appetite", _STANDARD),
    "own_funds": Figure(translatable("Eligible own funds"), "money", "position", "own_funds", _STANDARD),
    "scr": Figure(translatable("Capital requirement (SCR)"), "money", "position", "scr", _STANDARD),
    "surplus": Figure(translatable("Own funds above the appetite"), "money", "position", "surplus", _STANDARD),
    "mcr": Figure(translatable("Minimum requirement (MCR)"), "money", "position", "mcr", _STANDARD),
    "mcr_ratio": Figure(translatable("Cover of the minimum"), "ratio", "position", "mcr_ratio", _STANDARD),
    "own_scr": Figure(translatable("Capital needed on the own view"), "money", "position", "scr", _OWN),
    "own_ratio": Figure(translatable("Ratio on the own view"), "ratio", "position", "ratio", _OWN),
    "assets": Figure(translatable("Assets"), "money", "balance_sheet", "amount", "item = 'assets'"),
    "best_estimate": Figure(
        translatable("Best estimate, before reinsurance"), "money", "balance_sheet", "amount", "item = 'best_estimate'"
    ),
    "risk_margin": Figure(translatable("Risk margin"), "money", "balance_sheet", "amount", "item = 'risk_margin'"),
    "recoverables": Figure(
        translatable("Due from reinsurers"), "money", "balance_sheet", "amount", "item = 'recoverables'"
    ),
    "premiums": Figure(
        translatable("Yearly premiums in force, before reinsurance"),
        "money",
        "volumes",
        "sum(amount)",
        "measure = 'annual_premium'",
    ),
    "plan_lowest_ratio": Figure(translatable("Lowest ratio over the plan"), "ratio", "projection", "min(ratio)", _PLAN),
    "plan_last_ratio": Figure(
        translatable("Ratio at the end of the plan"), "ratio", "projection", "arg_max(ratio, year)", _PLAN
    ),
    "stress_lowest_ratio": Figure(
        translatable("Lowest ratio under any stress"), "ratio", "stresses", "min(lowest_ratio)", _STRESSED
    ),
}
WORDS = ("valuation_date", "insurer", "currency", "run")
CHARGES = {f"charge.{module}": module for module in MODULES if module not in ("scr", "own_risks")}
ALLOCATIONS = {f"allocation.{name}": (kind.label, [name]) for name, kind in KINDS.items()} | {
    f"allocation.{family}": (label, [name for name, kind in KINDS.items() if kind.family == family])
    for family, label in (("equity", translatable("Equities")), ("debt", translatable("Bonds, loans and deposits")))
}
_STRESS = re.compile(r"stress\.[\w.-]+")


def unknown_figure(name: str, words: tuple[str, ...] = WORDS) -> str:
    """What to tell the user if this is no figure's name, nor one of `words`; nothing if it is."""
    known = [*FIGURES, *words, *CHARGES, *ALLOCATIONS]
    if name in known or _STRESS.fullmatch(name):
        return ""
    hint = "".join(f"Did you mean {near}? " for near in get_close_matches(name, known, 1))
    return f"{hint}The names are {', '.join([*FIGURES, *words])}, charge.<module>, stress.<name> and allocation.<kind>."


def unknown_placeholder(text: str) -> str:
    """What to tell the user of the first placeholder in their Markdown that names no figure; nothing if none does."""
    if "{" not in text:
        return ""
    from orsaflow.document.markdown import placeholders

    for name, line in placeholders(text):
        if remedy := unknown_figure(name):
            return f"line {line}: {{{name}}} is no figure of the run. {remedy} To print braces, put them in backticks."
    return ""
