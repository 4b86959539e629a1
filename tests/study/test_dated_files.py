from datetime import date

import pytest

from orsaflow.core.errors import InputError
from orsaflow.study.load import load_study

from harness import write_study

PATTERN = "position-{year}Q{quarter}.yaml"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "position-2025Q3.yaml").write_text("assets: 100\nmarket: {equity: 3}\n")
    (tmp_path / "position-2025Q4.yaml").write_text("position:\n  assets: 200\n")
    return tmp_path


@pytest.mark.parametrize("block", [PATTERN, {"file": PATTERN}])
def test_the_position_follows_the_valuation_date(folder, block):
    study = write_study(folder, position=block)
    assert load_study(study).position.assets == 200
    assert load_study(study, date(2025, 9, 30)).position.market.equity == 3
    with pytest.raises(InputError, match=r"position: there is no file .*position-2025Q2\.yaml"):
        load_study(study, date(2025, 6, 30))


def test_the_study_adds_keys_and_the_command_line_overrides_them(folder):
    study = write_study(folder, position={"file": PATTERN, "tier2": 5})
    position = load_study(study, overrides=["position.assets=7", "position.file=position-2025Q3.yaml"]).position
    assert (position.assets, position.tier2, position.market.equity) == (7, 5, 3)
    with pytest.raises(InputError, match=r"position\.assets is given both"):
        load_study(write_study(folder, position={"file": PATTERN, "assets": 5}))


def test_a_fault_in_the_file_is_given_with_its_name_and_line(folder):
    (folder / "position-2025Q4.yaml").write_text("assets: 1\nteir2: 4\n")
    with pytest.raises(InputError, match=r"position-2025Q4\.yaml, line 2: position\.teir2: unknown key; did you mean"):
        load_study(write_study(folder, position=PATTERN))


def test_lock_files_are_no_input_and_a_folder_is_its_parquet_files(tmp_path):
    names = ["a.xlsx", "~$a.xlsx", "base/_SUCCESS", "base/p0.parquet", "base/_temporary/p1.parquet", "base/.p0.parquet"]
    for name in names:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    study = load_study(write_study(tmp_path))
    assert study.locate("*.xlsx", "x") == [tmp_path / "a.xlsx"]
    assert study.locate("base", "x") == [tmp_path / "base" / "p0.parquet"]


@pytest.mark.parametrize("pattern", ["RFR_{valuation_date}.csv", "RFR_{year}{month}{day}.csv"])
def test_a_date_in_a_name_may_have_no_hyphens(tmp_path, pattern):
    (tmp_path / "RFR_20251231.csv").touch()
    assert load_study(write_study(tmp_path)).locate(pattern, "curve") == [tmp_path / "RFR_20251231.csv"]
