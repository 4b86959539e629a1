"""The YAML files that ship with the package."""

from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import yaml

_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def folder(package: str) -> Path:
    """Where a subpackage such as `data` or `expectations` is installed."""
    return Path(str(files(f"orsaflow.{package}")))


@cache
def documents(package: str, subfolder: str = "") -> dict[str, Any]:
    """Every YAML document in a folder, by file name without its ending. Callers must not change them."""
    paths = sorted((folder(package) / subfolder).glob("*.yaml"))
    return {path.stem: yaml.load(path.read_text(encoding="utf-8"), Loader=_Loader) for path in paths}
