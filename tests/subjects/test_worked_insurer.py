"""A small insurer with every setting in play, run from its study file, against its working in tests/worked_insurer.

It is compared twice. From the files to the plan, the two differ by their steps in time. From the run's own cash flows
and losses at each year-end onwards no step is left, so they must agree to rounding.
"""

from collections import defaultdict
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from pytest import approx

import orsaflow

from harness import run_stages
from worked_insurer import holdings, plan, run_off, standard_formula, valuation
from worked_insurer.files import CURVE, STUDY_FILE, TREATY, YEARS
from worked_insurer.holdings import held
from worked_insurer.position import POSITION, value_at
from worked_insurer.valuation import NET

pytestmark = pytest.mark.xdist_group("worked_insurer")

# The valuation promises 0.1% of the benefits' value. The working's monthly trapezium rule may be out by as much.
VALUES = 0.002
# A charge is the difference of two values, whose errors cancel only in part.
CHARGES = 0.005
# The valuation groups the claims not yet on file into a few typical days, and ages four years apart at 4% a year.
UNREPORTED = 0.03
# Later dates and net charges come from model points in six-month steps, on the rates of both sexes together. A point
# also keeps today's division between life and health, which the working makes anew on each date.
LATER = 0.02
# Most of that cancels in an SCR. Only in the run-off's last years, with few contracts left, is one out by over 0.5%.
PLAN = 0.005
ROUNDING = 1e-7


def run(session_folder, *stages, overrides=()):
    """A function that reads the run's published tables, and its private `run_offs`."""
    home = session_folder / "worked-store"
    ran = run_stages(STUDY_FILE, home, *stages, overrides=overrides)
    return cache(lambda name: ran.table(name) if name == "run_offs" else orsaflow.read_table(name, ran.run.id, home))


class FromTheRun:
    """The business as the run has it: its gross cash flows, and its losses and volumes at each year-end."""

    def __init__(self, tables):
        self.rows = tables("run_offs").query("changes == '[]' and shift == 0")

    def of(self, chosen):
        found = run_off.RunOff()
        for row in self.rows.query(chosen).itertuples():
            is_gross = row.treaty != "quota"
            if row.item == "flow" and is_gross:
                months = np.ceil(12 * np.asarray(row.times) - 1e-6).astype(int) - 1
                np.add.at(found.flows[row.name], months, row.amounts)
            elif row.item == "volume" and is_gross:
                for year, amount in enumerate(row.amounts):
                    found.volumes[year][row.name] += amount
            elif row.item == "loss":
                for year, amount in enumerate(row.amounts):
                    found.gross_losses[year][row.name] += amount if is_gross else 0
                    found.net_losses[year][row.name] += amount if is_gross else -amount
        return found

    def bound_by(self, year):
        return [self.of(f"bound <= {year}")]

    def premiums_sold(self, year):
        return sum(amount for (amount,) in self.rows.query("item == 'sold' and written == @year").amounts)


@pytest.fixture(scope="session")
def published(session_folder):
    stages = ("position", "projection", "stresses", "asset_charges", "rate_sensitivity", "key_judgements")
    return run(session_folder, *stages)


@pytest.fixture(scope="session")
def worked():
    """The plan, worked from the files."""
    business = run_off.FromTheFiles()
    return plan.plan(plan.today(business), business)


@pytest.fixture(scope="session")
def business(published):
    return FromTheRun(published)


@pytest.fixture(scope="session")
def today(business):
    """The position, worked from the run's cash flows, losses and volumes."""
    return plan.today(business)


@pytest.fixture(scope="session")
def plans(today, business):
    """The plan from there, without the fall in markets and with it."""
    return {"base": plan.plan(today, business), "crash": plan.plan(plan.after_crash(today), business)}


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
    assert published("risk_margin").cost.sum() == approx(expected.risk_margin, rel=PLAN)
    assert found.own_funds == approx(expected.own_funds, abs=VALUES * value_of_benefits())
    assert found.ratio == approx(expected.ratio, rel=CHARGES)


@pytest.mark.parametrize("name", ["claims", "unreported"])
def test_the_charges_on_todays_claims_at_each_later_year_end(business, name):
    found = business.of(f"business == '{name}'")
    expected = run_off.incurred(name)
    tolerance = UNREPORTED if name == "unreported" else CHARGES
    for side in ("gross_losses", "net_losses"):
        for shock, todays in not_nil(getattr(expected, side)[0]).items():
            by_year = [[losses[shock] for losses in getattr(each, side)] for each in (found, expected)]
            assert by_year[0] == approx(by_year[1], rel=tolerance, abs=0.001 * todays), (side, shock)


def by_risk(losses):
    """With the life and the health part of each shock together."""
    risks = defaultdict(float)
    for shock, loss in losses.items():
        risks[shock.removeprefix("life.").removeprefix("health.slt.").removesuffix(".income")] += loss
    return risks


@pytest.mark.parametrize("year", range(5))
def test_the_losses_on_todays_business_as_each_year_renews_it(business, year):
    """A small loss may be out by more than its own share, but not by a hundredth of that date's capital."""
    found = business.of(f"written == 0 and bound <= {year}")
    expected = run_off.total(run_off.FromTheFiles().todays_renewed(year))
    for side in ("gross_losses", "net_losses"):
        for then in range(year, YEARS):
            losses = getattr(expected, side)[then]
            small = 0.01 * standard_formula.underwriting_capital(losses)
            risks = by_risk(losses)
            in_the_run = by_risk(getattr(found, side)[then])
            assert {risk: in_the_run[risk] for risk in risks} == approx(risks, rel=LATER, abs=small), (side, then)
    assert found.volumes[year] == approx(expected.volumes[year], rel=0.01)


@pytest.mark.parametrize("module", ["health.slt", "life"])
def test_the_net_losses_on_each_years_new_contracts(business, module):
    for year in range(1, 5):
        found = business.of(f"written == {year}").net_losses
        expected = run_off.new_contracts(year).net_losses
        small = 0.001 * standard_formula.underwriting_capital(expected[year])
        for then in range(year, YEARS):
            losses = {shock: loss for shock, loss in expected[then].items() if shock.startswith(module)}
            # The new loans are all women's. With no disability benefit, nothing shows their own level of incidence.
            if on_both_sexes := losses.pop("life.disability", None):
                assert found[then]["life.disability"] == approx(on_both_sexes, rel=0.15, abs=small), (year, then)
            assert {shock: found[then][shock] for shock in losses} == approx(losses, rel=LATER, abs=small), (year, then)


@pytest.mark.parametrize("year", range(5))
def test_each_scr_of_the_risk_margin_in_each_year_of_the_plan(plans, worked, year):
    found = plans["base"][year].position
    expected = worked[year].position
    scrs = expected.book.reference_scrs(year, expected.holdings)
    assert found.book.reference_scrs(year, found.holdings) == approx(scrs, rel=LATER)


def test_the_main_modules_over_the_plan_from_the_files(published, worked):
    for row in published("projection_modules").itertuples():
        tolerance = LATER if row.module == "life" else PLAN
        assert row.amount == approx(worked[row.year].position.modules[row.module], rel=tolerance), row


def test_the_plan_with_its_renewals_and_new_business_from_the_files(published, worked):
    found = published("projection").query("scenario == 'base'")
    expected = columns_of(worked)
    for name in ("assets", "best_estimate", "basic_own_funds", "own_funds"):
        assert found[name].tolist() == approx(expected[name], abs=VALUES * value_of_benefits()), name
    for name in ("risk_margin", "scr", "mcr", "ratio", "mcr_ratio", "profit", "dividend"):
        assert found[name].tolist() == approx(expected[name], rel=PLAN), name


def test_each_years_cash_from_the_files(published, worked):
    for number, year in enumerate(worked[1:], 1):
        tolerance = VALUES * year.cash["premiums"]
        assert cash_of(published, number) == approx(not_nil(year.cash), rel=VALUES, abs=tolerance)


def test_a_surplus_takes_its_part_of_each_charge_and_of_the_catastrophes(session_folder):
    surplus = "{kind: surplus, retention: 12000, segments: [income], covers_incurred: false, credit_step: 1}"
    tables = run(session_folder, "scr", overrides=[f"reinsurance.large={surplus}"])
    expected = defaultdict(float)
    volumes = defaultdict(float)
    for name, obligations in valuation.todays_obligations().items():
        for count, obligation in obligations:
            retained = 1
            if name == "contracts" and obligation.policy.row.segment == "income":
                retained = 12_000 / obligation.policy.disability_benefit
            kept = valuation.Kept(retained * NET.benefits, retained * NET.premiums)
            valuation.add(expected, obligation.charges(kept=kept), count)
            valuation.add(volumes, obligation.volumes(), count * kept.benefits)
    expected |= valuation.catastrophe_charges(volumes, size=NET.benefits)
    found = modules_of(tables)
    # What the surplus takes of a small charge on few contracts shows the model points' steps.
    assert {name: found.get(name, 0) for name in expected} == approx(expected, rel=CHARGES, abs=1e-4 * found["scr"])


def test_the_insurer_reaches_the_cases_that_it_is_meant_to(worked):
    opening = worked[0].position
    loss_year = worked[2]
    assert [year.profit > 0 for year in worked[1:]] == [True, False, True, True]
    assert 0 < loss_year.position.tax_released < POSITION.deferred_tax_liability
    crashed = [year.position for year in plan.plan(plan.after_crash(opening), run_off.FromTheFiles())]
    assert any(position.losses for position in crashed)
    assert any(position.future_profits < POSITION.future_profits for position in crashed)
    assert sum(worked[3].cash.values()) + worked[3].investment_income + worked[3].redemptions < 0
    assert 0 < TREATY.collateral < opening.book.recoverables(0)
    assert opening.own_funds < opening.basic_own_funds + POSITION.ancillary
    assert min(year.position.ratio for year in worked) > 1


# From the run's own cash flows and losses


def test_every_module_of_the_scr(published, today):
    assert modules_of(published) == approx(not_nil(today.modules), rel=ROUNDING)


def test_the_treaty(published, today):
    (treaty,) = published("treaties").itertuples()
    assert treaty.expected_default == approx(today.book.expected_default(0), rel=ROUNDING)
    assert treaty.recoverables == approx(today.book.recoverables(0), rel=ROUNDING)
    assert treaty.mitigation == approx(today.book.mitigation(0), rel=ROUNDING)
    assert treaty.loss_given_default == approx(today.book.reinsurers_loss_given_default(0), rel=ROUNDING)
    assert published("recoverables").amount.sum() == approx(today.book.recoverables(0), rel=ROUNDING)


def test_the_deferred_tax(published, today):
    (tax,) = published("deferred_tax").itertuples()
    loss = today.modules["bscr"] + today.modules["operational"]
    capacity = POSITION.deferred_tax_liability + POSITION.tax_rate * POSITION.future_profits
    assert (tax.loss, tax.tax_rate, tax.cap) == approx((loss, POSITION.tax_rate, POSITION.tax_rate * loss))
    assert (tax.capacity, tax.adjustment) == approx((capacity, today.modules["adjustment"]))


def test_the_risk_margin_year_by_year(published, today):
    found = published("risk_margin")
    expected = today.book.reference_scrs(0, today.holdings)
    assert found.scr.tolist() == approx(expected[expected > 0], rel=ROUNDING)
    assert found.cost.sum() == approx(today.risk_margin, rel=ROUNDING)


def test_the_balance_sheet_and_the_ratios(published, today):
    sheet = published("balance_sheet").set_index("item")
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
        assert position_of(published)[name] == approx(getattr(today, name), rel=ROUNDING), name


@pytest.mark.parametrize("scenario", ["base", "crash"])
def test_the_plan(published, plans, scenario):
    found = published("projection").query("scenario == @scenario")
    for name, expected in columns_of(plans[scenario]).items():
        assert found[name].tolist() == approx(expected, rel=ROUNDING), name


def test_each_years_cash_charges_and_liquidity(published, plans):
    years = plans["base"]
    modules = published("projection_modules")
    liquidity = published("liquidity").query("scenario == 'base'").set_index("year")
    for number, year in enumerate(years[1:], 1):
        assert cash_of(published, number) == approx(not_nil(year.cash), rel=ROUNDING)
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


def test_the_headline_repeats_the_position(published, today, plans):
    lines = published("headline").sort_values("rank").query("view not in ('usp', 'own')")
    base = [year.position.ratio for year in plans["base"]]
    crash = [year.position.ratio for year in plans["crash"]]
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
    assert position_of(published).surplus == approx(today.own_funds - 1.5 * today.scr, rel=ROUNDING)


def test_the_stress_is_summed_up_at_once_and_at_its_worst(published, today, plans):
    years = plans["crash"]
    struck = years[0].position
    ratios = [year.position.ratio for year in years]
    found = published("stresses").set_index("scenario").loc["crash"]
    assert (found.own_funds, found.scr, found.ratio) == approx((struck.own_funds, struck.scr, struck.ratio))
    assert found.change == approx(struck.ratio - today.ratio)
    assert (found.lowest_ratio, found.lowest_year) == approx((min(ratios), np.argmin(ratios)))
    modules = published("stress_modules").query("scenario == 'crash'").set_index("module").amount
    assert not_nil(modules.to_dict()) == approx(not_nil(struck.modules), rel=ROUNDING)


def test_the_provisions_and_the_recoverables_by_business(published, today, business):
    flows = {name: business.of(f"bound == 0 and business == '{name}'").flows for name in valuation.in_force()}
    gross = {name: value_at(each, 0) for name, each in flows.items()}
    total = sum(gross.values())
    recoverables = today.book.recoverables(0)
    expected = gross | {"disability": total, "gross": total, "recoverables": -recoverables, "net": total - recoverables}
    found = published("provisions").set_index("item")
    assert found.amount.to_dict() == approx(expected, rel=ROUNDING)
    assert found.index[found.total].tolist() == ["disability", "gross", "net"]

    # The two kinds of claim have no premiums, and each business bears the expected default in proportion to its debt.
    after_default = recoverables / value_at(today.book.ceded_flows, 0)
    by_business = published("recoverables").set_index("business").amount
    for name in ("claims", "unreported"):
        owed = TREATY.share * value_at({"disability": flows[name]["disability"]}, 0)
        assert by_business[name] == approx(owed * after_default, rel=ROUNDING)


def test_the_best_estimate_on_other_curves(published, today):
    curves = {"base": CURVE} | holdings.shocked_curves(CURVE.seen_from(0))
    curves["plus_100bp"] = replace(CURVE, rates=CURVE.rates + 0.01)
    curves["minus_100bp"] = replace(CURVE, rates=CURVE.rates - 0.01)
    expected = {name: value_at(today.book.gross_flows, 0, on) for name, on in curves.items()}
    found = published("rate_sensitivity").set_index("scenario")
    assert found.best_estimate.to_dict() == approx(expected, rel=ROUNDING)
    assert found.change.to_dict() == approx({name: value - expected["base"] for name, value in expected.items()})


def test_what_the_market_and_default_charges_are_made_of(published, today):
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

    found = published("asset_charges").set_index(["module", "item"])
    assert set(found.index) == expected.keys()
    for key, figures in expected.items():
        assert (found.exposure[key], found.loss[key]) == approx(figures), key
    parties = published("counterparties")
    assert parties[["rank", "name"]].to_numpy().tolist() == [[1, "First Bank"], [2, "quota"]]
    assert parties[["loss_given_default", "probability"]].to_numpy() == approx(np.array(names))


def test_each_concentration(published):
    investments = 7_350_000
    names = [
        ("Software", 550_000, 5, 0.015, 0.73),
        ("Utility", 1_200_000, 2, 0.03, 0.21),
        ("Carmaker", 800_000, 3, 0.015, 0.27),
        ("Brewer", 200_000, 5, 0.015, 0.73),
        ("A7", 850_000, 5, 0.1, 0.12),
    ]
    for row, (name, exposure, step, share, factor) in zip(published("concentrations").itertuples(), names, strict=True):
        threshold = share * investments
        assert (row.name, row.exposure, row.credit_step) == (name, exposure, step)
        assert (row.threshold, row.charge) == approx((threshold, factor * (exposure - threshold)))


def test_the_scr_is_allocated_by_eulers_rule(published, today):
    found = published("scr_allocation").query("view == 'standard'").set_index("module")
    charges = {name: today.modules[name] for name in ("market", "default", "life", "health")}
    diversified = standard_formula.all_at_a_quarter(*charges.values())
    expected = {name: x * (0.75 * x + 0.25 * sum(charges.values())) / diversified for name, x in charges.items()}
    expected |= {name: today.modules[name] for name in ("intangibles", "operational", "adjustment")}
    main = found.query("depth == 1")
    assert main.allocated.to_dict() == approx(expected)
    assert main.share.to_dict() == approx({name: amount / today.scr for name, amount in expected.items()})
    assert found.depth[["life.lapse", "health.slt", "health.slt.lapse"]].tolist() == [2, 2, 3]


def test_the_figures_of_the_reporting_sheets(published, today):
    found = published("reporting_figures").set_index("figure").amount
    values = published("best_estimate")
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


def test_the_position_without_the_tax_credit_is_a_key_judgement(published, today):
    untaxed = replace(today)
    untaxed.modules["scr"] -= untaxed.modules["adjustment"]
    judgements = published("key_judgements").sort_values("rank")
    found = judgements.set_index("judgement").loc["deferred_tax"]
    assert (found.own_funds, found.scr) == approx((untaxed.own_funds, untaxed.scr))
    assert (found.ratio, found.change) == approx((untaxed.ratio, untaxed.ratio - today.ratio))
    assert judgements["rank"].tolist() == list(range(1, len(judgements) + 1))
    assert judgements.change.abs().is_monotonic_decreasing
