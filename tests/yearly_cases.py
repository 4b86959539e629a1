"""Small books of yearly health cover, as files."""

import numpy as np
import pandas as pd

from harness import run_stages, write_study

M = 1e6
QUIET = {
    "curve": 0.0,
    "rules": {"set": "current", "absolute_mcr": 0},
    "position": {"assets": 40 * M, "non_life": 0, "market": 0},
    "plan": {"years": 3},
    "stresses": {"defaults": False, "reverse": False},
    "pmi": {"paths": 1000, "catastrophe": {"countries": "FR", "buildings": []}},
}


def years(span, segment="hospital", premium=48 * M, loss_ratio=0.8, expense_ratio=0.15, growth=0.0, **columns):
    """Rows for the accounts or the plan. `premium` is that of 2025."""
    premiums = premium * (1 + growth) ** (np.array(span) - 2025)
    figures = {"premium": premiums, "claims": loss_ratio * premiums, "expenses": expense_ratio * premiums}
    shares = {name: share * figures["claims" if "claims" in name else "premium"] for name, share in columns.items()}
    return pd.DataFrame({"year": span, "segment": segment, "lives": 40_000} | figures | shares)


def balance(claims_provision=8 * M, **items):
    rows = {"claims_provision": claims_provision} | items
    return pd.DataFrame(rows.items(), columns=["item", "amount"])


def book(provision=8 * M, items=None, **figures):
    """The three inputs of one product."""
    return {
        "pmi_accounts": years([2024, 2025], **figures),
        "pmi_plan": years(range(2026, 2034), **figures),
        "pmi_balance": balance(provision, **items or {}),
    }


def merged(one, other):
    return one | {
        key: merged(one[key], value) if isinstance(value, dict) and isinstance(one.get(key), dict) else value
        for key, value in other.items()
    }


def runner(folder):
    """Runs studies in one store, so that they share their stages."""

    def run(inputs, *stages, may_fail=False, **settings):
        study = write_study(folder, inputs, **merged(QUIET, settings))
        return run_stages(study, folder / "orsa", *stages or ["position"], may_fail=may_fail)

    return run


def modules(ran, view="standard"):
    rows = ran.table("scr")
    return rows[rows.view == view].set_index("module").amount


def sheet(ran):
    return ran.table("balance_sheet").set_index("item").amount
