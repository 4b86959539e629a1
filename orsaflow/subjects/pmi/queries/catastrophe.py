"""Solvency II's standard charges for a catastrophe in all the health business."""

import statistics

import pandas as pd

from orsaflow.core.day_count import months_ended
from orsaflow.core.messages import BoardNote, Message, Note
from orsaflow.core.rules import HealthCat
from orsaflow.engine.context import Context
from orsaflow.subjects.nslt import NsltLine
from orsaflow.subjects.pmi import nslt
from orsaflow.subjects.pmi.queries.book import read_months
from orsaflow.subjects.pmi.queries.products import line_of

STAND_IN_COSTS = {"accident_cost": 10_000, "hospital_cost": 5_000, "consultation_cost": 100}
_COSTS_IN_WORDS = {
    "accident_cost": Message("the cost of treating a victim of an accident"),
    "hospital_cost": Message("the cost of a stay in hospital"),
    "consultation_cost": Message("the cost of a consultation"),
}
_BENEFITS_FOR_GOOD = 500  # times the premiums of income protection, as a guide: 50 years' of them, paid for ten


def write_losses(ctx: Context, rules: HealthCat) -> dict[str, float]:
    """Write the exposures and gross losses, and give the losses after the catastrophe cover."""
    settings = ctx.study.pmi.catastrophe
    lives, one_year, permanent = _health_exposure(ctx, rules)
    stand_ins = {key: cost for key, cost in STAND_IN_COSTS.items() if getattr(settings, key) is None}
    costs = {key: getattr(settings, key) for key in STAND_IN_COSTS} | stand_ins
    benefits = {
        "death": settings.accidental_death,
        "permanent_disability": permanent,
        "disability_12_months": one_year,
        "medical_treatment": lives * costs["accident_cost"],
    }
    ratios = _accident_ratios(ctx, rules, benefits) if any(benefits.values()) else []
    countries = [(ratio, {event: share * size for event, size in benefits.items()}) for ratio, share in ratios]
    if settings.buildings is None and permanent:
        ctx.note(
            "warning",
            Note(
                "pmi.no_buildings",
                "Accident concentration is taken as nil, as pmi.catastrophe.buildings is not set. It applies to group "
                "income protection; set it to [] if there is none.",
            ),
        )
    buildings = [(place.people, place.model_dump(exclude={"people"})) for place in settings.buildings or []]
    care = {
        "hospital": costs["hospital_cost"],
        "consultation": costs["consultation_cost"],
        "no_formal_care": settings.no_care_cost,
    }
    gross = {
        "mass_accident": nslt.mass_accident(countries, rules),
        "concentration": nslt.accident_concentration(buildings, rules),
        "pandemic": nslt.pandemic(permanent, lives, care, rules),
    }
    for key, cost in stand_ins.items() if lives else ():
        loss = gross["mass_accident" if key == "accident_cost" else "pandemic"]
        ctx.note("fallback", _cost_stands_in(key, cost, loss), cost=loss)
    ctx.write("health_cat", pd.DataFrame([{"lives": lives, **benefits, **gross, "ceded": settings.ceded}]))
    return {name: loss * (1 - settings.ceded) for name, loss in gross.items()}


def _cost_stands_in(key: str, stand_in: float, loss: float) -> BoardNote:
    return BoardNote(
        "pmi.catastrophe_cost_stands_in",
        "A catastrophe charge of {loss:rounded}, before reinsurance, rests on a figure that is not the "
        "insurer's own: {what}.",
        "A catastrophe charge of {loss:amount}, before reinsurance, rests on the {name} of {stand_in:money}, which is "
        "not the insurer's own. pmi.catastrophe.{key} is not set.",
        loss=loss,
        what=_COSTS_IN_WORDS[key],
        name=key.replace("_", " "),
        stand_in=stand_in,
        key=key,
    )


def _health_exposure(ctx: Context, rules: HealthCat) -> tuple[float, float, float]:
    """Lives with medical cover, and income protection's benefits for a year and for good."""
    volumes = ctx.frame("volumes") if ctx.has("volumes") else pd.DataFrame(columns=["business", "measure", "amount"])
    totals = volumes.groupby("measure").amount.sum()
    pmi = _yearly_lives(ctx, rules) if ctx.has("pmi_months") else None
    lifelong = volumes.set_index(["business", "measure"]).amount.get(("medical", "count"))
    permanent = totals.get("disability_permanent")
    books = {"annually renewable medical": pmi, "lifelong medical": lifelong, "income protection": permanent}
    if absent := [name for name, exposure in books.items() if exposure is None]:
        note = Note(
            "pmi.catastrophe_lacks_books",
            "Health catastrophe covers no {books} contracts, as this run values none.",
            books=" or ".join(absent),
        )
        ctx.note("info", note)
    return (pmi or 0.0) + (lifelong or 0.0), totals.get("disability_one_year", 0.0), permanent or 0.0


def _yearly_lives(ctx: Context, rules: HealthCat) -> float:
    """The mean over the last 12 months, in the accounts' medical products."""
    months = read_months(ctx)
    last_year = months[(months["month"] - months_ended(ctx.study.valuation_date)).between(-12, -1)]
    is_medical = last_year["segment"].map(lambda name: line_of(ctx.study.products, name) is NsltLine.MEDICAL)
    if premiums := last_year["premium"][~is_medical].sum():
        likely = rules.pandemic_income * _BENEFITS_FOR_GOOD * premiums
        note = BoardNote(
            "pmi.catastrophe_lacks_income_protection",
            "The capital for a catastrophe leaves out yearly income protection, as its insured benefits are not known.",
            "Health catastrophe leaves out {products:and}, as the accounts do not give the benefits insured. Were "
            "those worth {multiple} times the premiums, a pandemic would cost {likely:amount}. Give the contracts in "
            "inputs.individuals instead, or book an adjustment.",
            products=last_year["segment"][~is_medical].unique(),
            multiple=_BENEFITS_FOR_GOOD,
            likely=likely,
        )
        ctx.note("warning", note, cost=likely)
    return float(last_year["lives"][is_medical].sum() / 12)


def _accident_ratios(ctx: Context, rules: HealthCat, benefits: nslt.Benefits) -> list[tuple[float, float]]:
    """Each country's mass-accident ratio and share of the insured."""
    shares, ratios = ctx.study.pmi.catastrophe.countries, rules.mass_accident_ratios
    if shares:
        return [(ratios[country], share) for country, share in shares.items()]
    median, worst = statistics.median(ratios.values()), max(ratios.values())
    more = nslt.mass_accident([(worst - median, benefits)], rules)
    note = BoardNote(
        "pmi.no_countries",
        "The countries of the insured are not stated, so the capital for a mass accident is that of a typical country.",
        "The mass accident strikes {median:percent.2} of the insured, the median of the law's ratios; the highest, "
        "{worst:percent.2}, would cost {more:amount} more. pmi.catastrophe.countries is not set.",
        median=median,
        worst=worst,
        more=more,
    )
    ctx.note("fallback", note, cost=more)
    return [(median, 1.0)]
