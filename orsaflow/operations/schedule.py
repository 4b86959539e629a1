"""The quarterly deployment, and the date that one of its runs values."""

import asyncio
from contextlib import suppress
from datetime import date, datetime
from typing import Any
from uuid import UUID

from prefect.client.orchestration import get_client
from prefect.client.schemas.actions import DeploymentScheduleCreate, WorkPoolCreate
from prefect.client.schemas.objects import ConcurrencyLimitStrategy, ConcurrencyOptions
from prefect.client.schemas.schedules import CronSchedule
from prefect.context import FlowRunContext
from prefect.exceptions import ObjectAlreadyExists
from prefect.utilities.callables import parameter_schema

from orsaflow.core.quarters import quarter_valued
from orsaflow.store.home import Store
from orsaflow.study.load import load_study
from orsaflow.study.model import Study

POOL = "orsaflow"
DEPLOYMENT = "quarterly"


def scheduled_valuation_date(study: str) -> date | None:
    """For a deployment's run, the last quarter-end before the time for which it was first scheduled; else None.

    The zone is that of the deployment's schedule, or the study's where it has none.
    """
    context = FlowRunContext.get()
    run = context.flow_run if context else None
    if run is None or run.deployment_id is None or run.expected_start_time is None:
        return None
    with get_client(sync_client=True) as client:
        schedules = client.read_deployment(run.deployment_id).schedules
    source = run.created_by.id if run.created_by else None
    zones = [entry.schedule.timezone or "UTC" for entry in sorted(schedules, key=lambda entry: entry.id != source)]  # type: ignore[union-attr]
    zone = zones[0] if zones else load_study(study, run.expected_start_time.date()).schedule.timezone
    return quarter_valued(run.expected_start_time, zone)


def deploy(flow: Any, study: Study, store: Store, overrides: list[str]) -> UUID:
    """Create or update the work pool and the deployment, as prefect.yaml describes them.

    The pool is made through the client, as Prefect's command would make the server call GitHub.
    """
    from prefect.workers.process import ProcessWorker

    schedule = CronSchedule(cron=study.schedule.cron, timezone=study.schedule.timezone)
    with get_client(sync_client=True) as client:
        with suppress(ObjectAlreadyExists):
            template = ProcessWorker.get_default_base_job_template()
            client.create_work_pool(WorkPoolCreate(name=POOL, type="process", base_job_template=template))
        fields: dict[str, Any] = {
            "parameters": {"study": str(study.path), "home": str(store.home), "overrides": overrides},
            "parameter_openapi_schema": parameter_schema(flow.fn).model_dump_for_openapi(),
            "entrypoint": f"{flow.fn.__module__}:{flow.fn.__name__}",
            "description": "Values the last quarter-end before the scheduled time, unless it is given a date.",
            "work_pool_name": POOL,
            "job_variables": {"working_dir": str(store.prefect)},
            "concurrency_limit": 1,
            "concurrency_options": ConcurrencyOptions(collision_strategy=ConcurrencyLimitStrategy.ENQUEUE),
            "schedules": [DeploymentScheduleCreate(schedule=schedule, slug=DEPLOYMENT)],
        }
        return client.create_deployment(client.create_flow(flow), DEPLOYMENT, **fields)


def next_run(study: Study, now: datetime) -> datetime:
    """When Prefect's scheduler will next run the study."""
    from prefect.server.schemas.schedules import CronSchedule as Scheduler

    schedule = Scheduler(cron=study.schedule.cron, timezone=study.schedule.timezone)
    return asyncio.run(schedule.get_dates(1, now))[0]
