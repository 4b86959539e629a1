"""Settings that decide where and when a study runs. None of them changes a figure."""

from datetime import datetime
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from cronsim import CronSim, CronSimError
from pydantic import Field, PositiveInt, field_validator

from orsaflow.study.base import Settings


class Resources(Settings):
    """What a run may use of the machine, or of a cluster."""

    memory_limit: str = Field("2GB", pattern=r"^\d+(\.\d+)? ?[KMGT]i?B$")
    """Memory that DuckDB may use in one stage; beyond it, work spills to disk."""
    threads: int | None = Field(None, ge=1)
    """Threads that DuckDB may use; all cores if empty."""
    dask: PositiveInt | str | None = None
    """Run on Dask: a number of local workers, or a scheduler's address."""


class Schedule(Settings):
    """When the study runs by itself."""

    cron: str = "0 6 15 1,4,7,10 *"
    """When `orsaflow serve` runs the study."""
    timezone: str = "Europe/Brussels"
    """The zone of `cron`, in which the last quarter-end is also taken."""

    @field_validator("cron")
    @classmethod
    def _fires(cls, cron: str) -> str:
        try:
            if len(cron.split()) == 5 and next(CronSim(cron, datetime(2000, 1, 1))):
                return cron
        except (CronSimError, StopIteration):
            pass
        raise ValueError("give minute, hour, day, month and weekday, such as 0 6 15 1,4,7,10 *")

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError("not a time zone; use a name such as Europe/Paris") from None
        return name
