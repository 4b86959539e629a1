"""The whole DAG. A stage needs its positional stages and one of `any_of`, and can use the `optional` ones."""

from functools import cache

from orsaflow.engine.stage import Dag
from orsaflow.inputs.layouts import layouts
from orsaflow.tasks import (
    assets,
    back_test,
    experience,
    futures,
    inputs,
    medical,
    outlook,
    pmi,
    profitability,
    quality,
    report,
    shocks,
    solvency,
    trend,
    valuation,
)
from orsaflow.tasks.rates import curve


@cache
def quarterly_dag() -> Dag:
    """Every stage, after those that it reads."""
    dag = Dag()
    add, named = dag.add, dag.named
    valid = {name: add(inputs.validate(name), add(inputs.ingest(name))) for name in layouts()}
    claims, classes, individuals = valid["claims"], valid["classes"], valid["individuals"]
    annuities, transfers = valid["annuities"], valid["transfer_table"]
    rates = add(curve)
    read = [dag[f"ingest_{name}"] for name in layouts()]
    add(quality.control_totals, optional=read)
    add(quality.own_suites, optional=read)
    add(quality.statuses, any_of=[claims, individuals, annuities, valid["medical_policies"]])
    add(quality.compare_inputs, any_of=list(valid.values()))

    cover, in_claim = add(experience.exposure, individuals), add(experience.claim_exposure, claims)
    years = add(experience.observed_years, any_of=[in_claim, classes, cover, annuities])
    onsets, exits = valid["incidence_table"], valid["continuance_table"]
    chosen = add(experience.own_tables, any_of=[claims, individuals, onsets, exits])
    waits = add(experience.delays, any_of=[claims, onsets, exits], optional=[in_claim])
    linked = add(experience.linked_claims, claims, individuals)
    add(experience.lapses, cover, years, optional=[in_claim, linked])
    deaths, exposed = valid["mortality_table"], [in_claim, linked]
    add(experience.mortality, years, any_of=[claims, cover, annuities], optional=[*exposed, classes, deaths])
    add(experience.incidence, chosen, waits, any_of=[cover, classes, onsets], optional=[claims, *exposed, years])
    add(experience.continuance, chosen, waits, any_of=[claims, exits], optional=[in_claim, dag["mortality"], transfers])
    add(experience.recovery, claims, in_claim)

    add(quality.reconcile, years, any_of=[claims, classes, individuals], optional=[cover])
    fresh = add(quality.freshness, any_of=named("ingest_claims ingest_individuals ingest_medical_policies"))

    series = named("incidence recovery")
    add(shocks.usp, add(shocks.process_error, any_of=series), add(shocks.credibility, any_of=series), any_of=series)
    add(shocks.shock_coverage, add(shocks.predictive_shocks, any_of=named("incidence continuance")))

    accounts, budget, balance = valid["pmi_accounts"], valid["pmi_plan"], valid["pmi_balance"]
    add(valuation.terms, any_of=[individuals, claims, annuities, accounts], optional=[budget])
    basis = named("incidence continuance delays lapses usp predictive_shocks validate_invalidity_table")
    lives = [individuals, claims, annuities]
    valued = add(valuation.valuation, rates, dag["mortality"], any_of=lives, optional=basis)
    add(valuation.cessions, rates, dag["mortality"], any_of=lives, optional=basis)
    add(valuation.recovery_step, valued, rates, dag["mortality"], optional=[*basis, claims, transfers])
    add(valuation.segments, valued)

    panels = add(
        trend.transition_panels, any_of=[claims, valid["transitions"]], optional=[in_claim, classes, years, waits]
    )
    fit = add(trend.trend_fit, panels)
    walk = add(trend.trend_dynamics, fit)
    reserves = add(trend.trend_reserves, panels, fit, walk, optional=[individuals, dag["lapses"], rates, valued])
    add(trend.trend_capital, panels, fit, walk, reserves)

    costs = add(medical.medical_technical_basis, valid["medical_basis"], optional=[valid["medical_mortality"]])
    index = add(medical.medical_calibration, valid["medical_indices"])
    policies = add(medical.medical_standard, costs, valid["medical_policies"], rates, optional=[index])
    add(medical.medical_scr, costs, rates, optional=[index, policies])
    add(medical.medical_standard_by_age, costs, rates, optional=[index])
    add(medical.medical_scr_grid, costs, rates, optional=[index])
    add(medical.indexing, costs, optional=[valid["medical_policies"]])

    reserve = add(pmi.pmi_reserve, valid["pmi_triangle"], optional=[accounts, budget, balance])
    yearly = add(pmi.pmi_book, accounts, optional=[budget, reserve])
    volatility = add(pmi.pmi_volatility, accounts)
    provisions = add(pmi.health_nslt, yearly, balance, accounts, optional=[reserve, rates])
    add(pmi.health_cat, any_of=[yearly, valued, policies])
    add(quality.ledger, optional=[*(valid[name] for name in quality.LEDGER_INPUTS), annuities, yearly])

    foreign = add(assets.ingest_foreign_curves, valid["assets"], rates, optional=[valid["funds"]])
    held = add(assets.holdings, valid["assets"], rates, foreign, optional=[valid["funds"]])

    books = named("valuation medical_standard health_nslt health_cat")
    revalued_on = named("cessions mortality incidence continuance delays lapses validate_invalidity_table")
    basis = [*books, *revalued_on]
    products = [*lives, accounts, budget]
    terms = add(solvency.treaties_and_adjustments, optional=products)
    later = add(solvency.run_off, terms, any_of=books, optional=[rates, *revalued_on])
    sides = [*books, later, held]
    on_the_book = yearly, balance, accounts, volatility, provisions, later
    add(pmi.pmi_capital, *on_the_book, optional=[reserve, rates, held, dag["health_cat"]])
    models = named("medical_scr pmi_capital trend_capital usp predictive_shocks validate_individuals validate_claims")
    # No figure waits for this check, as `explain` passes through studies that have a risk and not yet its stress.
    add(solvency.own_risk_names)
    omitted = add(solvency.own_risk_losses, terms, rates, any_of=sides, optional=revalued_on)
    capital = add(solvency.scr, terms, any_of=sides, optional=[*models, annuities, rates, fresh, omitted])
    add(solvency.formula_fit, capital, optional=[*named("valuation trend_capital predictive_shocks"), later, rates])
    add(solvency.rate_sensitivity, rates, any_of=books)
    add(assets.asset_charges, capital, rates, any_of=sides)
    add(solvency.position, capital, rates, any_of=sides, optional=named("cessions"))
    add(solvency.bank_codes, held, valid["assets"])
    add(solvency.key_judgements, capital, rates, any_of=sides, optional=named("pmi_reserve recovery_step"))

    unsure = add(outlook.estimation_error, valued, rates, optional=[individuals, *revalued_on])
    add(outlook.ratio_error, unsure, capital, rates, any_of=sides)

    spelt = add(outlook.scenario_names, optional=[*products, held])
    selling = add(outlook.planned_segments, optional=products)
    revalued = add(outlook.revaluations, rates, terms, selling, optional=basis)
    new = add(outlook.new_business, rates, terms, selling, optional=basis)
    plan = add(outlook.projection, capital, rates, new, any_of=sides)
    stressed = add(outlook.stressed_plans, capital, rates, new, revalued, spelt, any_of=sides, optional=revalued_on)
    tested = capital, rates, new, revalued, stressed
    trials = add(outlook.reverse_revaluations, *tested, any_of=sides, optional=revalued_on)
    add(outlook.stresses, *tested, trials, plan, any_of=sides, optional=revalued_on)
    possible = add(outlook.alternative_names, optional=[*products, held])
    add(outlook.alternatives, *tested, possible, plan, any_of=sides, optional=revalued_on)
    add(outlook.climate_exposure, held)
    add(outlook.climate, capital, rates, spelt, selling, any_of=sides, optional=revalued_on)

    profitability.add_profitability(dag, sides, revalued_on)
    futures.add_futures(dag, sides, revalued_on)

    back_test.add_back_test(dag)

    add(report.risks, valid["risk_register"])
    add(report.wording)
    add(report.report_language)
    report.add_sections(dag)
    return dag


def checking_dag(quick: bool = False) -> Dag:
    """Every stage that could refuse the input: all but the report's drawing or, if `quick`, those that only check."""
    stages = [node.stage for node in quarterly_dag().nodes.values()]
    wanted = [
        each.name
        for each in stages
        if each.checks or each.subject == "inputs" or not (quick or each.subject == "report")
    ]
    return quarterly_dag().up_to(*wanted)
