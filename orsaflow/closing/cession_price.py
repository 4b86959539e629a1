"""The price of ceding more of the claims already incurred, which bring the reinsurer no premium.

    price = the rise in what the treaties owe on those claims + the risk margin that ceding them releases

The reinsurers' share of the PMI unearned premium counts with them, as it is taken to have been paid over.

So that part of a change of treaties does not raise own funds.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from math import ceil

from orsaflow.core.messages import BoardNote
from orsaflow.subjects.business import KINDS
from orsaflow.subjects.solvency.insurer import Insurer
from orsaflow.subjects.solvency.settings import Treaty

_NOTHING = 0.5  # of money
_ROUNDS = 4  # The price lowers what the reinsurer owes, and so moves the risk margin, by a small share of itself.


@dataclass(frozen=True)
class CessionPrice:
    """What is `charged` for a treaty: what it `owes` more on incurred claims, and the `risk_margin` released."""

    treaty: str
    owes: float
    risk_margin: float
    charged: float


@dataclass(frozen=True)
class Pricing:
    """The `prices` of a change of treaties, and what is to be said of it."""

    prices: list[CessionPrice] = field(default_factory=list)
    remarks: list[BoardNote] = field(default_factory=list)


def with_prices(treaties: Mapping[str, Treaty], prices: Collection[CessionPrice]) -> dict[str, Treaty]:
    """A price that a treaty has already is for what it took before, so the new one is added."""
    priced = dict(treaties)
    for price in prices:
        treaty = treaties[price.treaty]
        priced[price.treaty] = treaty.model_copy(update={"price": (treaty.price or 0.0) + price.charged})
    return priced


def pricing(before: Insurer, after: Insurer, stated: Collection[str]) -> Pricing:
    """Of the change between two insurers that differ in their treaties alone. Those `stated` have their own price."""
    names = [name for name in {**before.treaties, **after.treaties} if name not in stated]
    rises = _rises(before, after, names, incurred=True)
    total = sum(rises.values())
    prices = []
    if total > _NOTHING:
        shares = {name: rise for name, rise in rises.items() if rise > 0}
        shares = {name: rise / sum(shares.values()) for name, rise in shares.items()}
        kept = _with_incurred_as(before, after, names)
        prices = _prices(kept, after, total, shares)
    remarks = list(map(_in_words, prices))
    if fewer := [name for name, rise in rises.items() if rise < -_NOTHING]:
        remarks.append(_on_commutation(fewer, -total))
    if (reserves := sum(_rises(before, after, names, incurred=False).values())) > _NOTHING:
        remarks.append(_on_unpriced_cover(reserves))
    if (backdated := _last_years_premiums(before) - _last_years_premiums(after)) > _NOTHING:
        remarks.append(_on_backdating(backdated))
    return Pricing(prices, remarks)


def _rises(before: Insurer, after: Insurer, names: Collection[str], incurred: bool) -> dict[str, float]:
    old = _owed(before, incurred)
    new = _owed(after, incurred)
    if not incurred:  # a treaty that costs more than it pays is no gift, even if it costs less than before
        return {name: max(new.get(name, 0.0), 0.0) - max(old.get(name, 0.0), 0.0) for name in names}
    return {name: new.get(name, 0.0) - old.get(name, 0.0) for name in names}


def _owed(insurer: Insurer, incurred: bool) -> dict[str, float]:
    """By treaty and before any price, on the claims already incurred and the unearned premium, or on all the rest."""
    unpriced = {name: treaty.model_copy(update={"price": None}) for name, treaty in insurer.treaties.items()}
    obligations = replace(insurer, treaties=unpriced).obligations
    books = [book for business, book in obligations.by_business().items() if incurred == KINDS[business].incurred]
    discount = obligations.discount
    owed = {}
    for name, whole in obligations.book(0, ()).ceded.items():
        provisions = sum(float(book.ceded[name].provisions(discount)[0]) for book in books)
        unearned = float(whole.volumes.unearned_premium[0])
        owed[name] = provisions + unearned if incurred else provisions - unearned
    return owed


def _last_years_premiums(insurer: Insurer) -> float:
    """Those of NSLT business, net."""
    volumes = insurer.net_today.book.net.volumes
    return float(volumes.medical_expense_past_premiums[0] + volumes.income_protection_past_premiums[0])


def _with_incurred_as(before: Insurer, after: Insurer, names: Collection[str]) -> Insurer:
    """The insurer after the change, if some treaties took of the incurred claims only what they took before."""
    parts = [part for part in after.in_force if not (part.treaty in names and part.kind.incurred)]
    parts += [part for part in before.in_force if part.treaty in names and part.kind.incurred]
    ended = {name: treaty.model_copy(update={"price": None}) for name, treaty in before.treaties.items()}
    return replace(after, in_force=parts, treaties={**ended, **after.treaties})


def _prices(kept: Insurer, ceded: Insurer, owes: float, shares: Mapping[str, float]) -> list[CessionPrice]:
    """Any fall in the reinsurers' expected default counts as margin, as it would be a gain too."""

    def divided(margin: float) -> list[CessionPrice]:
        return [
            CessionPrice(name, share * owes, share * margin, ceil(share * (owes + margin)))
            for name, share in shares.items()
        ]

    def expected_default(insurer: Insurer) -> float:
        return sum(cession.expected_default for cession in insurer.net_today.cessions.values())

    margin = 0.0
    for _ in range(_ROUNDS):
        paying = replace(ceded, treaties=with_prices(ceded.treaties, divided(margin)))
        released = kept.liabilities_today.risk_margin - paying.liabilities_today.risk_margin
        spared = max(expected_default(kept) - expected_default(paying), 0.0)
        margin = max(released + spared, 0.0)
    return divided(margin)


def _in_words(price: CessionPrice) -> BoardNote:
    return BoardNote(
        "cession.price_charged",
        "The treaty “{treaty}” takes on more of the business already written, for which a price of {charged:rounded} "
        "is assumed.",
        "The treaty {treaty} takes more of the claims already incurred or of the unearned premium, so a price of "
        "{charged:money} is charged: {owes:money} for their value, and {risk_margin:money} for the risk margin "
        "released. To state another, add --set reinsurance.{treaty}.price=AMOUNT.",
        treaty=price.treaty,
        charged=price.charged,
        owes=price.owes,
        risk_margin=price.risk_margin,
    )


def _on_commutation(names: list[str], taken_back: float) -> BoardNote:
    if taken_back <= _NOTHING:
        return BoardNote(
            "cession.set_off",
            "Some treaties owe less on the claims already incurred, and that is set against what the others take on.",
            "Less is owed on the claims already incurred under {treaties:and}, and that is set against what the other "
            "treaties take on.",
            treaties=names,
        )
    return BoardNote(
        "cession.taken_back",
        "The insurer takes back claims worth {value:rounded} from its reinsurers, and counts on no payment for that.",
        "The insurer takes back incurred claims worth {value:money} from {treaties:and}. No commutation value is "
        "counted, which is prudent. To count one, raise position.assets by it.",
        value=taken_back,
        treaties=names,
    )


def _on_unpriced_cover(owed: float) -> BoardNote:
    return BoardNote(
        "cession.cover_not_priced",
        "The reinsurers would owe {owed:rounded} more on the cover still to run, and nothing is charged for that.",
        "The treaties also owe {owed:money} more on the cover still to run, whose ceded premiums fall short of its "
        "ceded benefits. Nothing is charged for that, and a reinsurer would ask for it. Include it in the treaty's "
        "price, or raise its margin.",
        owed=owed,
    )


def _on_backdating(premiums: float) -> BoardNote:
    return BoardNote(
        "cession.backdated",
        "The reinsurers are taken to have had {premiums:rounded} more of the last 12 months' premiums, which lowers "
        "the capital needed at once.",
        "The treaties are taken to have had {premiums:money} more of the last 12 months' premiums, which lowers NSLT "
        "premium risk at once. If the change applies only from now on, state it as a treaty with a first_year.",
        premiums=premiums,
    )
