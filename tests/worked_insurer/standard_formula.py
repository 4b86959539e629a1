"""From the loss under each shock to the basic SCR and operational risk."""

from collections import defaultdict
from math import sqrt

DEFAULT_PROBABILITY = {2: 0.0005, 3: 0.0024, 4: 0.012}  # Art. 199, by credit step

# Each pair of risks whose correlation is not zero. Art. 136 and 151; SLT health has no catastrophe risk of its own.
UNDERWRITING = {
    ("mortality", "longevity"): -0.25,
    ("mortality", "disability"): 0.25,
    ("mortality", "expense"): 0.25,
    ("mortality", "cat"): 0.25,
    ("longevity", "expense"): 0.25,
    ("longevity", "revision"): 0.25,
    ("longevity", "lapse"): 0.25,
    ("disability", "expense"): 0.5,
    ("disability", "cat"): 0.25,
    ("expense", "revision"): 0.5,
    ("expense", "lapse"): 0.5,
    ("expense", "cat"): 0.25,
    ("lapse", "cat"): 0.25,
}
# Art. 164
MARKET = {
    ("equity", "property"): 0.75,
    ("equity", "spread"): 0.75,
    ("property", "spread"): 0.5,
    **{(risk, "currency"): 0.25 for risk in ("interest", "equity", "property", "spread")},
}
IF_RATES_FALL = {("interest", risk): 0.5 for risk in ("equity", "property", "spread")}


def square_root(charges, correlations):
    squares = sum(charge**2 for charge in charges.values())
    products = sum(rho * charges.get(one, 0) * charges.get(other, 0) for (one, other), rho in correlations.items())
    return sqrt(squares + 2 * products)


def all_at_a_quarter(*charges):
    """Market, default, life and health risk all have a correlation of 0.25 (Directive, Annex IV)."""
    return sqrt(0.75 * sum(charge**2 for charge in charges) + 0.25 * sum(charges) ** 2)


def underwriting(losses):
    """The life and health modules and their parts. A gain counts as zero (Art. 83)."""
    modules = defaultdict(float, {name: max(loss, 0) for name, loss in losses.items()})
    modules["health.slt.disability"] = modules["health.slt.disability.income"]
    for module in ("life", "health.slt"):
        modules[f"{module}.lapse"] = max(modules[f"{module}.lapse.{scenario}"] for scenario in ("up", "down", "mass"))
        risks = ("mortality", "longevity", "disability", "expense", "revision", "lapse", "cat")
        modules[module] = square_root({risk: modules.get(f"{module}.{risk}", 0) for risk in risks}, UNDERWRITING)
    events = {event: modules[f"health.cat.{event}"] for event in ("mass_accident", "concentration", "pandemic")}
    modules["health.cat"] = square_root(events, {})
    modules["health"] = all_at_a_quarter(modules["health.slt"], modules["health.cat"])  # Art. 144
    return modules


def underwriting_capital(losses):
    modules = underwriting(losses)
    return all_at_a_quarter(modules["life"], modules["health"])


def market(charges):
    """The market module and its parts."""
    up = charges["market.interest.up"]
    down = charges["market.interest.down"]
    risks = {risk: charges[f"market.{risk}"] for risk in ("equity", "property", "spread", "concentration", "currency")}
    risks["interest"] = max(up, down)
    correlations = MARKET if up > down else MARKET | IF_RATES_FALL
    return charges | {"market.interest": risks["interest"], "market": square_root(risks, correlations)}


def default(names, receivables):
    """Art. 189 and 200 to 202, from each name's loss given default and its probability."""
    variance = 0
    for loss, p in names:
        variance += 1.5 * p * (1 - p) / (2.5 - p) * loss**2
        for other_loss, q in names:
            variance += p * (1 - p) * q * (1 - q) / (1.25 * (p + q) - p * q) * loss * other_loss
    deviation = sqrt(variance)
    exposure = sum(loss for loss, _ in names)
    if deviation <= 0.07 * exposure:
        type_1 = 3 * deviation
    elif deviation <= 0.2 * exposure:
        type_1 = 5 * deviation
    else:
        type_1 = exposure
    return square_root({1: type_1, 2: 0.15 * receivables}, {(1, 2): 0.75})


def operational(basic_scr, premiums, prior_premiums, best_estimate):
    """Art. 204, on gross figures."""
    on_premiums = 0.04 * premiums + 0.04 * max(premiums - 1.2 * prior_premiums, 0)
    on_provisions = 0.0045 * max(best_estimate, 0)
    return min(0.3 * basic_scr, max(on_premiums, on_provisions))
