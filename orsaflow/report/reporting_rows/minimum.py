"""The minimum capital requirement: S.28.01, and S.28.02 for a composite insurer."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from orsaflow.document.rows import Row, keyed
from orsaflow.report.reporting_rows.figures import Provisions, reporting_figures
from orsaflow.report.reporting_rows.line import COMPUTED, Assumed, Line, on_the_scr
from orsaflow.store.tables import Tables

_SEGMENTS = {"medical_expense": ("R0020", "Medical expense"), "income_protection": ("R0030", "Income protection")}
_LONG_TERM = ("life", "health")
_OTHER_LIFE = "Other life and health obligations, net best estimate"
_ASSUMED = Assumed("The authorisation is the prudent reading of the business. Give position.authorisation")


class _Columns(NamedTuple):
    """Those of one activity in S.28.02."""

    label: str
    linear_non_life: str
    linear_life: str
    life_provisions: str
    capital_at_risk: str
    notional: str


_ACTIVITIES = {
    "non_life": _Columns("non-life activities", "C0010", "C0070", "C0090", "C0100", "C0140"),
    "life": _Columns("life activities", "C0020", "C0080", "C0110", "C0120", "C0150"),
}


def templates(tables: Tables) -> dict[str, list[Line]]:
    """S.28.01 has the whole insurer's MCR in every case, but a composite files only S.28.02."""
    figures = reporting_figures(tables)
    provisions = Provisions(tables)
    position = keyed(tables, "position", "view")["standard"]
    activities = keyed(tables, "mcr_notional", "activity")
    is_stated = all(activity["stated"] for activity in activities.values())
    of_floor = "The study's, or else the Directive's" if is_stated else _ASSUMED
    found = {
        "S.28.01": [*_one_activity(figures, provisions, position), *_overall(figures, position, "C0070", of_floor)]
    }
    if len(activities) > 1:
        found["S.28.02"] = [
            *_segments(figures, provisions, "C0030", "C0040"),
            *_both_activities(activities, on_the_scr(position["lacks"])),
            *_overall(figures, position, "C0130", of_floor),
        ]
    return found


def _one_activity(figures: Mapping[str, float], provisions: Provisions, position: Row) -> Iterator[Line]:
    yield Line("R0010", "C0010", "Linear MCR, non-life", position["linear_mcr"] - figures["linear_life_mcr"])
    yield from _segments(figures, provisions, "C0020", "C0030")
    yield Line("R0200", "C0040", "Linear MCR, life", figures["linear_life_mcr"])
    yield Line("R0240", "C0050", _OTHER_LIFE, max(provisions.net(_LONG_TERM), 0.0))
    yield Line("R0250", "C0060", "Capital at risk, net", figures["capital_at_risk"])


def _segments(figures: Mapping[str, float], provisions: Provisions, of_provisions: str, of_premiums: str) -> list[Line]:
    found = []
    for line, (row, name) in _SEGMENTS.items():
        found.append(Line(row, of_provisions, f"{name}, net best estimate", max(provisions.net([line]), 0.0)))
        found.append(Line(row, of_premiums, f"{name}, net premiums written", figures[f"{line}_net_premium"]))
    return found


def _both_activities(activities: Mapping[str, Row], source: str) -> Iterator[Line]:
    """The notional MCRs of Art. 252."""
    for name, columns in _ACTIVITIES.items():
        activity = activities[name]
        cells = [
            (
                "R0010",
                columns.linear_non_life,
                "Linear MCR, non-life obligations",
                activity["linear_non_life"],
                COMPUTED,
            ),
            ("R0200", columns.linear_life, "Linear MCR, life obligations", activity["linear_life"], COMPUTED),
            ("R0240", columns.life_provisions, _OTHER_LIFE, activity["life_provisions_after_default"], COMPUTED),
            ("R0250", columns.capital_at_risk, "Capital at risk, net", activity["capital_at_risk"], COMPUTED),
            ("R0500", columns.notional, "Notional linear MCR", activity["linear"], COMPUTED),
            ("R0510", columns.notional, "Notional SCR", activity["scr"], source),
            ("R0520", columns.notional, "Notional MCR cap", activity["cap"], source),
            ("R0530", columns.notional, "Notional MCR floor", activity["floor"], source),
            ("R0540", columns.notional, "Notional combined MCR", activity["combined"], source),
            ("R0550", columns.notional, "Absolute floor of the notional MCR", activity["absolute_floor"], COMPUTED),
            ("R0560", columns.notional, "Notional MCR", activity["mcr"], source),
        ]
        for row, column, label, amount, its_source in cells:
            yield Line(row, column, f"{label}, {columns.label}", amount, its_source)


def _overall(figures: Mapping[str, float], position: Row, column: str, of_floor: str) -> Iterator[Line]:
    source = on_the_scr(position["lacks"])
    linear = position["linear_mcr"]
    cap, floor = figures["mcr_cap"], figures["mcr_floor"]
    yield Line("R0300", column, "Linear MCR", linear)
    yield Line("R0310", column, "SCR", position["scr"], source)
    yield Line("R0320", column, "MCR cap", cap, source)
    yield Line("R0330", column, "MCR floor", floor, source)
    yield Line("R0340", column, "Combined MCR", min(max(linear, floor), cap), source)
    yield Line("R0350", column, "Absolute floor of the MCR", position["absolute_mcr"], of_floor)
    yield Line("R0400", column, "Minimum capital requirement", position["mcr"], source)
