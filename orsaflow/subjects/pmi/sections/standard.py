"""The standard charges of NSLT health and of health catastrophe."""

from collections.abc import Iterator

from orsaflow.core.formats import (
    amount,
    count,
    listing,
    money,
    percent,
)
from orsaflow.document.blocks import Block, Limit, Text, section, table
from orsaflow.store.tables import Tables

Blocks = Iterator[Block | None]


@section("NSLT health: the standard charge", needs=["health_nslt"])
def nslt(tables: Tables) -> Blocks:
    """The yearly products' premium, reserve and lapse risk, and the legal USP."""
    risk = tables.frame("health_nslt").iloc[0]
    today = tables.frame("pmi_outlook").iloc[0]
    yield Text(
        f"Before any treaty but the accounts' own reinsurance, the products' premium and reserve risk costs "
        f"{amount(today.premium_reserve)}. Medical expense bears three standard deviations of {percent(risk.sigma, 2)} "
        f"on a premium volume of {amount(risk.premium_volume)} and a claims provision of "
        f"{amount(risk.reserve_volume)}. A mass lapse would cost {amount(today.lapse)} of the profit in bound cover."
    )
    if tables.has("health_nslt_usp"):
        usp = tables.frame("health_nslt_usp").iloc[0]
        use = "The study uses it, which needs" if risk.usp else "The study does not use it; that would need"
        yield Text(
            f"On {usp.years:.0f} years of accounts, with a credibility of {percent(usp.credibility, 0)}, the law's "
            f"method gives a standard deviation for premium risk of {percent(usp.sigma, 2)}, against the standard "
            f"{percent(usp.standard, 2)}. {use} the supervisor's approval.",
            lead="Own parameter.",
        )
    yield Limit(
        "No credit is taken for geographical spread. The lapse charge tests each product as a whole, and not contract "
        "by contract.",
        lead="NSLT health.",
    )


@section("Health catastrophe", needs=["health_cat"])
def catastrophe(tables: Tables) -> Blocks:
    """The three scenarios."""
    found = tables.frame("health_cat").iloc[0]
    exposed = {
        f"{count(found.lives)} people with medical cover": found.lives,
        f"income protection worth {amount(found.permanent_disability)} if all were disabled for good": (
            found.permanent_disability
        ),
        f"accidental death benefits of {amount(found.death)}": found.death,
    }
    names = {"mass_accident": "Mass accident", "concentration": "Accident concentration", "pandemic": "Pandemic"}
    if any(exposed.values()):
        yield Text(f"The scenarios strike {listing(text for text, size in exposed.items() if size)}.")
    if found[list(names)].any():
        rows = [
            {"name": name, "gross": found[key], "net": found[key] * (1 - found.ceded)} for key, name in names.items()
        ]
        columns = {"gross": ("Before reinsurance", money), "net": ("Charge", money)}
        yield table(rows, "The loss in each catastrophe scenario.", {"name": "Scenario", **columns})
