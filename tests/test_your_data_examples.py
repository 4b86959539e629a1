"""The examples of docs/your-data.md, as a reader would copy them."""

import re
from datetime import datetime

from harness import ROOT, run_stages

PAGE = (ROOT / "docs" / "your-data.md").read_text("utf-8")
MINIMAL, MAPPED, BALANCE_SHEET = re.findall(r"```yaml\n(.*?)```", PAGE, re.DOTALL)
FILES = dict(zip(["claims", "individuals", "sinistres"], re.findall(r"```csv\n(.*?)```", PAGE, re.DOTALL), strict=True))


def run(folder, study, *stages):
    for name, text in FILES.items():
        (folder / f"{name}.csv").write_text(text)
    (folder / "study.yaml").write_text(study)
    return run_stages(folder / "study.yaml", folder / "orsa", *stages)


def test_the_minimal_study_with_its_balance_sheet_gives_a_ratio_that_lacks_nothing(tmp_path):
    ran = run(tmp_path, MINIMAL + BALANCE_SHEET, "position")
    assert ran.table("input_rows").rows_kept.tolist() == [3, 2]
    assert ran.table("position").ratio.notna().all()
    assert ran.table("position").lacks.isna().all()


def test_the_mapped_file_is_read_as_meant(tmp_path):
    claims = run(tmp_path, MAPPED, "validate_claims").table("claims")
    assert claims.start_date[0] == datetime(2023, 2, 1)
    assert claims[["outcome", "annual_benefit"]].to_numpy().tolist() == [["recovered", 6000], ["ongoing", 9600]]
