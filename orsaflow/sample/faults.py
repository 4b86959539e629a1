"""The bad rows planted at the end of the sample's bases. They are extra rows, so the true rates hold without them."""

from pathlib import Path

CONTRACTS_FOR_EACH_FAULT = 2_000

_SOUND = {
    "claims": {
        "cover": "disability",
        "birth_date": "1975-06-15",
        "start_date": "2022-03-10",
        "entry_date": "2022-06-08",
        "end_date": "2022-09-30",
        "outcome": "recovered",
        "annual_benefit": "4200",
    },
    "individuals": {
        "birth_date": "1980-04-20",
        "start_date": "2019-09-01",
        "maturity_date": "2034-08-31",
        "annual_premium": "310.0",
        "disability_benefit": "4020",
        "death_benefit": "48000",
    },
}
_FAULTS = {
    "claims": {
        "starts_after_birth": {"birth_date": "2075-06-15"},
        "ends_after_start": {"end_date": "2021-09-30"},
        "onset_within_claim_ages": {"birth_date": "1900-01-01"},
        "identifier_not_repeated": {},  # the first row again
        "cells_are_readable": {"end_date": "2022-09-31"},
    },
    "individuals": {
        "identifier_not_repeated": {},
        "exits_after_start": {"exit_date": "2018-02-28", "exit_reason": "lapsed"},
        "birth_date_is_filled": {"birth_date": ""},
        "premium_not_negative": {"annual_premium": "-310.0"},
        "loan_rate_is_a_fraction": {"loan_rate": "3.1"},
        "starts_by_valuation_date": {"start_date": "2026-01-15"},
    },
}


def planted(name: str, contracts: int) -> dict[str, dict[str, str]]:
    """A base's faults, by the check that each fails. A small sample has fewer, to stay within the tolerance."""
    return dict(list(_FAULTS[name].items())[: contracts // CONTRACTS_FOR_EACH_FAULT])


def plant(path: Path, name: str, contracts: int) -> None:
    """Append a base's bad rows to its CSV file, whose first column is the identifier."""
    with path.open("r+", encoding="utf-8", newline="") as file:
        columns, first = (file.readline().rstrip().split(",") for _ in range(2))
        file.seek(0, 2)
        for number, (check, fault) in enumerate(planted(name, contracts).items(), start=1):
            row = {columns[0]: f"X{number}", "sex": "male", "segment": "mortgage"} | _SOUND[name] | fault
            cells = first if check == "identifier_not_repeated" else [row.get(column, "") for column in columns]
            file.write(",".join(cells) + "\n")
