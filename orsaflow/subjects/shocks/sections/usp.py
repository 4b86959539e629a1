"""From the rates' history to the insurer's own disability shocks."""

from collections.abc import Iterator

import pandas as pd

from orsaflow.core.bands import ALL
from orsaflow.core.formats import capital, count, counted, percent, plain, signed, words
from orsaflow.core.language import translatable
from orsaflow.core.messages import Message
from orsaflow.document.blocks import Block, Finding, Limit, Text, section, table
from orsaflow.document.charts import GREY, NAVY, ORANGE, TEAL, chart, panels
from orsaflow.store.tables import Tables
from orsaflow.subjects.shocks.process_error import MODEL_NAMES
from orsaflow.subjects.shocks.sections.predictive import with_subjects

Blocks = Iterator[Block | None]
_COLOURS = {"ar1": ORANGE, "lognormal": TEAL}
_TERMS = {"AR(1)": "First-order autoregression: each year's rate follows from the last year's, plus noise"}


def _in_use(tables: Tables, name: str) -> pd.DataFrame:
    """A table's rows on the study's step, each with the `subject` that it is about."""
    step = tables.value("SELECT any_value(step) FROM usp WHERE risk = 'recovery'")
    rows = tables.frame(name)
    return with_subjects(rows[(rows.risk != "recovery") | (rows.step == step)])


@section("How the rates move from year to year", needs=["usp", "rate_history"], terms=_TERMS)
def time_series(tables: Tables) -> Blocks:
    """The histories of all ages together, with forecasts and the back-test."""
    history, fits, tests = (_in_use(tables, name) for name in ("rate_history", "process_error", "backtest"))
    overall = fits[fits.band == ALL]
    subjects = list(history.subject.unique())[:4]
    if not history.events.any():
        return
    plots = panels(subjects, y_format=percent, height=1.3)
    for ax, subject in zip(plots, subjects, strict=True):
        past, own = history[(history.subject == subject) & (history.band == ALL)], overall[overall.subject == subject]
        shocked = own.shocked.iloc[0]
        ax.set_ylabel(
            {"incidence": "Claims", "recovery": "Recovering", "non_recovery": "Not recovering"}[shocked]
            + f" in a {own.step.iloc[0]}"
        )
        ax.plot(past.year, 1 - past.rate if shocked == "recovery" else past.rate, "o-", color=NAVY, label="Observed")
        for shift, fit in zip((0.8, 1.2), own.itertuples(), strict=True):
            if pd.notna(fit.forecast):
                year, colour, margin = past.year.max() + shift, _COLOURS[fit.model], 1.96 * fit.cv * fit.forecast
                earlier = tests[(tests.subject == subject) & (tests.band == ALL) & (tests.model == fit.model)]
                ax.plot(earlier.year, earlier.forecast, color=colour, linewidth=0.8, linestyle=":")
                ax.vlines(year, max(fit.forecast - margin, 0), fit.forecast + margin, color=colour)
                ax.plot(year, fit.forecast, "s", color=colour, label=f"{capital(MODEL_NAMES[fit.model])} forecast")
    yield chart(
        plots,
        "rate_history",
        "Yearly rates at all ages, with next year's forecast and its 95% interval. Dotted lines are the forecasts "
        "that each model would have made a year before.",
    )
    fitted = overall[overall.failure.isna()]
    yield table(
        fitted.assign(model=fitted.model.map(MODEL_NAMES).map(capital)),
        "The models at all ages. Each band has its own.",
        {
            "subject": "Rate",
            "model": "Model",
            "years": ("Years", count),
            "cv": ("Process error", percent),
            "trend": ("Trend", lambda trend: signed(percent(trend))),
            "specific": ("Specific shock", percent),
            "specific_student": ("With Student", percent),
            "ljung_box_p": ("Ljung-Box p", percent, 0),
        },
        note="A p-value under 5% suggests that the model leaves a pattern in its errors.",
    )
    tests = tests[tests.band != ALL]
    for model, rows in tests.groupby("model"):
        yield Text(
            f"Of {counted(len(rows), 'forecast')} by band, each made a year ahead, the rate went beyond the adverse "
            f"bound in {count(rows.passed.sum())} ({percent(rows.passed.mean())}) with the normal quantile, and in "
            f"{count(rows.passed_student.sum())} ({percent(rows.passed_student.mean())}) with Student's interval. "
            "A 99.5% bound should be passed 0.5% of the time.",
            lead=f"Back-test, {MODEL_NAMES[model]}.",
        )


@section("Credibility", needs=["usp", "credibility"])
def credibility(tables: Tables) -> Blocks:
    """The weight that the insurer's experience earns."""
    factors = _in_use(tables, "credibility")
    if not factors.events.any():
        return
    yield Text(
        f"A band's experience is fully credible at {count(factors.full.iloc[0])} claims or recoveries. The "
        "standardised factor is the mean of the bands' factors, weighted by exposure. The history table gives a "
        "factor for the number of years observed."
    )
    subjects = list(factors.subject.unique())[:2]
    plots = panels(subjects, "Age at onset", "Credibility", y_format=percent, height=1.2, share_y=True)
    for ax, subject in zip(plots, subjects, strict=True):
        rows = factors[(factors.subject == subject) & (factors.band != ALL)]
        places = range(len(rows))
        ax.bar(places, rows.limited_fluctuation, color=GREY, width=0.6, label="The band's own claims")
        ax.plot(places, rows.history, "_", markersize=14, color=NAVY, label="History table")
        ax.plot(places, rows.credibility, "o", color=ORANGE, label="Used")
        every = len(rows) // 9 + 1
        ax.set_xticks(places[::every], [label.replace("-", "-\n") for label in rows.band[::every]])
        ax.set_ylim(0, 1.05)
    yield chart(plots, "credibility", "Credibility by band.")
    yield table(
        factors[factors.band == ALL],
        "Credibility by each method.",
        {
            "subject": "Rate",
            "years": ("Years", count),
            "events": ("Claims or recoveries", count),
            "standardised": ("Standardised", percent, 0),
            "history": ("History table", percent, 0),
            "buhlmann_straub": ("Bühlmann-Straub", percent, 0),
            "credibility": ("Used", percent, 0),
        },
    )


@section("The shocks by band, behind the view of own shocks", needs=["usp"])
def own_shocks(tables: Tables) -> Blocks:
    """The blended shocks against the standard ones."""
    shocks = _in_use(tables, "usp").query("adopted and band != @ALL")
    if not shocks.credibility.any():
        yield Finding(
            "The experience earns no credibility, so the standard shocks apply throughout.",
            lead=translatable("Own shocks."),
            headline=Message("The insurer's history is too thin to change the standard shocks.").to_json(),
        )
        return
    first_year = shocks[(shocks.risk == "incidence_first_year") | (shocks.claim_year == 1).fillna(False)]
    sentences = [
        f"{'Recovery in the first year of claim' if risk == 'recovery' else 'Incidence in the coming year'} is shocked "
        f"by {_extent(rows.shock)}, against the standard {_extent(rows.standard)}."
        for risk, rows in first_year.groupby("risk")
    ]
    yield Finding(" ".join(sentences), lead=translatable("Own shocks."), headline=_headline(first_year).to_json())

    fits = _in_use(tables, "process_error")[["subject", "band", "model", "stable"]]
    shocks = shocks.merge(fits.rename(columns={"model": "source"}), how="left", on=["subject", "band", "source"])
    shocks["stable"] = shocks.stable.astype(object).map(lambda stable: plain(None if pd.isna(stable) else bool(stable)))
    shocks["source"] = shocks.source.map(MODEL_NAMES).fillna("none").map(capital)
    weighing = {"specific": ("Specific", percent, 0), "credibility": ("Credibility", percent, 0)}
    origin = {"source": "Model", "stable": "Stable"}
    note = "Stable: adding the last year moved the specific shock by at most 5 points."

    incidence = shocks[shocks.risk == "incidence_first_year"]
    later = shocks[shocks.risk == "incidence_later"]
    if len(incidence):
        yield table(
            incidence.assign(later=later.shock.to_numpy()),
            f"Rise in incidence. The standard is {_extent(incidence.standard)} in the first year and "
            f"{_extent(later.standard)} later.",
            {"band": "Age", **origin, **weighing, "shock": ("First year", percent, 0), "later": ("Later", percent, 0)},
            note=note,
        )
    recovery = shocks[shocks.risk == "recovery"]
    if len(recovery):
        effect = recovery.shocked.map({"recovery": "Recovery falls", "non_recovery": "Non-recovery rises"})
        yield table(
            recovery.assign(effect=effect, band=recovery.band.map(words)),
            f"Shock to recovery in a {recovery.step.iloc[0]}. The standard is {_extent(recovery.standard)}.",
            {
                "claim_year": "Year of claim",
                "band": "Age at onset",
                "effect": "Effect",
                **origin,
                **weighing,
                "shock": ("Shock", percent, 0),
            },
            note=f"{note} Later years of claim take the standard shock.",
        )
    quantile = "the normal quantile" if shocks["quantile"].iloc[0] == "normal" else "Student's prediction interval"
    yield Limit(
        f"They use {quantile} of one year's error, and are not undertaking-specific parameters in law. A small "
        "band's history is mostly sampling noise, which its shock counts as risk; and no history shows an event that "
        "has not yet happened.",
        lead="Own shocks.",
    )


def _headline(first_year: pd.DataFrame) -> Message:
    shocks = [
        Message(
            "up to {own:percent.0} for recoveries in the first year of claim (the standard is {standard:percent.0})",
            own=rows.shock.max(),
            standard=rows.standard.max(),
        )
        if risk == "recovery"
        else Message(
            "up to {own:percent.0} for next year's new claims (the standard is {standard:percent.0})",
            own=rows.shock.max(),
            standard=rows.standard.max(),
        )
        for risk, rows in first_year.groupby("risk")
    ]
    return Message("The insurer's own history gives these shocks, by age: {shocks:and}.", shocks=shocks)


def _extent(sizes: pd.Series) -> str:
    low, high = percent(sizes.min(), 0), percent(sizes.max(), 0)
    return low if low == high else f"{low} to {high} by age"
