"""The default stresses have the sizes that docs/methods/outlook.md gives, and each is put into the right words."""

import pytest

from orsaflow.subjects.business import Change, Scenario
from orsaflow.subjects.outlook.climate import sector_group
from orsaflow.subjects.outlook.scenarios import (
    candidates,
    largest_multiple,
    multiplied,
    scenario,
    single_size,
)
from orsaflow.subjects.outlook.settings import Stress, Stresses
from orsaflow.subjects.outlook.words import describe, summary


def defaults(listed):
    chosen = candidates(Stresses(), set(Stress.model_fields), listed)
    return {name: [describe(changed) for changed in directions] for name, directions in chosen}


def test_each_single_risk():
    found = defaults(listed=True)
    del found["recession"], found["pandemic"]
    assert found == {
        "incidence": ["Incidence +25%"],
        "recovery": ["Recovery rates −20%"],
        "mortality": ["Mortality +20%", "Mortality −20%"],
        "lapse": ["Lapse rates +50%", "Lapse rates −50%"],
        "mass_lapse": ["A mass lapse of 20%"],
        "medical_inflation": ["Medical inflation +1 point a year"],
        "inflation": ["Inflation +1 point a year"],
        "rates": ["Risk-free rates −1 point", "Risk-free rates +1 point"],
        "assets": ["Asset values −10%"],
        "equity": ["Equities −30%"],
        "property": ["Property −20%"],
        "spread": ["Spreads +1 point"],
        "downgrade": ["Credit quality 1 step lower"],
        "currency": ["Foreign currencies −20%", "Foreign currencies +20%"],
        "reinsurer_default": ["Default on 100% of the reinsurance"],
        "quota_share": ["A quota share of 30%"],
    }


@pytest.mark.parametrize(
    ("listed", "markets"),
    [(True, "equities −30%, property −15%, spreads +1 point"), (False, "asset values −8%")],
)
def test_the_recession(listed, markets):
    obligations = "Incidence +15%, recovery rates −10%, risk-free rates −0.5 points"
    assert defaults(listed)["recession"] == [f"{obligations}, {markets}"]


@pytest.mark.parametrize(
    ("listed", "markets"), [(True, {"equity": -0.25, "property": -0.1, "spread": 0.01}), (False, {"assets": -0.06})]
)
def test_the_pandemic_fades_in_its_second_year_and_is_gone_in_the_third(listed, markets):
    (pandemic,) = dict(candidates(Stresses(), set(Stress.model_fields), listed))["pandemic"]
    first_year = {"incidence": 0.5, "recovery": -0.1, "mortality": 0.3, "medical_claims": 0.1} | markets
    assert {risk: pandemic.size(risk) for risk in pandemic.risks} == first_year
    for risk in first_year:
        first, second, third = pandemic.path(risk, 3)
        assert 0 <= second / first <= 0.5 and third == 0, risk


def test_a_scenario_of_the_same_name_replaces_a_default_and_only_risks_that_are_borne_have_one():
    settings = Stresses(scenarios={"equity": Stress(equity=-0.5)})
    chosen = dict(candidates(settings, {"equity"}, listed=True))
    assert list(chosen) == ["equity", "recession", "pandemic"]
    assert chosen["equity"] == [Scenario.of(equity=-0.5)]


@pytest.mark.parametrize(
    ("stress", "words"),
    [
        ({}, "No change"),
        ({"mass_lapse": [0.1, 0.2]}, "A mass lapse of 10% then 20%"),
        ({"lapse": [0.1, 0.2, 0.3, 0]}, "Lapse rates +10% then +20% then +30% then 0"),
        ({"lapse": [0.1, 0.2, 0.3, 0.4, 0.5]}, "Lapse rates +10% moving to +50% by year 5"),
        ({"incidence": {"B": 0.1}}, "Incidence +10% (B)"),
        ({"equity": {"C10": -0.1, "tech": -0.2}}, "Equities −10% (manufacturing, C10), equities −20% (tech)"),
    ],
)
def test_a_path_or_a_name_in_words(stress, words):
    assert describe(scenario(Stress(**stress))) == words


def test_a_level_scenario_is_summed_up_as_it_is_described():
    assert summary(Scenario.of(equity=-0.2)) == "Equities −20%"


def test_a_multiple_stops_at_the_first_limit_and_leaves_a_quota_share_alone():
    changed = scenario(Stress(incidence=0.5, equity=[-0.25, 0.1], quota_share=0.3))
    assert largest_multiple(changed) == 4
    assert multiplied(changed, 5) == scenario(Stress(incidence=2.5, equity=[-1, 0.5], quota_share=0.3))
    assert largest_multiple(Scenario()) == 0


def test_only_one_lasting_figure_is_a_single_size():
    stresses = [{"lapse": 0.2}, {"mass_lapse": 0.3}, {"lapse": [0.2, 0]}, {"lapse": 0.2, "equity": -0.1}]
    assert [single_size(scenario(Stress(**stress))) for stress in stresses] == [0.2, 0.3, None, None]


def test_a_name_without_a_change_is_kept_only_to_spare_it_from_the_general_one():
    assert scenario(Stress(lapse={"a": 0})).changes == ()
    assert scenario(Stress(lapse={"a": 0, "all": 0.1})).changes == (Change("lapse", (0.1,)), Change("lapse", (0,), "a"))


# The first and the last division of each section of NACE, revision 2.
SECTIONS = """A 01 03, B 05 09, C 10 33, D 35 35, E 36 39, F 41 43, G 45 47, H 49 53, I 55 56, J 58 63,
    K 64 66, L 68 68, M 69 75, N 77 82, O 84 84, P 85 85, Q 86 88, R 90 93, S 94 96"""


@pytest.mark.parametrize("section", [entry.split() for entry in SECTIONS.split(",")], ids=lambda section: section[0])
def test_a_division_of_nace_falls_in_its_section(section):
    letter, *divisions = section
    assert [sector_group(f"{division}.1")[0] for division in divisions] == [letter, letter]
