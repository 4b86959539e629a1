"""Trend risk: the transitions, their fits and dynamics, the model products, and the capital."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from orsaflow.core.formats import amount, count, listing, money, number, per_mille, percent, plain, signed
from orsaflow.core.language import translatable
from orsaflow.core.messages import Message
from orsaflow.document.blocks import Block, ColumnSpec, Finding, Limit, Remark, Text, has_rows, section, table
from orsaflow.document.charts import GREY, NAVY, ORANGE, RED, band, bars, chart, panels
from orsaflow.store.tables import Tables
from orsaflow.subjects.trend.fit import noise_dominates
from orsaflow.subjects.trend.multistate.chain import TRANSITIONS

RATES = dict(zip(TRANSITIONS, ("incidence", "active mortality", "recovery", "disabled mortality"), strict=True))
_RATES_FOR_THE_BOARD = {
    "active_disabled": Message("new disability claims"),
    "active_dead": Message("deaths among the active"),
    "disabled_active": Message("recoveries"),
    "disabled_dead": Message("deaths among the disabled"),
}
METHODS = {"hyndman_ullah": "Hyndman-Ullah", "lee_carter": "Lee-Carter", "poisson": "Poisson Lee-Carter"}
TESTS = {"portmanteau": "Portmanteau", "lm": "Lagrange multiplier", "jarque_bera": "Jarque-Bera"}
_ADOPTED = "JOIN (SELECT transition, method FROM trend_fit WHERE adopted) USING (transition, method)"


def _titles(transitions: pd.Series) -> dict[str, str]:
    return {name: rate.capitalize() for name, rate in RATES.items() if name in set(transitions)}


def _change(value: float) -> str:
    return signed(percent(value))


def _noisy(tables: Tables) -> list[str]:
    if has_rows(tables, "trend_walk"):
        return [RATES[name] for name in tables.query("FROM trend_walk WHERE noisy").transition]
    fits = tables.query("FROM trend_fit WHERE adopted")
    return [RATES[name] for name in fits.transition[noise_dominates(fits.noise, fits.volatility)]]


@section("Transition rates and their trends", needs=["trend_fit"])
def fits(tables: Tables) -> Iterator[Block | None]:
    """The data, and the three fits."""
    rows = tables.frame("trend_fit")
    titles, adopted = _titles(rows.transition), rows[rows.adopted]
    sources = tables.query("SELECT DISTINCT transition, source FROM transition_panels").set_index("transition").source
    origins = {"bases": "the insurer's bases", "file": "the statistics supplied"}
    data = [
        f"{listing(RATES[name] for name in names)} from {origin}"
        for source, origin in origins.items()
        if (names := [name for name in titles if sources[name] == source])
    ]
    yield Text(
        f"Each rate is an age pattern that moves with one index of time. The data give {'; and '.join(data)}."
        + (f" The projection uses the {METHODS[adopted.method.iloc[0]]} fit." if len(adopted) else "")
    )
    if len(adopted):
        yield _yearly_changes(adopted, is_main_result=not has_rows(tables, "trend_var"))
    yield table(
        rows.assign(
            rate=rows.transition.map(titles).mask(rows.transition.duplicated(), ""),
            method=rows.method.map(METHODS),
            years=rows.first_year.astype(str) + "–" + rows.last_year.astype(str),
        ),
        "The three fits of each rate. Those not adopted are in grey.",
        {
            "rate": "Rate",
            "method": "Method",
            "years": "Years",
            "events": ("Events", count),
            "explained": ("One component", percent),
            "explained_by_two": ("Two", percent),
            "explained_by_three": ("Three", percent),
            "deviance": ("Deviance", count),
        },
        styles=np.where(rows.adopted, "", "muted"),
        note="Percentages are shares of variance explained. Hyndman-Ullah's are of smoothed rates, and so are higher.",
    )
    if len(adopted):
        yield _age_chart(tables, _titles(adopted.transition))
    if noisy := _noisy(tables):
        yield Remark(
            f"The yearly moves in {listing(noisy)} are not much larger than chance would give with so few events. A "
            "fit may then follow the noise and miss a real trend, and the lasting changes are only roughly known."
        )


def _yearly_changes(adopted: pd.DataFrame, is_main_result: bool) -> Text:
    changes = {fit.transition: fit.drift * fit.mean_loading for fit in adopted.itertuples()}
    moves = listing(f"{RATES[name]} by {_change(change)}" for name, change in changes.items())
    text = f"In an average year, and for a fixed mix of ages, the rates have changed as follows: {moves}."
    lead = translatable("Trends.")
    if not is_main_result:
        return Text(text, lead)
    headline = Message(
        "In an average year, and for a fixed mix of ages, the rates have changed as follows: {moves:and}.",
        moves=[
            # Translators: one item of a list of changes, as in "recoveries by −1.2%".
            Message("{rate} by {change:+percent}", rate=_RATES_FOR_THE_BOARD[name], change=change)
            for name, change in changes.items()
        ],
    )
    return Finding(text, lead, headline.to_json())


def _age_chart(tables: Tables, titles: dict[str, str]) -> Block | None:
    ages = tables.query(f"FROM trend_ages {_ADOPTED} ORDER BY age")
    years = tables.query(f"FROM trend_index {_ADOPTED} ORDER BY year")
    cells = tables.query(
        """SELECT transition, (age + coalesce(age_to, age)) / 2 AS age, events / exposure AS rate FROM transition_panels
        JOIN (SELECT transition, last_year AS year FROM trend_fit WHERE adopted) USING (transition, year)
        WHERE events > 0"""
    )
    plots = panels(list(titles.values()), "Age", "Yearly rate, on a logarithmic scale", y_format=per_mille, height=1.3)
    for ax, name in zip(plots, titles, strict=True):
        fit, index = ages[ages.transition == name], years["index"][years.transition == name]
        seen = cells[(cells.transition == name) & cells.age.between(fit.age.min(), fit.age.max())]
        ax.set_yscale("log")
        ax.plot(seen.age, seen.rate, "o", color=GREY, label="Observed in the last year")
        for place, colour, which in ((0, ORANGE, "first"), (-1, NAVY, "last")):
            rates = np.exp(fit.level + fit.loading * index.iloc[place])
            ax.plot(fit.age, rates, color=colour, label=f"Fitted in the {which} year")
    return chart(plots, "trend_ages", "Rates by age.")


@section("How the trends may move", needs=["trend_forecast"])
def dynamics(tables: Tables) -> Iterator[Block | None]:
    """Fan charts, the random walk, and its tests."""
    walk, forecast = tables.frame("trend_walk"), tables.frame("trend_forecast")
    history, titles = tables.query(f"FROM trend_index {_ADOPTED} ORDER BY year"), _titles(walk.transition)
    filtered = tables.frame("trend_state_space")
    without_noise = filtered.adopted.all()
    yield Text(
        "Each index follows a random walk: every year it takes its usual step, and a random one that is never undone. "
        f"The random steps are estimated from {walk.first_year[0]} to {walk.last_year[0]}. Part of each year's move "
        "is chance in the count of events, which does not last. The ranges and the capital figures "
        f"{'leave that noise out' if without_noise else 'count that noise as risk, as the study asks'}."
    )
    plots = panels(list(titles.values()), y="Yearly rate, for the last year's mix of ages", y_format=per_mille)
    for ax, name in zip(plots, titles, strict=True):
        past = history[history.transition == name]
        fan = forecast[forecast.transition == name].pivot(index="year", columns="probability", values="rate")
        for outer in range(len(fan.columns) // 2):
            band(ax, fan.index, fan.iloc[:, outer], fan.iloc[:, -1 - outer], label="50%, 90% and 99% ranges")
        ax.plot(past.year, past.observed_rate, "o", color=GREY, label="Observed")
        ax.plot([*past.year, *fan.index], [*past.fitted_rate, *fan[0.5]], color=NAVY, label="Fitted, and best estimate")
        if past.outlying.any():
            ax.plot(past.year[past.outlying], past.observed_rate[past.outlying], "o", color=RED, label="Passing shock")
    yield chart(plots, "trend_fans", "The rates' past, and the range of their future.")
    used = "trend_state_space_covariance" if without_noise else "trend_covariance"
    matrix = tables.frame(used).pivot(index="transition", columns="other", values="correlation")
    columns: dict[str, ColumnSpec] = {
        "rate": "Rate",
        "rate_drift": ("Mean", _change),
        "rate_volatility": ("Deviation, with noise", percent),
        "filtered": ("Without noise", percent),
    }
    if len(walk) > 1:
        columns |= {name: (title, number) for name, title in titles.items()}
    yield table(
        walk.join(matrix, on="transition").assign(rate=walk.transition.map(titles), filtered=filtered.rate_volatility),
        "The yearly step in each rate" + (", and the correlations between the steps." if len(walk) > 1 else "."),
        columns,
    )
    if has_rows(tables, "trend_tests"):
        tests = tables.frame("trend_tests")
        results = listing(f"{TESTS[row.test]} {number(row.p_value, 3)}" for row in tests.itertuples())
        verdict = "reject" if (tests.p_value < 0.05).any() else "do not reject"
        yield Text(f"At the 5% level, tests {verdict} independent, normal steps. Their p-values are: {results}.")


def _products(tables: Tables, name: str) -> pd.DataFrame:
    """A table by product, with each one's label."""
    rows = tables.frame(name).merge(tables.query("SELECT product, title FROM trend_products"), on="product")
    return rows.assign(
        label=("(" + rows["product"] + ") " + rows.title).mask(rows["product"] == "portfolio", "Portfolio")
    )


@section("Seven model products", needs=["trend_states"])
def reserves(tables: Tables) -> Iterator[Block | None]:
    """Premiums and reserves of the paper's products."""
    products = tables.frame("trend_products").set_index("product")
    first, models = products.iloc[0], products.drop("portfolio", errors="ignore")
    yield Text(
        f"Seven model products show how the risk depends on the cover. Each is bought at age {plain(first.entry_age)} "
        f"for {first.term} years, at {percent(first.technical_rate, 2)} interest. They combine an annuity of 1,000 a "
        "year while disabled with 10,000 on death or on survival, and their premium stops during disability. The "
        f"premiums are {listing(f'({name}) {money(premium, 2)}' for name, premium in models.premium.items())}."
    )
    states, shown = tables.frame("trend_states"), {"a": "Disability", "f": "Temporary life", "g": "Endowment"}
    plots = panels(
        [f"({name}) {title}" for name, title in shown.items()], "Years since purchase", "Reserve", y_format=money
    )
    for ax, name in zip(plots, shown, strict=True):
        for state in ("active", "disabled"):
            rows = states[(states["product"] == name) & (states.state == state)]
            ax.plot(rows.year, rows.reserve, label=f"While {state}")
    yield chart(plots, "trend_reserves", "Reserves of three of the products.")
    if "portfolio" in products.index and has_rows(tables, "best_estimate"):
        best = tables.value("SELECT sum(amount) FROM best_estimate WHERE business = 'contracts'")
        yield Text(
            f"The same model values the contracts in force at {amount(products.reserve['portfolio'])}, against a best "
            f"estimate of {amount(best)}. It projects the trends and ignores time in claim, and the best estimate does "
            "the opposite. Only its changes are used."
        )


@section(
    "Capital for trend risk",
    needs=["trend_var"],
    terms={"QIS5": "Fifth Quantitative Impact Study, a trial of Solvency II in 2010"},
)
def capital(tables: Tables) -> Iterator[Block | None]:
    """The VaR by four methods, and the implied correlations."""
    var = _products(tables, "trend_var").assign(one_year=tables.frame("trend_var_one_year").monte_carlo)
    qis5, whole = _products(tables, "trend_qis5"), var[var["product"] == "portfolio"]
    noisy = bool(_noisy(tables))
    yield Finding(_finding(var, qis5, noisy), translatable("Trend risk."), _headline(var, noisy).to_json())
    if len(whole) and (fewest := tables.value("SELECT min(yearly_events) FROM trend_state_space WHERE thin")):
        yield Remark(
            f"One of the rates rests on {count(fewest)} events a year, too few to show a correlation. The own view "
            "keeps the prescribed one."
        )
    yield table(
        var.assign(margin=(var.upper - var.lower) / 2),
        "The 99.5% VaR of trend risk. All but the last column run to the end of the contracts.",
        {
            "label": "Product",
            "asymptotic": ("First order", money),
            "gradient_ascent": ("Gradient ascent", money),
            "design_point": ("Design point", money),
            "monte_carlo": ("Simulated", money),
            "margin": ("Margin of error", lambda value: "±" + money(value, 0 if value >= 100 else 1)),
            "one_year": ("Simulated, one year", money),
        },
        styles=np.where(var["product"] == "portfolio", "total", ""),
        note="The simulation is the figure to rely on; its margin is a 95% interval. The other methods approximate it.",
    )
    yield chart(
        bars(list(qis5.label), {"Implied by the trends": qis5.implied, "Prescribed": qis5.prescribed}, x_format=number),
        "trend_correlations",
        "Correlation between the losses from death rates and from disability. QIS5 prescribes 0.25 where higher "
        "mortality is the risk, and 0 where lower mortality is.",
    )
    scrs = tables.query("PIVOT (FROM trend_scr WHERE horizon = 'run_off') ON risk USING first(amount)")
    yield table(
        qis5.drop(columns="disability").merge(scrs, on="product").assign(implied=var.asymptotic),
        "The square-root formula on the model's two modules, to run-off, and on the QIS5 shocks.",
        {
            "label": "Product",
            "death": ("Death rates", money),
            "disability": ("Disability and recovery", money),
            "implied": ("Together, as implied", money),
            "var_at_prescribed": ("Together, as prescribed", money),
            "total": ("QIS5 shocks", money),
        },
        styles=np.where(var["product"] == "portfolio", "total", ""),
        note="The QIS5 shocks are those of a field test, applied to each product as a whole. They are not today's law.",
    )
    yield Limit(
        "The trend model has one rate of recovery for each age, whatever the time in claim. It takes the trends "
        "and their volatility as known, and leaves out catastrophes."
        + (" Its portfolio is the contracts in force, without the claims in payment." if len(whole) else ""),
        lead="Trend risk.",
    )


def _finding(var: pd.DataFrame, qis5: pd.DataFrame, noisy: bool) -> str:
    last, doubt = var.iloc[-1], " Sampling noise makes these estimates unreliable." * noisy
    if last["product"] != "portfolio":
        return (
            "Across seven model products, the correlation between death and disability risk runs from "
            f"{number(var.correlation.min())} to {number(var.correlation.max())}, where 0 or 0.25 is prescribed.{doubt}"
        )
    implied = (
        f" The trends imply a correlation of {number(last.correlation)} between its death and disability risks, "
        f"against the {number(qis5.prescribed.iloc[-1])} prescribed."
    )
    return (
        "There is a chance of 1 in 200 that trends in disability, recovery and death cost the portfolio more than "
        f"{amount(last.one_year)} over one year, and the same chance of {amount(last.monte_carlo)} to run-off."
        f"{implied if np.isfinite(last.correlation) else ''}{doubt}"
    )


def _headline(var: pd.DataFrame, noisy: bool) -> Message:
    last = var.iloc[-1]
    if last["product"] == "portfolio":
        result = Message(
            "There is a chance of 1 in 200 that trends in disability, recovery and death cost the portfolio more than "
            "{one_year:rounded} over one year, and the same chance of {run_off:rounded} until its contracts end.",
            one_year=last.one_year,
            run_off=last.monte_carlo,
        )
    else:
        result = Message(
            "Across seven model products, the correlation between death and disability risk runs from {lowest:number} "
            "to {highest:number}, where 0 or 0.25 is prescribed.",
            lowest=var.correlation.min(),
            highest=var.correlation.max(),
        )
    return Message("{result} With so few events, these estimates are unreliable.", result=result) if noisy else result
