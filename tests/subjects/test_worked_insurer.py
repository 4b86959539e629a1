"""A small insurer with every setting in play, run from its study file, against its working in tests/worked_insurer.

It is compared twice. From the files to the plan, the two differ by their steps in time. From the run's own cash flows
and charges onwards no step is left, so they must agree to rounding.
"""

from copy import copy
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from pytest import approx

import orsaflow

from harness import run_stages
from worked_insurer import holdings, plan, standard_formula, valuation
from worked_insurer.files import CURVE, OPENING_DAY, STUDY_FILE, YEARS
from worked_insurer.holdings import held
from worked_insurer.position import POSITION, TREATY, value_at

pytestmark = pytest.mark.xdist_group("worked_insurer")

# The valuation promises 0.1% of the benefits' value. The working's monthly trapezium rule may be out by as much.
VALUES = 0.002
# A charge is the difference of two values, whose errors cancel only in part.
CHARGES = 0.005
# The valuation groups the claims not yet on file into a few typical days, and ages four years apart at 4% a year.
UNREPORTED = 0.03
# The disability charge's run-off divides by the gap between two months' payments. A month may be 30 or 31 days in
# the valuation and is always their mean in the working, so each of those payments may differ by 2%.
RUN_OFF = 0.015
ROUNDING = 1e-7


def run(session_folder, *stages, overrides=()):
    """A function that reads the run's published tables."""
    home = session_folder / "worked-store"
    ran = run_stages(STUDY_FILE, home, *stages, overrides=overrides)
    return cache(lambda table: orsaflow.read_table(table, ran.run.id, home))


@pytest.fixture(scope="session")
def published(session_folder):
    return run(session_folder, "position", "projection")


@pytest.fixture(scope="session")
def closed(session_folder):
    """The same insurer if it writes nothing more, as no table publishes the cash flows of new business."""
    stages = ("position", "projection", "stresses", "asset_charges", "rate_sensitivity", "key_judgements")
    return run(session_folder, *stages, overrides=["plan.new_business=0"])


@pytest.fixture(scope="session")
def worked():
    """The plan, worked from the files."""
    return plan.plan(plan.today(valuation.in_force()), valuation.new_business())


@pytest.fixture(scope="session")
def today(closed):
    """The position, worked from the run's cash flows, charges and volumes."""
    businesses = {name: valuation.Business() for name in ("contracts", "claims", "unreported")}
    for row in closed("cash_flows").itertuples():
        month = int(np.ceil(12 * row.time - 1e-6)) - 1
        businesses[row.business].flows[row.kind][month] += row.amount
    for name, business in businesses.items():
        business.charges |= charges_of(closed, name)
        business.volumes |= closed("volumes").query("business == @name").set_index("measure").amount.to_dict()
    return plan.today(businesses)


def charges_of(tables, business):
    rows = tables("charges").query("view == 'standard' and business == @business")
    return {f"{row.module}.{row.scenario}".removesuffix(".shock"): row.amount for row in rows.itertuples()}


def not_nil(amounts):
    return {name: amount for name, amount in amounts.items() if amount}


def modules_of(tables):
    return not_nil(tables("scr").query("view == 'standard'").set_index("module").amount.to_dict())


def position_of(tables):
    return tables("position").set_index("view").loc["standard"]


def value_of_benefits():
    flows = [business.flows for business in valuation.in_force().values()]
    kinds = ("disability", "death", "survival", "surrender")
    return sum(valuation.present_value({kind: each[kind] for kind in kinds if kind in each}) for each in flows)


def columns_of(years):
    """The table `projection`, as worked."""
    positions = [year.position for year in years]
    figures = ("assets", "risk_margin", "basic_own_funds", "own_funds", "scr", "mcr", "ratio", "mcr_ratio")
    columns = {name: [getattr(position, name) for position in positions] for name in figures}
    columns["best_estimate"] = [
        then.book.best_estimate(then.year) - then.book.recoverables(then.year) for then in positions
    ]
    columns["profit"] = [year.profit for year in years]
    columns["dividend"] = [year.dividend for year in years]
    return columns


def cash_of(tables, year):
    return tables("projection_cash").query("year == @year").set_index("item").amount.to_dict()


# From the files


@pytest.mark.parametrize("business", ["contracts", "claims", "unreported"])
def test_the_best_estimate_of_each_kind_of_cash_flow(published, business):
    found = published("best_estimate").query("business == @business").groupby("kind").amount.sum()
    flows = valuation.in_force()[business].flows
    expected = not_nil({kind: valuation.present_value({kind: flows[kind]}) for kind in flows})
    assert not_nil(found.to_dict()) == approx(expected, rel=UNREPORTED if business == "unreported" else VALUES)


@pytest.mark.parametrize("business", ["contracts", "claims", "unreported"])
def test_each_gross_charge(published, business):
    expected = not_nil(valuation.in_force()[business].charges)
    tolerance = UNREPORTED if business == "unreported" else CHARGES
    assert not_nil(charges_of(published, business)) == approx(expected, rel=tolerance)


def test_the_capital_at_risk_and_the_other_volumes(published):
    found = published("volumes").query("business == 'contracts'").set_index("measure").amount
    expected = not_nil(valuation.in_force()["contracts"].volumes)
    assert found[list(expected)].to_dict() == approx(expected, rel=VALUES)


def test_the_scr_own_funds_and_the_ratio_from_the_files(published, worked):
    expected = worked[0].position
    found = position_of(published)
    assert modules_of(published) == approx(not_nil(expected.modules), rel=CHARGES)
    assert published("risk_margin").cost.sum() == approx(expected.risk_margin, rel=RUN_OFF)
    assert found.own_funds == approx(expected.own_funds, abs=VALUES * value_of_benefits())
    assert found.ratio == approx(expected.ratio, rel=CHARGES)


def test_the_plan_with_its_new_business_from_the_files(published, worked):
    found = published("projection").query("scenario == 'base'")
    expected = columns_of(worked)
    for name in ("assets", "best_estimate", "basic_own_funds", "own_funds"):
        assert found[name].tolist() == approx(expected[name], abs=VALUES * value_of_benefits()), name
    for name in ("risk_margin", "scr", "mcr", "ratio", "mcr_ratio", "profit", "dividend"):
        assert found[name].tolist() == approx(expected[name], rel=RUN_OFF), name


def test_each_years_cash_from_the_files(published, worked):
    for number, year in enumerate(worked[1:], 1):
        tolerance = VALUES * year.cash["premiums"]
        assert cash_of(published, number) == approx(not_nil(year.cash), rel=VALUES, abs=tolerance)


def test_a_surplus_takes_its_part_of_each_charge_and_of_the_catastrophes(session_folder):
    surplus = "{kind: surplus, retention: 12000, segments: [income], covers_incurred: false, credit_step: 1}"
    tables = run(session_folder, "scr", overrides=[f"reinsurance.large={surplus}"])
    ceded_policies = []
    for row in valuation.CONTRACTS:
        if row.segment == "income":
            policy = valuation.Policy(copy(row), OPENING_DAY)
            policy.row.count *= 1 - 12_000 / row.disability_benefit
            ceded_policies.append(policy)
    ceded = valuation.value_contracts(ceded_policies)

    businesses = valuation.in_force()
    gross_volumes = businesses["contracts"].volumes
    expected = valuation.catastrophe_charges({name: size - ceded.volumes[name] for name, size in gross_volumes.items()})
    for name in ("health.slt.disability.income", "health.slt.lapse.mass", "health.slt.revision", "life.mortality"):
        expected[name] = sum(business.charges.get(name, 0) for business in businesses.values()) - ceded.charges[name]
    found = modules_of(tables)
    for name, left in expected.items():
        assert found[name] == approx((1 - TREATY.share) * left, rel=CHARGES), name


def test_the_insurer_reaches_the_cases_that_it_is_meant_to(worked):
    opening = worked[0].position
    loss_year = worked[2]
    assert [year.profit > 0 for year in worked[1:]] == [True, False, True, True]
    assert 0 < loss_year.position.tax_released < POSITION.deferred_tax_liability
    crashed = [year.position for year in plan.plan(plan.after_crash(opening))]
    assert any(position.losses for position in crashed)
    assert any(position.future_profits < POSITION.future_profits for position in crashed)
    assert sum(worked[3].cash.values()) + worked[3].investment_income + worked[3].redemptions < 0
    assert 0 < TREATY.collateral < opening.book.recoverables(0)
    assert opening.own_funds < opening.basic_own_funds + POSITION.ancillary
    assert min(year.position.ratio for year in worked) > 1


# From the run's own cash flows and charges


def test_every_module_of_the_scr(closed, today):
    assert modules_of(closed) == approx(not_nil(today.modules), rel=ROUNDING)


def test_the_treaty(closed, today):
    (treaty,) = closed("treaties").itertuples()
    assert treaty.expected_default == approx(today.book.expected_default(0), rel=ROUNDING)
    assert treaty.recoverables == approx(today.book.recoverables(0), rel=ROUNDING)
    assert treaty.mitigation == approx(today.book.mitigation(0), rel=ROUNDING)
    assert treaty.loss_given_default == approx(today.book.reinsurers_loss_given_default(0), rel=ROUNDING)
    assert closed("recoverables").amount.sum() == approx(today.book.recoverables(0), rel=ROUNDING)


def test_the_deferred_tax(closed, today):
    (tax,) = closed("deferred_tax").itertuples()
    loss = today.modules["bscr"] + today.modules["operational"]
    capacity = POSITION.deferred_tax_liability + POSITION.tax_rate * POSITION.future_profits
    assert (tax.loss, tax.tax_rate, tax.cap) == approx((loss, POSITION.tax_rate, POSITION.tax_rate * loss))
    assert (tax.capacity, tax.adjustment) == approx((capacity, today.modules["adjustment"]))


def test_the_risk_margin_year_by_year(closed, today):
    found = closed("risk_margin")
    expected = today.book.reference_scrs(0, today.holdings)
    assert found.scr.tolist() == approx(expected[expected > 0], rel=ROUNDING)
    assert found.cost.sum() == approx(today.risk_margin, rel=ROUNDING)


def test_the_balance_sheet_and_the_ratios(closed, today):
    sheet = closed("balance_sheet").set_index("item")
    expected = {
        "assets": today.assets,
        "recoverables": today.book.recoverables(0),
        "best_estimate": today.book.best_estimate(0),
        "risk_margin": today.risk_margin,
        "other_liabilities": today.other_liabilities,
        "own_funds": today.basic_own_funds,
    }
    assert sheet.amount[list(expected)].to_dict() == approx(expected, rel=ROUNDING)
    assert sheet.eligible_scr.sum() == approx(today.own_funds, rel=ROUNDING)
    assert sheet.eligible_mcr.sum() == approx(today.mcr_ratio * today.mcr, rel=ROUNDING)
    for name in ("scr", "own_funds", "ratio", "linear_mcr", "mcr", "mcr_ratio"):
        assert position_of(closed)[name] == approx(getattr(today, name), rel=ROUNDING), name


@pytest.mark.parametrize("scenario", ["base", "crash"])
def test_the_plan_of_the_closed_book(closed, today, scenario):
    found = closed("projection").query("scenario == @scenario")
    years = plan.plan(today if scenario == "base" else plan.after_crash(today))
    for name, expected in columns_of(years).items():
        assert found[name].tolist() == approx(expected, rel=ROUNDING), name


def test_each_years_cash_charges_and_liquidity_in_the_closed_book(closed, today):
    years = plan.plan(today)
    modules = closed("projection_modules")
    liquidity = closed("liquidity").query("scenario == 'base'").set_index("year")
    for number, year in enumerate(years[1:], 1):
        assert cash_of(closed, number) == approx(not_nil(year.cash), rel=ROUNDING)
        found = modules.query("year == @number").set_index("module").amount.to_dict()
        assert found == approx({name: year.position.modules[name] for name in found}, rel=ROUNDING)

        # Government bonds and bank balances count in full, and these corporate bonds and type 1 equities by half.
        lasting = [holding for holding in years[number - 1].position.holdings if holding.years != 1]
        at_banks = sum(holding.value for holding in lasting if holding.kind == "cash")
        liquid = at_banks + held(lasting, "government_bond") + held(lasting, "corporate_bond", "equity_type_1") / 2
        flows = [*year.cash.values(), year.investment_income, year.redemptions]
        cash_in = sum(flow for flow in flows if flow > 0)
        cash_out = cash_in - sum(flows)
        expected = {
            "investment_income": year.investment_income,
            "redemptions": year.redemptions,
            "cash_in": cash_in,
            "cash_out": cash_out,
            "liquid_assets": liquid,
            "headroom": liquid + cash_in - cash_out,
            "cover": (liquid + cash_in) / cash_out,
        }
        assert liquidity.loc[number, list(expected)].to_dict() == approx(expected, rel=ROUNDING)


def test_the_headline_repeats_the_position(closed, today):
    lines = closed("headline").sort_values("rank").query("view not in ('usp', 'own')")
    base = [year.position.ratio for year in plan.plan(today)]
    crash = [year.position.ratio for year in plan.plan(plan.after_crash(today))]
    expected = {
        "Basic SCR": today.modules["bscr"],
        "SCR": today.scr,
        "Best estimate": today.book.best_estimate(0),
        "Reinsurance recoverables": today.book.recoverables(0),
        "Risk margin": today.risk_margin,
        "MCR": today.mcr,
        "Eligible own funds": today.own_funds,
        "SCR ratio": today.ratio,
        "MCR ratio": today.mcr_ratio,
        f"Lowest SCR ratio over the plan (year {np.argmin(base)})": min(base),
        "Lowest SCR ratio under stress (crash)": min(crash),
    }
    assert lines.label.tolist() == list(expected)
    assert lines.value.tolist() == approx(list(expected.values()), rel=ROUNDING)
    assert position_of(closed).surplus == approx(today.own_funds - 1.5 * today.scr, rel=ROUNDING)


def test_the_stress_is_summed_up_at_once_and_at_its_worst(closed, today):
    years = plan.plan(plan.after_crash(today))
    struck = years[0].position
    ratios = [year.position.ratio for year in years]
    found = closed("stresses").set_index("scenario").loc["crash"]
    assert (found.own_funds, found.scr, found.ratio) == approx((struck.own_funds, struck.scr, struck.ratio))
    assert found.change == approx(struck.ratio - today.ratio)
    assert (found.lowest_ratio, found.lowest_year) == approx((min(ratios), np.argmin(ratios)))
    modules = closed("stress_modules").query("scenario == 'crash'").set_index("module").amount
    assert not_nil(modules.to_dict()) == approx(not_nil(struck.modules), rel=ROUNDING)


def test_the_provisions_and_the_recoverables_by_business(closed, today):
    flows = {name: business.flows for name, business in today.book.in_force.items()}
    gross = {name: value_at(each, 0) for name, each in flows.items()}
    total = sum(gross.values())
    recoverables = today.book.recoverables(0)
    expected = gross | {"disability": total, "gross": total, "recoverables": -recoverables, "net": total - recoverables}
    found = closed("provisions").set_index("item")
    assert found.amount.to_dict() == approx(expected, rel=ROUNDING)
    assert found.index[found.total].tolist() == ["disability", "gross", "net"]

    # The two kinds of claim have no premiums, and each business bears the expected default in proportion to its debt.
    after_default = recoverables / value_at(today.book.ceded_flows, 0)
    by_business = closed("recoverables").set_index("business").amount
    for name in ("claims", "unreported"):
        owed = TREATY.share * value_at({"disability": flows[name]["disability"]}, 0)
        assert by_business[name] == approx(owed * after_default, rel=ROUNDING)


def test_the_best_estimate_on_other_curves(closed, today):
    curves = {"base": CURVE} | holdings.shocked_curves(CURVE.seen_from(0))
    curves["plus_100bp"] = replace(CURVE, rates=CURVE.rates + 0.01)
    curves["minus_100bp"] = replace(CURVE, rates=CURVE.rates - 0.01)
    expected = {name: value_at(today.book.gross_flows, 0, on) for name, on in curves.items()}
    found = closed("rate_sensitivity").set_index("scenario")
    assert found.best_estimate.to_dict() == approx(expected, rel=ROUNDING)
    assert found.change.to_dict() == approx({name: value - expected["base"] for name, value in expected.items()})


def test_what_the_market_and_default_charges_are_made_of(closed, today):
    exposures = {
        ("market.equity", "equity_type_1"): (550_000, 0.42),
        ("market.equity", "equity_type_2"): (200_000, 0.52),
        ("market.property", "property"): (850_000, 0.25),
        ("market.currency", "USD"): (550_000, 0.25),
        ("market.currency", "GBP"): (-300_000, 0.25),
        ("default", "receivable"): (150_000, 0.15),
    }
    expected = {key: (exposure, exposure * fall) for key, (exposure, fall) in exposures.items()}
    expected["market.spread", "corporate_bond"] = (2_000_000, today.modules["market.spread"])
    for direction, curve in holdings.shocked_curves(CURVE.seen_from(0)).items():
        for kind in ("government_bond", "corporate_bond"):
            value = held(today.holdings, kind)
            shocked = sum(bond.value_on(curve) for bond in today.holdings if bond.kind == kind)
            expected[f"market.interest.{direction}", kind] = (value, value - shocked)
    names = [(600_000, 0.0024), (today.book.reinsurers_loss_given_default(0), 0.012)]
    expected["default", "type_1"] = (sum(loss for loss, _ in names), standard_formula.default(names, receivables=0))

    found = closed("asset_charges").set_index(["module", "item"])
    assert set(found.index) == expected.keys()
    for key, figures in expected.items():
        assert (found.exposure[key], found.loss[key]) == approx(figures), key
    parties = closed("counterparties")
    assert parties[["rank", "name"]].to_numpy().tolist() == [[1, "First Bank"], [2, "quota"]]
    assert parties[["loss_given_default", "probability"]].to_numpy() == approx(np.array(names))


def test_each_concentration(closed):
    investments = 7_350_000
    names = [
        ("Software", 550_000, 5, 0.015, 0.73),
        ("Utility", 1_200_000, 2, 0.03, 0.21),
        ("Carmaker", 800_000, 3, 0.015, 0.27),
        ("Brewer", 200_000, 5, 0.015, 0.73),
        ("A7", 850_000, 5, 0.1, 0.12),
    ]
    for row, (name, exposure, step, share, factor) in zip(closed("concentrations").itertuples(), names, strict=True):
        threshold = share * investments
        assert (row.name, row.exposure, row.credit_step) == (name, exposure, step)
        assert (row.threshold, row.charge) == approx((threshold, factor * (exposure - threshold)))


def test_the_scr_is_allocated_by_eulers_rule(closed, today):
    found = closed("scr_allocation").query("view == 'standard'").set_index("module")
    charges = {name: today.modules[name] for name in ("market", "default", "life", "health")}
    diversified = standard_formula.all_at_a_quarter(*charges.values())
    expected = {name: x * (0.75 * x + 0.25 * sum(charges.values())) / diversified for name, x in charges.items()}
    expected |= {name: today.modules[name] for name in ("intangibles", "operational", "adjustment")}
    main = found.query("depth == 1")
    assert main.allocated.to_dict() == approx(expected)
    assert main.share.to_dict() == approx({name: amount / today.scr for name, amount in expected.items()})
    assert found.depth[["life.lapse", "health.slt", "health.slt.lapse"]].tolist() == [2, 2, 3]


def test_the_figures_of_the_reporting_sheets(closed, today):
    found = closed("reporting_figures").set_index("figure").amount
    values = closed("best_estimate")
    expected = {
        "government_bonds": 3_750_000,
        "intangibles": 50_000,
        "unlisted": 0,
        "deferred_tax": 200_000,
        "subordinated": 1_300_000,
        "other_liabilities": 400_000,
        "mcr_cap": 0.45 * today.scr,
        "mcr_floor": 0.25 * today.scr,
        "net_best_estimate": today.book.net_best_estimate(0),
        "linear_life_mcr": today.linear_mcr,
        "recoverables": today.book.recoverables(0),
        "nslt_recoverables": 0,
        "nslt_risk_margin": 0,
        "medical_expense_net_premium": 0,
    }
    modules = [standard_formula.underwriting(today.book.net_losses(year)) for year in range(YEARS)]
    discounts = CURVE.discount(np.arange(YEARS) + 1)
    alone = {line: [then[module] for then in modules] @ discounts for line, module in valuation.MODULES.items()}
    for line, of_line in values.groupby("module"):
        expected[f"{line}_best_estimate"] = of_line.amount.sum()
        expected[f"{line}_premiums"] = of_line.query("kind == 'premium'").amount.sum()
        expected[f"{line}_expenses"] = of_line.query("kind == 'expense'").amount.sum()
        expected[f"{line}_risk_margin"] = today.risk_margin * alone[line] / sum(alone.values())
    assert found[list(expected)].to_dict() == approx(expected, rel=ROUNDING, abs=1e-6)


def test_the_position_without_the_tax_credit_is_a_key_judgement(closed, today):
    untaxed = replace(today)
    untaxed.modules["scr"] -= untaxed.modules["adjustment"]
    judgements = closed("key_judgements").sort_values("rank")
    found = judgements.set_index("judgement").loc["deferred_tax"]
    assert (found.own_funds, found.scr) == approx((untaxed.own_funds, untaxed.scr))
    assert (found.ratio, found.change) == approx((untaxed.ratio, untaxed.ratio - today.ratio))
    assert judgements["rank"].tolist() == list(range(1, len(judgements) + 1))
    assert judgements.change.abs().is_monotonic_decreasing
