"""The bad rows planted at the end of the sample's bases. They are extra rows, so the true rates hold without them."""

from pathlib import Path

from orsaflow.core import resources

CONTRACTS_FOR_EACH_FAULT = 2_000
_ROWS = resources.documents("data", "sample/planted")


def planted(name: str, contracts: int) -> dict[str, dict[str, str]]:
    """A base's faults, by the check that each fails. A small sample has fewer, to stay within the tolerance."""
    return dict(list(_ROWS[name]["faults"].items())[: contracts // CONTRACTS_FOR_EACH_FAULT])


def plant(path: Path, name: str, contracts: int, segment: str) -> None:
    """Append a base's bad rows to its CSV file, whose first column is the identifier."""
    with path.open("r+", encoding="utf-8", newline="") as file:
        columns, first = (file.readline().rstrip().split(",") for _ in range(2))
        file.seek(0, 2)
        for number, (check, fault) in enumerate(planted(name, contracts).items(), start=1):
            row = {columns[0]: f"X{number}", "sex": "male", "segment": segment} | _ROWS[name]["sound"] | fault
            cells = first if check == "identifier_not_repeated" else [row.get(column, "") for column in columns]
            file.write(",".join(cells) + "\n")
