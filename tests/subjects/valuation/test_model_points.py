"""The sample's model points, on which the stresses rest, against valuing each policy again."""

import pytest

from orsaflow.store.runs import open_tables
from orsaflow.study.load import load_study
from orsaflow.subjects.business import Scenario
from orsaflow.subjects.valuation.queries.book import grouped_book


@pytest.fixture(scope="module")
def book(run_sample, sample_study):
    def load(*overrides):
        ran = run_sample("valuation", overrides=overrides)
        with open_tables(ran.store, ran.run) as tables:
            tables.study = load_study(sample_study, overrides=overrides)
            return grouped_book(tables)

    return load


def figures(valued, curve):
    """Unreported claims are left out: a stress strikes future onsets, and a change of basis past ones too."""
    known = "business in ('contracts', 'claims')"
    charges = valued.charges.query(f"view == 'standard' and {known}")
    return valued.best_estimate(curve).query(known).amount.sum(), charges.amount.sum()


def test_no_stress_gives_the_exact_figures(book):
    base = book()
    assert base.revalue(Scenario(), base.assumptions.curve).losses == base.exact.losses


@pytest.mark.integration
@pytest.mark.parametrize(
    ("start", "change", "tolerance"),
    [
        ((), "experience.incidence_multiplier=1.3", 0.02),
        ((), "experience.continuance_multiplier=0.7", 0.02),
        (("valuation.lapse_rate=0.06",), "valuation.lapse_rate=0.09", 0.03),  # lapses move flows that offset
        ((), "curve=0.01", 0.02),
    ],
)
def test_model_points_give_the_change_that_revaluing_every_policy_would(book, start, change, tolerance):
    base, other = book(*start), book(change)
    curve = other.assumptions.curve
    before = figures(base.exact, base.assumptions.curve)[0]
    (ours, our_charges), (exact, charges) = (figures(v, curve) for v in (base.on(other.assumptions), other.exact))
    assert ours - before == pytest.approx(exact - before, rel=tolerance)
    assert our_charges == pytest.approx(charges, rel=0.02)
