"""The capital that the trends call for."""

from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from orsaflow.actuarial.experience.remarks import listed
from orsaflow.actuarial.multistate.chain import Array
from orsaflow.actuarial.multistate.products import PRODUCTS, TRANSITIONS
from orsaflow.actuarial.solvency.aggregation import aggregate, square_root
from orsaflow.actuarial.trend.book import Book
from orsaflow.actuarial.trend.capital import LinearLoss, losses_without_simulation
from orsaflow.actuarial.trend.monte_carlo import monte_carlo_var
from orsaflow.actuarial.trend.qis5 import shock_losses
from orsaflow.engine.context import Context
from orsaflow.engine.stage import stage
from orsaflow.resources import documents
from orsaflow.rules import Correlation
from orsaflow.tasks.trend_reserves import BOOK_SETTINGS, model_products, portfolio

_TABLES = {"run_off": "trend_var", "one_year": "trend_var_one_year"}
_COLUMNS = ["product", "asymptotic", "gradient_ascent", "design_point", "monte_carlo", "lower", "upper", "correlation"]
_NONLINEAR = 0.25


@stage(*BOOK_SETTINGS, "trend.paths", "seed")
def trend_capital(ctx: Context) -> None:
    """Compute the VaR of trend risk by four methods, and the correlations that it implies."""
    books = [model_products(ctx)[0]] + ([portfolio(ctx, ctx.frame("trend_cover"))] if ctx.has("trend_cover") else [])
    pairs = ctx.frame("trend_covariance").pivot(index="transition", columns="other", values="covariance")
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
        var = pd.DataFrame(rows, columns=_COLUMNS)
        ctx.write(table, var)
        if horizon == "run_off":
            _write_doubt(ctx, "portfolio" in _nonlinear(ctx, var))
    _write_parts(ctx, linear)
    ctx.write("trend_qis5", pd.concat(_qis5(book, linear) for book in books))


def _write_doubt(ctx: Context, nonlinear: bool) -> None:
    if ctx.value("SELECT bool_or(noisy) FROM trend_walk"):
        doubt = "which sampling noise makes unreliable"
    elif nonlinear:
        doubt = "which is of first order, while the portfolio's loss is far from linear"
    else:
        return
    ctx.write("model_doubts", pd.DataFrame([{"model": "dependence", "doubt": doubt}]))


def _write_parts(ctx: Context, linear: dict[tuple[str, str], LinearLoss]) -> None:
    scrs, correlations, sensitivities = [], [], []
    for key, loss in linear.items():
        amounts: Array = np.concatenate([loss.transition_scrs, loss.module_scrs])
        scrs += [(*key, *part) for part in zip((*TRANSITIONS, "death", "disability"), amounts, strict=True)]
        matrix = loss.transition_correlations
        correlations += [(*key, TRANSITIONS[j], TRANSITIONS[k], matrix[j, k]) for j, k in combinations(range(4), 2)]
        if key[1] == "run_off":
            sensitivities += [(key[0], n, TRANSITIONS[j], g) for (n, j), g in np.ndenumerate(loss.sensitivities)]
    keys = ["product", "horizon"]
    ctx.write("trend_scr", pd.DataFrame(scrs, columns=[*keys, "risk", "amount"]))
    ctx.write("trend_correlations", pd.DataFrame(correlations, columns=[*keys, "transition", "other", "correlation"]))
    ctx.write(
        "trend_sensitivities", pd.DataFrame(sensitivities, columns=["product", "year", "transition", "sensitivity"])
    )


def _qis5(book: Book, linear: dict[tuple[str, str], LinearLoss]) -> pd.DataFrame:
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
        names = listed(f"product {name}" if name in PRODUCTS else "the portfolio" for name in var["product"][apart])
        ctx.note(
            "warning",
            f"For {names}, the first-order VaR of trend risk is more than {_NONLINEAR:.0%} from the simulated one. "
            "Rely on the simulation. The implied correlation is of first order too, and is a rough guide there.",
        )
    return list(var["product"][apart])
