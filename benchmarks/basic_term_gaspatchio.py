"""lifelib's BasicTerm_ME in gaspatchio, for the policies in force: `python basic_term_gaspatchio.py FOLDER`.

valuation.py writes the folder and runs this under Python 3.12. It prints the present values and the processor seconds
that they took. Each policy is projected to its own maturity only, in batches and in gaspatchio's optimised mode.
"""

import json
import sys
import time
from datetime import date
from pathlib import Path

import polars as pl
from gaspatchio import ActuarialFrame, run_aggregated, set_default_mode
from gaspatchio.assumptions import Table
from gaspatchio.scenarios import Sum

RESULTS = ("pv_premiums", "pv_claims", "pv_expenses")
BATCH = 10_000  # the fastest of the sizes tried, from 500 to 40,000


def main(folder: Path) -> None:
    set_default_mode("optimize")
    terms = json.loads((folder / "terms.json").read_text())
    policies = pl.read_csv(folder / "policies.csv")

    def table(name: str, *keys: str) -> Table:
        rows = pl.read_csv(folder / f"{name}.csv")
        return Table(name=name, source=rows, dimensions={key: key for key in keys}, value="value")

    # Whatever does not depend on the policy is worked out once, in its table.
    monthly_mortality = table("monthly_mortality", "age", "duration")
    monthly_lapse = table("monthly_lapse", "duration")
    discount = table("discount", "month")
    monthly_expense = table("monthly_expense", "month")

    def model(af: ActuarialFrame) -> ActuarialFrame:
        af.last_month = 12 * af.policy_term - af.duration_mth - 1
        af = af.projection.set(
            valuation_date=date.fromisoformat(terms["valuation_date"]),
            until="term_months",
            until_value="last_month",
            frequency="monthly",
        )
        af.duration = (af.duration_mth + af.month) // 12
        af.age = af.age_at_entry + af.duration
        af.mort_rate = monthly_mortality.lookup(age=af.age, duration=af.duration)
        af.lapse_rate = monthly_lapse.lookup(duration=af.duration)
        af.exit_rate = 1 - (1 - af.mort_rate) * (1 - af.lapse_rate)
        af.survival = af.exit_rate.projection.cumulative_survival()
        af.discounted_survival = af.survival * discount.lookup(month=af.month)
        af.expense = monthly_expense.lookup(month=af.month)

        af.pv_premiums = af.policy_count * af.monthly_premium * af.discounted_survival.list.sum()
        af.pv_claims = af.policy_count * af.sum_assured * (af.discounted_survival * af.mort_rate).list.sum()
        af.pv_expenses = af.policy_count * (af.discounted_survival * af.expense).list.sum()
        return af

    started = time.process_time()
    totals = run_aggregated(model, policies, [Sum(name).alias(name) for name in RESULTS], batch_size=BATCH)
    seconds = time.process_time() - started
    print(json.dumps({"seconds": seconds} | {name: getattr(totals, name) for name in RESULTS}))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
