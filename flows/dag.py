"""The whole DAG. A stage needs its positional stages and one of `any_of`, and can use the `optional` ones."""

from functools import cache

from orsaflow.engine.stage import Dag
from orsaflow.inputs.layouts import layouts
from orsaflow.tasks import medical
from orsaflow.tasks.claim_exposure import claim_exposure
from orsaflow.tasks.continuance import continuance, recovery
from orsaflow.tasks.curve import curve
from orsaflow.tasks.experience import exposure, lapses, observed_years
from orsaflow.tasks.incidence import incidence
from orsaflow.tasks.indexing import indexing
from orsaflow.tasks.ingest import ingest
from orsaflow.tasks.mortality import mortality
from orsaflow.tasks.outlook import projection, stresses
from orsaflow.tasks.pmi import pmi_book, pmi_capital, pmi_volatility
from orsaflow.tasks.pmi_standard import health_cat, health_nslt
from orsaflow.tasks.position import position, rate_sensitivity
from orsaflow.tasks.reconcile import reconcile
from orsaflow.tasks.report import report, segments
from orsaflow.tasks.shocks import credibility, process_error, usp
from orsaflow.tasks.solvency import formula_fit, scr
from orsaflow.tasks.transition_panels import transition_panels
from orsaflow.tasks.trend import trend_dynamics, trend_fit
from orsaflow.tasks.trend_capital import trend_capital
from orsaflow.tasks.trend_reserves import trend_reserves
from orsaflow.tasks.validate import validate
from orsaflow.tasks.valuation import recovery_step, valuation


@cache
def quarterly_dag() -> Dag:
    """Every stage, after those that it reads."""
    dag = Dag()
    add = dag.add
    valid = {name: add(validate(name), add(ingest(name))) for name in layouts()}
    claims, classes, individuals = valid["claims"], valid["classes"], valid["individuals"]
    rates = add(curve)

    # Experience, and the insurer's own shocks
    cover = add(exposure, individuals)
    in_claim = add(claim_exposure, claims)
    years = add(observed_years, any_of=[in_claim, classes, cover])
    add(reconcile, years, optional=[claims, classes, individuals, cover])
    lapsed = add(lapses, cover, years)
    deaths = add(mortality, years, any_of=[claims, cover], optional=[in_claim, classes, valid["mortality_table"]])
    onsets = add(incidence, claims, in_claim, years, any_of=[cover, classes])
    basis = [onsets, add(continuance, claims, in_claim), lapsed]
    series = [onsets, add(recovery, claims, in_claim)]
    shocks = add(usp, add(process_error, any_of=series), add(credibility, any_of=series), any_of=series)

    # Contracts in force and claims in payment
    valued = add(valuation, rates, deaths, any_of=[individuals, claims], optional=[*basis, shocks])
    add(recovery_step, valued, rates, deaths, optional=[*basis, shocks])
    add(segments, valued, optional=[individuals, claims])

    # Trend risk
    panels = add(transition_panels, any_of=[claims, valid["transitions"]], optional=[in_claim, classes, years])
    fit = add(trend_fit, panels)
    walk = add(trend_dynamics, fit)
    reserves = add(trend_reserves, panels, fit, walk, optional=[individuals, lapsed, rates, valued])
    trend = add(trend_capital, panels, fit, walk, reserves)

    # Lifelong medical cover
    costs = add(medical.medical_technical_basis, valid["medical_basis"], optional=[valid["medical_mortality"]])
    index = add(medical.medical_calibration, valid["medical_indices"])
    policies = add(medical.medical_standard, costs, valid["medical_policies"], rates, optional=[index])
    index_risk = add(medical.medical_scr, costs, rates, optional=[index, policies])
    add(medical.medical_standard_by_age, costs, rates, optional=[index])
    add(medical.medical_scr_grid, costs, rates, optional=[index])
    add(indexing, costs, optional=[valid["medical_policies"]])

    # Private medical insurance
    accounts, balance = valid["pmi_accounts"], valid["pmi_balance"]
    pmi = add(pmi_book, accounts, optional=[valid["pmi_plan"]])
    pmi_risk = add(pmi_capital, pmi, balance, add(pmi_volatility, accounts))

    # The SCR, the position and the outlook
    books = [
        valued,
        policies,
        add(health_nslt, pmi, balance, accounts),
        add(health_cat, any_of=[pmi, valued, policies]),
    ]
    capital = add(scr, any_of=books, optional=[index_risk, pmi_risk, trend, shocks, individuals, claims])
    add(formula_fit, capital, optional=[valued, trend])
    add(rate_sensitivity, rates, any_of=books)
    add(position, capital, rates, any_of=books)
    add(projection, capital, rates, any_of=books, optional=[deaths, *basis])
    add(stresses, capital, rates, any_of=books, optional=[deaths, *basis])
    add(report, optional=[node for name, node in dag.nodes.items() if not name.startswith("ingest_")])
    return dag


def checking_dag() -> Dag:
    """The stages that read and validate."""
    checks = ("curve", "reconcile", "medical_technical_basis", "pmi_book")
    return quarterly_dag().up_to(*checks, *(f"validate_{name}" for name in layouts()))
