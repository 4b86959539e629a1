"""The whole grid of medical index SCRs, against one of its cells by nested simulation."""

from collections.abc import Iterator

import numpy as np
from measure import Row, faster, timed

from orsaflow.subjects.medical.basis import Array, TechnicalBasis, heligman_pollard
from orsaflow.subjects.medical.index_scr import scenario_grid, scr_by_entry_age
from orsaflow.subjects.medical.indices import IndexModel

OUTER, INNER = 10_000, 1_000
MODEL = IndexModel(delta_c=0.02, sigma_c=0.04, delta_m=0.02, sigma_m=0.04, rho=0.5)
AGES, TECHNICAL_RATE = (30, 50, 70), 0.01
NOISE = 0.06  # three standard errors of the 99.5% point of OUTER normal losses, as a share of it


def nested_scr(basis: TechnicalBasis, discount: Array, age: int, premium: float) -> float:
    """Option 2's SCR, with INNER paths of the market's index after each of OUTER first years."""
    random, model, row = np.random.default_rng(1), MODEL, age - basis.first_age
    years = basis.last_age - age
    in_force = basis.persistency()[row + 1, :years]
    market, own = random.standard_normal((2, OUTER))
    company = 1 + model.delta_c + model.sigma_c * (model.rho * market + np.sqrt(1 - model.rho**2) * own)
    claims = (company[:, None] + model.delta_c * np.arange(1, years + 1)) @ (
        basis.cost[row + 1 :] * in_force * discount[2 : years + 2]
    )
    premiums = np.zeros(OUTER)
    for start in range(0, OUTER, 20):  # blocks that stay in the processor's cache
        block = slice(start, start + 20)
        level = np.repeat(model.next_level(1.0, market[block])[:, None], INNER, axis=1)
        paid = premium * model.clause.revaluation(level - 1)
        for k in range(years):
            premiums[block] += in_force[k] * discount[k + 1] * paid.mean(axis=1)
            level, before = model.next_level(level, random.standard_normal(level.shape)), level
            paid *= model.clause.revaluation(level / before - 1)
    first_year = basis.cost[row] * company * discount[1] - premium
    be0 = first_year.mean() + basis.non_exit()[row] * (claims - premiums).mean()
    return float(np.quantile(claims - premiums + first_year - be0, 0.995))


def rows() -> Iterator[Row]:
    """The cell is the cheapest to simulate: the oldest entry age."""
    ages = np.arange(20, 114)
    death_rate = heligman_pollard(ages, 0.00054, 0.017, 0.101, 0.00013, 10.72, 18.67, 1.464e-5, 1.11)
    basis = TechnicalBasis(20, 100 * np.exp(0.02 * (ages - 30)), death_rate, np.zeros(len(ages)))
    discount = 1.005 ** -np.arange(basis.years + 1.0)
    cell = scr_by_entry_age(basis, discount, MODEL, TECHNICAL_RATE, AGES[-1:]).iloc[-1]

    whole, grid = timed(lambda: scenario_grid(basis, discount, MODEL, TECHNICAL_RATE, AGES))
    nested, simulated = timed(lambda: nested_scr(basis, discount, AGES[-1], cell.premium), repeats=1)
    answers = f"that cell's SCR is {cell.scr:.2f}, and {simulated:.2f} by simulation"
    if not abs(simulated / cell.scr - 1) < NOISE:
        raise SystemExit(f"The two methods differ: {answers}")
    against = f"one cell by {OUTER:,} by {INNER:,} nested paths"
    yield faster(f"Medical index SCR, all {len(grid)} cells", against, whole, nested, 1, answers)
