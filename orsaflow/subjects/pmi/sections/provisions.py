"""The yearly products' provisions, and the claims outstanding that their triangle shows."""

from collections.abc import Iterable, Iterator
from datetime import date

import pandas as pd

from orsaflow.core.day_count import months_ended
from orsaflow.core.formats import (
    amount,
    counted,
    is_empty,
    money,
    percent,
    plain,
    signed,
)
from orsaflow.core.formats import capital as capitalised
from orsaflow.core.language import translatable
from orsaflow.core.messages import Message
from orsaflow.document.blocks import Block, Finding, Limit, Text, section, table
from orsaflow.document.charts import NAVY, axes, chart
from orsaflow.document.rows import Row, records
from orsaflow.store.tables import Tables

Blocks = Iterator[Block | None]
_ORIGINS = 6  # the latest, which have a row each
_PROVISIONS = {
    "bound_claims": "Claims of bound cover",
    "bound_expenses": "Its expenses",
    "future_premiums": "Less future premiums",
    "premium_provision": "Premium provision",
    "claims_provision": "Claims provision",
}
_TERMS = {
    "Premium provision": "The expected claims and expenses of cover that is already bound, less its future premiums",
    "Bornhuetter-Ferguson": "A way to reserve recent claims from what was expected, and not from what has been paid",
}
_REASONS = {
    "raised": "The booked provision is below what the triangle supports, so the triangle's is used.",
    "lowered": "The back-test supports a provision of {provision}, which is used.",
    "moved_by_product": "Each product's booked provision is tested on its own triangle, which gives {provision}.",
    "stands_by_product": "Each product's booked provision is tested on its own triangle, and stands.",
    "confirmed": "The booked provision lies within what the triangle allows, and stands.",
    "untested": "The triangle is too short to be back-tested, so the booked provision stands.",
    "unreliable": "The back-test erred too much to lower the booked provision, which stands.",
    "none_booked": "The triangle's figure is used.",
    "earlier": "The triangle ends before the valuation date, so the booked provision stands.",
    "open_origin": "The triangle's newest period has not ended, so the booked provision stands.",
    "partial": "The triangle lacks some products, so the booked provision stands.",
}


@section("Yearly cover: provisions", needs=["pmi_provisions"], terms=_TERMS)
def provisions(tables: Tables) -> Blocks:
    """Each product's premium provision and claims provision."""
    rows = [
        row | {"product": capitalised(row["segment"]), "renews": _renewal(row)}
        for row in records(tables, "pmi_provisions")
    ]
    total: Row = {key: sum(row[key] for row in rows) for key in (*_PROVISIONS, "unearned_premium")}
    amounts = {key: (heading, money) for key, heading in _PROVISIONS.items()}
    outcome = "loss" if total["premium_provision"] > total["unearned_premium"] else "profit"
    yield Finding(
        f"The claims provision is {amount(total['claims_provision'])} and the premium provision "
        f"{amount(total['premium_provision'])}, before reinsurance. Against unearned premiums of "
        f"{amount(total['unearned_premium'])}, the bound cover is expected to bring a {outcome} of "
        f"{amount(abs(total['unearned_premium'] - total['premium_provision']))}.",
        lead=translatable("Yearly cover."),
        headline=_provisions_headline(total).to_json(),
    )
    yield table(
        [*rows, total | {"product": "All", "renews": ""}],
        "The best estimates by product, discounted.",
        {"product": "Product", "renews": "Renews", **amounts},
        styles=[""] * len(rows) + ["total"],
    )


def _provisions_headline(total: Row) -> Message:
    profit = total["unearned_premium"] - total["premium_provision"]
    if profit < 0:
        outlook = Message("The cover already promised is expected to bring a loss of {loss:rounded}.", loss=-profit)
    else:
        outlook = Message(
            "The cover already promised is expected to bring a profit of {profit:rounded}.", profit=profit
        )
    return Message(
        "Before reinsurance, yearly health cover needs a provision of {claims:rounded} for past claims. {outlook}",
        claims=total["claims_provision"],
        outlook=outlook,
    )


def _renewal(row: Row) -> str:
    if not row["renewal_date"]:
        return "Over the year"
    day = date.fromisoformat(f"2000-{row['renewal_date']}")
    return f"{day.day} {day:%B}" + f", on {row['notice_days']} days' notice" * (row["notice_days"] > 1)


@section("Yearly cover: claims outstanding", needs=["pmi_reserve"], terms=_TERMS)
def outstanding(tables: Tables) -> Blocks:
    """The triangle's estimates and their back-test, beside the booked provision."""
    found = tables.frame("pmi_reserve").iloc[0]
    period = {1: "month", 3: "quarter", 12: "year"}.get(found.months, f"period of {found.months} months")
    booked = "" if is_empty(found.booked) else f" The booked provision is {amount(found.booked)}."
    as_chosen = "The study uses " + (f"the triangle's {amount(found.provision)}." if found.used else "the booked one.")
    verdict = _REASONS.get(found.reason, as_chosen).format(provision=amount(found.provision))
    yield Finding(
        f"On {plain(found.closed)}, claims still to pay, reported or not, were {amount(found.estimate)} with "
        f"Bornhuetter-Ferguson for the latest periods. The chain ladder alone gives {amount(found.reserve)}, with a "
        f"standard error of {amount(found.error)}.{booked} {verdict}",
        lead=translatable("Claims outstanding."),
        headline=_outstanding_headline(found).to_json(),
    )
    yield _origins(tables, period, found.error)
    yield from _back_test(tables)
    steps = tables.frame("pmi_development")
    # A yearly triangle that is closed in June sees each year at 6 months, at 18, and so on.
    newest = tables.value("SELECT max(origin) FROM pmi_chain_ladder")
    months_open = months_ended(found.closed.date()) - (12 * newest.year + newest.month - 1)
    first_age = (months_open - 1) % found.months + 1
    ax = axes(f"Months from the start of the {period}", "Share paid", y_format=percent, height=1.2)
    ax.plot([0, *(steps.period * found.months + first_age)], [0, *steps.share_paid], "o-", color=NAVY)
    yield chart(ax, "pmi_development", "How fast claims are paid.")
    yield Limit(
        "Both methods take claims to be paid at their past speed, so a backlog makes them too low. The latest period "
        f"paid {amount(found.backlog) + ' less than' if found.backlog >= 1 else 'at least what'} was expected.",
        lead="PMI claims outstanding.",
    )


def _outstanding_headline(found: pd.Series) -> Message:
    if is_empty(found.booked):
        return Message(
            "Past payments show that yearly health cover had {estimate:rounded} of claims still to pay on {closed}.",
            estimate=found.estimate,
            closed=found.closed,
        )
    return Message(
        "Past payments show that yearly health cover had {estimate:rounded} of claims still to pay on {closed}. The "
        "booked provision is {booked:rounded}, and this report uses {provision:rounded} before discounting.",
        estimate=found.estimate,
        closed=found.closed,
        booked=found.booked,
        provision=found.provision if found.used else found.booked,
    )


def _origins(tables: Tables, period: str, error: float) -> Block:
    origins = tables.query(
        """SELECT origin, paid, reserve, error, estimate FROM pmi_chain_ladder
        JOIN (SELECT origin, fsum(reserve) AS estimate FROM pmi_origins GROUP BY origin) USING (origin)
        ORDER BY origin"""
    )
    shown = origins.tail(_ORIGINS).assign(label=lambda rows: [f"{start:%B %Y}" for start in rows.origin])
    amounts = ["paid", "estimate", "reserve"]
    earlier = [{"label": "Earlier", "error": None, **origins[:-_ORIGINS][amounts].sum()}] * (len(origins) > _ORIGINS)
    rows = [*earlier, *shown.to_dict("records"), {"label": "All", "error": error, **origins[amounts].sum()}]
    headings = {
        "paid": "Paid",
        "estimate": "Still to pay",
        "reserve": "By the chain ladder",
        "error": "Its standard error",
    }
    return table(
        rows,
        f"Claims by {period} of treatment, before reinsurance and discounting.",
        {"label": "Starting in"} | {key: (heading, money) for key, heading in headings.items()},
        styles=[""] * (len(rows) - 1) + ["total"],
        note="The standard errors are Mack's, and do not add up.",
    )


def _back_test(tables: Tables) -> Blocks:
    trials = tables.frame("pmi_reserve_tests")
    if trials.empty:
        return
    by_ladder = trials.outcome / trials.chain_ladder.where(trials.chain_ladder > 0) - 1

    def reach(errors: Iterable[float]) -> str:
        return f"from {signed(percent(min(errors)))} to {signed(percent(max(errors)))}"

    yield Text(
        f"At {counted(len(trials), 'earlier date')}, the claims then outstanding have turned out {reach(trials.error)} "
        f"against the estimate, and {reach(by_ladder.fillna(0.0))} against the chain ladder.",
        lead="Back-test.",
    )
