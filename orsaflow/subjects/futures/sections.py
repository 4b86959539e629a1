"""How the futures were simulated, and how well the proxy did."""

from collections.abc import Iterator

from orsaflow.core.formats import count, money, percent, signed
from orsaflow.core.language import translatable, translated
from orsaflow.core.messages import say
from orsaflow.document.blocks import Block, Limit, Text, has_rows, section, table
from orsaflow.document.rows import Row, records
from orsaflow.store.tables import Tables

_RISKS = {
    "incidence": translatable("Disability incidence"),
    "recovery": translatable("Recovery rates"),
    "mortality": translatable("Mortality"),
    "lapse": translatable("Lapse rates"),
    "mass_lapse": translatable("Mass lapses"),
    "medical_inflation": translatable("Medical inflation"),
    "medical_claims": translatable("Medical claims"),
    "inflation": translatable("Inflation"),
    "rates": translatable("Interest rates"),
    "assets": translatable("Asset values"),
    "equity": translatable("Equities"),
    "property": translatable("Property"),
    "spread": translatable("Credit spreads"),
    "downgrade": translatable("Downgrades"),
    "currency": translatable("Foreign currencies"),
    "reinsurer_default": translatable("Reinsurers' default"),
    "quota_share": translatable("The quota share"),
    "price": translatable("Prices"),
    "price_lapse": translatable("The reaction to prices"),
    "new_business": translatable("New business"),
    "renewals": translatable("Renewals"),
}
_BUSINESSES = {"medical": translatable("Lifelong medical claims"), "pmi": translatable("Yearly medical claims")}
_IN_POINTS = ("rates", "spread", "inflation", "medical_inflation")
_ENOUGH_CHECKED = 30  # futures, for the proxy's error to be more than a guide


def risk_label(row: Row) -> str:
    """A row's risk and segment, in words."""
    return translated(_BUSINESSES.get(row["segment"]) or _RISKS[row["risk"]])


def change_words(risk: str, change: float) -> str:
    """A change against the plan, in the risk's own unit."""
    if risk == "downgrade":
        # Translators: credit quality steps.
        return say("{steps:number.1} steps", steps=change)
    if risk in _IN_POINTS:
        return say("{points:+number.1} points", points=100 * change)
    return signed(percent(change, 0))


def accuracy_sentence(summary: Row) -> str:
    """How the futures were projected."""
    checked = summary["checked"]
    if checked == summary["futures"]:
        return say("Every future was projected in full.")
    sentences = [
        say(
            "A quicker model stands in for the full projection, which was run on {futures:# future|# futures}.",
            futures=checked,
        )
    ]
    if summary["error"] is not None:
        sentences.append(_error_sentence(100 * summary["error"], 100 * summary["managed_error"]))
        if checked < _ENOUGH_CHECKED:
            # Translators: so few futures.
            sentences.append(say("So few give only a rough guide."))
    return " ".join(sentences)


def _error_sentence(error: float, managed: float) -> str:
    if round(managed, 1) == round(error, 1):
        return say("Its ratio was typically {error:number.1} points out.", error=error)
    return say(
        "Its ratio was typically {error:number.1} points out, and {managed:number.1} after management acts.",
        error=error,
        managed=managed,
    )


@section("The simulated futures", needs=["futures_summary"])
def assumptions(tables: Tables) -> Iterator[Block]:
    (summary,) = records(tables, "futures_summary")
    source = "from the insurer's own generator" if summary["supplied"] else "drawn from the laws below"
    yield Text(
        f"The odds rest on {count(summary['futures'])} futures, {source}. At each year-end the provisions know only "
        f"that future's past. {accuracy_sentence(summary)}"
    )
    laws = records(tables, "future_laws") if has_rows(tables, "future_laws") else []
    sources = {(law["risk"], law["segment"]): law["source"] for law in laws}
    ranges = {(row["risk"], row["segment"], row["year"]): row for row in records(tables, "future_ranges")}
    last = max(year for *_, year in ranges)

    def span(row: Row) -> str:
        return f"{change_words(row['risk'], row['lowest'])} to {change_words(row['risk'], row['highest'])}"

    rows = [
        {
            "label": risk_label(row),
            "source": sources.get((risk, segment), "The insurer's generator"),
            "first": span(row),
            "last": span(ranges[risk, segment, last]),
        }
        for (risk, segment, year), row in ranges.items()
        if year == 1
    ]
    yield table(
        rows,
        "How far each risk moves from the plan, in 99 futures out of 100.",
        {"label": "Risk", "source": "Follows", "first": ("By year 1", str), "last": (f"By year {last}", str)},
        note="For a risk whose changes do not last, the figures are yearly means.",
    )
    if not summary["supplied"]:
        yield Limit(
            "Unless the study states others, the simulated markets follow the standard formula's shocks and "
            "correlations, in independent years. The whole curve of rates moves in parallel, and each market moves as "
            "one. History has had more extreme years, and longer trends in rates.",
            "Simulated futures.",
        )


@section("The loss of one year in 200", needs=["one_year_losses"])
def one_year(tables: Tables) -> Iterator[Block]:
    rows = records(tables, "one_year_losses")
    yield Text(
        "Each simulated loss is that of basic own funds against the plan, at the first year-end. Unlike the formula's "
        "charges, it includes the change in the risk margin and the year's new business. The row that uses the "
        "formula's correlations, set against the next, shows whether the square-root formula holds for these risks."
    )
    yield table(
        rows,
        "The simulated loss that is passed in one year out of 200, beside the standard formula.",
        {
            "label": "Risk",
            "simulated": ("Simulated", money),
            "lower": ("95% interval, from", money),
            "upper": ("to", money),
            "standard": ("Standard formula", money),
        },
        ["total" if row["item"] in ("together", "scr") else "" for row in rows],
    )
