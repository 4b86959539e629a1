"""The paper's formula measures: the Solvency I MCR, the UK's ECR, and the margins that the ICA adds."""

from dataclasses import dataclass

from orsaflow.subjects.pmi.book import BalanceSheet
from orsaflow.subjects.pmi.settings.book import Ecr, Mcr, Pmi


def reinsurance_ratio(net_claims: float, gross_claims: float, rates: Mcr) -> float:
    """Net over gross claims of the last three years, and at least 50%."""
    return max(rates.least_retention, net_claims / gross_claims) if gross_claims else 1.0


def mcr_bases(premiums: float, claims: float, retention: float, rates: Mcr) -> dict[str, float]:
    """The three amounts of which the Solvency I minimum capital requirement is the greatest."""

    def tiered(amount: float, threshold: float, rate: tuple[float, float]) -> float:
        return rate[0] * min(amount, threshold) + rate[1] * max(amount - threshold, 0)

    return {
        "floor": rates.floor,
        "premiums": retention * tiered(premiums, rates.premium_threshold, rates.premium_rates),
        "claims": retention * tiered(claims, rates.claims_threshold, rates.claims_rates),
    }


def ecr_parts(net_written_premium: float, balance: BalanceSheet, factors: Ecr) -> dict[str, float]:
    """The amounts whose sum is the enhanced capital requirement."""
    return {
        "premiums": factors.premiums * net_written_premium,
        "provisions": factors.provisions * balance.net_provisions,
        "investments": _investment_charge(balance, factors),
        "debtors": _debtor_charge(balance, factors),
    }


def _investment_charge(balance: BalanceSheet, factors: Ecr) -> float:
    securities = factors.equities * balance.equities + factors.bonds * (balance.bonds + balance.corporate_bonds)
    return securities + factors.secured_loans * balance.secured_loans + factors.property * balance.property_held


def _debtor_charge(balance: BalanceSheet, factors: Ecr) -> float:
    return factors.debtors * balance.debtors + factors.reinsurance * balance.reinsurance_balance


@dataclass(frozen=True)
class Margins:
    """ICA = (insurance capital + market margin + credit margin) × (1 + operational loading)."""

    market: float
    credit: float
    operational: float

    @classmethod
    def of(cls, balance: BalanceSheet, settings: Pmi) -> "Margins":
        """The ECR's shocks on investments and on debtors, with a further shock on corporate bonds."""
        credit = _debtor_charge(balance, settings.ecr) + settings.corporate_default * balance.corporate_bonds
        return cls(_investment_charge(balance, settings.ecr), credit, settings.operational)

    def ica_parts(self, insurance: float) -> dict[str, float]:
        """The amounts whose sum is the individual capital assessment."""
        parts = {"insurance": insurance, "market": self.market, "credit": self.credit}
        return parts | {"operational": self.operational * sum(parts.values())}

    def ica(self, insurance: float) -> float:
        """The individual capital assessment."""
        return sum(self.ica_parts(insurance).values())

    def left_for_insurance(self, capital: float) -> float:
        """The inverse of `ica`: what remains of some capital once the margins are set aside."""
        return capital / (1 + self.operational) - self.market - self.credit
