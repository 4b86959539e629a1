"""The examples in the subjects' docstrings give what they show."""

import doctest
import importlib
from pathlib import Path

import pytest

import orsaflow.subjects

SUBJECTS = Path(orsaflow.subjects.__file__).parent
WITH_EXAMPLES = [
    ".".join(path.relative_to(SUBJECTS).with_suffix("").parts)
    for path in sorted(SUBJECTS.rglob("*.py"))
    if ">>> " in path.read_text("utf-8")
]


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_each_example_gives_what_it_shows(module):
    failed, tried = doctest.testmod(importlib.import_module(f"orsaflow.subjects.{module}"))
    assert tried and not failed
