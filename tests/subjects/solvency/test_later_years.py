"""What the risk margin and the later years bear, and the businesses to and from their table."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from small_insurer import (
    SLOPED,
    ZERO,
    Claims,
    Contracts,
    insurer,
    planned,
    pmi,
    quota_share,
    reinsured,
    stressed_plan,
)

from orsaflow.engine.stage import stage
from orsaflow.subjects.business import Scenario, businesses
from orsaflow.subjects.cash_flows import HEADINGS, CashFlowKind, Heading, Payments
from orsaflow.subjects.outlook.revaluation import name_of
from orsaflow.subjects.outlook.settings import Plan
from orsaflow.subjects.solvency.catastrophe import Catastrophes, LossRates
from orsaflow.subjects.solvency.figures import Cash
from orsaflow.subjects.solvency.queries.run_offs import read_run_offs, write_run_offs

from asset_cases import held
from engine_cases import run_small, small_dag

PANDEMIC = "health.cat.pandemic"
ACCIDENT = "health.cat.mass_accident"


def holding(kind):
    return held(f"asset_id,kind,market_value,currency,issuer\nA,{kind},600,EUR,Unrated", ZERO)


def test_money_at_a_bank_raises_the_scr_and_not_the_risk_margin():
    plain, banked = (planned(each, years=2) for each in (insurer(ZERO), insurer(ZERO, portfolio=holding("cash"))))
    assert banked[0].solvency.modules["default"] > 100
    margins = [[year.solvency.liabilities.risk_margin for year in years] for years in (plain, banked)]
    assert margins[1] == pytest.approx(margins[0], rel=1e-12)


def with_default(health, default):
    return np.sqrt(health**2 + 0.5 * health * default + default**2)


def test_the_risk_margin_bears_the_receivables_while_premiums_are_paid():
    scr = with_default(30 * np.arange(10, 0, -1), 0.15 * 600) + 0.04 * 120
    today = insurer(ZERO, portfolio=holding("receivable")).today
    assert today.liabilities.risk_margin == pytest.approx(0.06 * scr.sum())


def test_the_risk_margin_bears_the_reinsurer_as_its_debt_runs_off():
    """It owes 25 for each year left, and takes 2.5 of the charge. Only today's debt is net of its expected default."""
    today = reinsured(insurer(ZERO, [Claims()]), t=quota_share(0.5, credit_step=3)).today
    left = np.arange(4.0, 0, -1)
    recoverable = np.append(today.liabilities.recoverables, 25 * left[1:])
    default = 3 * np.sqrt(0.0024 * 0.9976) * 0.5 * (recoverable + 0.5 * 2.5 * left)
    scr = with_default(2.5 * left, default) + 0.0045 * 50 * left
    assert today.liabilities.risk_margin == pytest.approx(0.06 * scr.sum())


def test_each_catastrophe_follows_its_own_volume_net_of_the_treaties():
    """The contracts insure 100 a year each, and PMI 10 lives and then 15 and 20."""
    rates = {ACCIDENT: LossRates(disability_one_year=0.2), PANDEMIC: LossRates(medical_lives=3)}
    gross = replace(insurer(ZERO, [Contracts(writes=True), pmi()]), catastrophes=Catastrophes(rates))
    company = reinsured(gross, t=quota_share(0.25, segments=["pmi"]))
    years = planned(company, years=3, new_business=[2, 0])
    assert [year.solvency.modules[ACCIDENT] for year in years] == pytest.approx([20, 60, 60, 60])
    assert [year.solvency.modules[PANDEMIC] for year in years] == pytest.approx(0.75 * np.array([30, 45, 60, 60]))
    # In the run-off for the risk margin PMI ends after a year, and the contracts after ten.
    assert company.net_today.figures[ACCIDENT][:11] == pytest.approx([20] * 10 + [0])
    assert company.net_today.figures[PANDEMIC][:2] == pytest.approx([22.5, 0])
    lapsed = stressed_plan(company, {"mass_lapse": 0.4}, years=1, new_business=0)[1].solvency.modules
    assert (lapsed[ACCIDENT], lapsed[PANDEMIC]) == pytest.approx((0.6 * 20, 0.6 * 0.75 * 45))


def test_an_unknown_kind_of_cash_flow_is_an_error_and_an_annuity_is_a_benefit():
    charges = pd.DataFrame(columns=["business", "module", "scenario", "amount"])
    flows = pd.DataFrame({"business": ["claims"], "kind": "anuity", "time": 1.0, "amount": 7.0})
    with pytest.raises(ValueError, match="anuity"):
        businesses(charges, flows, None)
    with pytest.raises(KeyError, match="anuity"):
        Cash.of([{"anuity": Payments(np.ones(1), np.ones(1))}])
    (found,) = businesses(charges, flows.assign(kind="annuity"), None)
    assert Cash.of([found.flows]).in_year(0) == {Heading.PREMIUMS: 0, Heading.BENEFITS: 7, Heading.EXPENSES: 0}
    assert HEADINGS.keys() == set(CashFlowKind)


def plain(part):
    """Every figure of a business, in a form that compares exactly."""
    return {
        "flows": {kind: np.array(paid).tolist() for kind, paid in part.flows.items()},
        "losses": {shock: loss.tolist() for shock, loss in part.losses.items()},
        "volumes": np.array(part.volumes).tolist(),
        "sold": part.premiums_sold,
        "on_other_rates": {shift: plain(other) for shift, other in part.on_other_rates.items()},
    }


def test_the_businesses_are_read_as_they_were_stored(tmp_path):
    """The contracts make a loss, so their mass lapse charge is nil in every year."""
    book = [Contracts(premium=80, lapses=True, writes=True), Claims(), pmi()]
    company = reinsured(
        insurer(SLOPED, book), q=quota_share(0.3, commission=0.1), x={"kind": "excess", "retention": 70}
    )
    valuer = company.valuer(Plan(years=2))
    scenarios = [Scenario(), Scenario.of(incidence=0.1, rates=(0, -0.01, 0.01))]
    written = {name_of(changed): valuer.whole(changed) for changed in scenarios}
    read = {}

    @stage()
    def storing(ctx):
        write_run_offs(ctx, written)

    @stage()
    def reading(ctx):
        read.update(read_run_offs(ctx))

    dag = small_dag(storing)
    dag.add(reading, dag["storing"])
    assert not run_small(tmp_path, 0.02, dag=dag).run.error
    assert read.keys() == written.keys()
    for name, parts in written.items():
        assert {part.key: plain(part) for part in read[name]} == {part.key: plain(part) for part in parts}
