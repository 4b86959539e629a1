"""Where the PMI inputs do not fit one another."""

from datetime import date

import pandas as pd

from orsaflow.core.day_count import months_ended
from orsaflow.core.messages import Note
from orsaflow.subjects.pmi import periods
from orsaflow.subjects.pmi.book import BalanceSheet

_LEAP = 10  # premiums that change by this multiple in a year are more likely in another unit
_LEAST_YEARS_OF_CLAIMS, _MOST_YEARS_OF_CLAIMS = 0.005, 5.0  # the range of a plausible claims provision


def doubts_about_size(years: pd.DataFrame, balance: BalanceSheet) -> list[Note]:
    """Where the balance sheet does not fit the book. `years` has the totals of `rolling_years`."""
    claims, provision = years.claims[0], balance.claims_provision
    if claims and provision and not _LEAST_YEARS_OF_CLAIMS < provision / claims < _MOST_YEARS_OF_CLAIMS:
        doubt = Note(
            "pmi.provision_out_of_scale",
            "The PMI claims provision is {provision:money}, against claims of {claims:money} a year. Check that "
            "inputs.pmi_balance and inputs.pmi_accounts are in the same unit.",
            provision=provision,
            claims=claims,
        )
        return [doubt]
    if not provision and years.claims.any():
        doubt = Note(
            "pmi.no_claims_provision",
            "The PMI claims provision is 0, as if claims were paid at once: the NSLT charge holds no reserve risk.",
        )
        return [doubt]
    return []


def doubts_about_years(accounts: pd.DataFrame, plan: pd.DataFrame | None, valuation_date: date) -> list[Note]:
    """Where the accounts are out of date or look cumulative, or the plan does not follow on from them."""
    last = months_ended(valuation_date) // 12 - 1
    accounts = periods.ended(periods.as_periods(accounts), valuation_date)
    earned = periods.whole_years(accounts).groupby("year").premium.sum()
    latest, doubts = earned.index[-1], []
    if latest < last:
        doubts.append(
            Note(
                "pmi.accounts_out_of_date",
                "The PMI accounts end in {latest}, though {last} has ended. Add the later years' accounts.",
                latest=latest,
                last=last,
            )
        )
    if cumulative := periods.running_totals(accounts):
        doubts.append(
            Note(
                "pmi.accounts_look_cumulative",
                "The PMI premiums of {years:and} rise from period to period as totals for the year to date "
                "would, and are added up. Check that each row of inputs.pmi_accounts has its own period's amounts.",
                years=cumulative,
            )
        )
    if plan is not None and len(planned := plan[plan.year > latest].groupby("year").premium.sum()):
        before, after = earned.iloc[-1], planned.iloc[0]
        if max(before, after) > _LEAP * min(before, after) > 0:
            doubts.append(
                Note(
                    "pmi.plan_out_of_scale",
                    "PMI premiums go from {before:money} in the accounts of {latest} to {after:money} in the plan for "
                    "{first_planned}. Check that inputs.pmi_plan and inputs.pmi_accounts are in the same unit.",
                    before=before,
                    latest=latest,
                    after=after,
                    first_planned=planned.index[0],
                )
            )
    return doubts
