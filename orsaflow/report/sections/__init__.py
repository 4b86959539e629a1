"""The report's sections, a module for each subject."""

import importlib
import pkgutil

from orsaflow.report.blocks import Section


def all_sections() -> list[Section]:
    """Every section, in the order in which its module defines it."""
    modules = [importlib.import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__)]
    sections = (value for module in modules for value in vars(module).values() if isinstance(value, Section))
    return list({section.name: section for section in sections}.values())
