"""PMI at each year-end of its plan, under a scenario."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from orsaflow.core.curve import Array, Curve
from orsaflow.subjects.business import Business, Scenario
from orsaflow.subjects.cash_flows import CashFlowKind, Payments, merged
from orsaflow.subjects.modules import PREMIUM_RESERVE
from orsaflow.subjects.run_off import NIL, YEARS, RunOff, Sales, Volumes
from orsaflow.subjects.treaties import Programme, ceded, gross_and_ceded_losses

if TYPE_CHECKING:
    import pandas as pd

PMI = "pmi"
_LAPSE = "health.nslt.lapse"


class PmiYears(NamedTuple):
    """The figures at each of YEARS. From `premiums` on they are of the coming year, net as in the accounts."""

    volumes: Volumes
    premium_reserve: Array
    lapse: Array
    premiums: Array
    claims: Array
    profit: Array
    fixed_expenses: Array
    claims_provided: Array = NIL
    """What a scenario adds to the first year's claims. It is among today's provisions, and not among `claims`."""

    @classmethod
    def of(cls, today: Business, plan: pd.DataFrame) -> PmiYears:
        """From today's figures and the table `pmi_outlook`. Its last year is repeated, without growth."""
        plan = plan.sort_values("year")

        def planned(column: str, years_on: int = 0, now: float | None = None) -> Array:
            figures = plan[column].to_numpy(float).take(YEARS.astype(int) + years_on, mode="clip")
            return figures if now is None else np.append(now, figures[1:])

        size = today.volumes
        earned = planned("net_premium")
        volumes = Volumes(
            medical_lives=planned("lives"),
            nslt_premium=planned("premium"),
            nslt_prior_premium=planned("premium", -1, size["prior_premium"]),
            nslt_provisions=planned("provisions"),
            nslt_net_premium=earned * (size["net_premium"] / earned[0] if earned[0] else 1.0),
            nslt_net_provisions=planned("net_provisions"),
        )
        coming = (planned(column, 1) for column in ("net_premium", "net_claims", "profit", "fixed_expenses"))
        return cls(volumes, planned("premium_reserve"), planned("lapse"), *coming)


class Deviations(NamedTuple):
    """Today's standard deviations of premium risk and of reserve risk, as amounts (Art. 117)."""

    premium: float
    reserve: float
    correlation: float

    def combined(self, shares: Array) -> Array:
        """That of both risks together, for a share of the premiums and a share of the provisions."""
        premium = self.premium * shares[0]
        reserve = self.reserve * shares[1]
        return np.asarray(np.sqrt(premium**2 + 2 * self.correlation * premium * reserve + reserve**2))


class Shares(NamedTuple):
    """A treaty's share, at each of YEARS, of the coming year's cover and of the provisions."""

    of_cover: Array
    of_provisions: Array


@dataclass(frozen=True, eq=False)
class PmiModel:
    """Prices meet a rise in medical inflation a year late, and never meet `medical_claims`.

    What the first year costs beyond the plan joins today's provisions. A later year's comes off that year's profit, as
    its contracts are not yet written. Policies that lapse take their margin with them, and leave the fixed expenses.
    """

    years: PmiYears
    programme: Programme
    deviations: Deviations
    risks = frozenset({"medical_inflation", "medical_claims", "mass_lapse"})

    def in_force(self, scenario: Scenario, curve: Curve) -> list[RunOff]:
        """The business today and at each later year-end, gross and as each quota share takes it."""
        years = self._under(scenario)
        paid = {
            CashFlowKind.PREMIUM: -years.premiums,
            CashFlowKind.MEDICAL: years.claims,
            CashFlowKind.EXPENSE: years.premiums - years.claims - years.profit,
        }
        losses = {PREMIUM_RESERVE: years.premium_reserve, _LAPSE: years.lapse}
        flows = {kind: _in_mid_year(amounts) for kind, amounts in paid.items()}
        gross = RunOff(PMI, merged([flows, _funding(years.volumes)]), losses, years.volumes)
        shares = {name: self._shares(name, share) for name, share in self.programme.shares(PMI).items()}
        of_charge = self._shares_of_charge(shares)
        parts = [gross]
        for name, taken in shares.items():
            its_losses = {
                PREMIUM_RESERVE: years.premium_reserve * of_charge[name],
                _LAPSE: years.lapse * taken.of_cover,
            }
            parts.append(replace(self._ceded(name, taken, years, paid), losses=its_losses))
        return parts

    def planned(self, scenario: Scenario, curve: Curve, sales: Sales) -> list[RunOff]:
        """None: its own plan holds its renewals and its new business."""
        return []

    def _under(self, scenario: Scenario) -> PmiYears:
        """Its charges follow its claims."""
        planned = self.years
        inflation = scenario.path("medical_inflation", len(YEARS), PMI)
        excess = scenario.path("medical_claims", len(YEARS), PMI)
        # Prices allow for last year's inflation. Where it falls back, they earn nothing from having allowed too much.
        unpriced = np.append(inflation[0], np.diff(inflation).clip(min=0))
        prices = np.cumprod(np.append(1, 1 + inflation))
        staying = np.cumprod(np.append(1, 1 - scenario.path("mass_lapse", len(YEARS), PMI)))
        past = staying[:-1]
        coming = staying[1:]

        on_claims = ((1 + unpriced) * (1 + excess) - 1) * coming * planned.claims
        on_provisions = unpriced * past * planned.volumes.nslt_net_provisions
        cost = prices[:-1] * (on_claims + on_provisions)
        provided_today = cost * (YEARS == 0)
        paid_later = cost - provided_today

        volumes = planned.volumes.times(past)
        volumes = volumes._replace(
            nslt_prior_premium=planned.volumes.nslt_prior_premium * np.append(1, past[:-1]),
            nslt_provisions=volumes.nslt_provisions + provided_today,
            nslt_net_provisions=volumes.nslt_net_provisions + provided_today,
        )
        return planned._replace(
            volumes=volumes,
            premium_reserve=planned.premium_reserve * prices[1:] * past,
            lapse=planned.lapse * prices[1:] * past,
            premiums=planned.premiums * coming,
            claims=planned.claims * coming + paid_later,
            profit=planned.profit * coming - (1 - coming) * planned.fixed_expenses - paid_later,
            claims_provided=on_claims * (YEARS == 0),
        )

    def _shares(self, name: str, share: float) -> Shares:
        """The provisions of a year-end are taken to be for the claims of the year before it."""
        of_provisions = share * self.programme.covered(name, YEARS - 1, 1)
        if not self.programme.treaties[name].covers_incurred:
            of_provisions[0] = 0
        return Shares(share * self.programme.covered(name, YEARS, 1), of_provisions)

    def _shares_of_charge(self, shares: dict[str, Shares]) -> dict[str, Array]:
        """What each treaty takes of premium and reserve risk, which keep today's proportion to each other."""
        ceded_shares = {name: np.array(taken) for name, taken in shares.items()}
        deviations = gross_and_ceded_losses(np.ones((2, len(YEARS))), ceded_shares, self.deviations.combined)
        if not deviations[None].any():
            return {name: taken.of_cover for name, taken in shares.items()}
        return {name: deviations[name] / deviations[None] for name in shares}

    def _ceded(self, name: str, taken: Shares, years: PmiYears, paid: dict[CashFlowKind, Array]) -> RunOff:
        """A treaty's cash flows and volumes. Claims that are provided for in advance belong to the coming year."""
        treaty = self.programme.treaties[name]
        for_past_claims = taken.of_provisions * (years.volumes.nslt_net_provisions - years.claims_provided)
        for_coming_claims = taken.of_cover * years.claims_provided
        volumes = years.volumes.times(taken.of_cover)._replace(nslt_net_provisions=for_past_claims + for_coming_claims)

        amounts = {
            ceded_kind: weight * gross_amounts
            for kind, gross_amounts in paid.items()
            for ceded_kind, weight in ceded(treaty, kind, taken.of_cover).items()
        }
        reinsurers_profit = np.maximum(-sum(amounts.values()) - for_coming_claims, 0)
        amounts[CashFlowKind.COMMISSION] += treaty.profit_commission * reinsurers_profit
        flows = {kind: _in_mid_year(each) for kind, each in amounts.items()}
        return RunOff(PMI, merged([flows, _funding(volumes)]), volumes=volumes, treaty=name)


def _in_mid_year(amounts: Array) -> Payments:
    return Payments(YEARS[:-1] + 0.5, amounts[: len(YEARS) - 1])


def _funding(volumes: Volumes) -> dict[CashFlowKind, Payments]:
    """Claims are paid as they are incurred, less what the provisions grow by. So only the profit moves own funds."""
    return {CashFlowKind.MEDICAL: _in_mid_year(-np.diff(volumes.nslt_net_provisions))}
