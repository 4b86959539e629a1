"""The expected profit in future premiums, through the stages, on flat rates that give closed forms."""

import numpy as np
import pytest

from orsaflow.report.sections.own_funds import future_premiums
from orsaflow.store.runs import open_tables
from orsaflow.subjects.solvency.sections.epifp import by_group

from harness import run_stages, write_study
from template_cases import submission_of

pytestmark = pytest.mark.xdist_group("epifp")
DEATHS, LAPSES, INTEREST = -np.log(0.99), -np.log(0.95), np.log(1.02)
COMMISSION, EXPENSE = 0.1, 20
INDIVIDUALS = """\
segment,count,birth_date,start_date,maturity_date,annual_premium,death_benefit,survival_benefit,surrender_value
term,10,1980-01-01,2020-01-01,2035-12-31,2000,100000,,
term,10,1980-01-01,2020-01-01,2035-12-31,900,100000,,
term,10,1980-01-01,2020-01-01,2035-12-31,0,100000,,
losing,10,1980-01-01,2020-01-01,2035-12-31,500,100000,,
savings,10,1980-01-01,2020-01-01,2035-12-31,2000,,20000,8000
savings,10,1980-01-01,2020-01-01,2035-12-31,0,,20000,19000
paid,10,1980-01-01,2025-07-01,2026-06-30,3000,100000,,
half paid,10,1980-01-01,2025-07-01,2027-06-30,3000,100000,,
few good,6,1980-01-01,2020-01-01,2035-12-31,2000,100000,,
few bad,6,1980-01-01,2020-01-01,2035-12-31,500,100000,,
"""
PMI = "year,business,premium,claims,expenses,lives,ceded_premium,ceded_claims\n"
INPUTS = {
    "individuals": INDIVIDUALS,
    "mortality_table": "age,death_rate\n" + "".join(f"{age},0.01\n" for age in range(121)),
    "medical_basis": "age,cost,death_rate\n60,100,0.1\n61,120,0.2\n62,150,1\n",
    "medical_policies": "age,annual_premium,policies\n61,200,30\n61,100,10\n",
    "pmi_accounts": PMI + "2025,group,3000,2400,300,30,300,100\n2025,individual,1000,900,200,10,0,0\n",
    "pmi_plan": PMI + "2026,group,3000,2400,300,30,300,100\n2026,individual,1000,900,200,10,0,0\n",
    "pmi_balance": "item,amount\nclaims_provision,500\nunearned_premium,800\nbonds,3000\n",
}
SETTINGS = {
    "curve": 0.02,
    "experience": {"mortality": "table"},
    "valuation": {"lapse_rate": 0.05, "expenses": {"per_contract": EXPENSE, "inflation": 0, "of_premiums": COMMISSION}},
    "products": {"paid": {"premium_frequency": 1}, "half paid": {"premium_frequency": 1}, "savings": {"lapse_rate": 0}},
    "medical": {"index": {"delta_c": 0, "sigma_c": 0, "delta_m": 0, "sigma_m": 0, "rho": 0}},
    "reinsurance": {"half": {"kind": "quota_share", "share": 0.5, "segments": ["term"], "credit_step": 2}},
    "position": {"assets": 1_000_000, "market": 0, "default": 0},
}


def annuity(years, force=DEATHS + LAPSES + INTEREST):
    return (1 - np.exp(-force * years)) / force


def term_profit(premium, years=10):
    """Of one contract that pays evenly over time."""
    return (premium * (1 - COMMISSION) - 100_000 * DEATHS - EXPENSE) * annuity(years)


@pytest.fixture(scope="module")
def ran(tmp_path_factory):
    study = write_study(tmp_path_factory.mktemp("epifp"), INPUTS, **SETTINGS)
    return run_stages(study, study.with_name("orsa"), "position")


@pytest.fixture(scope="module")
def group(ran):
    rows = ran.table("epifp").fillna({"segment": ""}).set_index(["business", "segment"])
    return lambda segment, business="contracts": rows.loc[business, segment]


def test_a_loss_offsets_a_profit_of_its_segment_and_a_single_premium_does_not(group):
    term = group("term")
    assert term.future_premiums == pytest.approx(10 * 2900 * (1 - COMMISSION) * annuity(10), rel=1e-4)
    assert [term.profits, term.losses] == pytest.approx([10 * term_profit(2000), -10 * term_profit(900)], rel=1e-4)
    assert term.amount == pytest.approx(10 * (term_profit(2000) + term_profit(900)), rel=1e-4)


def test_a_segment_that_loses_counts_as_nothing_even_in_a_pooled_row(group, ran):
    assert (group("losing").amount, group("losing").losses) == (0, pytest.approx(-10 * term_profit(500), rel=1e-4))
    assert group("").amount == pytest.approx(6 * term_profit(2000), rel=1e-4)
    assert not ran.table("epifp").segment.str.contains("few").any()


def test_a_savings_contract_is_made_paid_up_for_its_surrender_value(group):
    force = DEATHS + INTEREST
    premiums = 2000 * (1 - COMMISSION) * annuity(10, force)
    outgo = 20_000 * np.exp(-10 * force) + EXPENSE * annuity(10, force)
    paid_up = outgo * 8000 / (8000 + premiums)
    assert group("savings").amount == pytest.approx(10 * (paid_up - (outgo - premiums)), rel=1e-4)


def test_a_contract_that_is_paid_to_its_end_has_none(group):
    assert group("paid")[["future_premiums", "profits", "losses", "amount"]].tolist() == [0, 0, 0, 0]


def test_the_profit_on_an_unearned_premium_is_left_out(group):
    """Six months are paid, and one yearly premium is to come. Leavers get back what they have not used."""
    days = (np.arange(1500) + 0.5) / 1000
    exits = DEATHS + LAPSES
    leaving = exits * np.exp(-(exits + INTEREST) * days) / 1000
    refunds = leaving @ np.where(days < 0.5, 0.5 - days, 1.5 - days)
    premiums = 3000 * (1 - COMMISSION) * (np.exp(-(exits + INTEREST) / 2) - refunds)
    unearned = 1500 * (1 - COMMISSION)
    outgo = (100_000 * DEATHS + EXPENSE) * annuity(1.5)
    expected = premiums - outgo * premiums / (premiums + unearned)
    # The model discounts an instalment from the middle of its month, which is 0.1% of it.
    assert group("half paid").amount == pytest.approx(10 * expected, rel=2e-3)


def test_medical_policies_lose_their_cover_with_their_premiums(group):
    def profit(premium):
        return premium * (1 + 0.8 / 1.02) - 120 / 1.02 - 0.8 * 150 / 1.02**2

    medical = group("", "medical")
    assert [medical.profits, medical.losses] == pytest.approx([30 * profit(200), -10 * profit(100)])
    assert medical.amount == pytest.approx(30 * profit(200) + 10 * profit(100))


def yearly_profit(premium, claims, expenses):
    """Half a year is bound, and is earned after 4 months on average. Its claims are paid 1.8 months after that."""
    margin = premium - claims * 1.02 ** (-500 / 3300) - expenses
    return 0.5 * margin * 1.02 ** (-1 / 3) * (1 - 800 / 2000)


def test_yearly_cover_has_its_gross_margin_on_the_bound_premiums_not_yet_received(group):
    """The 800 that is unearned is at hand today, where the premiums that it stands for are discounted."""
    in_advance = 0.6 * 800 * (1 - 1.02 ** (-1 / 3))
    assert group("group", "pmi").amount == pytest.approx(yearly_profit(3000, 2400, 300) + 0.75 * in_advance, rel=0.005)
    assert group("individual", "pmi").amount == 0
    assert group("individual", "pmi").losses == pytest.approx(
        -yearly_profit(1000, 900, 200) - 0.25 * in_advance, rel=0.005
    )


def test_the_sheet_has_all_of_it_by_technique_and_own_funds_count_it_all(ran):
    rows = ran.table("epifp")
    life = rows.amount[rows.business != "pmi"].sum()
    total = rows.amount.sum()
    own_funds = ran.table("position").set_index("view").own_funds["standard"]
    cells = {line.row: line.value for line in submission_of(ran).templates["S.23.01"] if line.columns == "C0060"}
    with open_tables(ran.store, ran.run) as tables:
        (for_the_board,) = future_premiums.blocks(tables)
        _, annex, _ = by_group.blocks(tables)
    assert [cells[row] for row in ("R0770", "R0780", "R0790")] == pytest.approx([life, total - life, total])
    assert total > life
    assert f"That is {total / own_funds:.0%} of eligible own funds" in for_the_board.text
    assert annex.rows[-1][-1] == f"{total:,.0f}"
