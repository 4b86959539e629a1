"""Settings of the supervisor's templates."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator

from orsaflow.core.lei import is_lei
from orsaflow.core.settings import Amount, Settings, as_list
from orsaflow.subjects.assets.classification import bare_code


def _an_lei(code: str) -> str:
    if not is_lei(bare_code(code)):
        raise ValueError("an LEI has twenty letters and digits, of which the last two check the others: correct it")
    return bare_code(code)


class Filing(Settings):
    """What only the supervisor's templates need. It moves no other figure."""

    module: Literal["by_date", "quarterly", "yearly"] = "by_date"
    """The filing that templates.csv is for. By date, the yearly one on 31 December and otherwise the quarterly."""
    share_capital: Amount | None = None
    """Ordinary share capital that is paid in. Without it or `initial_funds`, S.23.01 has no reconciliation reserve."""
    share_premium: Amount = 0
    """The share premium account of that capital."""
    initial_funds: Amount | None = None
    """A mutual's initial funds and members' contributions that are paid in; 0 if it has none."""
    with_options: Annotated[tuple[Literal["life", "disability", "medical"], ...], BeforeValidator(as_list)] | None = (
        None
    )
    """The long-term cover that S.12.01 shows as having options or guarantees; `[]` for none. If empty, the cover that
    pays surrender values."""
    lei: dict[str, Annotated[str, AfterValidator(_an_lei)]] = {}
    """The LEI of each bank and reinsurer, by its name in S.26.02. A bank's is otherwise its `issuer_code`."""
