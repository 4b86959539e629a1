"""Cells of a CSV file that a spreadsheet may open."""

import re

_FORMULA = re.compile(r"\s*([=+@]|-\D|-.*[=(|!])|[\t\r]")


def kept_as_text(cell: object) -> object:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell
