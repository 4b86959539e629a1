"""Value the contracts in force and the claims in payment, under the base and every shock."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pandas as pd

from orsaflow.actuarial.valuation import in_force
from orsaflow.actuarial.valuation.book import Valuer
from orsaflow.actuarial.valuation.continuance import month_ends
from orsaflow.actuarial.valuation.grouped import group_claims, group_contracts
from orsaflow.actuarial.valuation.portfolio import Portfolio, survival_since_transfer, volume_table
from orsaflow.actuarial.valuation.valued import Valued
from orsaflow.engine.context import Context
from orsaflow.engine.stage import stage
from orsaflow.errors import NotEnoughDataError
from orsaflow.store import dictionary
from orsaflow.tasks.book import BOOK_SETTINGS, grouped_book, load_valuer, years_of_claim

_VECTORS_IN_CHUNK = 200  # of 2,048 rows each


@stage(*BOOK_SETTINGS)
def valuation(ctx: Context) -> None:
    """Value every contract and every claim in payment, under the base and each shock."""
    longest_term = _stage_contracts(ctx)
    claims = _claims_in_payment(ctx)
    if longest_term is None and claims.empty:
        raise NotEnoughDataError("no contract in force and no claim in payment has a premium or a benefit")
    valuer = load_valuer(ctx, years_of_claim(longest_term or 0, claims))
    _note_assumptions(ctx, valuer, has_contracts=longest_term is not None)
    contracts, in_payment = Portfolio(valuer), Portfolio(valuer)
    with ThreadPoolExecutor(1) as other_core:
        if not claims.empty:
            claims["disability"] *= survival_since_transfer(claims, valuer.scenarios.basis.disabled_mortality)
            claim_values = other_core.submit(in_payment.add_claims, claims)
        ctx.write("model_points", pd.DataFrame() if longest_term is None else _value_contracts(ctx, contracts))
        if not claims.empty:
            ctx.write("claim_values", claims[["row", "line"]].assign(health=claim_values.result()))
    ctx.write("claim_points", pd.DataFrame() if claims.empty else group_claims(claims))
    valued = Valued.total(contracts.parts + in_payment.parts)
    ctx.write("best_estimate", valued.best_estimate(valuer.curve))
    ctx.write("cash_flows", valued.cash_flows)
    ctx.write("charges", valued.charges)
    ctx.write("volumes", volume_table(contracts.volumes | in_payment.volumes))


@stage(*BOOK_SETTINGS)
def recovery_step(ctx: Context) -> None:
    """Measure how much the income protection charge depends on the step of the recovery shock."""
    book, rows = grouped_book(ctx), []
    own = ctx.frame("other_step_shocks") if ctx.has("other_step_shocks") else None
    for step in ("month", "year"):
        adopted = step == ctx.study.shocks.step
        other = replace(book.valuer, scenarios=replace(book.valuer.scenarios, step=step, adopted=own))
        charges = (book.exact if adopted else book.under(other)).charges
        income = charges[charges["scenario"] == "income"].groupby("view")["amount"].sum()
        rows.append((step, adopted, income["standard"], income.get("usp")))
    ctx.write("recovery_step", pd.DataFrame(rows, columns=["step", "adopted", "amount", "usp"]))


def _stage_contracts(ctx: Context) -> int | None:
    """Make the views `in_force` and `written`. Give the longest term in months, or None if there is none to value."""
    if not ctx.has("individuals"):
        ctx.note("warning", "There is no individual base, so the claims in payment are valued and no contract is.")
        return None
    settings = ctx.study.valuation
    for view, new in (("in_force", False), ("written", True)):
        rows = in_force.contracts(ctx.study.valuation_date, settings.cover_end_age, settings.premium_waiver, new)
        ctx.db.execute(f"CREATE VIEW {view} AS {rows}")
    benefits, premiums = "disability + death + instalment + survival", "premium + waived_premium"
    ((count, over, without_benefit, without_premium, with_amounts, disability, longest),) = ctx.db.execute(
        f"""SELECT count(*), count_if(over),
            count_if(NOT over AND {benefits} = 0), count_if(NOT over AND {premiums} = 0),
            count_if(NOT over AND {benefits} + {premiums} > 0), sum(disability) FILTER (NOT over), max(months)
        FROM in_force"""
    ).fetchall()
    if over:
        ctx.note(
            "warning",
            f"{over:,} of {count:,} contracts without an exit are past their maturity, or past age "
            f"{settings.cover_end_age} where they have none. They are valued at zero.",
        )
    if not with_amounts:
        ctx.note("warning", "No contract in force has a premium or a benefit, so none is valued.")
        return None
    for number, what in ((without_benefit, "no benefit"), (without_premium, "no premium")):
        if number:
            ctx.note("warning", f"{number:,} contracts in force have {what}, and are valued so.")
    if disability and not (ctx.has("incidence_basis") and ctx.has("continuance_basis")):
        raise NotEnoughDataError("contracts have disability cover, and there is no claims experience to value it on")
    return int(max(longest, ctx.value("SELECT coalesce(max(months), 0) FROM written")))


def _value_contracts(ctx: Context, portfolio: Portfolio) -> pd.DataFrame:
    """Write each contract's value, and give the model points. In order of age, a chunk needs few projections."""
    ctx.db.execute("CREATE TABLE valued (row BIGINT, line BIGINT, life DOUBLE, health DOUBLE)")
    with ctx.db.cursor() as reader:
        reader.execute("FROM in_force WHERE NOT over ORDER BY age, row")
        while len(chunk := reader.fetch_df_chunk(_VECTORS_IN_CHUNK)):
            ctx.db.append("valued", chunk[["row", "line"]].join(portfolio.add_contracts(chunk)))
    ctx.write("contract_values", "FROM valued ORDER BY row")
    points = [group_contracts(pd.concat(portfolio.points, ignore_index=True)).assign(business="contracts")]
    written = ctx.query("SELECT *, 0 AS response, 0.0 AS life_share FROM written WHERE NOT over ORDER BY row")
    if len(written):
        new = group_contracts(written).drop(columns="life_share")
        points.append(new.assign(business="new", life_share=portfolio.valuer.contracts(new)[1]["life_share"]))
    return pd.concat(points)[list(dictionary.tables()["model_points"].columns)]


def _claims_in_payment(ctx: Context) -> pd.DataFrame:
    if not ctx.has("claims"):
        return pd.DataFrame()
    settings = ctx.study.valuation
    rows = in_force.claims(ctx.study.valuation_date, settings.cover_end_age, not settings.transfers_reserved_elsewhere)
    claims = ctx.query(f"{rows} ORDER BY row")
    if len(claims) and not ctx.has("continuance_basis"):
        raise NotEnoughDataError("claims are in payment, and there is no continuance to value them on")
    unknown = claims[claims["disability"].isna()]
    if len(unknown) == len(claims) > 0:
        raise NotEnoughDataError(
            f"none of the {len(claims):,} claims in payment has an annual_benefit: map the column under "
            "inputs.claims.columns, or give an amount under inputs.claims.defaults"
        )
    if len(unknown):
        claims["disability"] = claims["disability"].fillna(claims["disability"].mean())
        ctx.note(
            "fallback",
            f"{len(unknown):,} claims in payment have no annual_benefit (the first is on line "
            f"{unknown['line'].iloc[0]} of {unknown['file'].iloc[0]}). They are valued at the others' mean benefit.",
        )
    return claims


def _note_assumptions(ctx: Context, valuer: Valuer, has_contracts: bool) -> None:
    basis, expenses = valuer.scenarios.basis, valuer.expenses
    if not (expenses.per_contract or expenses.of_premiums or expenses.of_benefits):
        ctx.note("fallback", "valuation.expenses is not set: no expense is valued, and the expense charge is zero.")
    if has_contracts and ctx.study.valuation.lapse_rate is None and not basis.lapse:
        ctx.note(
            "fallback",
            "The individual base records no lapse, and valuation.lapse_rate is not set: no contract lapses in the best "
            "estimate, and only mass lapse is charged.",
        )
    outlasting = valuer.scenarios.disability["standard", "health"].continuance.outlasting.max()
    if has_contracts and outlasting > 1.005:
        ctx.note(
            "warning",
            f"The standard recovery shock also applies in the deferred period, so up to {outlasting - 1:.0%} more "
            "claims outlast it. If entry_date shows late notification and not a deferred period, set "
            "valuation.shock_deferred_months to 0.",
        )
    months, claims = valuer.scenarios.shock_deferred_months, basis.continuance
    longer = claims.deferred[0, claims.deferred_days > month_ends(months)[-1]].sum()
    if has_contracts and months and longer:
        ctx.note(
            "warning",
            f"{longer:.1%} of claims have a deferred period of over {months} months. The recovery shock applies to its "
            f"first {months} only (valuation.shock_deferred_months).",
        )
