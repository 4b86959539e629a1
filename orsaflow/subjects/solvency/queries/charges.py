"""The tables and the warnings on the charges that do not come from the businesses, and on the treaties."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from orsaflow.core.formats import amount, listing, percent
from orsaflow.engine.context import Context
from orsaflow.subjects.business import KINDS, added
from orsaflow.subjects.modules import MODULES
from orsaflow.subjects.solvency.insurer import Insurer
from orsaflow.subjects.solvency.market import supplied_market
from orsaflow.subjects.solvency.queries.insurer import write_rows
from orsaflow.subjects.solvency.settings import Treaty
from orsaflow.subjects.solvency.standard_formula import Supplied, market_modules
from orsaflow.subjects.treaties import IN_THE_ACCOUNTS

_MATERIAL = 0.01  # of the figure that a gap is measured against


def origins(insurer: Insurer) -> dict[str, str]:
    """Where each of those modules comes from. Market risk has parts only if they are computed or supplied."""
    settings = insurer.settings
    listed = insurer.portfolio is not None
    given = supplied_market(settings)

    def origin(supplied: object, computed: object, otherwise: str = "missing") -> str:
        return "supplied" if supplied else "computed" if computed else otherwise

    found = {
        "market": origin("total" in given or (settings.market and not listed), listed),
        "default": origin(settings.default is not None, listed or insurer.treaties),
        "non_life": origin(settings.non_life is not None, False),
        "intangibles": origin(settings.intangible_assets, False, "none"),
        "adjustment": origin(settings.adjustment is not None, insurer.tax_today.capacity, "none"),
    }
    if listed or given.keys() - {"total"}:
        for name in (name for name in MODULES if name.startswith("market.")):
            risk = name.split(".")[1]
            found[name] = origin(any(key.startswith(risk) for key in given), listed, "none")
    return found


def write_supplied(ctx: Context, insurer: Insurer, source: Mapping[str, str], modules: Mapping[str, float]) -> None:
    """Set each supplied charge beside the computed one, and warn of what the asset side leaves in doubt."""
    settings = insurer.settings
    base_charges = insurer.base_charges
    rules = insurer.rules(0)
    portfolio = insurer.portfolio
    supplied = market_modules(replace(base_charges.supplied, booked={}), rules) | {
        "default": base_charges.supplied.default,
        "non_life": base_charges.supplied.non_life,
        "adjustment": modules["adjustment"],
    }
    computed: dict[str, float] = {}
    if portfolio:
        computed = market_modules(Supplied(base_charges.computed_market), rules)
        computed["default"] = base_charges.computed_default
    elif settings.asset_duration is not None and settings.assets:
        computed["market.interest"] = insurer.interest_by_duration()
    before_tax = modules["scr"] - modules["adjustment"]
    # Only the profits that the study states can bear out a supplied adjustment.
    tax = replace(insurer.tax_today, claimed_profits=settings.future_profits)
    capacity = tax.capacity
    if capacity or settings.tax_balance_sheet:
        computed["adjustment"] = -min(insurer.tax_rate * before_tax, capacity)
    names = [
        name for name in MODULES if name in supplied and source.get(name) == "supplied" and not MODULES[name].scenario
    ]
    write_rows(
        ctx, "supplied_charges", ((name, MODULES[name].label, supplied[name], computed.get(name)) for name in names)
    )
    absorbed = (before_tax, tax.rate, tax.rate * before_tax, capacity, modules["adjustment"])
    write_rows(ctx, "deferred_tax", [(*absorbed, tax.liability, tax.asset, tax.losses, tax.future_profits)])

    for name in (name for name in names if name in computed):
        if (short := computed[name] - supplied[name]) > _MATERIAL * abs(computed[name]):
            ctx.note(
                "warning",
                f"The supplied figure for {_words(name)} is {amount(supplied[name])}, where the study's own data give "
                f"{amount(computed[name])}. The supplied one stands; remove it from position to use the other.",
                cost=short,
            )
    if insurer.tax_rate and (over := -modules["adjustment"] - insurer.tax_rate * before_tax) > 1e-9 * before_tax:
        ctx.note(
            "warning",
            f"The supplied tax adjustment is {amount(over)} more than the tax on the whole loss, at "
            f"{percent(insurer.tax_rate)}. Correct position.adjustment or position.tax_rate.",
            cost=over,
        )
    if (
        portfolio
        and abs(gap := insurer.opening.unlisted) > _MATERIAL * abs(portfolio.value) + settings.intangible_assets
    ):
        effect = "and that part bears no market or default charge" if gap > 0 else "and own funds take the lower figure"
        ctx.note(
            "warning",
            f"Total assets are {amount(abs(gap))} {'more' if gap > 0 else 'less'} than the listed holdings, {effect}. "
            "Complete inputs.assets, or remove position.assets to take the holdings' sum.",
            cost=gap,
        )
    if (
        portfolio
        and settings.symmetric_adjustment is None
        and source["market.equity"] == "computed"
        and modules["market.equity"]
    ):
        most = portfolio.charges(rules, 1.0)["equity"] - base_charges.computed_market["equity"]
        ctx.note(
            "fallback",
            f"The equity charge has no adjustment for the level of markets, which could add {amount(most)}. "
            "Give EIOPA's figure for the valuation date in position.symmetric_adjustment.",
            cost=most,
        )


def _words(module: str) -> str:
    return "the tax adjustment" if module == "adjustment" else f"{MODULES[module].label.lower().removesuffix('s')} risk"


def describe(name: str, treaty: Treaty) -> str:
    """A treaty in words."""
    if name == IN_THE_ACCOUNTS:
        return "The reinsurance that the accounts and the plan of yearly cover state"
    if treaty.kind == "quota_share":
        words = f"A quota share of {percent(treaty.share)}"
    elif treaty.kind == "stop_loss":
        layer = f"from {percent(treaty.from_ratio)} to {percent(treaty.to_ratio)}"
        words = f"A stop loss on yearly cover's loss ratios {layer}, for {percent(treaty.premium_rate)} of premiums"
    else:
        measure = "yearly disability benefit" if treaty.cover == "disability" else "sum on death"
        limit = f", up to {amount(treaty.limit)} more" if treaty.limit else ""
        unit = "The share of each contract" if treaty.kind == "surplus" else "The part of each claim"
        words = f"{unit} above a {measure} of {amount(treaty.retention)}{limit}"
    words += f", on {listing(treaty.segments)}" if treaty.segments else ""
    if treaty.has_years:
        since = f" from {treaty.first_year}" if treaty.first_year else ""
        words += f", for the claims{since}" + (f" up to {treaty.last_year}" if treaty.last_year else "")
    if not treaty.covers_incurred:
        words += ", for future claims only"
    if treaty.profit_commission:
        words += f", with a profit commission of {percent(treaty.profit_commission)}"
    return words


def _cedes_later(insurer: Insurer, treaty: str) -> bool:
    """Whether it covers a yearly product, which may have nothing bound in its years yet."""
    return any(part.treaty == treaty and part.kind.line == "nslt" for part in insurer.in_force)


def write_treaties(ctx: Context, insurer: Insurer) -> None:
    """What each reinsurer owes, in all and for each business, and what its default would cost."""
    rows, split, books = [], [], insurer.obligations.by_business()
    discount = insurer.obligations.discount
    for name, (owed, expected, mitigation, _, party) in insurer.net_today.cessions.items():
        treaty = insurer.treaties[name]
        terms = (name, treaty.kind, describe(name, treaty), treaty.credit_step)
        rows.append((*terms, owed - expected, expected, mitigation, party.loss_given_default, party.probability))
        found = added(
            {KINDS[business].part_of or business: float(book.ceded[name].provisions(discount)[0])}
            for business, book in books.items()
        )
        is_in_accounts = name == IN_THE_ACCOUNTS
        ceding = "the PMI accounts" if is_in_accounts else name
        setting = "pmi.reinsurer" if is_in_accounts else f"reinsurance.{name}"
        whole = sum(map(abs, found.values()))
        split += [(name, business, size - expected * abs(size) / whole) for business, size in found.items() if size]
        if not (whole or mitigation or party.loss_given_default or _cedes_later(insurer, name)):
            ctx.note("warning", f"The treaty {name} cedes nothing. Check its retention, its cover and its segments.")
        elif treaty.credit_step is None:
            ctx.note(
                "fallback",
                f"The reinsurer of {ceding} counts as unrated, which takes {amount(expected)} off what it owes "
                f"and raises the default charge. Give {setting}.credit_step.",
                cost=expected + party.loss_given_default,
            )
    write_rows(ctx, "treaties", rows)
    write_rows(ctx, "recoverables", split)
