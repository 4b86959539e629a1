"""The board's chapters on the future: each figure has one value, and each word follows the language."""

import pytest

from orsaflow.core.language import Language, speaking
from orsaflow.report.sections import odds, stresses
from orsaflow.report.sections.stress_words import changes, stress_label
from orsaflow.subjects.assets.kinds import KINDS
from orsaflow.subjects.outlook.scenarios import DEFAULT_EVENTS, DEFAULT_SIZES, scenario
from orsaflow.subjects.outlook.settings import BOUNDS, Stress
from orsaflow.subjects.outlook.words import describe


class Marking(dict):
    """A catalogue that puts each entry in guillemets."""

    def get(self, text, default=None):
        return f"«{text}»"


def stress(name, lowest, kind="stress"):
    figures = {"ratio": lowest, "lowest_ratio": lowest, "lowest_year": 0, "status": "below_appetite"}
    return {"scenario": name, "kind": kind, "description": "Something"} | figures


def test_the_lowest_ratio_after_actions_is_the_tables_lowest_though_another_stress_is_worse_before(tables_of):
    """Management can undo most of the crash, and nothing of the flu. The cession is no stress."""
    after = {"crash": ("sell", 1.35), "flu": (None, 1.2), "cession": ("sell", 0.9)}
    tables = tables_of(
        position=[{"appetite": 1.5}],
        stresses=[stress("crash", 1.05), stress("flu", 1.2), stress("cession", 0.8, "mitigation")],
        managed_stresses=[
            {"scenario": name, "actions": actions, "lowest_ratio": lowest} for name, (actions, lowest) in after.items()
        ],
    )
    _, table = stresses.results.blocks(tables)
    assert [row[table.headings.index("After actions")] for row in table.rows] == ["135%", "120%"]
    assert stresses.stress_sentence(tables, 1.5).endswith(
        "The worst, “Crash”, gives 105% at once. After management acts, the lowest is 120%, under “Flu”."
    )


def test_a_stored_stress_is_said_in_the_readers_language_with_the_users_names_as_they_are():
    stored = describe(scenario(Stress(incidence={"mortgage": [0.125, 0]}, rates=-0.015, equity={"B": -0.3})))
    french = {
        "incidence {size}": "entrées en incapacité {size}",
        "{earlier} then {later}": "{earlier} puis {later}",
        "risk-free rates {size}": "taux {size}",
        "equities {size}": "actions {size}",
        "Mining, oil and gas": "Industries extractives",
        "mortgage": "hypothèque",
    }
    with speaking(Language("fr", french)):
        said = changes({"wording": stored.to_json()}).replace("\u202f", " ").replace("\xa0", " ")
    assert said == (
        "Entrées en incapacité +12,5 % puis 0 (mortgage), taux −1,5 point, actions −30 % (industries extractives)"
    )


def test_every_change_and_every_trade_has_words():
    assert len({describe(scenario(Stress(**{risk: high or low}))) for risk, (low, high) in BOUNDS.items()}) == len(
        BOUNDS
    )
    sold = [name for name, kind in KINDS.items() if kind.traded and name != "cash"] + ["equity", "debt"]
    trades = [{"sell": name, "buy": "cash", "share": 1} for name in sold]
    assert len({describe(scenario(Stress(trade=trade))) for trade in trades}) == len(sold)


def test_the_name_of_every_default_stress_is_translated_and_the_users_is_not():
    with speaking(Language("fr", Marking())):
        assert all(stress_label(name).startswith("«") for name in [*DEFAULT_SIZES, *DEFAULT_EVENTS])
        assert stress_label("housing_crash") == "Housing crash"


@pytest.mark.parametrize(("probability", "shown"), [(0.1237, "12%"), (0.1012, "10.12%")])
def test_a_chance_beyond_the_appetite_is_printed_as_in_the_table_unless_that_hides_the_excess(
    tables_of, probability, shown
):
    tables = tables_of(solvency_odds=[{"limit": "scr", "probability": probability, "tolerated": 0.1}])
    assert odds.beyond_appetite(tables).endswith(f"under the SCR is {shown} against 10% accepted.")
