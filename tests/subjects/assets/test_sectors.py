"""Sectors in NACE 2 and NACE 2.1: how they are read, and which holdings a study's code picks."""

import pandas as pd
import pytest

from orsaflow.subjects.assets.sectors import in_sector, nace
from orsaflow.subjects.business import Change, Scenario
from orsaflow.subjects.outlook.climate import exposure, materiality
from orsaflow.subjects.outlook.settings import Climate

from asset_cases import files, from_files, held
from harness import run_stages, write_study

FINANCE, REAL_ESTATE = "K64-66", "L68"


def shares(tmp_path, header, *cells):
    """A list of shares worth 100 each, with these sectors."""
    rows = "".join(f"E{n},100,FR31,EUR,Firm,{cell}\n" for n, cell in enumerate(cells))
    table, remarks, _ = from_files(*files(tmp_path, f"C0040,C0170,C0290,C0280,C0200,{header}\n{rows}"))
    return table["sector"].tolist(), [remark.message.code for remark in remarks]


@pytest.mark.parametrize(
    ("header", "cells", "meant", "note"),
    [
        ("C0230", ["L", "K64.19"], REAL_ESTATE, "assets.sector_as_in_file"),
        ("C0230", ["L", "L6419"], FINANCE, "assets.sector_as_in_file"),
        ("C0230", ["s2c_NC:M", "s2c_NC:B.06.10"], REAL_ESTATE, "assets.sector_as_in_file"),
        ("C0230,C0235", ["K,s2c_NC:M"], REAL_ESTATE, None),
        ("C0230,C0235", ["K,", "K64.19,L.64.19"], FINANCE, "assets.sector_as_in_file"),
        ("C0230,Issuer Sector (NACE 2.1)", [",L"], FINANCE, None),
        ("C0230,nace_revision", ["L,2", "L6419,"], REAL_ESTATE, None),
        ("C0230,nace_revision", ["L,2.1"], FINANCE, None),
        ("C0230", ["L", "B06.10"], None, "assets.sector_ambiguous"),
        ("C0230", ["L", "K6419", "L6419"], None, "assets.sector_ambiguous"),
    ],
    ids=str,
)
@pytest.mark.integration
def test_a_letter_is_read_in_its_files_revision_and_is_never_guessed(tmp_path, header, cells, meant, note):
    (sector, *_), notes = shares(tmp_path, header, *cells)
    assert [name for name in (FINANCE, REAL_ESTATE) if in_sector(sector, name)] == ([meant] if meant else [])
    assert notes == ([note] if note else [])


def test_each_fund_has_its_own_revision_and_field_148_comes_before_54(tmp_path):
    positions = [("F", "K6419", ""), ("F", "L", ""), ("F", "C", "D3512"), ("G", "L6419", ""), ("G", "L", "")]
    tpt = "1_Id,6_Date,12_CIC,24_Value,54_Economic_sector,148_Economic_sector_NACE2.1\n"
    tpt += "".join(f"{fund},2025-12-31,FR31,1,{old},{new}\n" for fund, old, new in positions)
    table = from_files(*files(tmp_path, "asset_id,kind,market_value\nF,fund,3\nG,fund,2\n", tpt))[0]
    assert table["sector"].tolist() == ["K6419", "L68", "D.35.12", "L.64.19", "L64-66"]


@pytest.mark.parametrize(
    ("cells", "inside", "outside"),
    [
        ("D3512,2.1", ["D.35.12", "D35.11", "D35.1", "D"], ["D35.12", "D.35.11"]),  # renewable power
        ("D3512,2", ["D35.12", "D.35.13"], ["D.35.12", "D35.11"]),  # transmission
        ("D3511,2", ["D35.11"], ["D.35.11", "D.35.12"]),  # any power
        ("D3512,", ["D35.1"], ["D35.12", "D.35.12"]),
        ("G4671,2", ["G.46.81", "G46.7"], ["G.46.71"]),  # fuels
        ("K6110,", ["J", "K61", "J61"], ["K", FINANCE]),  # telecommunications, in NACE 2.1
        ("s2c_NC:B6.1.0,", ["B06", "B.06.10", "B"], ["J61"]),
    ],
)
@pytest.mark.integration
def test_a_code_picks_the_same_activity_in_either_revision(tmp_path, cells, inside, outside):
    ((sector,), _) = shares(tmp_path, "C0230,nace_revision", cells)
    assert [name for name in inside + outside if in_sector(sector, name)] == inside


@pytest.mark.parametrize("name", ["", "Energy", "7", "C1", "K66-64", "K6419-66", "Z10", "ABC", "QQ"])
def test_other_text_is_no_code(name):
    assert nace(name) is None


def test_the_narrowest_sector_of_a_stress_counts():
    assets = held("asset_id,kind,market_value,sector\nA,equity_type_1,100,L6419\nB,equity_type_1,100,L6512\n")
    changes = Change("equity", (-0.5,), "K64"), Change("equity", (-0.2,), FINANCE), Change("equity", (-0.1,))
    assert assets.shocked(Scenario(changes)).lines.value == pytest.approx([50, 80])


def test_a_sector_too_broad_to_tell_may_tip_the_test_of_materiality():
    rows = [("corporate_bond", sector, amount) for sector, amount in (("C", 10.0), ("C10", 88.0), ("M68", 2.0))]
    found = exposure(pd.DataFrame(rows, columns=["kind", "sector", "amount"]), Climate().sectors)
    assert found["label"].tolist() == ["Manufacturing", "Manufacturing, part not given", "Real estate companies"]
    test = materiality(found, 0.05)
    assert (test["exposed"], test["unknown"], test["verdict"]) == (2, 10, "undetermined")


@pytest.mark.integration
def test_a_study_is_warned_of_the_codes_that_may_miss_their_holdings(tmp_path):
    rows = "asset_id,kind,market_value,sector\nA,equity_type_1,700,C\nB,equity_type_1,300,H.49.11\n"
    climate = {"below_2c": {"equity": {"L": -0.1, "C19": -0.5, "H49.10": -0.2, "H": -0.1}}}
    study = write_study(tmp_path, {"assets": rows}, curve=0, climate=climate)
    said = run_stages(study, tmp_path / "orsa", "scenario_names").notes()
    assert "climate: L is read as in NACE 2" in said and "H is read" not in said
    assert "holdings worth 700 may be in C19" in said
    assert "holdings worth 300 in the division of H49.10 are coded in another revision" in said
