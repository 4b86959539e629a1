"""Which settings a run's study stated, and so which of the others a release changed by changing their default.

The keys are in a file beside the run's record, which every release can therefore still read.
"""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from orsaflow.store.files import write_whole
from orsaflow.store.home import Store
from orsaflow.store.runs import RunRecord

Key = tuple[str, ...]
STATED = "stated.json"


class _FormerDefault(NamedTuple):
    """A default that has changed. A run that has the block `unless` was made after it changed."""

    value: object
    unless: str | None = None


_MARKET = ("interest_up", "interest_down", "equity", "property", "spread", "concentration", "currency")
# The defaults that have changed since a release whose runs did not record their keys.
_FORMER_DEFAULTS: dict[Key, _FormerDefault] = {
    ("valuation", "revisable"): _FormerDefault(False),
    ("experience", "disabled_mortality_multiple"): _FormerDefault(3),
    ("pmi", "triangle", "provision"): _FormerDefault("chain_ladder"),
    ("medical", "index", "form"): _FormerDefault("additive", "reinsurance"),
    ("position", "adjustment"): _FormerDefault(0, "reinsurance"),
    **{("own", model): _FormerDefault(True) for model in ("predictive_shocks", "medical_index", "pmi", "dependence")},
    **{("position", "market", name): _FormerDefault(0, "reinsurance") for name in _MARKET},
}


def _leaves(block: Mapping[str, Any], above: Key = ()) -> Iterator[tuple[Key, Any]]:
    for name, value in block.items():
        if isinstance(value, dict):
            yield from _leaves(value, (*above, name))
        else:
            yield (*above, name), value


def save_stated(store: Store, run: RunRecord, stated: Mapping[str, Any]) -> None:
    """Record the keys of the settings that the study or the command line gave."""
    write_whole(store.runs / run.id / STATED, json.dumps([key for key, _ in _leaves(stated)]))


def _left_to_default(store: Store, run: RunRecord) -> set[Key]:
    """A run that did not record its keys is taken to have left alone a setting that has a default's value."""
    settings = dict(_leaves(run.settings))
    with suppress(FileNotFoundError, ValueError, TypeError):
        return settings.keys() - set(map(tuple, json.loads((store.runs / run.id / STATED).read_bytes())))
    return {
        key
        for key, former in _FORMER_DEFAULTS.items()
        if key in settings
        if settings[key] is None or (settings[key] == former.value and former.unless not in run.settings)
    }


def changed_defaults(store: Store, a: RunRecord, b: RunRecord) -> set[Key]:
    """The settings that neither study stated, and that differ because other code made the runs."""
    if a.versions.get("code") == b.versions.get("code"):
        return set()
    before = dict(_leaves(a.settings))
    after = dict(_leaves(b.settings))
    return {key for key in _left_to_default(store, a) & _left_to_default(store, b) if before[key] != after[key]}
