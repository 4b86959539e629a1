"""Kolmogorov, Thiele and the sensitivities, against closed forms, SciPy and a published model."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.linalg import expm

from orsaflow.subjects.trend.multistate.chain import DISABILITY, Chain, Payments, disability_chain
from orsaflow.subjects.trend.multistate.markov import MarkovModel, exponential
from orsaflow.subjects.trend.multistate.scenarios import present_values

LIFE = Chain(("alive", "dead"), (("alive", "dead"),))
RING = Chain(("a", "b", "c", "d"), (("a", "b"), ("b", "c"), ("c", "a"), ("b", "a"), ("c", "d")))
CHAINS = st.sampled_from([LIFE, RING, DISABILITY, disability_chain(transfers=True, lapses=True)])
SEEDS = st.integers(0, 10**6)


def random_policy(chain, seed, steps=4, scale=1.0):
    rng, states, transitions = np.random.default_rng(seed), len(chain.states), len(chain.transitions)
    payments = Payments(
        *(rng.normal(0, 100, shape) for shape in [(steps + 1, states), (steps, states), (steps, transitions)])
    )
    return rng.exponential(scale, (steps, transitions)), rng.uniform(-0.02, 0.08, steps), payments


def test_the_continuous_sickness_model_of_dickson_hardy_and_waters():
    per_year = 365
    age = 60 + (np.arange(10 * per_year) + 0.5) / per_year
    sickness, death = 4e-4 + 3.4674e-6 * np.exp(0.138155 * age), 5e-4 + 7.5858e-5 * np.exp(0.087498 * age)
    model = MarkovModel(
        DISABILITY, np.column_stack([sickness, death, 0.1 * sickness, death]), np.log(1.05), 1 / per_year
    )
    assert model.probabilities()[-1, 0, :2] == pytest.approx([0.5868735, 0.2028445], abs=5e-8)
    deaths = {("active", "dead"): 50_000, ("disabled", "dead"): 50_000}
    benefits = Payments.of(DISABILITY, len(age), continuous={"disabled": 20_000}, on_transition=deaths)
    unit = Payments.of(DISABILITY, len(age), continuous={"active": 1})
    assert model.equivalence_premium(benefits, unit, "active") == pytest.approx(3260.22, abs=0.005)


def test_a_constant_force_gives_the_textbook_annuities_and_assurance():
    mu, delta, term = 0.03, 0.05, 12
    model, left = MarkovModel(LIFE, np.full((term, 1), mu), delta), 1 - np.exp(-(mu + delta) * term)

    def value(**payments):
        return model.present_value(Payments.of(LIFE, term, **payments), "alive")

    assert value(continuous={"alive": 1}) == pytest.approx(left / (mu + delta), rel=1e-13)
    assert value(in_advance={"alive": 1}) == pytest.approx(left / (1 - np.exp(-mu - delta)), rel=1e-13)
    assert value(on_transition={("alive", "dead"): 1}) == pytest.approx(left * mu / (mu + delta), rel=1e-13)
    assert value(at_end={"alive": 1}) == pytest.approx(1 - left, rel=1e-13)


def test_the_sum_at_risk_of_an_endowment_is_the_sum_less_the_reserve():
    model = MarkovModel(LIFE, np.full((5, 1), 0.02), 0.04)
    endowment = Payments.of(LIFE, 5, at_end={"alive": 1}, on_transition={("alive", "dead"): 1})
    expected = 0.04 * (1 - np.exp(-0.06 * np.arange(4, -1, -1))) / 0.06  # 1 - A = δ ā
    assert model.sums_at_risk(endowment)[:, 0] == pytest.approx(expected, abs=1e-14)


@given(SEEDS, st.sampled_from([1e-6, 0.1, 30.0]))
def test_stacked_exponentials_are_scipys(seed, scale):
    matrices = RING.generator(np.random.default_rng(seed).exponential(scale, (3, 5)))
    assert exponential(matrices) == pytest.approx(expm(matrices), abs=1e-12)


def test_reserves_solve_thieles_differential_equation():
    forces, interest, payments = random_policy(RING, seed=1)
    reserve = payments.due[-1]
    for step in reversed(range(4)):

        def thiele(_, value, step=step):
            change = interest[step] * value - payments.continuous[step]
            for number, (j, k) in enumerate(zip(RING.sources, RING.targets, strict=True)):
                change[j] -= forces[step, number] * (payments.on_transition[step, number] + value[k] - value[j])
            return change

        reserve = solve_ivp(thiele, (1, 0), reserve, rtol=1e-11, atol=1e-10).y[:, -1] + payments.due[step]
    assert MarkovModel(RING, forces, interest).reserves(payments)[0] == pytest.approx(reserve, rel=1e-8)


@given(CHAINS, SEEDS)
def test_probabilities_sum_to_one_and_scenarios_do_not_mix(chain, seed):
    forces = np.random.default_rng(seed).exponential(1, (2, 3, len(chain.transitions)))
    together = MarkovModel(chain, forces).probabilities()
    assert together.min() >= 0
    assert together.sum(axis=-1) == pytest.approx(1, abs=1e-12)
    assert together[1] == pytest.approx(MarkovModel(chain, forces[1]).probabilities(), abs=1e-12)


@given(CHAINS, SEEDS, st.sampled_from([1.0, 0.25]))
def test_sensitivities_are_the_derivatives_in_the_log_forces(chain, seed, step):
    forces, interest, payments = random_policy(chain, seed)
    nudges = 1e-5 * np.eye(forces.size).reshape(-1, *forces.shape)
    up, down = (
        MarkovModel(chain, forces * np.exp(sign * nudges), interest, step).present_value(payments, chain.states[0])
        for sign in (1, -1)
    )
    analytic = MarkovModel(chain, forces, interest, step).sensitivities(payments, chain.states[0])
    assert analytic.ravel() == pytest.approx((up - down) / 2e-5, abs=1e-5)


def fast_value(chain, forces, interest, payments):
    by_year = lambda year, _: forces[year, :, None, None]  # noqa: E731
    return present_values(chain, by_year, interest, payments[None, None], chain.states[0]).item()


def sparing_the_dead(chain, payments):
    """With nothing paid in the absorbing states, the disability chains take the closed form."""
    live = np.isin(range(len(chain.states)), chain.sources)
    return Payments(payments.due * live, payments.continuous * live, payments.on_transition)


@given(CHAINS, SEEDS, st.sampled_from([1e-9, 1e-3, 1.0, 300.0]), st.booleans())
def test_the_scenario_engine_gives_thieles_reserve(chain, seed, scale, pay_the_dead):
    forces, interest, payments = random_policy(chain, seed, scale=scale)
    payments = payments if pay_the_dead else sparing_the_dead(chain, payments)
    expected = MarkovModel(chain, forces, interest).present_value(payments, chain.states[0])
    assert fast_value(chain, forces, interest, payments) == pytest.approx(expected, rel=1e-9, abs=1e-7)


@pytest.mark.parametrize(
    "forces",
    [
        [0, 0, 0, 0, 0, 0],
        [0.1, 0.2, 0, 0.25, 0.05, 0.5],  # the active and the disabled leave at one rate
        [0.1, 0.2, 0, 0.1, 0.4, 0.3],  # so do the active and the transferred
        [0.1, 0.2, 0, 0.1, 0.2, 0.3],  # all three do
        [0.1, 0, 0.3, 0, 0, 0],  # nobody leaves, so an eigenvalue is zero
    ],
)
def test_the_scenario_engine_holds_where_eigenvalues_meet(forces):
    chain = disability_chain(transfers=True)
    payments = sparing_the_dead(chain, random_policy(chain, 0)[2])
    forces, interest = np.tile(np.array(forces, dtype=float), (4, 1)), np.zeros(4)
    expected = MarkovModel(chain, forces, interest).present_value(payments, "active")
    assert fast_value(chain, forces, interest, payments) == pytest.approx(expected, rel=1e-11)


def test_impossible_chains_and_forces_are_refused():
    with pytest.raises(ValueError, match="two different states"):
        Chain(("a", "b"), (("a", "c"),))
    with pytest.raises(ValueError, match="negative or not finite"):
        MarkovModel(LIFE, np.array([[np.nan]]))
