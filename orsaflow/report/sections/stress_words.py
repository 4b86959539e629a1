"""The stresses that were run, and the board's words for them."""

from orsaflow.core.formats import words
from orsaflow.core.language import translatable, translated
from orsaflow.core.messages import message_from_json
from orsaflow.document.rows import Row, records
from orsaflow.store.tables import Tables

_DEFAULT_STRESSES = {
    # Translators: this and the following are the names of stresses. Incidence is that of disability.
    "incidence": translatable("Incidence"),
    # Translators: recovery from disability.
    "recovery": translatable("Recovery"),
    "mortality": translatable("Mortality"),
    "lapse": translatable("Lapse"),
    "mass_lapse": translatable("Mass lapse"),
    "medical_inflation": translatable("Medical inflation"),
    "inflation": translatable("Inflation"),
    # Translators: interest rates.
    "rates": translatable("Rates"),
    "assets": translatable("Assets"),
    "equity": translatable("Equity"),
    "property": translatable("Property"),
    "spread": translatable("Spread"),
    "downgrade": translatable("Downgrade"),
    "currency": translatable("Currency"),
    "reinsurer_default": translatable("Reinsurer default"),
    "quota_share": translatable("Quota share"),
    "recession": translatable("Recession"),
    "pandemic": translatable("Pandemic"),
}


def tested(tables: Tables, kind: str = "stress") -> list[Row]:
    """The stresses, the most severe first. Those of the kinds `mitigation` and `decision` are no stresses."""
    rows = records(tables, "stresses", "WHERE lowest_ratio IS NOT NULL ORDER BY lowest_ratio, scenario")
    return [row for row in rows if row["kind"] == kind]


def stress_label(name: str) -> str:
    """The name of a stress. One that the user chose is not translated."""
    return translated(_DEFAULT_STRESSES[name]) if name in _DEFAULT_STRESSES else words(name)


def changes(row: Row) -> str:
    """What a scenario or an action changes."""
    return worded(row, "description")


def worded(row: Row, english: str) -> str:
    """A row's `wording`, in the current language. A run of an earlier release has only its `english` column."""
    return message_from_json(row["wording"]).said() if row.get("wording") else row[english]
