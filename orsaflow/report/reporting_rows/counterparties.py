"""The parts of the default charge, in S.26.02."""

from collections.abc import Iterator, Sequence

from orsaflow.document.rows import Row, records
from orsaflow.report.reporting_rows.edition import Edition
from orsaflow.report.reporting_rows.line import COMPUTED, SUPPLIED, Assumed, Line
from orsaflow.store.tables import Tables
from orsaflow.study.model import Study
from orsaflow.subjects.treaties import IN_THE_ACCOUNTS

_NAME_ROWS = [f"R{row:04}" for row in range(110, 210, 10)]
_NO_CODE = Assumed("No LEI is known. Give it under filing.lei, by the name in C0020")
_NO_NAME = Assumed("The reinsurer has its treaty's name. Give the treaty's reinsurer, or pmi.reinsurer.name")


def lines(tables: Tables, study: Study, exposures: Sequence[Row], charge: float) -> Iterator[Line]:
    """From the rows of `asset_charges` for default. Type 2 exposures are shown before their factors."""
    (type_1,) = (row for row in exposures if row["item"] == "type_1")
    type_2 = {row["item"]: row for row in exposures if row is not type_1}
    type_2_charge = sum((row["loss"] for row in type_2.values()), 0.0)
    yield Line("R0100", "C0080", "Type 1 exposures", type_1["loss"])
    yield from _single_names(tables, study)
    yield Line("R0300", "C0080", "Type 2 exposures", type_2_charge)

    exposed = {kind: row["exposure"] for kind, row in type_2.items()}
    overdue = exposed.pop("overdue_receivable", 0.0)
    yield Line("R0310", "C0050", "Loss given default: intermediaries' debts over three months overdue", overdue)
    if Edition.of(study).is_amended:
        yield Line("R0315", "C0050", "Loss given default: defaulted loans", exposed.pop("defaulted_loan", 0.0))
    yield Line("R0320", "C0050", "Loss given default: other type 2 exposures", sum(exposed.values(), 0.0))
    yield Line("R0330", "C0080", "Diversification", charge - type_1["loss"] - type_2_charge)


def _single_names(tables: Tables, study: Study) -> Iterator[Line]:
    """The ten with the largest loss given default."""
    of_banks = {row["name"]: row["lei"] for row in records(tables, "bank_codes")}
    unnamed = {IN_THE_ACCOUNTS, *(name for name, treaty in study.reinsurance.items() if not treaty.reinsurer)}
    for row, party in zip(_NAME_ROWS, records(tables, "counterparties", "ORDER BY rank"), strict=False):
        name = party["name"]
        yield Line(row, "C0020", "Name", name, _NO_NAME if name in unnamed else COMPUTED)
        if lei := study.filing.lei.get(name) or of_banks.get(name):
            yield Line(row, "C0030", f"Code: {name}", f"LEI/{lei}", SUPPLIED)
        else:
            yield Line(row, "C0030", f"Code: {name}", "None", _NO_CODE)
        yield Line(row, "C0050", f"Loss given default: {name}", party["loss_given_default"])
        yield Line(row, "C0060", f"Probability of default: {name}", (party["probability"], "number"))
