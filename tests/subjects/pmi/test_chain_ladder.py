"""The chain ladder against Mack's paper, the chainladder package and a known truth; and the triangle's forms."""

import warnings
from datetime import date
from io import StringIO

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from orsaflow.core.errors import InputError
from orsaflow.store.runs import open_tables
from orsaflow.subjects.pmi.chain_ladder import chain_ladder
from orsaflow.subjects.pmi.queries.reserve import with_periods
from orsaflow.subjects.pmi.sections import provisions
from orsaflow.subjects.pmi.triangle import triangle

from harness import run_stages, write_study

PAID = np.array([[100, 150, 165, 165], [200, 300, 330, np.nan], [100, 150, np.nan, np.nan], [300] + [np.nan] * 3])
RESERVE = 15 + 195
CELLS = [(origin, lag, paid) for (origin, lag), paid in np.ndenumerate(PAID) if paid == paid]
ACCOUNTS = "year,business,premium,claims,expenses,lives\n2025,group,1500,1150,200,10\n"
BALANCE = "item,amount\nclaims_provision,100\nceded_claims_provision,20\n"


@pytest.fixture(scope="module")
def peer():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import chainladder

        yield chainladder


@pytest.mark.parametrize(("name", "printed"), [("genins", (18_680_856, 2_447_095)), ("raa", (52_135, 26_909))])
def test_the_published_triangles_give_macks_totals_and_the_packages_parts(peer, name, printed):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        sample = peer.load_sample(name)
        theirs = peer.MackChainladder().fit(peer.Development(sigma_interpolation="mack").fit_transform(sample))
        errors, ultimate = np.nan_to_num(theirs.mack_std_err_.values[0, 0, :, -1]), theirs.ultimate_.values.ravel()
        total = np.asarray(theirs.total_mack_std_err_).item()
    ours = chain_ladder(sample.values[0, 0])
    assert (ours.reserves.sum(), ours.total_error) == pytest.approx(printed, abs=1)
    assert ours.ultimate == pytest.approx(ultimate, rel=1e-9)
    assert [*ours.errors, ours.total_error] == pytest.approx([*errors, total], rel=1e-9)


def test_the_error_is_that_of_triangles_drawn_from_macks_model():
    rng, misses, errors = np.random.default_rng(1), [], []
    for _ in range(1000):
        full = [rng.uniform(800, 1200, 12)]
        for factor, sigma in [(1.8, 3), (1.2, 2), (1.05, 1)]:
            full.append(rng.normal(factor * full[-1], sigma * np.sqrt(full[-1])))
        found = chain_ladder(np.where(np.add.outer(range(12), range(4)) < 12, np.transpose(full), np.nan))
        misses.append(found.ultimate.sum() - full[-1].sum())
        errors.append(found.total_error)
    assert abs(np.mean(misses)) < 0.1 * np.std(misses)
    assert np.mean(np.square(errors)) ** 0.5 == pytest.approx(np.std(misses), rel=0.07)


@given(st.floats(1e-3, 1e6), st.floats(1, 1.5))
def test_the_ultimate_and_its_error_are_in_proportion_to_the_unit_and_the_tail(unit, tail):
    rough = PAID * np.linspace(1, 1.3, 16).reshape(4, 4) ** 2
    plain, scaled = chain_ladder(rough), chain_ladder(unit * rough, tail)
    assert scaled.ultimate == pytest.approx(unit * tail * plain.ultimate)
    assert scaled.total_error == pytest.approx(unit * tail * plain.total_error)


def long(label=lambda origin: f"2025Q{origin + 1}", lag=lambda origin, lag: lag, cells=CELLS):
    return "origin,development,paid\n" + "".join(f"{label(o)},{lag(o, k)},{paid}\n" for o, k, paid in cells)


def run(folder, text, *stages, day="2025-12-31", accounts=None, may_fail=False, **settings):
    inputs = {"pmi_triangle": text, "pmi_balance": BALANCE} | ({"pmi_accounts": accounts} if accounts else {})
    study = write_study(folder, inputs, valuation_date=day, pmi={"triangle": settings, "paths": 2000})
    return run_stages(study, folder / "store", "pmi_reserve", *stages, may_fail=may_fail)


STEPS = np.diff(PAID, prepend=0)
FORMS = {
    "years, in months": long(lambda o: 2022 + o, lambda o, k: 12 * k + 12),
    "years of payment": long(lambda o: 2022 + o, lambda o, k: 2022 + o + k),
    "months, from 1": long(lambda o: f"{['Sep', 'Oct', 'Nov', 'Dec'][o]} 2025", lambda o, k: k + 1),
    "days first": long(lambda o: f"01/{3 * o + 1:02}/2025"),
    "months first": long(lambda o: ["1/1/2025", "4/1/2025", "7/1/2025", "10/1/2025"][o]),
    "named days": long(lambda o: ["31-Mar-2025", "30 June 2025", "30SEP2025", "2025/12/31"][o]),
    "payments of two businesses": "origin,development,payments,business\n"
    + "".join(f"T{o + 1} 2025,{k},{STEPS[o, k] / 2},{part}\n" for o, k, _ in CELLS for part in "ab" if STEPS[o, k]),
}


def read(text):
    rows = pd.read_csv(StringIO(text), dtype={"origin": str, "business": str})
    rows = rows.reindex(columns=["origin", "development", "paid", "payments", "business", "segment"])
    rows = rows.astype({"business": object, "segment": object})
    return triangle(with_periods(rows.assign(file="t.csv", line=rows.index + 2)), date(2025, 12, 31))


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_triangle_reads_alike(form):
    found = read(FORMS[form])
    assert found.closed == date(2025, 12, 31)
    assert found.paid[:, :3] == pytest.approx(PAID[:, :3], nan_ok=True)
    assert chain_ladder(found.paid).reserves.sum() == pytest.approx(RESERVE)


def test_a_wide_triangle_may_have_zeros_for_what_is_to_come(tmp_path):
    wide = pd.DataFrame(np.nan_to_num(PAID), pd.Index(range(202509, 202513), name="origin")).add_prefix("dev ")
    assert run(tmp_path, wide.to_csv()).table("pmi_reserve").reserve[0] == pytest.approx(RESERVE)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (long(lambda o: f"H{o}"), "line 2, column origin: this is no year"),
        (long(cells=CELLS[:1] + CELLS[2:]), "line 2, column paid: this origin lacks a period"),
        (long(cells=CELLS[:4] + CELLS[7:]), "line 6, column origin: the period before this one is missing"),
        (long(cells=CELLS + CELLS[:1]), "line 12, column development: this cell is given twice"),
        (long(cells=[(o, k, STEPS[o, k]) for o, k, _ in CELLS]), "cumulative claims fall by over half"),
        (long(lambda o: 2022 + o, lambda o, k: 3 * k + 3), "in periods as long as the origins"),
        (long(cells=[*CELLS, (3, 1, 450)]), "line 12, column development: this is after the valuation date"),
    ],
    ids=range(7),
)
def test_what_is_no_triangle_is_refused(text, said):
    with pytest.raises(InputError, match=said):
        read(text)


def test_a_triangle_in_another_unit_than_the_accounts_is_refused(tmp_path):
    thousands = long(cells=[(o, k, paid / 1000) for o, k, paid in CELLS])
    assert "in the accounts' unit" in run(tmp_path, thousands, accounts=ACCOUNTS, may_fail=True).run.error


def net_provisions(ran):
    (row,) = ran.table("pmi_provisions").itertuples()
    return row.claims_outstanding - row.ceded_claims_outstanding


def test_the_triangle_gives_the_provision_and_reinsurers_keep_their_share(tmp_path):
    ran = run(tmp_path, long(), "health_nslt", accounts=ACCOUNTS, handling=0.1, provision="chain_ladder")
    assert [net_provisions(ran), ran.table("health_nslt").reserve_volume[0]] == pytest.approx([0.8 * 1.1 * RESERVE] * 2)
    assert ran.table("judgement_effects").best_estimate.item() == pytest.approx(80 - 0.8 * 1.1 * RESERVE)
    assert "131 above the booked one" in ran.notes()
    with open_tables(ran.store, ran.run) as tables:
        assert "The study uses the triangle's 231" in provisions.outstanding.blocks(tables)[0].text
    assert net_provisions(run(tmp_path, long(), "health_nslt", accounts=ACCOUNTS, provision="booked")) == 80


def test_a_triangle_of_an_earlier_date_leaves_the_booked_provision(tmp_path):
    ran = run(tmp_path, long(), "health_nslt", accounts=ACCOUNTS, day="2026-03-31")
    assert net_provisions(ran) == 80
    assert "ends on 31 December 2025, so the booked claims provision stands" in ran.notes()


def test_later_periods_are_cut_off_and_unfinished_development_is_told(tmp_path):
    ran = run(tmp_path, long(), day="2025-09-30")
    assert ran.table("pmi_reserve").reserve[0] == pytest.approx(30 + 65)
    assert "still grow by 10.0%" in ran.notes()


def test_a_triangle_rougher_than_the_model_puts_it_in_doubt(tmp_path):
    rough = long(cells=[(o, k, paid * (1.3 if o == 1 and k else 1)) for o, k, paid in CELLS])
    ran = run(tmp_path, rough, "pmi_capital", accounts=ACCOUNTS)
    assert "less reserving risk" in ran.table("model_doubts").doubt[0]


def test_the_samples_triangle_recovers_its_true_pattern(run_sample):
    from orsaflow.sample.pmi import PAID

    ran = run_sample("pmi_reserve")
    assert ran.table("pmi_development").share_paid.tolist() == pytest.approx(np.cumsum(PAID)[:-1], abs=0.005)
    found = ran.table("pmi_reserve").iloc[0]
    assert abs(found.reserve - found.booked) < 3 * found.error < 0.15 * found.booked  # the sample books the truth
    assert found.reason == "stands_by_product"
