"""The supervisor's templates of a run, and two small insurers that fill them."""

import pandas as pd

from orsaflow.closing.replay import study_of
from orsaflow.report.reporting_rows.filing import Submission
from orsaflow.store.runs import open_tables

from harness import run_stages, write_study
from yearly_cases import M, balance, merged, years

STAGES = ("position", "asset_charges", "bank_codes")


def submission_of(ran, **blocks):
    """With some blocks of the study replaced, which no stage may have read."""
    with open_tables(ran.store, ran.run) as tables:
        return Submission.of(tables, study_of({**ran.run.settings, **blocks}))


def cells_of(ran, **blocks):
    """Every value of the sheets, by template, row and column."""
    return {
        (name, line.row, column): line.value[0] if isinstance(line.value, tuple) else line.value
        for name, lines in submission_of(ran, **blocks).templates.items()
        for line in lines
        for column in line.columns.split(", ")
    }


LEI = "5493001KJTIIGC8Y1R12"
FORMULA = '=HYPERLINK("x")'
CAPITAL = {"share_capital": 5 * M, "share_premium": 1 * M}
EXPENSES = {"administration": 3 * M, "acquisition": 4.2 * M}
CEDED = {"written": 12.5 * M, "earned": 12 * M, "claims": 9.6 * M, "expenses": {"acquisition": 1 * M}}
ACCOUNT = {"written": 50 * M, "earned": 48 * M, "claims": 38.4 * M, "expenses": EXPENSES, "ceded": CEDED}


def holdings(year):
    """Those of a year-end. The state's bond pays 20 million in five years, and nothing before."""
    bond = {"nominal": 20 * M, "coupon": 0.0, "maturity_date": f"{year + 5}-12-31", "issuer": "State"}
    rows = [
        ("government_bond", 20 * M, bond),
        ("corporate_bond", 6 * M, {"credit_step": 2, "duration": 4, "issuer": "Works"}),
        ("loan", 1 * M, {"duration": 2, "issuer": "Shop"}),
        ("equity_type_1", 10 * M, {"issuer": "Mill"}),
        ("equity_type_2", 2 * M, {"issuer": "Farm", "currency": "USD"}),
        ("strategic_equity", 1 * M, {"issuer": "Clinic"}),
        ("property", 4 * M, {}),
        ("cash", 9 * M, {"issuer": "Bank", "issuer_code": f"LEI/{LEI}", "credit_step": 2}),
        ("cash", 3 * M, {"issuer": FORMULA, "credit_step": 3}),
        ("receivable", 1 * M, {}),
        ("overdue_receivable", 0.2 * M, {}),
    ]
    return pd.DataFrame(
        {"asset_id": f"A{number}", "kind": kind, "market_value": value, "currency": "EUR"} | terms
        for number, (kind, value, terms) in enumerate(rows)
    )


def non_life(year=2025):
    """The inputs and the settings of an insurer with one yearly product, of which next year is bound. Rates are nil."""
    inputs = {
        "pmi_accounts": years([year - 1, year]),
        "pmi_plan": years(range(year + 1, year + 9)),
        "pmi_balance": balance(8 * M),
        "assets": holdings(year),
    }
    settings = {
        "valuation_date": f"{year}-12-31",
        "curve": 0.0,
        "products": {"hospital": {"renewal_date": "01-01", "notice_days": 1}},
        "pmi": {"catastrophe": {"countries": "FR", "buildings": []}},
        "position": {
            "authorisation": "non_life",
            "not_written": ["life", "health.slt"],
            "non_life": 0,
            "symmetric_adjustment": 0.01,
            "other_liabilities": 2 * M,
            "foreseeable_dividends": 0.5 * M,
            "tier2": 3 * M,
        },
        "reinsurance": {
            "main": {"kind": "quota_share", "share": 0.25, "commission": 0.1, "credit_step": 1, "reinsurer": "Re"}
        },
        "filing": CAPITAL,
        "ledger": {"lines": {"medical_expense": ACCOUNT}},
    }
    return inputs, settings


def composite(year=2025):
    """The same, with life and SLT disability cover, NSLT income protection, more treaties, tax and adjustments."""
    inputs, settings = non_life(year)
    lives = {"birth_date": ["1985-06-01", "1975-06-01"] * 2, "segment": ["income"] * 2 + ["loan"] * 2, "count": 500}
    cover = {"annual_premium": 900, "disability_benefit": 20_000, "death_benefit": [0, 0, 50_000, 200_000]}
    inputs |= {
        "mortality_table": "age,death_rate,disabled_death_rate\n" + "".join(f"{a},0.002,0.02\n" for a in range(121)),
        "incidence_table": "age,rate\n" + "".join(f"{age},0.02\n" for age in range(16, 80)),
        "continuance_table": "age,month,survivors\n40,0,1000\n40,6,500\n40,12,300\n40,36,100\n40,120,20\n",
        "individuals": pd.DataFrame(lives | cover).assign(start_date="2015-01-01", maturity_date=f"{year + 10}-12-31"),
    }
    booked = {"amount": 0.1 * M, "reason": "A test", "owner": "A", "expiry": "2030-01-01"}
    targets = ("contracts", "pmi", "risk_margin", "own_funds", "life.mortality", "market.property", "market.spread")
    on_tables = dict.fromkeys(("mortality", "incidence", "continuance"), "table")
    more = {
        "curve": 0.02,
        "quality": {"allow_stale": True},
        "experience": on_tables | {"deferred_days": 90, "reporting_days": 0},
        "products": {
            "income": {"boundary": "renewal", "renewal_date": "01-01", "nslt_line": "income_protection"},
            "loan": {"lapse_rate": 0.03},
        },
        "position": {
            "authorisation": "composite",
            "not_written": [],
            "restricted_tier1": 1 * M,
            "ancillary": 1 * M,
            "intangible_assets": 0.3 * M,
            "tax_rate": 0.25,
            "future_profits": 20 * M,
            "tax_balance_sheet": {"assets": 60 * M, "technical_provisions": 0},
        },
        "reinsurance": {"large": {"kind": "surplus", "cover": "death", "retention": 100_000, "commission": 0.1}},
        "adjustments": {target.replace(".", "_"): booked | {"target": target} for target in targets},
        "filing": {"initial_funds": 2 * M},
        "ledger": {"lines": dict.fromkeys(("income_protection", "health", "life"), ACCOUNT)},
    }
    return inputs, merged(settings, more)


def run_insurer(folder, inputs, settings):
    """As far as the templates need."""
    study = write_study(folder, inputs, **settings)
    return run_stages(study, folder / "orsa", *STAGES)
