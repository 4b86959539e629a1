"""Write every section that the tables allow, in the form in which the report's stage stores them."""

import json
from dataclasses import asdict

import pandas as pd

from orsaflow.report.charts import house_style
from orsaflow.report.sections import all_sections
from orsaflow.store.tables import Tables


def render_sections(tables: Tables) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The tables `report_blocks` and `report_terms`."""
    rows: list[tuple[str, str, str, str]] = []
    terms: dict[str, str] = {}
    with house_style():
        for section in all_sections():
            try:
                blocks = section.blocks(tables)
            except Exception as error:
                error.add_note(f"while writing the report's section {section.name}")
                raise
            rows += [(section.name, section.title, type(b).__name__, json.dumps(asdict(b))) for b in blocks]
            terms |= section.terms
    return (
        pd.DataFrame(rows, columns=["section", "title", "kind", "content"], dtype=object),
        pd.DataFrame(sorted(terms.items()), columns=["term", "meaning"], dtype=object),
    )
