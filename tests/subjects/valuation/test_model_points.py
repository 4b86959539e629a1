"""A stress, which rests on model points, against a real run on input tables that are changed in the same way."""

import numpy as np
import pandas as pd
import pytest

from harness import run_stages, write_study

pytestmark = pytest.mark.xdist_group("model_points")

TODAY = pd.Timestamp("2025-12-31")
AGES = np.arange(20, 71)
STRESSES = {"incidence": 0.3, "recovery": -0.25, "mortality": 0.3, "lapse": 0.5, "inflation": 0.02, "rates": -0.015}
# A model point stands for lives up to half a year older or younger, and moves in steps of half a year.
TOLERANCE = 0.02
BY_AGE_IN_ADVANCE = {
    "premium_follows": "age",
    "premium_by_age": {20: 1, 70: 4},
    "premium_frequency": 1,
    "cover_growth": 0.02,
}


def years_from_today(years):
    return TODAY + pd.to_timedelta(np.round(365.25 * years), "D")


def contracts(size=3000):
    """Income protection, loans and endowments, each priced with a margin on its own age."""
    random = np.random.default_rng(1)
    segment = random.choice(["income", "mortgage", "savings"], size, p=[0.5, 0.3, 0.2])
    age = random.uniform(30, 55, size)
    term = random.uniform(2, 63 - age)
    elapsed = random.uniform(0.1, 10, size)
    scale = random.lognormal(0, 0.4, size)
    income = np.where(segment == "income", 15_000 * scale, 0)
    loan = np.where(segment == "mortgage", 150_000 * scale, 0)
    endowment = np.where(segment == "savings", 30_000 * scale, 0)
    return pd.DataFrame(
        {
            "segment": segment,
            "birth_date": years_from_today(-age),
            "start_date": years_from_today(-elapsed),
            "maturity_date": years_from_today(term),
            "annual_premium": (0.06 * income + 0.004 * loan) * 1.05 ** (age - 45) + endowment / (elapsed + term),
            "disability_benefit": income,
            "death_benefit": loan + endowment,
            "loan_rate": np.where(loan > 0, random.uniform(0.01, 0.05, size), np.nan),
            "survival_benefit": endowment,
        }
    )


def claims(size=150):
    random = np.random.default_rng(2)
    age = random.uniform(38, 60, size)
    return pd.DataFrame(
        {
            "segment": "income",
            "birth_date": years_from_today(-age),
            "start_date": years_from_today(-(random.uniform(0.05, 2, size) ** 2)),
            "outcome": "ongoing",
            "annual_benefit": 15_000 * random.lognormal(0, 0.4, size),
            "cover_end_date": years_from_today(63 - age),
        }
    )


def study(folder, incidence=0, recovery=0, mortality=0, lapse=0, inflation=0, rates=0, book=None, stresses=STRESSES):
    """With each change made in the inputs. No claim is deferred or reported late, so none is missing from the file.

    A stress leaves the onsets of such claims alone, as they are past, where a changed table would change them too.
    """
    not_recovering = 1 - (1 + recovery) * np.array([0.25, 0.08, 0.015])  # in a month
    inputs = {
        "individuals": contracts(),
        "claims": claims(),
        "incidence_table": pd.DataFrame({"age": AGES, "rate": (1 + incidence) * 0.02 * 1.05 ** (AGES - 45)}),
        "mortality_table": pd.DataFrame(
            {
                "age": AGES,
                "death_rate": (1 + mortality) * 0.002 * 1.09 ** (AGES - 45),
                "disabled_death_rate": (1 + mortality) * 0.02 * 1.04 ** (AGES - 45),
            }
        ),
        "continuance_table": pd.DataFrame(
            {
                "age": 45,
                "day": [1, 92, 366],
                "recovery_rate": 1 - not_recovering ** (12 / 365.25),
                "death_rate": (1 + mortality) * 0.00005,
                "transfer_rate": [0, 0.0001, 0.0004],
            }
        ),
    }
    from_tables = dict.fromkeys(["incidence", "continuance", "mortality"], "table")
    return write_study(
        folder,
        inputs | (book or {}),
        curve=0.025 + rates,
        experience=from_tables | {"deferred_days": 0, "reporting_days": 0},
        valuation={
            "lapse_rate": [rate * (1 + lapse) for rate in (0.25, 0.1, 0.06)],
            "expenses": {"per_contract": 40, "inflation": 0.02 + inflation, "of_premiums": 0.05},
        },
        products={
            "income": {"indexation": 0.02 + inflation} | BY_AGE_IN_ADVANCE,
            "mortgage": {"premium_follows": "loan_balance", "premium_frequency": 4},
            "savings": {"surrender_share": 0.8},
        },
        position={"assets": 30e6},
        plan={"years": 1},
        stresses={
            "defaults": False,
            "reverse": False,
            "scenarios": {risk: {risk: size} for risk, size in stresses.items()},
        },
    )


@pytest.fixture(scope="module")
def stressed(tmp_path_factory, session_folder):
    path = study(tmp_path_factory.mktemp("stressed"))
    return run_stages(path, session_folder / "points-store", "projection", "stressed_plans")


@pytest.mark.integration
@pytest.mark.parametrize("risk", STRESSES)
def test_a_stress_gives_the_best_estimate_and_the_charges_of_a_rerun(stressed, tmp_path, session_folder, risk):
    rerun = run_stages(study(tmp_path, **{risk: STRESSES[risk]}), session_folder / "points-store", "scr")

    best_estimate = stressed.table("projection").query("year == 0").set_index("scenario").best_estimate
    true_change = rerun.table("best_estimate").amount.sum() - best_estimate["base"]
    assert best_estimate[risk] - best_estimate["base"] == pytest.approx(true_change, rel=TOLERANCE)

    charges = stressed.table("stress_modules").query("scenario == @risk").set_index("module").amount
    true_charges = rerun.table("scr").query("view == 'standard'").set_index("module").amount
    modules = ["life", "health.slt", "scr"]
    assert charges[modules].to_dict() == pytest.approx(true_charges[modules].to_dict(), rel=TOLERANCE)


ONE_CONTRACT = "contract_id,birth_date,start_date,maturity_date,annual_premium,disability_benefit,death_benefit\n"
ONE_CLAIM = "contract_id,birth_date,start_date,outcome\n"


@pytest.mark.parametrize(
    "book",
    [
        {"individuals": ONE_CONTRACT + "1,1978-07-01,2025-04-01,2040-12-31,3000,12000,100000\n", "claims": ONE_CLAIM},
        {
            "individuals": ONE_CONTRACT + "1,1978-07-01,2015-01-01,2040-12-31,3000,12000,100000\n",
            "claims": ONE_CLAIM + "1,1978-07-01,2022-03-01,ongoing\n",
        },
    ],
    ids=["a policy year that turns inside a step", "a life in claim"],
)
def test_one_contracts_lapse_stress_is_that_of_a_rerun(tmp_path, book):
    """The life is of its model point's age, so only the step and the contract's state are on trial."""
    path = study(tmp_path / "stressed", book=book, stresses={"lapse": -0.5})
    values = run_stages(path, tmp_path / "orsa", "projection", "stressed_plans").table("projection")
    values = values.query("year == 0").set_index("scenario").best_estimate
    rerun = run_stages(study(tmp_path / "rerun", lapse=-0.5, book=book), tmp_path / "orsa", "valuation")
    true_change = rerun.table("best_estimate").amount.sum() - values["base"]
    assert values["lapse"] - values["base"] == pytest.approx(true_change, rel=TOLERANCE)
