"""The causes of a change between two runs, in the order in which they are applied."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from orsaflow.closing.replay import CONTRACTS, Key, Mixture, changed_keys, setting, study_of
from orsaflow.closing.roll_forward import Gap
from orsaflow.core.day_count import DAYS_IN_MONTH
from orsaflow.core.formats import capital
from orsaflow.core.rules import rule_set
from orsaflow.core.settings import as_list
from orsaflow.engine.fingerprint import LIBRARIES
from orsaflow.inputs.layouts import layouts
from orsaflow.store.explanation import ADJUSTMENTS, ASSETS, BASIS, CODE, CURVE, EXPERIENCE, LABELS, NEW_BUSINESS, TIME
from orsaflow.store.runs import RunRecord

# The cause of a change in each input. Any other is part of the basis.
_INPUTS = {
    **dict.fromkeys([*CONTRACTS, "claims", "annuities", "pmi_accounts", "pmi_balance", "pmi_triangle"], EXPERIENCE),
    "pmi_plan": NEW_BUSINESS,
    "assets": ASSETS,
    "funds": ASSETS,
}
_SETTINGS: dict[Key, str] = {
    ("rules",): CODE,
    ("valuation_date",): TIME,
    ("quality",): EXPERIENCE,
    ("curve",): CURVE,
    ("assets", "curves"): CURVE,
    ("report", "currency"): ASSETS,
    ("position", "assets"): ASSETS,
    ("adjustments",): ADJUSTMENTS,
}
_DIVIDENDS = ("position", "foreseeable_dividends")
# Between two dates the plan's assets stand until the step of the assets, and these mean nothing without the later ones.
_WITH_LATER_ASSETS = (("assets",), _DIVIDENDS, ("position", "tax_balance_sheet"))
_MOVE_NO_FIGURE = ("inputs", "report", "resources", "schedule", "ledger", "filing", "futures")


@dataclass(frozen=True)
class Cause:
    """One cause, whether it changed between the runs, and the mixture once it and those before it are applied."""

    name: str
    label: str
    changed: bool
    mixture: Mixture


def code_of(versions: Mapping[str, str]) -> list[str | None]:
    """The part of a run's versions that can move a figure."""
    return [versions.get(name) for name in ("code", *LIBRARIES)]


def mixture_of(run: RunRecord) -> Mixture:
    """A run as it was, with today's defaults for later settings. Its rule set is named, and no adjustment expires."""
    study = study_of(run.settings)
    settings = study.model_dump(mode="json")
    settings["rules"]["set"] = rule_set(study.valuation_date, study.rules).name
    for adjustment in settings["adjustments"].values():
        adjustment["expiry"] = "2200-01-01"
    return Mixture(settings, {name: stage for name, stage in run.stages.items() if stage.files})


def gap_between(a: RunRecord, b: RunRecord) -> Gap:
    """The time from one run's valuation date to the other's."""
    days = (date.fromisoformat(b.valuation_date) - date.fromisoformat(a.valuation_date)).days
    return Gap(round(days / DAYS_IN_MONTH))


def causes(a: RunRecord, b: RunRecord, used: Iterable[str], defaults: Collection[Key] = ()) -> list[Cause]:
    """The way from one run to the other.

    `used` are the stages on which the position depends, and `defaults` the settings whose default a release changed.
    """
    old = mixture_of(a)
    new = mixture_of(b)
    later = a.valuation_date != b.valuation_date
    years = gap_between(a, b).years
    reading = {f"ingest_{name}": _INPUTS.get(name, BASIS) for name in layouts()}
    reading |= {"curve": CURVE, "ingest_foreign_curves": ASSETS if later else CURVE}
    reading = {stage: cause for stage, cause in reading.items() if stage in used and _differs(stage, old, new)}

    of_settings = _SETTINGS | dict.fromkeys(_WITH_LATER_ASSETS if later else (), ASSETS) | dict.fromkeys(defaults, CODE)
    keys = changed_keys(_after_paying(old, years).settings, new.settings)
    keys = [key for key in keys if key[0] not in _MOVE_NO_FIGURE or key in _SETTINGS]
    by_key = {key: _cause_of(key, of_settings) for key in keys}
    labels = {name: _in_words(key) for key, name in by_key.items() if name not in LABELS}

    contracts = later or any(f"ingest_{name}" in reading for name in CONTRACTS)
    bases = contracts or "ingest_claims" in reading
    implied = {EXPERIENCE: bases, NEW_BUSINESS: contracts, BASIS: bases, CURVE: later, ASSETS: later}
    implied[CODE] = code_of(a.versions) != code_of(b.versions)
    found = []
    order = list(LABELS)
    mixture = replace(old, assets_at=a.valuation_date) if ASSETS in reading.values() else old
    for name in (*order[:5], *labels, *order[5:]):
        if name == TIME:
            mixture = replace(_after_paying(mixture, years), curve_years=years)
        for key in (key for key, cause in by_key.items() if cause == name):
            mixture = mixture.with_setting(key, setting(new.settings, key))
        for stage in (stage for stage, cause in reading.items() if cause == name):
            source = ("inputs", stage.removeprefix("ingest_"))
            read = {key: record for key, record in mixture.read.items() if key != stage}
            mixture = replace(mixture, read=read | {key: record for key, record in new.read.items() if key == stage})
            mixture = mixture.with_setting(source, setting(new.settings, source))
        if name == CURVE:
            mixture = replace(mixture, curve_years=0.0)
        if name == ASSETS:
            mixture = replace(mixture, read=new.read, assets_at=None)
        written_by = a.valuation_date if name == EXPERIENCE and contracts else None
        applied = replace(mixture, old_basis=name in (EXPERIENCE, NEW_BUSINESS), written_by=written_by)
        changed = implied.get(name) or name in (*by_key.values(), *reading.values())
        found.append(Cause(name, (LABELS | labels)[name], changed, applied))
    return found


def _cause_of(key: Key, of_settings: Mapping[Key, str]) -> str:
    """That of the widest block that has one, or else the setting itself."""
    blocks = (key[:depth] for depth in range(1, len(key) + 1))
    return next((of_settings[block] for block in blocks if block in of_settings), f"setting {'.'.join(key)}")


def _after_paying(mixture: Mixture, years: float) -> Mixture:
    """Without what the plan has paid by then: the treaties' prices at once, and foreseeable dividends over a year."""
    if not years:
        return mixture
    for name in mixture.settings["reinsurance"]:
        mixture = mixture.with_setting(("reinsurance", name, "price"), None)
    if dividends := setting(mixture.settings, _DIVIDENDS):
        mixture = mixture.with_setting(_DIVIDENDS, dividends * max(1 - years, 0))
    return mixture


def _differs(stage: str, old: Mixture, new: Mixture) -> bool:
    """Whether a stage read other bytes, or read them in another way. A file's name does not count."""

    def read(side: Mixture) -> Any:
        blocks = as_list(side.settings["inputs"].get(stage.removeprefix("ingest_"), {}))
        ways = [{key: value for key, value in block.items() if key != "file" and value} for block in blocks]
        return stage in side.read and list(side.read[stage].files.values()), ways

    return bool(read(old) != read(new))


def _in_words(key: Key) -> str:
    return capital(f"{key[0]}: {', '.join(key[1:])}".removesuffix(": ").replace("_", " "))
