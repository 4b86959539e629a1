"""The study: every setting of a run."""

import glob
from datetime import date
from pathlib import Path

from pydantic import Field

from orsaflow.errors import InputError
from orsaflow.study.base import AgeRange, Settings
from orsaflow.study.experience import Experience, Shocks
from orsaflow.study.medical import Indexing, Medical
from orsaflow.study.operations import Resources, Schedule
from orsaflow.study.pmi import Pmi
from orsaflow.study.quality import Quality
from orsaflow.study.report import Report
from orsaflow.study.solvency import Appetite, CurveSetting, Own, Plan, Position, Rules, Stresses
from orsaflow.study.sources import Source
from orsaflow.study.trend import Trend
from orsaflow.study.valuation import Valuation


class Study(Settings):
    """A study file, read and checked."""

    valuation_date: date
    """The day whose close is valued. Nothing after it is known."""
    first_year: int | None = Field(None, ge=1900, le=2200)
    """First year for which the bases are complete; each input's earliest if empty."""
    claim_ages: AgeRange = (16, 70)
    """Ages at onset of disability; other claims are quarantined."""
    seed: int = Field(2015, ge=0)
    """Seed of every simulation."""
    inputs: dict[str, Source] = Field(default_factory=dict)
    """The input files, by name."""
    curve: CurveSetting = None
    """The risk-free curve: a flat annual rate, a maturity/rate file or EIOPA's workbook."""
    quality: Quality = Quality()
    experience: Experience = Experience()
    shocks: Shocks = Shocks()
    valuation: Valuation = Valuation()
    trend: Trend = Trend()
    medical: Medical = Medical()
    indexing: Indexing = Indexing()
    pmi: Pmi = Pmi()
    rules: Rules = Rules()
    position: Position = Position()
    own: Own = Own()
    appetite: Appetite = Appetite()
    plan: Plan = Plan()
    stresses: Stresses = Stresses()
    report: Report = Report()
    resources: Resources = Resources()
    schedule: Schedule = Schedule()

    _path: Path = Path("study.yaml")

    @property
    def path(self) -> Path:
        """The study file."""
        return self._path

    def locate(self, pattern: str, setting: str) -> list[Path]:
        """The files that a path in the study names, in order of name."""
        day = self.valuation_date
        for key, value in {"year": day.year, "quarter": (day.month + 2) // 3, "valuation_date": day}.items():
            pattern = pattern.replace(f"{{{key}}}", str(value))
        folder = self._path.parent
        path = folder / Path(pattern).expanduser()
        if path.is_file():
            return [path]
        matches = glob.glob(str(Path(pattern).expanduser()), root_dir=folder)  # noqa: PTH207 (it may be absolute)
        found = sorted(folder / match for match in matches if (folder / match).is_file())
        if not found:
            raise InputError(f"{setting}: there is no file {path}. Correct the path, which is relative to the study.")
        return found
