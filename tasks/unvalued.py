"""The business that a study shows to exist, and that the run could not value."""

from collections.abc import Sequence

from orsaflow.actuarial.solvency.business import PMI, Business
from orsaflow.actuarial.solvency.views import Unvalued
from orsaflow.actuarial.valuation import in_force
from orsaflow.engine.context import Context

UNVALUED_SETTINGS = ("valuation_date", "inputs", "valuation.cover_end_age", "valuation.transfers_reserved_elsewhere")
_LIFELONG = ("health.slt", "health.cat")
_SKIPPED = "The list of stages that did not run says what would enable them."


def unvalued_business(ctx: Context, valued: Sequence[Business]) -> list[Unvalued]:
    """Each such business, with a warning that says what to add. The stage must declare UNVALUED_SETTINGS."""
    inputs, parts, found = ctx.study.inputs, {part.name: part for part in valued if part.losses}, []

    def add(label: str, modules: tuple[str, ...], remedy: str = _SKIPPED) -> None:
        found.append(Unvalued(label, modules))
        ctx.note("warning", f"The SCR, the technical provisions and own funds leave out {label}. {remedy}")

    if contracts := parts.get("contracts"):
        if contracts.volumes.get("disability_one_year") and "disability" not in contracts.flows:
            remedy = "The bases show no claim to estimate it from. Check that the claims base is whole."
            add("the cost of new disability claims", ("health.slt",), remedy)
    elif "individuals" not in inputs and ("claims" in inputs or "classes" in inputs):
        remedy = "Add inputs.individuals. If no contract is left, give a file with a header and no row."
        add("the contracts in force", _LIFELONG, remedy)
    elif _has_contracts(ctx):
        remedy = "Valuing them takes a curve, premiums or benefits in the individual base and, for disability, claims."
        add("the contracts in force", _LIFELONG, remedy)
    if "claims" not in parts and _has_claims(ctx):
        add("the claims in payment", ("health.slt",))
    if "medical" not in parts and "medical_policies" in inputs:
        add("the medical policies", _LIFELONG)
    if PMI not in parts and any(name.startswith("pmi_") for name in inputs):
        add("the PMI business", ("health.nslt",))
    return found


def _has_contracts(ctx: Context) -> bool:
    rows = in_force.contracts(ctx.study.valuation_date, ctx.study.valuation.cover_end_age, premium_waiver=False)
    return ctx.has("individuals") and ctx.value(f"SELECT EXISTS (FROM ({rows}) WHERE NOT over)")


def _has_claims(ctx: Context) -> bool:
    settings = ctx.study.valuation
    rows = in_force.claims(ctx.study.valuation_date, settings.cover_end_age, not settings.transfers_reserved_elsewhere)
    return ctx.has("claims") and ctx.value(f"SELECT EXISTS ({rows})")
