import os
import re
from dataclasses import dataclass
from html import unescape
from pathlib import Path

import docx
import openpyxl
import pandas as pd
import pytest
import yaml

from orsaflow.core.sql import connect, literal
from orsaflow.report.publish import publish
from orsaflow.store.tables import Tables
from orsaflow.study.load import load_study

from harness import Ran, run_stages


@dataclass
class Published:
    ran: Ran
    folder: Path

    @property
    def html(self):
        return (self.folder / "report.html").read_text(encoding="utf-8")

    def text(self, chapter=None):
        """The words of the page, of the board's part, or of one chapter."""
        html = self.html.partition("<main>")[2]
        if chapter == "board":
            html = html.partition('<section id="annex"')[0]
        elif chapter:
            html = re.search(rf'<section id="{chapter}"[^>]*>(.*?)</section>', html, re.DOTALL)[1]
        return " ".join(unescape(re.sub(r"<[^>]*>", " ", re.sub(r"</?(strong|em|code)>", "", html))).split())

    def word(self):
        return docx.Document(self.folder / "report.docx")

    def workbook(self):
        return openpyxl.load_workbook(self.folder / "results.xlsx", read_only=True)


def _published(ran, study):
    return Published(ran, publish(ran.store, ran.run, study).parent)


@pytest.fixture(scope="session")
def sample_report(run_sample, sample_study):
    return _published(run_sample(), load_study(sample_study))


@pytest.fixture(scope="session")
def report_of():
    """Run and publish a study in a store."""
    return lambda study, home: _published(run_stages(study, home), load_study(study))


@pytest.fixture(scope="session")
def part_of_sample(sample_study, session_folder, report_of):
    """The report of the sample with only some inputs, and other blocks of settings. It shares the sample's store."""
    made = []

    def run(*inputs, **blocks):
        study = yaml.safe_load(sample_study.read_text(encoding="utf-8"))
        kept = {name: source for name, source in study["inputs"].items() if name.startswith(inputs)}
        if "assets" not in kept:
            del study["alternatives"]  # one of them trades holdings
        study = {key: value for key, value in (study | {"inputs": kept} | blocks).items() if value is not None}
        made.append(sample_study.with_name(f"part-{os.getpid()}-{len(made)}.yaml"))
        made[-1].write_text(yaml.safe_dump(study, sort_keys=False), encoding="utf-8")
        return report_of(made[-1], session_folder / "sample-store")

    yield run
    for path in made:
        path.unlink()


@pytest.fixture
def tables_of(tmp_path):
    """Tables made by hand, each from a list of dicts."""
    db = connect()

    def make(**tables):
        db.execute(f"ATTACH {literal(tmp_path / 'made.duckdb')} AS made")
        for name, rows in tables.items():
            db.register("rows", pd.DataFrame(rows))
            db.execute(f'CREATE TABLE made."{name}" AS FROM "rows"')
        db.execute("DETACH made")
        return Tables(db, [(tmp_path / "made.duckdb", list(tables))])

    yield make
    db.close()
