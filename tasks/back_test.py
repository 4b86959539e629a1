"""Set the basis against the insurer's own history."""

from orsaflow.engine.context import Context
from orsaflow.engine.rehearsal import Rehearsal
from orsaflow.engine.stage import Dag, Stage, stage
from orsaflow.subjects.back_test.queries.forecasts import FORECAST_SETTINGS, write_forecasts
from orsaflow.subjects.back_test.queries.gaps import write_gaps

_BASES = ("incidence", "continuance", "mortality", "lapses", "delays")


def add_back_test(dag: Dag) -> None:
    """Add its stages, after those of the valuation and the SCR."""
    estimators = Rehearsal([node for node in dag.up_to(*_BASES).nodes.values() if node.stage.subject == "experience"])
    forecasts = dag.add(
        past_forecasts(estimators),
        any_of=dag.named("claim_exposure exposure"),
        optional=[*estimators.inputs, *estimators.nodes],
    )
    dag.add(back_test, forecasts, optional=dag.named("valuation scr"))


def past_forecasts(estimators: Rehearsal) -> Stage:
    """The stage that fits the basis as at an earlier date, with the stages that fit today's."""

    def forecast(ctx: Context) -> None:
        write_forecasts(ctx, estimators)

    about = "Fit the basis as at an earlier date, and set its forecasts against what then happened."
    settings = list(dict.fromkeys([*estimators.settings, *FORECAST_SETTINGS]))
    return Stage("past_forecasts", about, forecast, settings, code=estimators.code)


@stage("valuation_date", "rules.set")
def back_test(ctx: Context) -> None:
    """Find which gaps between those forecasts and the outcomes are significant, and what they cost."""
    write_gaps(ctx)
