"""Read a study file, apply the command line's overrides, and say plainly what is wrong with it."""

from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from orsaflow.errors import InputError
from orsaflow.study.model import Study


def load_study(path: str | Path, valuation_date: date | None = None, overrides: Iterable[str] = ()) -> Study:
    """The study at `path`. Each override is `key.path=value`, with the value in YAML."""
    path = Path(path).absolute()
    settings = yaml.safe_load(path.read_text(encoding="utf-8"))
    for override in overrides:
        _override(settings, override)
    if valuation_date:
        settings["valuation_date"] = valuation_date
    try:
        study = Study.model_validate(settings)
    except ValidationError as error:
        problems = [f"{'.'.join(map(str, e['loc']))}: {e['msg']}" for e in error.errors()]
        raise InputError(f"{path}: " + "; ".join(problems)) from None
    study._path = path
    return study


def _override(settings: dict[str, Any], override: str) -> None:
    key, _, value = override.partition("=")
    *parents, leaf = key.split(".")
    for parent in parents:
        settings = settings.setdefault(parent, {})
    settings[leaf] = yaml.safe_load(value)
