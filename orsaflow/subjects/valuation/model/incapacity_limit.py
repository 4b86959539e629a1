"""The last day of incapacity, and the claims that end on it.

A claim that is still open when `incapacity_months` have passed is transferred as far as the continuance says so, and
otherwise expires. Claims and tables put that decision on days that differ a little: three years are 1,095 or 1,096
days, and a table counts in months. So the exits by rule around the limit are gathered on its last day.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from orsaflow.subjects.valuation.model.arrays import Integers
from orsaflow.subjects.valuation.model.continuance import Continuance, Exit

_DAYS_BEFORE = 3
_DAYS_AFTER = 30
# An exit is by rule where its daily chance is above this, and so many times its median over the year before.
_LEAST_CHANCE = 0.01
_TIMES_USUAL = 10


def edges_at(limit: int) -> Integers:
    """The edges that give each of the last days a span of its own."""
    return np.arange(limit - _DAYS_BEFORE - 1, limit + 1)


def gathered_at(continuance: Continuance, limit: int) -> Continuance:
    """The continuance with the exits by rule around day `limit` moved to it. Its spans must be cut at `edges_at`."""
    days = np.arange(limit - _DAYS_BEFORE, limit + _DAYS_AFTER + 1)
    spans = continuance.span_after(days - 1)
    year_before = continuance.span_after(np.arange(max(limit - 365, 0), limit))

    # By way of exit, day and band.
    chances = np.stack([continuance.chances[way] for way in Exit])
    usual = np.median(chances[:, year_before], axis=1, keepdims=True)
    daily = chances[:, spans]
    by_rule = (daily > np.maximum(_LEAST_CHANCE, _TIMES_USUAL * usual)).any(axis=0)
    if not by_rule.any():
        return continuance

    moved = daily * (by_rule | (days == limit)[:, None])
    staying = np.cumprod(np.maximum(1 - moved.sum(axis=0), 0), axis=0)
    still_open = np.vstack([np.ones_like(staying[:1]), staying[:-1]])
    chances[:, spans[:_DAYS_BEFORE]] = (daily - moved)[:, :_DAYS_BEFORE]
    chances[:, spans[_DAYS_BEFORE]] = (moved * still_open).sum(axis=1)
    return replace(continuance, chances=dict(zip(Exit, chances, strict=True)))
