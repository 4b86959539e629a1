"""What lowers or replaces the computed figures: treaties, deferred tax, supplied charges and judgement."""

from collections.abc import Iterator

from orsaflow.core.formats import amount, money, percent, plain, signed, words
from orsaflow.document.blocks import Block, Limit, Text, section, table
from orsaflow.document.rows import records
from orsaflow.store.tables import Tables
from orsaflow.subjects.solvency.sections.capital import VIEWS, ratio


@section("Reinsurance", needs=["treaties"])
def reinsurance(tables: Tables) -> Iterator[Block]:
    rows = records(tables, "treaties")
    yield Text(
        "The best estimate and operational risk are gross. The underwriting charges, the risk margin, the MCR and the "
        "plan are net. Recoverables are negative where the premiums to be ceded are worth more than the benefits."
    )
    yield table(
        [row | {"treaty": words(row["treaty"]), "step": row["credit_step"]} for row in rows],
        "The treaties. Recoverables are after expected default.",
        {
            "treaty": "Treaty",
            "description": "Terms",
            "step": ("Credit step", lambda step: "Unrated" if step is None else plain(step)),
            "recoverables": ("Recoverables", money),
            "expected_default": ("Expected default", money),
            "mitigation": ("Capital saved", money),
            "loss_given_default": ("Loss on default", money),
        },
    )
    yield Limit(
        "A treaty renews on its terms for new business. It takes the same share of a lapse loss as of the contract, "
        "which is exact only where its commission meets the expenses.",
        "Reinsurance.",
    )


@section("Supplied charges", needs=["supplied_charges"])
def supplied(tables: Tables) -> Iterator[Block | None]:
    rows = [row for row in records(tables, "supplied_charges") if row["computed"] is not None]
    yield table(
        [row | {"gap": row["supplied"] - row["computed"]} for row in rows],
        "The charges that the study supplies, beside those that its data give. The supplied ones stand.",
        {
            "label": "Module",
            "supplied": ("Supplied", money),
            "computed": ("Computed", money),
            "gap": ("Gap", lambda gap: signed(money(gap))),
        },
        note="Without a list of holdings, interest risk is computed as if all assets fell due at their duration.",
    )


@section("Deferred tax", needs=["deferred_tax"])
def deferred_tax(tables: Tables) -> Iterator[Block]:
    (tax,) = records(tables, "deferred_tax")
    if tax["tax_rate"]:
        yield Text(
            f"A loss of {amount(tax['loss'])} would save at most {amount(tax['cap'])} of tax, at "
            f"{percent(tax['tax_rate'])}. The deferred tax liability and the future profits that the study shows "
            f"support {amount(tax['capacity'])}. The SCR is lowered by {amount(-tax['adjustment'])}."
        )


@section("The gap to the tax balance sheet", needs=["tax_gap", "deferred_tax"])
def tax_gap(tables: Tables) -> Iterator[Block]:
    (tax,) = records(tables, "deferred_tax")
    rows = records(tables, "tax_gap")
    columns = {"solvency_value": "For solvency", "tax_value": "For tax", "gap": "Gap"}
    total = {key: sum(row[key] for row in rows) for key in columns}
    yield table(
        [*rows, {"label": "Total", **total}],
        "The two balance sheets, before deferred tax. A liability is negative.",
        {"label": "Item", **{key: (heading, money) for key, heading in columns.items()}},
        [*("" for _ in rows), "total"],
    )
    rate = percent(tax["tax_rate"])
    if not tax["losses"]:
        yield Text(f"At {rate}, the gap is a deferred tax liability of {amount(tax['liability'])}.")
        return
    yield Text(
        f"At {rate}, the gap could save {amount(tax['tax_rate'] * tax['losses'])} of tax. Probable future profits "
        f"support a deferred tax asset of {amount(tax['asset'])}, which is of tier 3. That leaves profits of "
        f"{amount(tax['future_profits'])} to absorb a further loss."
    )


@section("Every judgement measured", needs=["key_judgements"])
def judgements(tables: Tables) -> Iterator[Block]:
    yield table(
        [row | {"view": VIEWS[row["view"]]} for row in records(tables, "key_judgements", "ORDER BY rank")],
        "The position if one choice were made the other way, and all else stayed.",
        {
            "label": "Choice",
            "alternative": "Alternative",
            "view": "View",
            "own_funds": ("Own funds", money),
            "scr": ("SCR", money),
            "ratio": ("Ratio", ratio),
        },
    )
