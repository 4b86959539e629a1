"""The disability business that a study shows to exist, and that the run could not value."""

from collections.abc import Iterator, Sequence

from orsaflow.core.language import translatable
from orsaflow.engine.context import Context
from orsaflow.subjects.business import Business, Unvalued
from orsaflow.subjects.valuation.queries import in_force
from orsaflow.subjects.valuation.queries.rows import read_claims
from orsaflow.subjects.valuation.queries.terms import TERMS_SETTINGS, terms_of

UNVALUED_SETTINGS = (*TERMS_SETTINGS, "inputs")
_CONTRACTS = (translatable("the contracts in force"), ("health.slt", "health.cat"))


def unvalued(ctx: Context, valued: Sequence[Business]) -> Iterator[Unvalued]:
    """Each such business, with what to add. The stage must declare UNVALUED_SETTINGS."""
    inputs = ctx.study.inputs
    parts = {part.name: part for part in valued if part.losses}
    if contracts := parts.get("contracts"):
        if contracts.volumes.get("disability_one_year") and "disability" not in contracts.flows:
            remedy = "The inputs show no claim to estimate it from. Check that the claims base is whole."
            yield Unvalued(translatable("the cost of new disability claims"), ("health.slt",), remedy)
    elif "individuals" not in inputs and inputs.keys() & {"claims", "classes", "annuities"}:
        remedy = "Add inputs.individuals. If no contract is left, give a file with a header and no row."
        yield Unvalued(*_CONTRACTS, remedy)
    elif _has_contracts(ctx):
        remedy = "Valuing them takes a curve, premiums or benefits in the individual base and, for disability, claims."
        yield Unvalued(*_CONTRACTS, remedy)
    if "claims" not in parts and _has_claims(ctx):
        yield Unvalued(translatable("the claims in payment"), ("health.slt",))


def _has_contracts(ctx: Context) -> bool:
    rows = in_force.contracts(ctx.study.valuation_date, terms_of(ctx.study))
    return ctx.has("individuals") and ctx.value(f"SELECT EXISTS (FROM ({rows}) WHERE NOT over)")


def _has_claims(ctx: Context) -> bool:
    claims = read_claims(ctx, ctx.study.valuation_date, terms_of(ctx.study))
    return len(claims) > 0 and bool(claims["valued"].any())
