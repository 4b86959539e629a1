"""Settle which sex is which, where a table has a column for each under letters or words that do not say."""

from dataclasses import replace

from orsaflow.core.messages import Note
from orsaflow.inputs.reading.headers import words_in_pairs
from orsaflow.inputs.reading.sheet import Reading, Sheet
from orsaflow.inputs.reading.spread import Spread, parts_of
from orsaflow.inputs.reading.words import fold


def warn_of_v_and_m(spread: Spread, sheet: Sheet, reading: Reading) -> None:
    """They are a woman and a man in Dutch, and a man and a woman in Spanish."""
    letters = {part.upper() for position in spread.labels for part in parts_of(sheet.header[position])}
    if {"V", "M"} <= letters and {"v", "m"}.isdisjoint(map(fold, reading.source.values.get("sex", {}))):
        reading.warn(
            Note(
                "reading.paired_sexes_as_in_dutch",
                "on line {line}, V is read as female and M as male, as in Dutch. If they are varón and mujer, put "
                "`values: {{sex: {{V: male, M: female}}}}` under {setting}; the reverse confirms it.",
                line=sheet.header_line,
                setting=reading.setting,
            )
        )


def ask_about_pair(sheet: Sheet, reading: Reading) -> Reading | None:
    """Ask about two words that may be the sexes, and give the reading under the first answer, to go on with."""
    pair = words_in_pairs(sheet.header, reading)
    if not pair:
        return None
    first, second = pair
    answers = [{first: "male", second: "female"}, {first: "female", second: "male"}]
    reading.choose(
        f"are {first} and {second} on line {sheet.header_line} the sexes? Say which is which, or read one alone.",
        *({"values": {"sex": answer}} for answer in answers),
        *({"columns": {key: header}} for key, header in pair.values()),
    )
    values = reading.source.values | {"sex": answers[0]}
    return replace(reading, source=reading.source.model_copy(update={"values": values}))
