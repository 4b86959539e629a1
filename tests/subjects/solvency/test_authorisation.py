"""The MCR's absolute floor under each authorisation, and a composite's notional MCRs."""

from datetime import date

import pytest
from pydantic import ValidationError

from orsaflow.core.rules import rule_set
from orsaflow.subjects.solvency.authorisation import McrVolumes, Written, notional_mcrs, possible_authorisations
from orsaflow.subjects.solvency.settings import Position

from harness import run_stages, write_study
from worked_insurer.files import STUDY, STUDY_FILE

RULES = rule_set(date(2025, 12, 31))
PMI = Written(False, other_health=100)
HEALTH = Written(True, other_health=100)
DISABILITY_AND_PMI = Written(True, slt_disability=69, other_health=31)
MIXED = Written(True, True, life_cover=50, slt_disability=45, other_health=5)


@pytest.mark.parametrize(
    ("written", "stated", "millions"),
    [
        (DISABILITY_AND_PMI, {"authorisation": "non_life"}, {2.7}),
        (DISABILITY_AND_PMI, {"authorisation": "life"}, {4}),
        (DISABILITY_AND_PMI, {"authorisation": "composite"}, {4, 6.7}),
        (DISABILITY_AND_PMI, {}, {2.7, 4, 6.7}),
        (HEALTH, {}, {2.7, 4}),
        (PMI, {}, {2.7}),
        (PMI, {"classes_10_to_15": True}, {4}),
        (PMI, {"non_life": 1e6}, {2.7, 4}),
        (PMI, {"non_life": 1e6, "classes_10_to_15": False}, {2.7}),
        (MIXED, {}, {4, 6.7}),
        (MIXED, {"authorisation": "composite", "disability_activity": "non_life"}, {6.7}),
        (MIXED, {"authorisation": "composite", "disability_activity": "life"}, {4}),
        (MIXED, {"authorisation": "composite", "disability_activity": "life", "non_life": 1e6}, {6.7, 8}),
        (Written(True, True, life_cover=10, other_health=90), {"authorisation": "composite"}, {4}),
        (Written(True, True, life_cover=11, other_health=89), {"authorisation": "composite"}, {6.7}),
    ],
)
def test_the_floors_that_a_study_leaves_open(written, stated, millions):
    assert {each.floor(RULES) / 1e6 for each in possible_authorisations(Position(**stated), written)} == millions


@pytest.mark.parametrize("stated", [{"classes_10_to_15": True}, {"disability_activity": "non_life"}])
def test_a_life_insurer_has_no_non_life_activity(stated):
    with pytest.raises(ValidationError, match="remove"):
        Position(authorisation="life", **stated)


def test_the_notional_mcrs_by_hand():
    volumes = {
        "non_life": McrVolumes({"medical_expense": (1000, 4000)}, life_provisions=-500, capital_at_risk=50_000),
        "life": McrVolumes({}, life_provisions=30_000, capital_at_risk=0),
    }
    found = notional_mcrs(volumes, 5000, {"non_life": 270, "life": 1000}, RULES)
    assert found["non_life"] == pytest.approx((235, 35, 270, 1500, 675, 375, 375, 270, 375))
    assert found["life"] == pytest.approx((0, 630, 630, 3500, 1575, 875, 875, 1000, 1000))


HEADER = "contract_id,sex,count,birth_date,start_date,maturity_date,annual_premium,disability_benefit,death_benefit\n"
TERM = "T,male,150,1974-01-01,2019-01-01,2033-12-31,300,,120000\n"
INCOME = "I,male,300,1981-01-01,2020-01-01,2037-12-31,200,18000,\n"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("authorisation")
    names = ("incidence_table", "continuance_table", "mortality_table")
    tables = {name: (STUDY_FILE.parent / STUDY["inputs"][name]).read_text() for name in names}
    treaties = {"main": {"kind": "quota_share", "share": 0.3, "credit_step": 0}}

    def run(contracts, *stages, **position):
        inputs = tables | {"individuals": HEADER + contracts}
        settings = {"experience": STUDY["experience"], "reinsurance": treaties, "position": position}
        return run_stages(write_study(folder, inputs, curve=0.02, **settings), folder / "orsa", "position", *stages)

    return run


@pytest.mark.integration
def test_a_composites_activities_are_what_each_business_would_be_alone(run):
    composite = run(TERM + INCOME, authorisation="composite")
    both = composite.table("mcr_notional").set_index("activity")
    lines = composite.table("line_provisions").groupby("business_line")[["best_estimate", "recoverables"]].sum()
    net = lines.best_estimate - lines.recoverables
    expected = {"life": net["life"], "non_life": net["health"]}
    assert both.life_provisions_after_default.to_dict() == pytest.approx(expected, rel=1e-12)
    sizes = ["life_provisions", "capital_at_risk", "linear"]
    for activity, contracts in {"life": TERM, "non_life": INCOME}.items():
        ran = run(contracts, authorisation=activity)
        (alone,) = ran.table("mcr_notional").to_dict("records")
        assert alone["mcr"] == ran.table("position").mcr[0]
        assert all(alone[name] > 0 for name in sizes)
        assert both.loc[activity, sizes].to_dict() == pytest.approx({name: alone[name] for name in sizes}, rel=0.002)
    assert both.absolute_floor.to_dict() == {"life": 4e6, "non_life": 2.7e6}


@pytest.mark.integration
def test_only_an_assumption_that_moves_the_mcr_is_warned_of(run):
    assumed = run(TERM + INCOME)
    assert assumed.table("position").mcr[0] == 6.7e6
    assert set(assumed.table("mcr_notional")[["authorisation", "stated"]].itertuples(False)) == {("composite", False)}
    assert "For a life insurer it would be 2.70 million lower. Give position.authorisation." in assumed.notes()
    assert "prudent reading" not in run(TERM + INCOME, market=1e8).notes()
    assert "prudent reading" not in run(TERM + INCOME, authorisation="life").notes()
    assert "some contracts pay on death" in run(TERM + INCOME, authorisation="non_life").notes()


@pytest.mark.integration
def test_the_stated_floor_holds_in_the_plan_and_under_stress(run):
    ran = run(INCOME, "projection", "stresses", authorisation="non_life", assets=9e6)
    assert set(ran.table("projection").mcr) == {2.7e6}
    assert ran.table("projection").scenario.nunique() > 1
