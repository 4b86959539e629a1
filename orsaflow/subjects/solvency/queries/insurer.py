"""The businesses and the insurer, from the tables upstream."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import pandas as pd

from orsaflow.core.curve import Curve
from orsaflow.core.errors import NotEnoughDataError
from orsaflow.core.rules import rule_set
from orsaflow.engine.context import Context
from orsaflow.store import dictionary
from orsaflow.subjects.assets.queries.portfolio import read_portfolio
from orsaflow.subjects.business import CATASTROPHE, KINDS, Business, added, businesses
from orsaflow.subjects.modules import PREMIUM_RESERVE
from orsaflow.subjects.nslt import PremiumReserveRisk
from orsaflow.subjects.run_off import RunOff, added_losses
from orsaflow.subjects.solvency.book import Book, Obligations
from orsaflow.subjects.solvency.catastrophe import Catastrophes, LossRates
from orsaflow.subjects.solvency.insurer import Insurer
from orsaflow.subjects.solvency.queries.run_offs import UNSTRESSED, read_run_offs
from orsaflow.subjects.solvency.settings import Treaty
from orsaflow.subjects.solvency.yearly import OtherItems
from orsaflow.subjects.treaties import IN_THE_ACCOUNTS, Programme

BUSINESS_SETTINGS = ("valuation_date", "rules", "reinsurance", "pmi.reinsurer")
INSURER_SETTINGS = (*BUSINESS_SETTINGS, "position", "assets", "adjustments", "plan.tax_rate")
_CONTRACTS_PREMIUM = "nslt_premium"  # a measure that only contracts with non-life techniques have
_VIEWS = ["own", "usp", "standard"]


def write_rows(ctx: Context, table: str, rows: Iterable[tuple[object, ...]]) -> None:
    """Store rows whose cells are in the dictionary's order."""
    ctx.write(table, pd.DataFrame(list(rows), columns=list(dictionary.tables()[table].columns)))


def read_valued(ctx: Context, view: str = "standard") -> list[Business]:
    """The gross businesses upstream, on the valuation date.

    A charge that a view lacks is that of the view before it: the own view falls back on usp, and usp on the standard.
    """
    if not ctx.has("charges"):
        return []
    keys = "business, module, scenario"
    charges = ctx.query(
        f"""FROM charges WHERE view IN $views
        QUALIFY row_number() OVER (PARTITION BY {keys} ORDER BY list_position($views, view)) = 1 ORDER BY {keys}""",
        {"views": _VIEWS[_VIEWS.index(view) :]},
    )
    flows, volumes = (ctx.frame(name) if ctx.has(name) else None for name in ("cash_flows", "volumes"))
    return businesses(charges, flows, volumes)


def read_businesses(ctx: Context, view: str = "standard") -> list[Business]:
    """Every business today, with its losses net of the treaties. The stage must declare BUSINESS_SETTINGS.

    The treaties take the same share of a loss in every view.
    """
    gross = read_valued(ctx, view)
    if not (ctx.study.reinsurance or any(_CONTRACTS_PREMIUM in part.volumes for part in gross)):
        return gross
    standard = {part.name: part.losses for part in read_valued(ctx)}
    books = _books_today(ctx)
    ceded = _ceded_today(books)
    premium_and_reserve = _premium_and_reserve_risk(books, read_nslt_risk(ctx))

    def net_loss(business: str, shock: str, loss: float) -> float:
        in_standard = standard[business].get(shock, 0.0)
        return loss - ceded.get((business, shock), 0.0) * (loss / in_standard if in_standard else 1.0)

    def net_losses(part: Business) -> dict[str, float]:
        losses = {shock: net_loss(part.name, shock, loss) for shock, loss in part.losses.items()}
        if part.name in premium_and_reserve:
            losses[PREMIUM_RESERVE] = premium_and_reserve[part.name]
        return losses

    return [replace(part, losses=net_losses(part)) for part in gross]


def _books_today(ctx: Context) -> dict[str, Book]:
    """By the name that each business has in the published tables."""
    in_force = _in_force(read_run_offs(ctx).get(UNSTRESSED, []))
    programme = Programme(ctx.study.valuation_date, _treaties(ctx, in_force))
    curve, _ = read_curves(ctx)
    books: dict[str, Book] = {}
    for business, book in Obligations(in_force, (), programme, _read_catastrophes(ctx), curve).by_business().items():
        name = KINDS[business].part_of or business
        books[name] = books[name].plus(book) if name in books else book
    return books


def _ceded_today(books: Mapping[str, Book]) -> dict[tuple[str, str], float]:
    """What the study's treaties take, by business and shock. The health catastrophes are a business of their own."""
    ceded: dict[tuple[str, str], float] = {}
    for business, book in books.items():
        parts = (part for name, part in book.ceded.items() if name != IN_THE_ACCOUNTS)
        for shock, loss in added_losses(part.losses for part in parts).items():
            key = CATASTROPHE if shock.startswith("health.cat.") else business, shock
            ceded[key] = ceded.get(key, 0.0) + float(loss[0])
    return ceded


def _premium_and_reserve_risk(books: Mapping[str, Book], risk: PremiumReserveRisk) -> dict[str, float]:
    """The insurer's net charge, shared between the businesses that have volumes by what each would bear alone."""
    alone = {name: _charge_on([book], risk) for name, book in books.items()}
    bearing = [name for name, book in books.items() if risk.charge(book.gross.volumes._asdict())[0]]
    together = _charge_on(books.values(), risk)
    return {name: together * alone[name] / (sum(alone.values()) or 1.0) for name in bearing}


def _charge_on(books: Iterable[Book], risk: PremiumReserveRisk) -> float:
    volumes = added(book.net.volumes._asdict() for book in books)
    return float(risk.charge({name: size[0] for name, size in volumes.items()}))


def read_contracts_nslt_charge(ctx: Context) -> float:
    """The net premium and reserve charge of all but the business of the PMI accounts."""
    if not any(_CONTRACTS_PREMIUM in part.volumes for part in read_valued(ctx)):
        return 0.0
    books = (book for name, book in _books_today(ctx).items() if KINDS[name].line != "nslt")
    return _charge_on(books, read_nslt_risk(ctx))


def _read_catastrophes(ctx: Context) -> Catastrophes:
    """Each loss is linear in its exposures, so today's figures give its rates."""
    if not ctx.has("health_cat"):
        return Catastrophes()
    rules = rule_set(ctx.study.valuation_date, ctx.study.rules).health_cat
    today = ctx.frame("health_cat").iloc[0]
    retained = 1 - today["ceded"]
    shares = rules.event_shares
    benefits = sum(share * today[event] for event, share in shares.items())
    accident = retained * today["mass_accident"] / benefits if benefits else 0.0
    medical_pandemic = today["pandemic"] - rules.pandemic_income * today["permanent_disability"]
    for_each_life = 1 / today["lives"] if today["lives"] else 0.0
    rates = {
        "health.cat.mass_accident": LossRates(
            disability_one_year=accident * shares["disability_12_months"],
            disability_permanent=accident * shares["permanent_disability"],
            medical_lives=accident * shares["medical_treatment"] * today["medical_treatment"] * for_each_life,
        ),
        "health.cat.pandemic": LossRates(
            disability_permanent=retained * rules.pandemic_income,
            medical_lives=retained * medical_pandemic * for_each_life,
        ),
    }
    stated = {
        "health.cat.mass_accident": accident * shares["death"] * today["death"],
        "health.cat.concentration": retained * today["concentration"],
    }
    return Catastrophes(rates, stated)


def _in_force(parts: Sequence[RunOff]) -> list[RunOff]:
    return [part for part in parts if not part.cohort.bound]


def read_insurer(ctx: Context, parts: Sequence[RunOff] | None = None) -> Insurer:
    """The insurer, from the stage `run_off`, the holdings and the curves upstream, and from INSURER_SETTINGS.

    It has the plan's renewals and new business if `new_business` is upstream too. `parts` spares reading them again.
    """
    study = ctx.study
    portfolio = read_portfolio(ctx)
    parts = read_run_offs(ctx).get(UNSTRESSED, []) if parts is None else parts
    items = read_other_items(ctx)
    has_only_pmi = all(part.kind.line == "nslt" for part in parts)
    settings = items.joined(study.position, has_only_pmi and portfolio is None and study.position.assets is None)
    curve, basic_curve = read_curves(ctx)
    return Insurer(
        day=study.valuation_date,
        in_force=_in_force(parts),
        planned=[part for part in parts if part.cohort.bound],
        assets=settings.assets if settings.assets is not None else portfolio.value if portfolio else 0.0,
        curve=curve,
        basic_curve=basic_curve,
        settings=settings,
        rule_choice=study.rules,
        portfolio=portfolio,
        treaties=_treaties(ctx, parts),
        catastrophes=_read_catastrophes(ctx),
        adjustments=tuple(study.adjustments.values()),
        tax_rate=study.plan.tax_rate if settings.tax_rate is None else settings.tax_rate,
        own_medical_sigma=read_nslt_risk(ctx).own_medical_sigma,
        reinsurance_debtors={IN_THE_ACCOUNTS: items.reinsurance_debtors},
        life_cover_premium=read_volume(ctx, "annual_premium_life"),
    )


def read_volume(ctx: Context, measure: str, table: str = "volumes") -> float:
    """A measure of the contracts in force; zero without any."""
    if not ctx.has(table):
        return 0.0
    query = f"SELECT coalesce(fsum(amount), 0) FROM {table} WHERE business = 'contracts' AND measure = ?"
    return float(ctx.value(query, [measure]))


def read_funded_insurer(ctx: Context, parts: Sequence[RunOff] | None = None) -> Insurer:
    """The same, for a stage that is skipped without own funds."""
    insurer = read_insurer(ctx, parts)
    if not insurer.is_funded:
        raise NotEnoughDataError("no input lists the assets; add inputs.assets or position.assets")
    return insurer


def read_other_items(ctx: Context) -> OtherItems:
    """Those of any PMI balance sheet."""
    return OtherItems(**ctx.frame("pmi_other_items").iloc[0]) if ctx.has("pmi_other_items") else OtherItems()


def read_nslt_risk(ctx: Context) -> PremiumReserveRisk:
    """Today's parameters, with any USP that the study uses."""
    own = ctx.value("SELECT premium_sigma FROM health_nslt WHERE usp") if ctx.has("health_nslt") else None
    return PremiumReserveRisk(rule_set(ctx.study.valuation_date, ctx.study.rules).health_nslt, own)


def _treaties(ctx: Context, parts: Sequence[RunOff]) -> dict[str, Treaty]:
    """The study's, after any reinsurance that the PMI inputs state. That has its own amounts, and no share."""
    if not (read_other_items(ctx).reinsurance_debtors or any(part.treaty == IN_THE_ACCOUNTS for part in parts)):
        return dict(ctx.study.reinsurance)
    behind = ctx.study.pmi.reinsurer
    terms = Treaty(
        kind="quota_share", share=0, reinsurer=behind.name, credit_step=behind.credit_step, collateral=behind.collateral
    )
    return {IN_THE_ACCOUNTS: terms, **ctx.study.reinsurance}


def read_curves(ctx: Context) -> tuple[Curve, Curve]:
    """The curve in use, and the basic one. A study without a curve has nothing to discount."""
    if not ctx.has("curve"):
        return Curve.flat(0), Curve.flat(0)
    return Curve.from_frame(ctx.frame("curve")), Curve.from_frame(ctx.frame("basic_curve"))
