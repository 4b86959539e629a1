"""The deterministic cash-flow model of the plan, and the same under the working party's risks.

Random numbers are drawn apart from their use, and always all of them. So a risk that is turned off or resized leaves
every other risk's outcomes as they were.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from statistics import NormalDist

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from orsaflow.core.aggregation import matrix_root
from orsaflow.core.curve import Array
from orsaflow.core.errors import InputError
from orsaflow.subjects.pmi.book import BalanceSheet, Book
from orsaflow.subjects.pmi.periods import BUSINESSES
from orsaflow.subjects.pmi.products import ratio
from orsaflow.subjects.pmi.retained import StopLoss
from orsaflow.subjects.pmi.settings.book import Pmi
from orsaflow.subjects.pmi.settings.risks import VARIANCES, NewBusiness, Risks

Z_995 = NormalDist().inv_cdf(0.995)
PAPER_CLAIMS_DEVIATION = 0.05
EVENTS = (
    "competition",
    "underwriting_option",
    "reinsurer_failure",
    "non_performance",
    "single_event",
    "epidemic",
    "drug_list",
    "strike",
)
INDIVIDUAL = BUSINESSES.index("individual")


@dataclass(frozen=True)
class Draws:
    """Independent random numbers; the last axis is the path."""

    normal: Array
    """By year: one for each of VARIANCES, and one that splits the claims deviation into the market's and the rest."""
    uniform: Array
    """By year: one for each of EVENTS."""
    phase: Array
    """The place in the insurance cycle, from 0 to 1."""

    @classmethod
    def of(cls, generator: np.random.Generator, years: int, paths: int) -> "Draws":
        """All that these paths need."""
        normal = generator.standard_normal((years, len(VARIANCES) + 1, paths))
        return cls(normal, generator.random((years, len(EVENTS), paths)), generator.random(paths))

    @classmethod
    def joined(cls, parts: Sequence["Draws"]) -> "Draws":
        """The paths of all the parts."""
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts], axis=-1) for field in fields(cls)))

    def take(self, paths: NDArray[np.intp]) -> "Draws":
        """Those of some paths."""
        return Draws(self.normal[..., paths], self.uniform[..., paths], self.phase[paths])


def volatilities(risks: Risks) -> Array:
    """The standard deviation of each of VARIANCES: its "up to" is the 99.5% point of a normal law."""
    claims = PAPER_CLAIMS_DEVIATION if risks.claims.up_to is None else risks.claims.up_to
    up_to = (claims, risks.pricing.up_to, risks.reserving.months / 12, risks.expenses.up_to, risks.sales.up_to)
    return np.array(up_to) * [getattr(risks, name).enabled for name in VARIANCES] / Z_995


def variances(settings: Pmi, draws: Draws) -> dict[str, Array]:
    """Each variance by year and path, as a share of its base; `market` is the market-wide part of `claims`."""
    risks, sigma = settings.risks, volatilities(settings.risks)
    root = matrix_root(settings.correlation.matrix())
    found = dict(zip(VARIANCES, (sigma[:, None] * root @ draws.normal[:, :-1]).swapaxes(0, 1), strict=True))
    share = risks.claims.market_wide
    found["market"] = share * found["claims"] + np.sqrt(share * (1 - share)) * sigma[0] * draws.normal[:, -1]
    for name, risk in (("claims", risks.claims), ("market", risks.claims), ("expenses", risks.expenses)):
        if risk.persistence:
            for year in range(1, len(draws.normal)):
                found[name][year] += risk.persistence * found[name][year - 1]
    return found


def events(risks: Risks, draws: Draws) -> dict[str, NDArray[np.bool_]]:
    """Whether each event is under way, by year and path."""
    chances = [getattr(risks, name).probability * getattr(risks, name).enabled for name in EVENTS]
    found = dict(zip(EVENTS, (draws.uniform < np.array(chances)[:, None]).swapaxes(0, 1), strict=True))
    if risks.competition.enabled and risks.competition.start_year:
        found["competition"][:] = np.arange(1, len(draws.uniform) + 1)[:, None] == risks.competition.start_year
    found["competition"] = _lasting(found["competition"], risks.competition.years)
    found["epidemic"] = _lasting(found["epidemic"], risks.epidemic.years)
    found["strike"] &= ~found["epidemic"]
    return found


def _lasting(triggers: NDArray[np.bool_], years: int) -> NDArray[np.bool_]:
    """Spells of so many years; none starts while another runs."""
    starts, running = triggers.copy(), triggers.copy()
    for year in range(1, len(triggers)):
        earlier = starts[max(0, year - years + 1) : year].any(axis=0)
        starts[year] &= ~earlier
        running[year] |= earlier
    return running


def cycle(risks: Risks, draws: Draws) -> Array:
    """The market's premium rates against the plan's, by year and path."""
    wave, step = risks.cycle, 2 * np.pi / risks.cycle.period
    trough = 2 * np.pi * draws.phase if wave.trough_year is None else np.array([step * wave.trough_year])
    angle, depth = step * np.arange(1, len(draws.normal) + 1)[:, None], -wave.amplitude * wave.enabled
    return depth * np.cos(angle) * np.cos(trough) + depth * np.sin(angle) * np.sin(trough)


@dataclass(frozen=True)
class Model:
    """A book under its risks."""

    book: Book
    balance: BalanceSheet
    settings: Pmi
    stop_losses: Sequence[StopLoss] = ()

    def with_risks(self, risks: Risks) -> "Model":
        """The same book under other risks."""
        return replace(self, settings=self.settings.model_copy(update={"risks": risks}))

    def results(self, draws: Draws) -> Array:
        """Each year's profit by path, before the payout and the return on the surplus."""
        book, risks = self.book, self.settings.risks
        shock, event = variances(self.settings, draws), events(risks, draws)
        volume, sales = self._volumes(shock)
        expenses, strain = expenses_and_strain(book.expenses, book.new_premium, risks.new_business)

        def actual(planned: Array) -> Array:
            """A planned figure at each path's volume, over both businesses."""
            return (planned[1:, None, :] @ volume)[:, 0]

        def total(planned: Array) -> Array:
            return planned[1:].sum(axis=1)[:, None]

        kept = 1 - ratio(book.ceded_premium, book.premium)
        premium = actual(book.net_premium) * (
            1 + cycle(risks, draws) - risks.competition.discount * event["competition"]
        )
        premium -= shock["pricing"] * actual(kept * book.claims)

        # A further claim costs what the reinsurer does not take, plus its handling.
        burden = book.net_claims + risks.claims.handling * expenses
        unit_cost, claims = ratio(burden, book.claims), actual(burden)
        strike, option, epidemic = risks.strike, risks.underwriting_option, risks.epidemic
        level = 1 + shock["claims"] + risks.drug_list.cost * event["drug_list"]
        level += strike.increase * strike.months / 12 * event["strike"]
        outbreak = event["epidemic"] * actual(epidemic.share * epidemic.cost / epidemic.years * book.lives * unit_cost)
        seasoned = option.seasoned * book.premium * (np.arange(len(BUSINESSES)) == INDIVIDUAL)
        outgo = claims * level + outbreak
        outgo += event["underwriting_option"] * actual(option.cost * option.months / 12 * seasoned * unit_cost)
        accident = risks.single_event.lives * risks.single_event.cost * ratio(total(burden), total(book.claims))
        outgo += event["single_event"] * accident

        if risks.recovery.enabled:
            passed_on = (claims * shock["market"] + outbreak) * (risks.recovery.share / risks.recovery.years)
            for lag in range(1, risks.recovery.years + 1):
                premium[lag:] += passed_on[:-lag]

        if self.stop_losses:
            claims_level = ratio(outgo, claims)
            price_level = ratio(premium, actual(book.net_premium))
            for cover in self.stop_losses:
                outgo += cover.cost(claims_level * actual(cover.claims), price_level * actual(cover.premium))
        outgo -= actual(book.commission + np.zeros_like(book.premium))

        fixed = self.settings.fixed_expenses
        running = fixed * total(expenses) + actual((1 - fixed - risks.claims.handling) * expenses)
        outgo += running + shock["expenses"] * (running + actual(risks.claims.handling * expenses))
        outgo += (strain[1:, None, :] @ sales)[:, 0]

        outgo[0] += shock["reserving"][0] * book.net_claims[0].sum()
        outgo[1:] += shock["reserving"][1:] * actual(book.net_claims)[:-1]

        owed = self.balance.reinsurance_balance * book.growth(book.ceded_claims)[:-1, None]
        outgo += event["reinsurer_failure"] * (risks.reinsurer_failure.loss * owed)
        rejected = risks.non_performance.loss * risks.non_performance.months / 12
        outgo += event["non_performance"] * (rejected * total(book.ceded_claims))

        return premium - outgo + self.settings.interest * self._opening_provisions[:, None]

    def _volumes(self, shock: dict[str, Array]) -> tuple[Array, Array]:
        """Business in force, and sales, against the plan's: by year, business and path."""
        book, reaction = self.book, self.settings.risks.reaction
        cheapness = ratio(book.claims, book.premium)[1:, :, None] * reaction.enabled
        to_sales = np.array([[reaction.group_sales], [reaction.individual_sales]]) * cheapness
        to_renewals = np.array([[reaction.group_renewals], [reaction.individual_renewals]]) * cheapness
        new = ratio(book.new_premium, book.premium)[1:, :, None]
        error = shock["pricing"][:, None]
        sales = np.maximum(1 + to_sales * error, 0) * np.maximum(1 + shock["sales"][:, None], 0)
        volume = (1 - new) * np.maximum(1 + to_renewals * error, 0)
        for year in range(book.years):
            if year:
                volume[year] *= volume[year - 1]
            volume[year] += new[year] * sales[year]
        return volume, sales

    @cached_property
    def _opening_provisions(self) -> Array:
        return provisions(self.book, self.balance).net.to_numpy()[:-1]

    def accumulation(self) -> Array:
        """What a unit of opening capital has grown to at each year-end."""
        return (1 + self.settings.interest) ** np.arange(1.0, self.book.years + 1)

    def shortfalls(self, results: Array) -> Array:
        """The opening capital that leaves a surplus of zero at each year-end, by path."""
        retained = results - self.settings.payout * np.maximum(results, 0) if self.settings.payout else results
        shortfall = retained / -self.accumulation()[:, None]
        for year in range(1, len(shortfall)):
            shortfall[year] += shortfall[year - 1]
        return shortfall

    def premium_and_reserve_loss(self) -> float:
        """The one-year 99.5% loss from claims, pricing and reserving alone, measured from its mean.

        These three are jointly normal, so the figure is exact: z × √(s′ C s), with s their deviations in money.
        """
        book, risks = self.book, self.settings.risks
        expenses, _ = expenses_and_strain(book.expenses, book.new_premium, risks.new_business)
        bases = (
            book.net_claims[1] + risks.claims.handling * expenses[1],
            (1 - ratio(book.ceded_premium[1], book.premium[1])) * book.claims[1],
            book.net_claims[0],
        )
        sizes = volatilities(risks)[:3] * np.sum(bases, axis=1)
        return Z_995 * float(np.sqrt(max(sizes @ np.array(self.settings.correlation.matrix())[:3, :3] @ sizes, 0)))


def expenses_and_strain(stated: Array, new_premium: Array, new_business: NewBusiness) -> tuple[Array, Array]:
    """The running expenses and the strain of planned sales, from the expenses that the plan has `stated`."""
    strain = new_premium * new_business.strain * new_business.enabled
    expenses = stated - strain * new_business.in_plan
    if (expenses < 0).any():
        raise InputError(
            "pmi.risks.new_business.in_plan: the strain is more than the plan's expenses, so they cannot hold it. "
            "Lower pmi.risks.new_business.strain, or set in_plan to false."
        )
    return expenses, strain


def provisions(book: Book, balance: BalanceSheet) -> pd.DataFrame:
    """Provisions at the end of each year from 0: those for claims follow claims, and the unearned follow premiums."""
    net_claims = balance.net_claims_provision * book.growth(book.net_claims)
    net_unearned = (balance.unearned_premium - balance.ceded_unearned_premium) * book.growth(book.net_premium)
    gross = balance.claims_provision * book.growth(book.claims) + balance.unearned_premium * book.growth(book.premium)
    return pd.DataFrame({"gross": gross, "net": net_claims + net_unearned, "net_claims": net_claims})


def cash_flow_model(
    book: Book, balance: BalanceSheet, settings: Pmi, capital: float, stop_losses: Sequence[StopLoss] = ()
) -> pd.DataFrame:
    """Each planned year's revenue account, cash flow and closing surplus, from an opening `capital`.

    The return on the surplus stays in the business whole; the payout applies to the rest of the profit.
    """
    expenses, strain = expenses_and_strain(book.expenses, book.new_premium, settings.risks.new_business)
    held = provisions(book, balance).net.to_numpy()
    lines = {
        "premium": book.premium,
        "claims": book.claims,
        "reinsurance": book.ceded_premium - book.ceded_claims - book.commission,
        "expenses": expenses,
        "strain": strain,
    }
    years = pd.DataFrame({name: line[1:].sum(axis=1) for name, line in lines.items()})
    for cover in stop_losses:
        years["reinsurance"] += cover.cost(cover.claims[1:].sum(axis=1), cover.premium[1:].sum(axis=1))
    underwriting = years.premium - years.claims - years.reinsurance - years.expenses - years.strain
    result = underwriting + settings.interest * held[:-1]
    payout = settings.payout * result.clip(lower=0)
    surplus = [capital]
    for retained in result - payout:
        surplus.append(surplus[-1] * (1 + settings.interest) + retained)
    investment = settings.interest * (held[:-1] + surplus[:-1])
    return years.assign(
        year=np.arange(1, book.years + 1),
        investment_income=investment,
        profit=underwriting + investment,
        payout=payout,
        cash_flow=np.diff(surplus) + np.diff(held),
        provisions=held[1:],
        surplus=surplus[1:],
    )
