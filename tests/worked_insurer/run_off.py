"""The gross charges and volumes at later year-ends: each is today's, times its driver then over its driver today."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from worked_insurer.files import CURVE, MONTHS, YEARS
from worked_insurer.valuation import Business, times_of

DRIVERS = {
    "mortality": ["death"],
    "longevity": ["survival", "disability"],
    "disability": ["disability"],
    "revision": ["disability"],
    "lapse": ["premium"],
}


def value_left(business, kind, months_gone, curve, inflation=0.0):
    """The value of what a business has still to pay of one kind, on the curve of that date."""
    years_ahead = times_of(kind)[months_gone:] - months_gone / 12
    amounts = business.flows[kind][months_gone:] * (1 + inflation) ** years_ahead
    return amounts @ curve.discount(years_ahead)


def annuity_factor(claims, years):
    """For claims that began in the last so many years: the value of their benefits, over a month's payments.

    In a steady book they replace the value and the payments that today's claims lose in that time.
    """
    year_ends = range(YEARS)
    values = [value_left(claims, "disability", 12 * year, CURVE.seen_from(year)) for year in year_ends]
    payments = claims.flows["disability"][::12]
    value_lost = values[0] - np.interp(years, year_ends, values)
    payments_lost = payments[0] - np.interp(years, year_ends, payments)
    return value_lost / payments_lost


@dataclass(frozen=True)
class Cohort:
    """A multiple of a business, which is as it was valued in some month of the plan."""

    business: Business
    written_in_month: int = 0
    multiple: float = 1.0
    is_incurred: bool = False

    def flows(self):
        """Its cash flows, by month from the valuation date."""
        waiting = np.zeros(self.written_in_month)
        return {kind: self.multiple * np.append(waiting, flow)[:MONTHS] for kind, flow in self.business.flows.items()}

    def drivers(self, months_gone, curve, begun=0.0):
        """The driver of each charge and volume. Benefits of claims that have `begun` no longer bear incidence risk."""
        business = self.business
        value = {kind: abs(value_left(business, kind, months_gone, curve)) for kind in list(business.flows)}
        value["disability"] -= begun

        def coming_year(kind):
            return abs(business.flows[kind][months_gone : months_gone + 12].sum())

        drivers = {risk: sum(value.get(kind, 0) for kind in kinds) for risk, kinds in DRIVERS.items()}
        drivers["expense"] = 1.1 * value_left(business, "expense", months_gone, curve, 0.01) - value["expense"]
        drivers["cat"] = coming_year("death")
        drivers["annual_premium"] = coming_year("premium")
        drivers["capital_at_risk"] = sum(value.get(kind, 0) for kind in ("disability", "death", "survival"))
        return drivers

    def figures(self, year, claims):
        """Its charges, its annual premium and its capital at risk at a year-end. `claims` are today's in payment."""
        months_gone = 12 * year - self.written_in_month
        figures = defaultdict(float)
        if months_gone < 0:
            return figures
        curve = CURVE.seen_from(year)

        begun = 0.0
        if months_gone and not self.is_incurred:
            begun = annuity_factor(claims, months_gone / 12) * self.business.flows["disability"][months_gone]
            begun = min(begun, value_left(self.business, "disability", months_gone, curve))
            for name, loss in claims.charges.items():
                if name != "health.slt.expense":
                    figures[name] += self.multiple * loss * begun / value_left(claims, "disability", 0, CURVE)

        at_first = self.drivers(0, CURVE)
        now = self.drivers(months_gone, curve, begun)
        volumes = {name: self.business.volumes[name] for name in ("annual_premium", "capital_at_risk")}
        for name, amount in (self.business.charges | volumes).items():
            risk = name.removeprefix("life.").removeprefix("health.slt.").partition(".")[0]
            figures[name] += self.multiple * amount * now[risk] / at_first[risk] if amount else 0
        return figures
