from orsaflow.subjects.modules import INCOME
from orsaflow.subjects.solvency.views import Gap, Unvalued, lacking, sources

ALL_GIVEN = {"market": True, "default": True, "non_life": True}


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
