"""The part of own funds that is profit expected from premiums not yet received."""

from collections.abc import Callable, Iterator

from orsaflow.core.formats import amount, capital, money
from orsaflow.core.messages import say
from orsaflow.document.blocks import Block, Limit, Text, section, table
from orsaflow.document.rows import Row, records
from orsaflow.store.tables import Tables
from orsaflow.subjects.solvency.sections.capital import is_funded

_BUSINESSES = {"contracts": "Contracts", "medical": "Lifelong medical", "pmi": "PMI"}
_COLUMNS = {"future_premiums": "Future premiums", "profits": "Profits", "losses": "Losses", "amount": "EPIFP"}
_TERMS = {"EPIFP": "Expected profit included in future premiums: what provisions would rise by if none were received"}


def epifp_sentences(tables: Tables, in_words: Callable[[float], str]) -> str:
    """The total, with its share of own funds."""
    rows = records(tables, "epifp")
    counted = sum(row["amount"] for row in rows)
    if not counted:
        return say("The provisions count no profit from premiums that are still to be received.")
    total = say(
        "The provisions count {profit} of profit from premiums that are still to be received, before reinsurance and "
        "tax.",
        profit=in_words(counted),
    )
    caution = say("It is not cash, and is lost if policyholders stop paying.")
    return " ".join(filter(None, [total, _share_of_own_funds(tables, counted), caution]))


def _share_of_own_funds(tables: Tables, profit: float) -> str:
    if not is_funded(tables):
        return ""
    own_funds = tables.value("SELECT own_funds FROM position WHERE view = 'standard'")
    if own_funds <= 0:
        return say("Own funds are not positive even with it.")
    return say("That is {share:percent.0} of eligible own funds.", share=profit / own_funds)


@section("Expected profit in future premiums", needs=["epifp"], terms=_TERMS)
def by_group(tables: Tables) -> Iterator[Block]:
    rows = records(tables, "epifp", "ORDER BY business, segment IS NULL, amount DESC, segment")
    yield Text(epifp_sentences(tables, amount))
    total: Row = {key: sum(row[key] for row in rows) for key in _COLUMNS}
    yield table(
        [*(row | {"label": _label(row, rows)} for row in rows), total | {"label": "Total"}],
        "The EPIFP by homogeneous risk group, before reinsurance and tax.",
        {"label": "Group", **{key: (heading, money) for key, heading in _COLUMNS.items()}},
        [*("" for _ in rows), "total"],
        "Some policies' losses offset the others' profits only inside a group, so no group's EPIFP is below zero.",
    )
    yield Limit(_limit(rows), "Profit in future premiums.")


def _limit(rows: list[Row]) -> str:
    text = (
        "Without further premiums a policy keeps the share of its cover that its unearned premium and its surrender "
        "value have paid for. A reserve for ageing that has no surrender value therefore counts as a loss on future "
        "premiums, which understates its group's profit."
    )
    if premiums := sum(row["future_premiums"] for row in rows if not row["amount"]):
        text += (
            f" The groups that show none have {amount(premiums)} of future premiums, so each 1% of margin in their "
            f"prices would add about {amount(premiums / 100)}."
        )
    return text


def _label(row: Row, rows: list[Row]) -> str:
    business = _BUSINESSES[row["business"]]
    if row["segment"]:
        return f"{business}: {row['segment']}"
    is_alone = sum(other["business"] == row["business"] for other in rows) == 1
    return business if is_alone else capital(f"other {business.lower()}")
