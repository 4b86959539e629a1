"""Settings that decide where and when a study runs. None of them changes a figure."""

import runpy
from contextlib import suppress
from datetime import datetime
from importlib.metadata import distribution
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import Field, PositiveInt, field_validator

from orsaflow.core.settings import Settings

QUARTERLY = "0 6 15 1,4,7,10 *"


def _prefect_can_run(cron: str) -> bool:
    """Ask Prefect's own parser, loaded by its path: importing Prefect would fix its settings before we set them."""
    parser = distribution("prefect").locate_file("prefect/_vendor/croniter/croniter.py")
    try:
        croniter = runpy.run_path(str(parser))["croniter"]
    except (OSError, ImportError):  # a later Prefect has moved it, and will judge the schedule when it is deployed
        return True
    with suppress(ValueError):
        is_random = {"r", "h"} & set(cron.casefold().split())
        return not is_random and bool(croniter(cron, datetime(2000, 1, 1)).get_next())
    return False


class Resources(Settings):
    """What a run may use of the machine, or of a cluster."""

    memory_limit: str = Field("1GB", pattern=r"^\d+(\.\d+)? ?[KMGT]i?B$")
    """Memory that DuckDB may use in one stage, of which two run at once; beyond it, work spills to disk."""
    threads: int | None = Field(None, ge=1)
    """Threads that DuckDB may use; all cores if empty. With 1, stages also run one at a time."""
    dask: PositiveInt | str | None = None
    """Run on Dask: a number of local workers, or a scheduler's address."""


class Schedule(Settings):
    """When the study runs by itself."""

    cron: str = QUARTERLY
    """When `orsaflow serve` runs the study."""
    timezone: str = "Europe/Brussels"
    """The zone of `cron`, in which the last quarter-end is also taken."""

    @field_validator("cron")
    @classmethod
    def _fires(cls, cron: str) -> str:
        if cron == QUARTERLY or _prefect_can_run(cron):
            return cron
        raise ValueError(f"Prefect would never run this; give minute, hour, day, month and weekday, as in {QUARTERLY}")

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError("not a time zone; use a name such as Europe/Paris") from None
        return name
