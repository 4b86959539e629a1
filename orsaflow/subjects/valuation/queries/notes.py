"""Say what the valuation assumed, and measure what its choices do."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from orsaflow.core.language import translatable
from orsaflow.core.messages import Aside, BoardNote, Note
from orsaflow.core.remarks import as_printed
from orsaflow.document.pooling import pooled
from orsaflow.engine.context import Context
from orsaflow.store import dictionary
from orsaflow.subjects.business import Business
from orsaflow.subjects.experience.queries.bases import read_bases
from orsaflow.subjects.modules import INCOME
from orsaflow.subjects.valuation.assumptions import Assumptions
from orsaflow.subjects.valuation.future.book import GroupedBook
from orsaflow.subjects.valuation.model.arrays import month_ends
from orsaflow.subjects.valuation.model.recovery_shock import ShockStep
from orsaflow.subjects.valuation.queries import claim_notes
from orsaflow.subjects.valuation.queries.rows import RowsToValue

_YEARS_TO_INVALIDITY = 3
_STEP_JUDGEMENTS = {  # the choice made, and its alternative
    "month": (
        translatable("The shock to recoveries applies to monthly rates"),
        translatable("Applying it to yearly rates"),
    ),
    "year": (
        translatable("The shock to recoveries applies to yearly rates"),
        translatable("Applying it to monthly rates"),
    ),
}
_POINTS = (
    ("contracts", "model_points", "contracts"),
    ("claims", "claim_points", "claims"),
    ("unreported", "claim_points", "claims"),
)


def note_contracts(ctx: Context, rows: RowsToValue, assumptions: Assumptions) -> None:
    """Note what is assumed of the contracts."""
    if not ctx.has("individuals"):
        ctx.note("warning", _no_individuals_note())
        return
    totals = rows.groups[["rows", "over", "no_benefit", "no_premium", "with_amounts"]].sum().astype(int)
    if totals["over"]:
        note = Note(
            "valuation.contracts_past_their_end",
            "{over:count} of {contracts:count} contracts without an exit are past their maturity, or past age {age} "
            "or their product's end age where they have none. They are valued at zero.",
            over=totals["over"],
            contracts=totals["rows"],
            age=assumptions.terms.defaults.cover_end_age,
        )
        ctx.note("warning", note)
    if not totals["with_amounts"]:
        note = Note(
            "valuation.no_contract_to_value", "No contract in force has a premium or a benefit, so none is valued."
        )
        ctx.note("warning", note)
        return
    for what in ("benefit", "premium"):
        if totals[f"no_{what}"]:
            note = Note(
                "valuation.contracts_without_amount",
                "{contracts:count} contracts in force have no {amount}, and are valued so.",
                contracts=totals[f"no_{what}"],
                amount=what,
            )
            ctx.note("warning", note)
    _note_terms_of_contracts(ctx, rows, assumptions)


def _no_individuals_note() -> Note:
    return Note(
        "valuation.no_individuals",
        "There is no individual base, so the claims in payment are valued and no contract is.",
    )


def _note_terms_of_contracts(ctx: Context, rows: RowsToValue, assumptions: Assumptions) -> None:
    segments = rows.groups["segment"].unique()
    terms = {name: assumptions.terms.of(name) for name in segments}
    rates = {name: assumptions.bases.of(name or None, None) for name in segments}
    if any(terms[name].lapse_rate is None and not rates[name].lapse for name in segments):
        note = Note(
            "valuation.no_lapse",
            "The individual base records no lapse, and valuation.lapse_rate is not set: no contract lapses in the "
            "best estimate, and only mass lapse is charged.",
        )
        ctx.note("fallback", note)
    for name in segments:
        months = terms[name].shock_deferred_months
        waits = rates[name].deferred
        if months and (waits["period_days"] > month_ends(months)[-1]).any():
            note = Note(
                "valuation.long_deferred_period",
                "Some claims have a deferred period of over {months} months. The recovery shock applies to its first "
                "{months} only (valuation.shock_deferred_months).",
                months=months,
            )
            ctx.note("warning", note)
    if lost := rows.groups["forgone"].sum():
        warning = BoardNote(
            "valuation.survival_beyond_boundary",
            "Survival benefits of {benefits:rounded} fall due after the contracts' next renewal, and are not in the "
            "provisions.",
            "Survival benefits of {benefits:amount} fall due after the next renewal, and are not valued. Check their "
            "product's boundary.",
            benefits=as_printed(lost),
        )
        ctx.note("warning", warning, cost=lost)


def note_claims(ctx: Context, rows: RowsToValue) -> None:
    """Note what is assumed of the claims, once they are valued."""
    if rows.claims.empty:
        return
    claims = _with_values(ctx, rows.claims)
    claim_notes.note_annuities(ctx, rows, claims)
    claim_notes.note_past_limit(ctx, rows, claims)
    claim_notes.note_capped_annuities(ctx, rows)
    if len(guessed := claims[claims["guessed"]]):
        warning = BoardNote(
            "valuation.claims_without_benefit",
            "The file gives no benefit for {claims:# claim|# claims} in payment, so the mean of the others is used.",
            "{claims:count} claims in payment have no annual_benefit ({first}). They are valued at the others' mean "
            "benefit.",
            claims=len(guessed),
            first=claim_notes.first_line(guessed),
        )
        ctx.note("fallback", warning, cost=guessed["value"].sum())
    if len(beyond := claims[claims["past_cap"]]):
        warning = BoardNote(
            "valuation.claims_past_cap",
            "Nothing more is reserved for {claims:# open claim|# open claims} already past the limit on the months of "
            "benefit.",
            "Nothing more is valued for {claims:# open claim|# open claims} already past the limit on the months of "
            "benefit ({first}). Check benefit_months.",
            claims=len(beyond),
            first=claim_notes.first_line(beyond),
        )
        ctx.note("warning", warning, cost=beyond["disability"].sum())
    if "contract_values" in ctx.written:
        _note_claimants_valued_as_active(ctx, claims)


def _note_claimants_valued_as_active(ctx: Context, claims: pd.DataFrame) -> None:
    insured = ctx.value("SELECT fsum(amount) FROM output.volumes WHERE measure = 'disability_one_year'")
    costs = ctx.value(
        "SELECT fsum(amount) FROM output.best_estimate WHERE business = 'contracts' AND kind = 'disability'"
    )
    if not insured:
        return
    # A transfer often ends the contract, which the individual base may then no longer list.
    still_open = claims[(claims["transferred"] == 0) | claims["past_limit"]]
    for part, why in _without_own_contract(still_open):
        share = min(part["disability"].sum() / insured, 1)
        warning = BoardNote(
            "valuation.claimants_valued_as_active",
            "No contract of their own is found for {claims:# open claim|# open claims}, so people in claim may also "
            "be valued as healthy and paying premiums.",
            "{claims:count} open claims, {share:percent} of the benefit insured, {why} valued as active, with "
            "premiums that are waived and new claims that cannot begin.",
            claims=len(part),
            share=round(share, 3),
            why=why,
        )
        ctx.note("warning", warning, cost=share * (costs or 0.0))


def _without_own_contract(claims: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, Aside]]:
    """The claims that match no single contract, by the reason."""
    if len(unnamed := claims[~claims["named"]]):
        yield unnamed, Aside("name no contract. Give the claims a contract_id: without it each one's contract is")
    if len(not_found := claims[claims["named"] & ~claims["found"]]):
        why = Aside(
            "name a contract that is not in the individual base ({first}). They are kept. Any of their contracts that "
            "has another contract_id is",
            first=claim_notes.first_line(not_found),
        )
        yield not_found, why
    if len(grouped := claims[claims["counted"]]):
        why = Aside(
            "name a row of the individual base that has a count ({first}). Give each claimant a row of its own: until "
            "then the whole row is",
            first=claim_notes.first_line(grouped),
        )
        yield grouped, why


def _with_values(ctx: Context, claims: pd.DataFrame) -> pd.DataFrame:
    """The claims and annuities that were valued, each with its `value`."""
    parts = [claims.iloc[:0].assign(value=0.0)]
    for listed, table in ((False, "claim_values"), (True, "annuity_values")):
        if table in ctx.written:
            values = ctx.query(f"SELECT row, life + health AS value FROM output.{table}")
            parts.append(claims[claims["listed"] == listed].merge(values, on="row"))
    return pd.concat(parts, ignore_index=True)


def note_expenses(ctx: Context, rows: RowsToValue, assumptions: Assumptions) -> None:
    """Note that no expense is valued."""
    segments = {name for frame in (rows.groups, rows.claims) if len(frame) for name in frame["segment"].unique()}
    costs = {name: assumptions.terms.of(name).expenses for name in sorted(segments)}
    free = sum(not (each.per_contract or each.of_premiums or each.of_benefits) for each in costs.values())
    if free == len(costs):
        note = Note(
            "valuation.no_expenses",
            "valuation.expenses is not set: no expense is valued, and the expense charge is zero.",
        )
        ctx.note("fallback", note)
    elif free:
        note = Note(
            "valuation.segments_without_expenses",
            "No expense is valued for {without:count} of {segments:count} segments. Set valuation.expenses.",
            without=free,
            segments=len(costs),
        )
        ctx.note("fallback", note)


def note_excesses(ctx: Context, assumptions: Assumptions) -> None:
    """Warn that an excess on a benefit that changes in claim is valued on the low side."""
    products = [assumptions.terms.of(name) for name in (None, *assumptions.terms.products)]
    changing = {
        "benefit_after_transfer": any(terms.benefit_after_transfer != 1 for terms in products),
        "cover_growth": any(terms.cover_growth > 0 for terms in products),
        "partial benefits": ctx.has("degree_of_benefit"),
    }
    causes = [cause for cause, applies in changing.items() if applies]
    for name, treaty in ctx.study.reinsurance.items():
        if causes and treaty.kind == "excess" and treaty.cover == "disability":
            ctx.note("warning", _changing_share_note(name, causes))


def _changing_share_note(name: str, causes: list[str]) -> Note:
    return Note(
        "valuation.excess_on_changing_benefit",
        "The excess {treaty} cedes one share of each benefit for its whole course. With {causes:and} the true share "
        "varies, and a low one is taken. So the recoverable and the relief are understated, at most by the value of "
        "the benefits that would reach the retention.",
        treaty=name,
        causes=causes,
    )


def write_segments(ctx: Context) -> None:
    """Write the best estimate by segment, with no total so small that it shows a person."""
    rows = []
    for business, points, size in _POINTS:
        totals = f"SELECT segment, round(fsum({size}))::BIGINT, fsum(value) FROM {points} WHERE business = ? GROUP BY 1"
        groups = ctx.db.execute(totals, [business]).fetchall()
        shown = pooled(groups) or [(None, 0, sum(group[2] for group in groups))] * bool(groups)
        rows += [(business, *group) for group in shown]
    ctx.write("segments", pd.DataFrame(rows, columns=["business", "segment", "count", "best_estimate"]))


def write_choices(ctx: Context, book: GroupedBook) -> None:
    """Revalue the book on the other step of the recovery shock, without that shock in the deferred period, and on the
    continuance of all years."""
    claim_notes.note_limits(ctx, book)
    given = book.assumptions
    of_views = "SELECT view, fsum(amount) FROM charges WHERE scenario = 'income' GROUP BY view"
    income: dict[str, float] = dict(ctx.db.execute(of_views).fetchall())
    effects = []

    def rise_in_charge(changes: Sequence[Business]) -> float:
        return sum(part.losses.get(INCOME, 0.0) for part in changes)

    def judged(name: str, label: str, alternative: str, other: Assumptions) -> dict[str, float]:
        changes = book.change_on(other, "standard")
        value = sum(part.best_estimate(given.curve) for part in changes)
        if charge := rise_in_charge(changes):
            effects.append((name, label, alternative, value, "standard", INCOME, charge))
        changed = {"standard": income["standard"] + charge}
        if "usp" in other.calibration.own:
            changed["usp"] = income.get("usp", income["standard"]) + rise_in_charge(book.change_on(other, "usp"))
        return changed

    step = given.calibration.recovery_step
    other: ShockStep = "year" if step == "month" else "month"
    own = {"usp": ctx.frame("other_step_shocks")} if ctx.has("other_step_shocks") else {}
    label, alternative = _STEP_JUDGEMENTS[step]
    on_other_step = replace(given, calibration=replace(given.calibration, recovery_step=other, own=own))
    by_step = {step: income, other: judged("recovery_step", label, alternative, on_other_step)}
    rows = [(name, name == step, by_step[name]["standard"], by_step[name].get("usp")) for name in ("month", "year")]
    ctx.write("recovery_step", pd.DataFrame(rows, columns=["step", "adopted", "amount", "usp"]))

    standard = replace(given, calibration=replace(given.calibration, own={}))
    terms = given.terms
    added = 0.0
    periods = any(waits["period_days"].any() for waits in given.bases.rows["deferred"].values())
    if periods and terms.defaults.shock_deferred_months:
        without = replace(terms, defaults=terms.defaults.model_copy(update={"shock_deferred_months": 0}))
        label = translatable("The shock to recoveries lets more claims outlast the deferred period")
        alternative = translatable("Applying it only once benefit is paid")
        after = judged("deferred_shock", label, alternative, replace(standard, terms=without))
        added = income["standard"] - after["standard"]
    ctx.write("deferred_shock", pd.DataFrame({"amount": [income["standard"]], "added": [added]}))
    stated = all(terms.of(name).deferred_recovery is not None for name in book.contracts["segment"].fillna("").unique())
    if added > 0.005 * income["standard"] and not stated:
        ctx.note("warning", _deferred_shock_note(added, income["standard"]), cost=added)
    if ctx.has("all_years_continuance"):
        label = translatable("Claims end at the rates of recent years")
        on_all_years = replace(standard, bases=read_bases(ctx, all_years=True))
        judged("recent_continuance", label, translatable("The rates of all years together"), on_all_years)
    frame = pd.DataFrame(
        effects, columns=["judgement", "label", "alternative", "best_estimate", "view", "module", "charge"]
    )
    ctx.write("judgement_effects", frame.reindex(columns=list(dictionary.tables()["judgement_effects"].columns)))


def _deferred_shock_note(added: float, charge: float) -> BoardNote:
    return BoardNote(
        "valuation.shock_in_deferred_period",
        "The capital charge for disability includes {added:rounded} for fewer recoveries before benefit starts, at a "
        "rate that the claims on file may not show.",
        "The shock to recoveries inside the deferred period adds {added:amount} to the income protection charge of "
        "{charge:amount} before reinsurance, at a rate of recovery that the claims may not show. State that rate as "
        "valuation.deferred_recovery, or set valuation.shock_deferred_months to 0.",
        added=added,
        charge=charge,
    )


def note_treaty_years(ctx: Context) -> None:
    """Warn of the invalids whose onset may lie on the other side of a treaty's first or last year."""
    for name, treaty in ctx.study.reinsurance.items() if ctx.has("annuities") else ():
        edges = [year for year in (treaty.first_year, treaty.last_year and treaty.last_year + 1) if year]
        soon_after = " OR ".join(f"year(start_date) - {year} BETWEEN 0 AND {_YEARS_TO_INVALIDITY}" for year in edges)
        in_payment = f"annuities WHERE kind = 'invalidity' AND end_date IS NULL AND ({soon_after})"
        if edges and (benefit := ctx.value(f"SELECT fsum(annual_benefit) FROM {in_payment}")):
            warning = BoardNote(
                "valuation.annuities_near_treaty_edge",
                "Annuities of {benefit:rounded} a year may be wrongly counted inside or outside the treaty {treaty}, "
                "as the date on which the disability began is not known.",
                "The treaty {treaty} takes an invalid's annuity by the year of its start_date, and not of the onset. "
                "Annuities of {benefit:amount} a year start so soon after its cover starts or ends that they may be "
                "on the wrong side. List them among the claims, with their onset, or book an adjustment.",
                treaty=name,
                benefit=as_printed(benefit),
            )
            ctx.note("warning", warning, cost=benefit)


def note_ceded_loans(ctx: Context) -> None:
    """Warn of the treaties whose share of a loan depends on its balance, which is held at today's."""
    ceded = "SELECT treaty, fsum(life_value) FROM output.model_points WHERE instalment > 0 AND business = 'contracts'"
    for name, value in ctx.db.execute(f"{ceded} GROUP BY treaty ORDER BY treaty").fetchall():
        treaty = ctx.study.reinsurance[name]
        if treaty.kind != "quota_share" and treaty.cover == "death":
            warning = BoardNote(
                "valuation.ceded_share_of_loans",
                "The plan keeps today's reinsured share of each loan under the treaty {treaty}, though that share "
                "will fall, so the capital required will be higher than planned.",
                "The treaty {treaty} keeps today's share of each loan to the end of its term, in the provisions and "
                "in the plan. A later run measures the share on the balance then, and cedes less, so its SCR will be "
                "higher than the plan's. The ceded death benefits on those loans are worth {value:amount}.",
                treaty=name,
                value=as_printed(value),
            )
            ctx.note("warning", warning, cost=value)
