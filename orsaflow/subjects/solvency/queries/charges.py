"""The tables and the warnings on the charges that do not come from the businesses, and on the treaties."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from orsaflow.core.messages import BoardNote, Message, Note
from orsaflow.engine.context import Context
from orsaflow.subjects.business import KINDS, Unvalued, added
from orsaflow.subjects.modules import MODULES
from orsaflow.subjects.solvency.insurer import Insurer
from orsaflow.subjects.solvency.market import supplied_market
from orsaflow.subjects.solvency.queries.insurer import write_rows
from orsaflow.subjects.solvency.settings import Treaty
from orsaflow.subjects.solvency.standard_formula import Supplied, market_modules
from orsaflow.subjects.solvency.views import missing_modules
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


def write_gaps(ctx: Context, source: Mapping[str, str], unvalued: Sequence[Unvalued]) -> None:
    """List what the standard view's SCR leaves out."""
    modules = [(name, MODULES[name].label) for name in missing_modules(source)]
    write_rows(ctx, "scr_gaps", [*modules, *((None, part.label) for part in unvalued)])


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
                BoardNote(
                    "solvency.supplied_below_computed",
                    "A part of the SCR is supplied as {supplied:rounded}, where the insurer's own data give "
                    "{computed:rounded}.",
                    "The supplied figure for {module} is {supplied:amount}, where the study's own data give "
                    "{computed:amount}. The supplied one stands; remove it from position to use the other.",
                    module=_words(name),
                    supplied=supplied[name],
                    computed=computed[name],
                ),
                cost=short,
            )
    if insurer.tax_rate and (over := -modules["adjustment"] - insurer.tax_rate * before_tax) > 1e-9 * before_tax:
        ctx.note(
            "warning",
            BoardNote(
                "solvency.supplied_tax_over_cap",
                "The SCR is lowered by {over:rounded} more than all the tax that its loss could save.",
                "The supplied tax adjustment is {over:amount} more than the tax on the whole loss, at {rate:percent}. "
                "Correct position.adjustment or position.tax_rate.",
                over=over,
                rate=insurer.tax_rate,
            ),
            cost=over,
        )
    if (
        portfolio
        and abs(gap := insurer.opening.unlisted) > _MATERIAL * abs(portfolio.value) + settings.intangible_assets
    ):
        ctx.note("warning", _unlisted_note(gap), cost=gap)
    if (
        portfolio
        and settings.symmetric_adjustment is None
        and source["market.equity"] == "computed"
        and modules["market.equity"]
    ):
        most = portfolio.charges(rules, 1.0)["equity"] - base_charges.computed_market["equity"]
        ctx.note(
            "fallback",
            BoardNote(
                "solvency.no_symmetric_adjustment",
                "The equity charge has no adjustment for the level of markets, which could add {most:rounded}.",
                "The equity charge has no adjustment for the level of markets, which could add {most:amount}. "
                "Give EIOPA's figure for the valuation date in position.symmetric_adjustment.",
                most=most,
            ),
            cost=most,
        )


def _unlisted_note(gap: float) -> BoardNote:
    """On total assets that differ from the sum of the listed holdings."""
    if gap > 0:
        return BoardNote(
            "solvency.assets_over_holdings",
            "Assets of {gap:rounded} are not in the list of holdings, and no capital is held against a loss on them.",
            "Total assets are {gap:amount} more than the listed holdings, and that part bears no market or default "
            "charge. Complete inputs.assets, or remove position.assets to take the holdings' sum.",
            gap=gap,
        )
    return BoardNote(
        "solvency.assets_under_holdings",
        "The stated assets are {gap:rounded} less than the listed holdings, and own funds take the lower figure.",
        "Total assets are {gap:amount} less than the listed holdings, and own funds take the lower figure. Complete "
        "inputs.assets, or remove position.assets to take the holdings' sum.",
        gap=-gap,
    )


def _words(module: str) -> str:
    return "the tax adjustment" if module == "adjustment" else f"{MODULES[module].label.lower().removesuffix('s')} risk"


def describe(name: str, treaty: Treaty) -> Message:
    """A treaty in words."""
    if name == IN_THE_ACCOUNTS:
        return Message("The reinsurance that the accounts and the plan of yearly cover state")
    # Translators: a treaty's kind, and then each of its further terms.
    return Message("{terms:commas}", terms=[_kind_of(treaty), *_further_terms(treaty)])


def _kind_of(treaty: Treaty) -> Message:
    if treaty.kind == "quota_share":
        return Message("A quota share of {share:percent}", share=treaty.share)
    if treaty.kind == "stop_loss":
        return Message(
            "A stop loss on yearly cover's loss ratios from {low:percent} to {high:percent}, for {price:percent} of "
            "premiums",
            low=treaty.from_ratio,
            high=treaty.to_ratio,
            price=treaty.premium_rate,
        )
    kept = treaty.retention
    if treaty.kind == "surplus" and treaty.cover == "disability":
        return Message("The share of each contract above a yearly disability benefit of {kept:amount}", kept=kept)
    if treaty.kind == "surplus":
        return Message("The share of each contract above a sum on death of {kept:amount}", kept=kept)
    if treaty.cover == "disability":
        return Message("The part of each claim above a yearly disability benefit of {kept:amount}", kept=kept)
    return Message("The part of each claim above a sum on death of {kept:amount}", kept=kept)


def _further_terms(treaty: Treaty) -> Iterator[Message]:
    """Each stands between commas, after the treaty's kind."""
    if treaty.kind in ("surplus", "excess") and treaty.limit:
        # Translators: the most that a treaty pays above what the insurer keeps.
        yield Message("up to {limit:amount} more", limit=treaty.limit)
    if treaty.segments:
        # Translators: the products that a treaty covers, by the user's names.
        yield Message("on {segments:and}", segments=treaty.segments)
    if treaty.first_year and treaty.last_year:
        yield Message("for the claims from {first} up to {last}", first=treaty.first_year, last=treaty.last_year)
    elif treaty.first_year:
        yield Message("for the claims from {first}", first=treaty.first_year)
    elif treaty.last_year:
        yield Message("for the claims up to {last}", last=treaty.last_year)
    if not treaty.covers_incurred:
        yield Message("for future claims only")
    if treaty.profit_commission:
        yield Message("with a profit commission of {share:percent}", share=treaty.profit_commission)


def _cedes_later(insurer: Insurer, treaty: str) -> bool:
    """Whether it covers a yearly product, which may have nothing bound in its years yet."""
    return any(part.treaty == treaty and part.kind.line == "nslt" for part in insurer.in_force)


def write_treaties(ctx: Context, insurer: Insurer) -> None:
    """What each reinsurer owes, in all and for each business, and what its default would cost."""
    rows, split, books = [], [], insurer.obligations.by_business()
    discount = insurer.obligations.discount
    for name, (owed, expected, mitigation, _, party) in insurer.net_today.cessions.items():
        treaty = insurer.treaties[name]
        description = describe(name, treaty)
        terms = (name, treaty.kind, description, treaty.credit_step)
        amounts = (owed - expected, expected, mitigation, party.loss_given_default, party.probability)
        rows.append((*terms, *amounts, description.to_json()))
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
            ctx.note(
                "warning",
                Note(
                    "solvency.treaty_cedes_nothing",
                    "The treaty {treaty} cedes nothing. Check its retention, its cover and its segments.",
                    treaty=name,
                ),
            )
        elif treaty.credit_step is None:
            ctx.note(
                "fallback",
                BoardNote(
                    "solvency.reinsurer_unrated",
                    "A reinsurer counts as unrated, which takes {expected:rounded} off what it owes and raises the "
                    "capital held against its default.",
                    "The reinsurer of {ceding} counts as unrated, which takes {expected:amount} off what it owes and "
                    "raises the default charge. Give {setting}.credit_step.",
                    ceding=ceding,
                    expected=expected,
                    setting=setting,
                ),
                cost=expected + party.loss_given_default,
            )
    write_rows(ctx, "treaties", rows)
    write_rows(ctx, "recoverables", split)
