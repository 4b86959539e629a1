"""The causes of a change between two runs, in the order in which they are applied."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from orsaflow.closing.replay import CONTRACTS, Key, Mixture, changed_keys, setting, study_of
from orsaflow.core.formats import capital
from orsaflow.core.rules import rule_set
from orsaflow.engine.fingerprint import LIBRARIES
from orsaflow.inputs.layouts import layouts
from orsaflow.store.runs import RunRecord

CODE, TIME, EXPERIENCE, NEW_BUSINESS, BASIS = (
    "code and rules",
    "passing of time",
    "exits and claims",
    "new business",
    "basis",
)
_LABELS = {
    CODE: "Software and rules",
    TIME: "Passing of time, as expected",
    EXPERIENCE: "Exits and claims against expected",
    NEW_BUSINESS: "New business",
    BASIS: "Rates estimated afresh",
    "curve": "Interest rates",
    "assets": "Assets",
    "adjustments": "Adjustments",
}
# The cause of a change in each input. Any other is part of the basis.
_INPUTS = {
    **dict.fromkeys([*CONTRACTS, "claims", "annuities", "pmi_accounts", "pmi_balance", "pmi_triangle"], EXPERIENCE),
    "pmi_plan": NEW_BUSINESS,
    "assets": "assets",
    "funds": "assets",
}
_SETTINGS: dict[Key, str] = {
    ("rules",): CODE,
    ("valuation_date",): TIME,
    ("quality",): EXPERIENCE,
    ("curve",): "curve",
    ("assets", "curves"): "curve",
    ("report", "currency"): "assets",
    ("position", "assets"): "assets",
    ("adjustments",): "adjustments",
}
_MOVE_NO_FIGURE = ("inputs", "report", "resources", "schedule", "ledger")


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


def causes(a: RunRecord, b: RunRecord, used: Iterable[str]) -> list[Cause]:
    """The way from one run to the other. `used` are the stages on which the position depends."""
    old, new = mixture_of(a), mixture_of(b)
    reading = {f"ingest_{name}": _INPUTS.get(name, BASIS) for name in layouts()}
    reading |= {"curve": "curve", "ingest_foreign_curves": "curve"}
    reading = {stage: cause for stage, cause in reading.items() if stage in used and _differs(stage, old, new)}
    keys = changed_keys(old.settings, new.settings)
    keys = [key for key in keys if key[0] not in _MOVE_NO_FIGURE or key in _SETTINGS]
    by_key = {key: _SETTINGS.get(key[:1]) or _SETTINGS.get(key[:2]) or f"setting {'.'.join(key)}" for key in keys}
    labels = {name: _in_words(key) for key, name in by_key.items() if name not in _LABELS}
    later = a.valuation_date != b.valuation_date
    contracts = later or any(f"ingest_{name}" in reading for name in CONTRACTS)
    bases = contracts or "ingest_claims" in reading
    implied = {EXPERIENCE: bases, NEW_BUSINESS: contracts, BASIS: bases}
    implied[CODE] = code_of(a.versions) != code_of(b.versions)
    found, order = [], list(_LABELS)
    mixture = replace(old, assets_at=a.valuation_date) if "assets" in reading.values() else old
    for name in (*order[:5], *labels, *order[5:]):
        for key in (key for key, cause in by_key.items() if cause == name):
            mixture = mixture.with_setting(key, setting(new.settings, key))
        for stage in (stage for stage, cause in reading.items() if cause == name):
            source = ("inputs", stage.removeprefix("ingest_"))
            read = {key: record for key, record in mixture.read.items() if key != stage}
            mixture = replace(mixture, read=read | {key: record for key, record in new.read.items() if key == stage})
            mixture = mixture.with_setting(source, setting(new.settings, source))
        if name == "assets":
            mixture = replace(mixture, read=new.read, assets_at=None)
        written_by = a.valuation_date if name == EXPERIENCE and contracts else None
        applied = replace(mixture, old_basis=name in (EXPERIENCE, NEW_BUSINESS), written_by=written_by)
        changed = implied.get(name) or name in (*by_key.values(), *reading.values())
        found.append(Cause(name, (_LABELS | labels)[name], changed, applied))
    return found


def _differs(stage: str, old: Mixture, new: Mixture) -> bool:
    """Whether a stage read other bytes, or read them in another way. A file's name does not count."""

    def read(side: Mixture) -> Any:
        source = side.settings["inputs"].get(stage.removeprefix("ingest_"), {})
        return stage in side.read and list(side.read[stage].files.values()), source | {"file": ""}

    return bool(read(old) != read(new))


def _in_words(key: Key) -> str:
    return capital(f"{key[0]}: {', '.join(key[1:])}".removesuffix(": ").replace("_", " "))
