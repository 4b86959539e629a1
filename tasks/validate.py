"""Validate an input."""

from orsaflow.engine.context import Context
from orsaflow.engine.stage import Stage


def validate(name: str) -> Stage:
    """The stage that keeps an input's readable rows in `<name>`."""

    def keep(ctx: Context) -> None:
        ctx.write(name, f"SELECT * EXCLUDE (unreadable) FROM {name}_read WHERE unreadable IS NULL")

    return Stage(f"validate_{name}", f"Validate the {name} input.", keep)
