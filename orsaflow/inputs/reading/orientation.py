"""Decide which way round a wide table is, from what its labels could mean."""

import re
from dataclasses import replace

from orsaflow.core.messages import Note
from orsaflow.inputs.reading.codes import read_age
from orsaflow.inputs.reading.exit_rates import read_time
from orsaflow.inputs.reading.guesses import EVIDENT, resemblance
from orsaflow.inputs.reading.sheet import STORED_NUMBER, Reading, Sheet
from orsaflow.inputs.reading.spread import Spread, duration_columns
from orsaflow.inputs.reading.triangles import holds_periods
from orsaflow.inputs.reading.units import span_named

# Claims begin at these ages, and a table of them begins at a duration below the first (ours).
YOUNGEST_AT_ONSET = 15
_OLDEST_AT_ONSET = 120


def oriented(spread: Spread, sheet: Sheet, positions: dict[str, int], reading: Reading) -> Spread:
    """The spread with its other axis found, and turned if its labels can only be meant the other way."""
    if spread.across == "development" and spread.corner:
        periods = [position for position in range(min(spread.labels)) if holds_periods(sheet.column(position))]
        unnamed = [position for position in periods if position not in positions.values()]
        return replace(spread, corner=(unnamed[0], "origin")) if unnamed else spread
    durations = duration_columns(reading)
    if not durations or spread.across not in ("age", *durations):
        return spread
    named = {key: positions[key] for key in ("age", *durations) if key in positions}
    if len(named) > 1 or {"age", *durations} & reading.defaults.keys():
        return spread
    down = next(iter(named.values()), min(spread.labels) - 1)
    if down < 0 or (not named and down in positions.values()):
        return spread
    if named.keys() & reading.source.columns.keys():  # the study has said
        return spread
    duration = next(iter(named.keys() - {"age"}), durations[0])
    ages_across = _are_ages_across(spread, sheet, down, duration, reading)
    if ages_across is None:
        return spread
    across, other = ("age", duration) if ages_across else (duration, "age")
    if other in named:
        return replace(spread, across=across)
    if named or (ages_across and spread.across != "age"):
        reading.facts["axes"] = f"{across} across and {other} down, as only these labels can be ages at onset"
        is_misnamed = named and not re.search(r"[/\\|]", sheet.header[down])
        reading.warn(
            Note("reading.axes", "it is read with {axes}.", axes=reading.facts["axes"]),
            "warning" if is_misnamed else "info",
        )
    labels = spread.labels
    if ages_across and spread.across != "age":
        labels = {position: (label, "") for position, (label, _) in labels.items()}
    return replace(spread, across=across, labels=labels, corner=(down, other))


def _could_be_age(label: str) -> bool:
    """Whether claims begin at this age, or within this band."""
    first, last = read_age(label.removesuffix(STORED_NUMBER)[:50]) or (0, 0)
    return first <= _OLDEST_AT_ONSET and (last is None or last >= YOUNGEST_AT_ONSET)


def _are_ages_across(spread: Spread, sheet: Sheet, down: int, duration: str, reading: Reading) -> bool | None:
    """None if the labels do not tell, and the header is to be taken at its word."""
    rows = [cell for cell in sheet.column(down) if read_age(cell[:50]) or read_time(cell, duration, reading)]
    if not rows:
        return None
    of_rows, *of_columns = re.split(r"[/\\|]", sheet.header[down])
    spans = {span_named(name) for _, name in spread.labels.values()} - {None, "years"}
    is_in_days = "days" in map(span_named, [*of_columns, *sheet.titles]) and span_named(of_rows) != "days"
    could_be_across = not (spans or is_in_days) and all(_could_be_age(label) for label, _ in spread.labels.values())
    if could_be_across != all(map(_could_be_age, rows)):
        return could_be_across
    if not could_be_across or (spread.across == "age" and not spread.corner):
        return None
    if of_rows != "Row" and resemblance(of_rows, "age", reading.layout.columns["age"]) >= EVIDENT:
        return False
    label = sheet.label(down)
    reading.choose(
        f"the labels across line {sheet.header_line} and those down column {label} could both be ages at onset. Say "
        "what that column holds.",
        {"columns": {"age": label}},
        {"columns": {duration: label}},
    )
    return False


def unit_of_rows(sheet: Sheet, down: int) -> str | None:
    """What a corner such as `Week \\ Age`, or the axes of the Society of Actuaries' export, say of the durations."""
    axes = [re.sub(r"(?i).*AxisName:|\bage\b.*", "", title) for title in sheet.titles if "AxisName:" in title]
    parts = [*re.split(r"[/\\|]", sheet.header[down]), sheet.units.get(down, ""), *axes]
    spans = (span_named(part) for part in parts if not re.search(r"(?i)\b[aâ]ges?\b", part))
    return next(filter(None, spans), None)
