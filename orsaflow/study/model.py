"""The study: every setting of a run."""

from datetime import date
from pathlib import Path
from typing import Any

from pydantic import Field, field_validator, model_validator

from orsaflow.core.settings import AgeRange, Rules, Settings
from orsaflow.inputs.sources import Sources, blocks_of
from orsaflow.study.dated import locate
from orsaflow.study.filing import Filing
from orsaflow.study.medical_prices import with_medical_prices
from orsaflow.study.operations import Resources, Schedule
from orsaflow.study.report import Report
from orsaflow.subjects.assets.settings import Assets
from orsaflow.subjects.experience.settings import Experience
from orsaflow.subjects.futures.settings import Futures
from orsaflow.subjects.medical.settings import Indexing, Medical
from orsaflow.subjects.outlook.settings import Action, Climate, Liquidity, Plan, Stress, Stresses
from orsaflow.subjects.pmi.settings.book import Pmi
from orsaflow.subjects.quality.settings import Ledger, Quality
from orsaflow.subjects.rates.settings import CurveSetting
from orsaflow.subjects.shocks.settings import Shocks
from orsaflow.subjects.solvency.settings import Adjustment, Appetite, Own, Position, Treaty
from orsaflow.subjects.trend.settings import Trend
from orsaflow.subjects.valuation.settings import Product, Valuation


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
    inputs: dict[str, Sources] = Field(default_factory=dict)
    """The inputs, by name. Each is one block, or a list of blocks whose rows are read together."""
    curve: CurveSetting = None
    """The risk-free curve: a flat annual rate, a maturity/rate file or EIOPA's workbook."""
    quality: Quality = Quality()
    ledger: Ledger = Ledger()
    experience: Experience = Experience()
    shocks: Shocks = Shocks()
    valuation: Valuation = Valuation()
    products: dict[str, Product] = {}
    """The terms of each segment, where they differ from the `valuation` block."""
    trend: Trend = Trend()
    medical: Medical = Medical()
    indexing: Indexing = Indexing()
    pmi: Pmi = Pmi()
    assets: Assets = Assets()
    reinsurance: dict[str, Treaty] = {}
    """The reinsurance treaties, by name."""
    adjustments: dict[str, Adjustment] = {}
    """Amounts booked by judgement, by name."""
    rules: Rules = Rules()
    position: Position = Position()
    """The block, or the path of a YAML file of its keys, which may hold `{year}`, `{quarter}` and `{valuation_date}`.
    As `position.file`, the path may stand beside other keys. The same goes for `ledger`."""
    own: Own = Own()
    appetite: Appetite = Appetite()
    plan: Plan = Plan()
    stresses: Stresses = Stresses()
    actions: dict[str, Action] = {}
    """Management actions, by name, in the order in which they are taken."""
    alternatives: dict[str, Stress] = {}
    """Courses of action that the report sets beside the plan, by name. Each is written as a stress is."""
    futures: Futures = Futures()
    climate: Climate = Climate()
    liquidity: Liquidity = Liquidity()
    report: Report = Report()
    filing: Filing = Filing()
    resources: Resources = Resources()
    schedule: Schedule = Schedule()

    _path: Path = Path("study.yaml")
    _overrides: tuple[str, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _with_medical_prices(cls, stated: Any) -> Any:
        return with_medical_prices(stated) if isinstance(stated, dict) else stated

    @field_validator("alternatives")
    @classmethod
    def _base_is_taken(cls, alternatives: dict[str, Stress]) -> dict[str, Stress]:
        if "base" in alternatives:
            raise ValueError("base is the name of the plan itself: choose another")
        return alternatives

    @property
    def has_assets(self) -> bool:
        """Whether it gives its total assets, or has an input that can list them all."""
        has_only_pmi = not self.inputs.keys() & {"individuals", "claims", "annuities", "medical_policies"}
        may_list_them = "assets" in self.inputs or (has_only_pmi and "pmi_balance" in self.inputs)
        return may_list_them or self.position.assets is not None

    @property
    def path(self) -> Path:
        """The study file."""
        return self._path

    @property
    def overrides(self) -> tuple[str, ...]:
        """The settings that the command line changed, each as key.path=value."""
        return self._overrides

    def locate(self, pattern: str, setting: str) -> list[Path]:
        """The files that a path in the study names, in order of name."""
        return locate(pattern, setting, self._path.parent, self.valuation_date)

    def files_of(self, name: str) -> dict[str, list[Path]]:
        """The files of each block of an input, under the block's key."""
        blocks = blocks_of(self.inputs[name], name)
        return {setting: self.locate(source.file, setting) for setting, source in blocks.items()}
