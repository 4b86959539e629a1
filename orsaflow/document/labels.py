"""The fixed words of the templates. A document carries them, as its approved copy is made without a catalogue."""

from dataclasses import dataclass

from orsaflow.core.messages import say

NUMBER = "{number}"


@dataclass(frozen=True)
class Labels:
    """`NUMBER` stands where the browser or Word puts the number of a table, a figure or a page."""

    table: str = "Table {number}."
    figure: str = "Figure {number}."
    page: str = "Page {number}"
    contents: str = "Contents"
    logo: str = "Logo"


def current_labels() -> Labels:
    """The labels in the current language."""
    return Labels(
        # Translators: this opens a table's caption.
        table=say("Table {number}.", number=NUMBER),
        # Translators: this opens a chart's caption.
        figure=say("Figure {number}.", number=NUMBER),
        page=say("Page {number}", number=NUMBER),
        contents=say("Contents"),
        logo=say("Logo"),
    )


def around_number(label: str) -> tuple[str, str]:
    """What stands before and after a label's number.

    >>> around_number("Table {number}.")
    ('Table ', '.')
    """
    before, _, after = label.partition(NUMBER)
    return before, after
