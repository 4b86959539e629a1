"""The board's names for the modules of the SCR. They have none of the trade's abbreviations."""

from orsaflow.core.language import translatable, translated
from orsaflow.subjects.modules import INCOME, MEDICAL, NSLT_LAPSE, OWN_RISKS, PREMIUM_RESERVE

RISK_NAMES = {
    "scr": translatable("Solvency capital requirement"),
    "bscr": translatable("Basic SCR"),
    "market": translatable("Market"),
    "market.interest": translatable("Interest rates"),
    "market.interest.up": translatable("Rise in interest rates"),
    "market.interest.down": translatable("Fall in interest rates"),
    "market.equity": translatable("Equity"),
    "market.property": translatable("Property"),
    "market.spread": translatable("Spread"),
    "market.currency": translatable("Currency"),
    "market.concentration": translatable("Concentration"),
    "default": translatable("Counterparty default"),
    "life": translatable("Life underwriting"),
    "life.mortality": translatable("Life mortality"),
    "life.longevity": translatable("Life longevity"),
    "life.disability": translatable("Disability in life contracts"),
    "life.expense": translatable("Life expense"),
    "life.revision": translatable("Life revision"),
    "life.lapse": translatable("Life lapse"),
    "life.lapse.up": translatable("Life, rise in lapses"),
    "life.lapse.down": translatable("Life, fall in lapses"),
    "life.lapse.mass": translatable("Life, mass lapse"),
    "life.cat": translatable("Life catastrophe"),
    "health": translatable("Health underwriting"),
    "health.slt": translatable("Long-term health"),
    "health.slt.mortality": translatable("Long-term health mortality"),
    "health.slt.longevity": translatable("Long-term health longevity"),
    "health.slt.disability": translatable("Disability and sickness"),
    INCOME: translatable("Income protection"),
    MEDICAL: translatable("Medical expense"),
    f"{MEDICAL}_up": translatable("Medical expense, rise in payments"),
    f"{MEDICAL}_down": translatable("Medical expense, fall in payments"),
    "health.slt.expense": translatable("Long-term health expense"),
    "health.slt.revision": translatable("Long-term health revision"),
    "health.slt.lapse": translatable("Long-term health lapse"),
    "health.slt.lapse.up": translatable("Long-term health, rise in lapses"),
    "health.slt.lapse.down": translatable("Long-term health, fall in lapses"),
    "health.slt.lapse.mass": translatable("Long-term health, mass lapse"),
    "health.nslt": translatable("Yearly health cover"),
    PREMIUM_RESERVE: translatable("Yearly health cover's premiums and claims"),
    NSLT_LAPSE: translatable("Yearly health cover lapse"),
    "health.cat": translatable("Health catastrophe"),
    "health.cat.mass_accident": translatable("Mass accident"),
    "health.cat.concentration": translatable("Accident concentration"),
    "health.cat.pandemic": translatable("Pandemic"),
    "non_life": translatable("Non-life underwriting"),
    "intangibles": translatable("Intangible assets"),
    "dependence": translatable("Mortality and disability moving together"),
    OWN_RISKS: translatable("The insurer's own risks"),
    "operational": translatable("Operational"),
    "adjustment": translatable("Tax that a loss would save"),
    "diversification": translatable("Diversification"),
}


def risk_name(module: str, label: str = "") -> str:
    """A module's name in the current language. One of the insurer's own risks keeps the `label` that it was given."""
    return translated(RISK_NAMES[module]) if module in RISK_NAMES else label
