"""The capital that the trends call for."""

from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from orsaflow.core.aggregation import aggregate, square_root
from orsaflow.core.curve import Array
from orsaflow.core.messages import Aside, Note
from orsaflow.core.resources import documents
from orsaflow.core.rules import Correlation, RuleSet
from orsaflow.engine.context import Context
from orsaflow.subjects.trend.book import Book
from orsaflow.subjects.trend.capital import LinearLoss, losses_without_simulation, shock_losses
from orsaflow.subjects.trend.monte_carlo import monte_carlo_var
from orsaflow.subjects.trend.multistate.chain import PRODUCTS, TRANSITIONS
from orsaflow.subjects.trend.state_space import RECOVERABLE_ABOVE

_TABLES = {"run_off": "trend_var", "one_year": "trend_var_one_year"}
_COLUMNS = ["product", "asymptotic", "gradient_ascent", "design_point", "monte_carlo", "lower", "upper", "correlation"]
_NONLINEAR = 0.25


def write_var(ctx: Context, books: list[Book]) -> dict[tuple[str, str], LinearLoss]:
    """Write the VaR by each method over both horizons, and give the linear losses by product and horizon."""
    used = "trend_covariance" if ctx.study.trend.walk == "paper" else "trend_state_space_covariance"
    pairs = ctx.frame(used).pivot(index="transition", columns="other", values="covariance")
    covariance = pairs.reindex(index=TRANSITIONS, columns=TRANSITIONS, fill_value=0.0).to_numpy()
    slopes = [book.sensitivities() for book in books]
    linear: dict[tuple[str, str], LinearLoss] = {}
    for horizon, table in _TABLES.items():
        rows = []
        for number, (book, slope) in enumerate(zip(books, slopes, strict=True)):
            slope = slope[:, :1] if horizon == "one_year" else slope
            paths, seed = ctx.study.trend.paths * (len(book.products) + 1), [ctx.study.seed, number, slope.shape[1]]
            simulated = monte_carlo_var(book, slope, covariance, paths, seed, ctx.map)
            losses = [LinearLoss(part, covariance) for part in slope]
            exact = losses_without_simulation(book, losses)
            for name, loss, pair, estimate in zip(book.products, losses, exact, simulated, strict=True):
                linear[name, horizon] = loss
                rows.append((name, loss.asymptotic_var, *pair, *estimate, loss.implied_correlation))
        ctx.write(table, pd.DataFrame(rows, columns=_COLUMNS))
    return linear


def write_dependence(ctx: Context, rules: RuleSet) -> None:
    """Offer the own view the portfolio's correlation of mortality with disability, where the data can show it."""
    var, doubt = ctx.query("FROM output.trend_var"), None
    if "portfolio" in _nonlinear(ctx, var):
        doubt = "which is of first order, while the portfolio's loss is far from linear"
    if ctx.value("SELECT bool_or(noisy) FROM trend_walk"):
        doubt = "which sampling noise makes unreliable"
    rows = pd.DataFrame({"implied": var.correlation[var["product"] == "portfolio"].dropna()})
    thin, prescribed = ctx.query("FROM trend_state_space WHERE thin"), rules.correlations.bscr.between("life", "health")
    if len(rows) and len(thin):
        ctx.note("fallback", _too_few_events(thin))
    correlation = rows.implied if thin.empty else prescribed
    ctx.write("trend_dependence", rows.assign(recoverable=thin.empty, correlation=correlation))
    if doubt:
        ctx.write("model_doubts", pd.DataFrame([{"model": "dependence", "doubt": doubt}]))


def _too_few_events(thin: pd.DataFrame) -> Note:
    """`thin` has the rows of `trend_state_space` whose events cannot show a correlation."""
    return Note(
        "trend.correlation_not_recoverable",
        "The own view keeps the prescribed correlation of mortality with disability, as events are too few to show "
        "one. That takes over {needed:count} a year in each transition, and there are about {events:and}. Give a "
        "larger population's figures in inputs.transitions.",
        needed=RECOVERABLE_ABOVE,
        events=[
            Aside("{events:count} in {transition}", events=row.yearly_events, transition=row.transition)
            for row in thin.itertuples()
        ],
    )


def write_parts(ctx: Context, linear: dict[tuple[str, str], LinearLoss]) -> None:
    """Write the linear losses' parts, correlations and sensitivities."""
    scrs, correlations, slopes = [], [], []
    for key, loss in linear.items():
        amounts: Array = np.concatenate([loss.transition_scrs, loss.module_scrs])
        scrs += [(*key, *part) for part in zip((*TRANSITIONS, "death", "disability"), amounts, strict=True)]
        matrix = loss.transition_correlations
        correlations += [(*key, TRANSITIONS[j], TRANSITIONS[k], matrix[j, k]) for j, k in combinations(range(4), 2)]
        if key[1] == "run_off":
            slopes += [(key[0], n, TRANSITIONS[j], g) for (n, j), g in np.ndenumerate(loss.sensitivities)]
    keys = ["product", "horizon"]
    ctx.write("trend_scr", pd.DataFrame(scrs, columns=[*keys, "risk", "amount"]))
    ctx.write("trend_correlations", pd.DataFrame(correlations, columns=[*keys, "transition", "other", "correlation"]))
    ctx.write("trend_sensitivities", pd.DataFrame(slopes, columns=["product", "year", "transition", "sensitivity"]))


def qis5(book: Book, linear: dict[tuple[str, str], LinearLoss]) -> pd.DataFrame:
    """A book's rows of `trend_qis5`."""
    rules = documents("data", "rules")["qis5"]
    matrix, losses = Correlation(**rules["correlations"]["life"]), shock_losses(book, rules["life"])
    rows: list[dict[str, Any]] = []
    for place, name in enumerate(book.products):
        charges = {risk: max(loss[place], 0.0) for risk, loss in losses.items()}
        character = "mortality" if losses["mortality"][place] >= losses["longevity"][place] else "longevity"
        prescribed, model = matrix.between(character, "disability"), linear[name, "run_off"]
        rows.append(
            charges
            | {
                "product": name,
                "total": aggregate(charges, matrix),
                "character": character,
                "prescribed": prescribed,
                "implied": model.implied_correlation,
                "var_at_prescribed": square_root(model.module_scrs, [[1, prescribed], [prescribed, 1]]),
            }
        )
    return pd.DataFrame(rows)


def _nonlinear(ctx: Context, var: pd.DataFrame) -> list[str]:
    """The products whose first-order VaR is far from the simulated one, of which the reader is warned."""
    apart = (var.asymptotic - var.monte_carlo).abs() > _NONLINEAR * var.monte_carlo.abs()
    if apart.any():
        note = Note(
            "trend.far_from_linear",
            "For {products:and}, the first-order VaR of trend risk is more than {limit:percent.0} from the simulated "
            "one. Rely on the simulation. The implied correlation is of first order too, and is a rough guide there.",
            products=[
                Aside("product {name}", name=name) if name in PRODUCTS else Aside("the portfolio")
                for name in var["product"][apart]
            ],
            limit=_NONLINEAR,
        )
        ctx.note("warning", note)
    return list(var["product"][apart])
