"""The tables of transfers to invalidity, and of continuance in it."""

import duckdb
import numpy as np
import pandas as pd
import pytest

from orsaflow.core.day_count import DAYS_IN_MONTH
from orsaflow.inputs.layouts import layouts
from orsaflow.inputs.reading.recognise import recognise
from orsaflow.store.runs import open_tables
from orsaflow.subjects.experience.bases import BOOK
from orsaflow.subjects.experience.exits import DIED, RATES, TRANSFERRED, piece_of
from orsaflow.subjects.experience.invalidity import invalidity_forces
from orsaflow.subjects.experience.queries.invalidity import read_invalidity
from orsaflow.subjects.experience.tables import continuance_rates, transfer_chances, with_transfer_chances

from harness import outside, run_stages, write_study


def table(columns, *rows):
    given = pd.DataFrame(rows, columns=["first_age", *columns.split()], dtype=float)
    absent = [name for name in ("day", "survivors", "exit_rate", "transfers", *RATES) if name not in given]
    return given.assign(last_age=given.first_age, segment=None, sex=None, **dict.fromkeys(absent, np.nan))


SURVIVORS = table("month survivors", *((40, month, lives) for month, lives in enumerate([1000, 600, 400, 300, 280])))


def exits_by_month(transfers, continuance=SURVIVORS, among_exits=True):
    """Of 1,000 claims at onset, those that end by each cause in each of the first months, counted day by day."""
    exits = continuance_rates(continuance, np.full(121, 0.012))
    if transfers is not None:
        exits = with_transfer_chances(exits, transfer_chances(transfers, continuance), among_exits, 4)
    month_ends = np.rint(np.arange(7) * DAYS_IN_MONTH).astype(int)
    daily = exits.chances[BOOK][exits.bands.index(40), piece_of(exits.edges, np.arange(month_ends[-1]))]
    still_open = 1000 * np.cumprod(np.append(1, 1 - daily.sum(axis=1)[:-1]))
    return np.add.reduceat(still_open[:, None] * daily, month_ends[:-1])


@pytest.mark.parametrize("first_month", [0, 1])
def test_counted_transfers_come_out_of_the_recoveries_and_leave_the_survivors(first_month):
    transfers = table("month transfers", (40, first_month, 10), (40, first_month + 2, 60))
    before, after = exits_by_month(None), exits_by_month(transfers)
    assert after[:, TRANSFERRED] == pytest.approx([10, 0, 60, 0, 0, 0], rel=5e-3)
    assert after.sum(axis=1) == pytest.approx(before.sum(axis=1))
    assert after[:, DIED] == pytest.approx(before[:, DIED], rel=0.01)


def test_transfers_beyond_a_months_exits_end_more_claims_and_those_after_the_table_fall_on_its_last_day():
    more = exits_by_month(table("month transfers", (40, 0, 0), (40, 3, 200)))
    assert more[3].tolist() == pytest.approx([0, 0.29, 200], rel=0.02)
    last = exits_by_month(table("month transfers", (40, 0, 0), (40, 4, 210)))
    assert last[:, TRANSFERRED] == pytest.approx([0, 0, 0, 210, 0, 0], rel=5e-3)


def test_a_rate_of_transfer_holds_until_the_next_row_and_is_added_to_stated_recoveries():
    rates = table("month transfer_rate", (40, 2, 0.05))
    found = exits_by_month(rates, table("month recovery_rate death_rate", (40, 1, 0.2, 0)), among_exits=False)
    transferred = 0.05 * 800 * 0.75 ** np.arange(5)
    assert found[:3, TRANSFERRED] == pytest.approx([0, *transferred[:2]], rel=0.01)
    assert found[3:, TRANSFERRED].sum() == pytest.approx(transferred[2:].sum(), rel=0.01)  # months differ in days


def test_invalidity_ignores_trailing_zeros_and_lends_the_nearest_age():
    rows = [(60, 0, 1000), (60, 1, 900), (60, 3, 729), (63, 0, 1000), (63, 1, 800), (63, 2, 0), (63, 3, 0)]
    staying = np.exp(-invalidity_forces(table("duration survivors", *rows))[BOOK])
    assert staying[[20, 61], :4] == pytest.approx(np.array([[0.9, 0.9, 0.9, np.nan]] * 2), nan_ok=True)
    assert staying[[62, 70], :2] == pytest.approx(np.array([[0.8, np.nan]] * 2), nan_ok=True)


def test_the_french_table_of_invalidity_is_read_as_it_is(tmp_path):
    path = outside("real/bcac_P2P_2013.csv")
    study = write_study(tmp_path, {"invalidity_table": path.read_text()})
    ran = run_stages(study, tmp_path / "orsa", "validate_invalidity_table")
    with open_tables(ran.store, ran.run, "invalidity_table") as tables:
        forces = read_invalidity(tables)[BOOK]
    published = pd.read_csv(path, index_col=0).replace(0, np.nan).to_numpy()
    assert 10000 * np.exp(-forces[20:65, :45].cumsum(axis=1)) == pytest.approx(published[:, 1:], nan_ok=True)


@pytest.mark.integration
@pytest.mark.parametrize(
    ("continuance", "transfers", "message"),
    [
        ("age,0,1,2\n40,1000,600,400\n", "age,0,1\n40,5,700\n", "line 2: more claims are transferred in month 1"),
        ("age,0,1,2\n40,1000,600,400\n", "age,0,1\n40,0.01,0.02\n", "wide: transfer_rate"),
        ("age,month,exit_rate\n40,1,0.2\n", "age,0,1\n40,5,7\n", "has no survivors"),
        ("age,month,exit_rate,transfer_rate\n40,1,0.2,0.1\n", "age,0,1\n40,5,7\n", "Keep one of them"),
    ],
)
def test_transfers_that_cannot_belong_to_the_continuance_table_are_refused(tmp_path, continuance, transfers, message):
    study = write_study(tmp_path, {"continuance_table": continuance, "transfer_table": transfers})
    assert message in run_stages(study, tmp_path / "orsa", "continuance", may_fail=True).run.error


@pytest.mark.parametrize(
    ("name", "expected"),
    [("maintien", "continuance_table"), ("invalidity", "invalidity_table"), ("passage", "transfer_table")],
)
def test_a_drafted_study_tells_the_three_wide_tables_apart_by_their_names(tmp_path, name, expected):
    path = tmp_path / f"{name}.csv"
    path.write_text("EntryAge,Spent0,Spent1,Spent2\n40,1000,600,400\n41,1000,650,420\n")
    _, ranking = recognise(duckdb.connect(), path, list(layouts().values()), tmp_path)[None]
    assert ranking[0][1] == expected
