"""Say what a study leaves out where it spares indexed benefits the revision shock."""

from orsaflow.core.messages import BoardNote
from orsaflow.core.remarks import as_printed
from orsaflow.engine.context import Context
from orsaflow.subjects.valuation.assumptions import Assumptions
from orsaflow.subjects.valuation.bulk.totals import IN_FORCE
from orsaflow.subjects.valuation.queries import in_force


def note_unrevised_benefits(ctx: Context, assumptions: Assumptions) -> None:
    """Warn of the charge that indexed benefits would bear, once the model points are written.

    The shock is a share of the benefits and their handling, whose exact values the points hold.
    """
    is_spared = in_force.term(assumptions.terms, lambda terms: terms.indexation != 0 and not terms.bears_revision)

    def total(value: str, points: str, condition: str) -> float:
        return ctx.value(f"SELECT coalesce(fsum({value}), 0) FROM output.{points} WHERE {is_spared} AND {condition}")

    future_claims = total("health_value", "model_points", f"business = '{IN_FORCE}'")
    claims_begun = total("value", "claim_points", "annuity = 0 AND death = 0")
    life_annuities = total("value", "claim_points", "annuity > 0")

    rules = assumptions.calibration.rules
    charge = rules.health_slt.revision * (future_claims + claims_begun) + rules.life.revision * life_annuities
    if charge:
        warning = BoardNote(
            "valuation.revision_spared",
            "Indexed benefits are taken to be safe from unforeseen rises, which spares a capital charge of "
            "{charge:rounded} before reinsurance and diversification.",
            "Indexed benefits are spared a revision charge of {charge:amount}, before reinsurance and "
            "diversification. The study sets revisable to false for them, under valuation or under their product. "
            "Remove that, unless they cannot rise with inflation, the law or the insured's health (Art. 141 and 158).",
            charge=as_printed(charge),
        )
        ctx.note("warning", warning, cost=charge)
