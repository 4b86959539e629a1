"""Whether what was read agrees with a control total, and the likely cause if it does not."""

import math

_CENT = 0.01
_STANDARD_ERRORS = 4
# Factors between the units in which an amount is commonly given.
_UNITS = (4, 12, 52, 100, 365, 1000, 1_000_000)


def rounding(stated: float, values: int) -> float:
    """The largest gap that rounding explains in the sum of some values.

    The total may be rounded to a unit, if it is whole, or else to a cent. Each value may be rounded to a cent, with an
    error whose standard deviation is a cent / sqrt(12).

    >>> round(rounding(1000, 12), 3), round(rounding(1000.25, 120_000), 3)
    (0.54, 4.005)
    """
    of_total = 0.5 if float(stated).is_integer() else _CENT / 2
    return of_total + _STANDARD_ERRORS * _CENT * math.sqrt(values / 12)


def unit_factor(stated: float, found: float) -> float | None:
    """The usual factor that takes what was read to the stated total, within 0.1%; None if there is none.

    >>> unit_factor(1200.5, 100), unit_factor(5, 5000), unit_factor(130, 100)
    (12, 0.001, None)
    """
    factors = [factor for unit in _UNITS for factor in (unit, 1 / unit)]
    return next((factor for factor in factors if math.isclose(found * factor, stated, rel_tol=1e-3)), None)
