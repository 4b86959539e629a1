"""lifelib's BasicTerm_ME, read from the installed package, and the same business as a study.

The tests and benchmarks/valuation.py share this.
"""

import shutil
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

VALUATION_DATE = "2025-12-31"


@dataclass(frozen=True)
class BasicTerm:
    """The model's inputs and its answers.

    `policies` are its model points, each with its `monthly_premium` and with lifelib's `pv_premiums` and `pv_claims`.
    `mortality` has a row for each attained age, and a column for each duration from 0. `lapse_rates` are by policy
    year, and `spot_rates` by whole year from 0.
    """

    folder: Path
    policies: pd.DataFrame
    mortality: pd.DataFrame
    lapse_rates: list[float]
    spot_rates: np.ndarray
    expense: float
    expense_inflation: float

    @property
    def in_force(self):
        """The model points that have been issued, and have not matured."""
        months = self.policies.duration_mth
        return self.policies[(months >= 0) & (months < 12 * self.policies.policy_term)]


def run_lifelib():
    """Run the model as it is installed."""
    import lifelib
    import modelx

    folder = Path(lifelib.__file__).parent / "libraries" / "basiclife" / "BasicTerm_ME"
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The default engine for reading")
        model = modelx.read_model(folder)
    try:
        projection = model.Projection
        policies = projection.model_point().assign(
            monthly_premium=projection.premium_pp(),
            pv_premiums=projection.pv_premiums(),
            pv_claims=projection.pv_claims(),
        )
        policies = policies[policies.policy_count > 0]  # a few model points stand for no policy, and have no value
        issued_today = policies.index[policies.duration_mth == 0][0]
        years = range(policies.policy_term.max())
        return BasicTerm(
            folder=folder,
            policies=policies,
            mortality=projection.mort_table.copy(),
            lapse_rates=[float(projection.lapse_rate(12 * year)[issued_today]) for year in years],
            spot_rates=projection.disc_rate_ann.to_numpy(),
            expense=projection.expense_maint(),
            expense_inflation=projection.inflation_rate(),
        )
    finally:
        model.close()


def contracts(policies):
    """Model points as rows of `individuals`.

    lifelib's age is the age at entry plus the whole years since, so each life's birthday is its policy's anniversary.
    """
    first_month = np.datetime64(VALUATION_DATE, "M") + 1
    issue = first_month - policies.duration_mth.to_numpy()
    start_date = issue.astype("datetime64[D]")
    # lifelib counts a policy that is issued at time 0 from its first month, so it must be on the books by then.
    start_date[policies.duration_mth == 0] = VALUATION_DATE
    return pd.DataFrame(
        {
            "contract_id": policies.index,
            "birth_date": (issue - 12 * policies.age_at_entry.to_numpy()).astype("datetime64[D]"),
            "start_date": start_date,
            "maturity_date": (issue + 12 * policies.policy_term.to_numpy()).astype("datetime64[D]") - 1,
            "sex": policies.sex.to_numpy(),
            "count": policies.policy_count.to_numpy(),
            "annual_premium": (12 * policies.monthly_premium.to_numpy()).round(2),
            "death_benefit": policies.sum_assured.to_numpy(),
        }
    )


def curve_by_month(model):
    """lifelib's curve as it discounts: a payment takes the spot rate of the last whole year, so the curve has steps."""
    months = np.arange(1, 12 * model.policies.policy_term.max() + 1)
    return pd.DataFrame({"maturity": months / 12, "rate": model.spot_rates[months // 12]})


def write_basic_term(folder, model, policies):
    """Write the study of some model points, and return its path. The mortality table is lifelib's own workbook."""
    folder.mkdir(parents=True, exist_ok=True)
    contracts(policies).to_csv(folder / "individuals.csv", index=False)
    curve_by_month(model).to_csv(folder / "curve.csv", index=False)
    shutil.copyfile(model.folder / "mort_table.xlsx", folder / "mortality.xlsx")
    study = {
        "valuation_date": VALUATION_DATE,
        "inputs": {"individuals": "individuals.csv", "mortality_table": {"file": "mortality.xlsx", "ages": "attained"}},
        "curve": "curve.csv",
        "experience": {"mortality": "table"},
        "valuation": {
            "lapse_rate": model.lapse_rates,
            "expenses": {"per_contract": model.expense, "inflation": model.expense_inflation},
        },
    }
    (folder / "study.yaml").write_text(yaml.safe_dump(study))
    return folder / "study.yaml"


def premiums_and_claims(best_estimate):
    """The two present values in the table `best_estimate`, both positive as in lifelib."""
    by_kind = best_estimate.groupby("kind").amount.sum()
    return np.array([-by_kind["premium"], by_kind["death"]])
