import math

import pytest

from orsaflow.actuarial.solvency.business import Business
from orsaflow.actuarial.solvency.modules import INCOME, MEDICAL
from orsaflow.actuarial.solvency.views import Gap, Unvalued, dependence, lacking, sources
from orsaflow.rules import rule_sets

RULES = rule_sets()["current"]
ALL_GIVEN = {"market": True, "default": True, "non_life": True}


def test_dependence_uses_the_larger_of_mortality_and_longevity_of_the_disability_business():
    parts = [
        Business("contracts", {"life.mortality": 3, "health.slt.longevity": 1, INCOME: 3}),
        Business("claims", {"health.slt.longevity": 1, INCOME: 1}),
        Business("medical", {"health.slt.longevity": 50, f"{MEDICAL}_up": 50}),
    ]
    assert dependence(parts, 0, RULES) == pytest.approx((math.sqrt(25 + 6), 5))


def test_each_total_names_what_it_lacks():
    lacks = lacking(sources(["life.cat", INCOME], ALL_GIVEN | {"market": False}, ["health.cat"]))
    assert lacks == {
        "health": "NSLT health risk",
        "bscr": "market and NSLT health risk",
        "scr": "market and NSLT health risk",
    }


def test_a_complete_total_lacks_nothing():
    source = sources([INCOME], ALL_GIVEN, ["life", "health.nslt", "health.cat"])
    assert lacking(source) == {}
    lacks = lacking(source, [Unvalued("the medical policies", ("health.slt", "health.cat"))])
    assert lacks == dict.fromkeys(["scr", "bscr", "health", "health.slt", "health.cat"], "the medical policies")


def test_a_gap_is_significant_in_either_direction():
    verdicts = [Gap.between(100, model, 0.1).exceeds for model in (89, 91, 109, 111, None)]
    assert verdicts == [True, False, False, True, None]
    assert Gap.between(0, 5, 0.1) == (5, None, True)
