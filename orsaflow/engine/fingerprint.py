"""A stage's fingerprint: the hash of everything on which its result depends."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator, Sequence
from functools import cache
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel

from orsaflow.engine import code
from orsaflow.engine.stage import Stage

if TYPE_CHECKING:
    from orsaflow.study.model import Study

LIBRARIES = (
    "duckdb",
    "great-expectations",
    "matplotlib",
    "numpy",
    "pandas",
    "pyreadstat",
    "python-calamine",
    "scipy",
    "statsmodels",
    "xlrd",
)


@cache
def _libraries() -> dict[str, str]:
    return {name: version(name) for name in LIBRARIES}


@cache
def code_in_use() -> dict[str, str]:
    """The hash of all orsaflow's code and data, and the versions of the libraries that can move a figure."""
    return {"orsaflow": version("orsaflow"), "code": code.digest(code.sources())} | _libraries()


def code_of(stage: Stage, study: Study) -> frozenset[str]:
    """The source and data files that can change a stage's result."""
    classes = {module for key in stage.settings for module in _classes(study, key.split("."))} - {
        type(study).__module__
    }
    return code.covered(("orsaflow.engine.execute", stage.compute.__module__, *sorted(classes)), tuple(stage.code))


def code_recipe(stage: Stage, study: Study) -> dict[str, str]:
    """The hash of those files, and the libraries' versions."""
    return {"code": code.digest(code_of(stage, study))} | _libraries()


def _classes(value: Any, path: Sequence[str]) -> Iterator[str]:
    """The modules of the blocks of settings along a path and under its end, as a stage may call their methods."""
    if isinstance(value, BaseModel):
        yield type(value).__module__
        value = dict(value)
    if isinstance(value, dict):
        value = [value.get(path[0])] if path else list(value.values())
    for part in value if isinstance(value, list | tuple) else ():
        yield from _classes(part, path[1:])


def settings_read(study: Study, keys: Sequence[str]) -> dict[str, Any]:
    """The values of some dotted keys, as JSON."""
    everything = study.model_dump(mode="json", include={key.partition(".")[0] for key in keys})
    values = {}
    for key in keys:
        value: Any = everything
        for part in key.split("."):
            value = None if value is None else value.get(part)
        values[key] = value
    return values


def fingerprint(recipe: dict[str, Any]) -> str:
    """The name of the result of a recipe. The order of keys counts, as it can be the order of a table's rows."""
    return hashlib.sha256(json.dumps(recipe).encode()).hexdigest()[:32]
