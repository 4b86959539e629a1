"""What every test is given."""

from dataclasses import dataclass

from orsaflow.engine.context import Context
from orsaflow.subjects.back_test.window import Window
from orsaflow.subjects.experience.bases import Bases


@dataclass(frozen=True)
class History:
    """The `earlier` basis, fitted as at the eve of the `window`, and `todays`. Each base has its `complete` years."""

    window: Window
    earlier: Bases
    todays: Bases
    complete: dict[str, range]

    def fitted_years(self, ctx: Context, complete: range) -> list[int]:
        """Those of some complete years that set the earlier basis's level."""
        settings, stop = ctx.study.experience, self.window.years.start
        years = range(max(complete.start, stop - settings.level_years), min(complete.stop, stop))
        return [year for year in years if year not in settings.exclude_years]
