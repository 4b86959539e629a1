"""A stage's fingerprint: the hash of everything on which its result depends."""

import hashlib
import json
from collections.abc import Sequence
from functools import cache
from importlib.metadata import version
from typing import Any

from orsaflow.resources import folder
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
)
_SOURCE_ENDINGS = {".py", ".yaml", ".sql", ".html", ".css"}


@cache
def code_in_use() -> dict[str, str]:
    """The hash of orsaflow's own code and data, and the versions of the libraries that can move a figure."""
    library = folder("engine").parent
    roots = {name: folder(name) for name in ("data", "expectations", "flows", "tasks")} | {"": library}
    # An installed wheel nests the four folders in the library, and a checkout does not: both give the same names.
    sources = {
        f"{name}/{path.relative_to(root).as_posix()}".lstrip("/"): path
        for name, root in roots.items()
        for path in root.rglob("*")
        if path.suffix in _SOURCE_ENDINGS
    }
    digest = hashlib.sha256()
    for name in sorted(sources):
        digest.update(name.encode() + b"\0" + sources[name].read_bytes() + b"\0")
    return {"orsaflow": version("orsaflow"), "code": digest.hexdigest()} | {name: version(name) for name in LIBRARIES}


def settings_read(study: Study, keys: Sequence[str]) -> dict[str, Any]:
    """The values of some dotted keys, as JSON."""
    everything = study.model_dump(mode="json")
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
