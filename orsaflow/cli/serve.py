"""`orsaflow serve`."""

import time
from contextlib import ExitStack, suppress
from datetime import UTC, date, datetime
from typing import Annotated

import typer
from filelock import Timeout

from orsaflow.cli.common import Home, Overrides, StudyFile, say
from orsaflow.core.errors import InputError, OrsaflowError
from orsaflow.core.quarters import previous_quarter_end, quarter_valued
from orsaflow.store.files import write_whole
from orsaflow.store.home import Store


def serve(
    study: StudyFile,
    port: Annotated[int, typer.Option(min=1, max=65535, help="Port of the UI, on loopback.")] = 4200,
    overrides: Overrides = None,
    home: Home = None,
) -> None:
    """Start the Prefect server, its UI, a worker and the quarterly schedule. Ctrl-C stops them."""
    from orsaflow.operations import server
    from orsaflow.study.load import load_study

    settings = load_study(study, previous_quarter_end(date.today()), overrides or ())
    store = Store.at(home).create()
    with suppress(KeyboardInterrupt), ExitStack() as running:
        try:
            running.enter_context(server.serving_lock(store).acquire(timeout=2))
        except Timeout:
            raise InputError(f"{store.home} is already being served. Stop that first, or use another --home.") from None
        port_file = store.prefect / "port"
        port_file.unlink(missing_ok=True)
        say("Starting Prefect")
        api = running.enter_context(server.start_server(store, server.free_port(port), temporary=False))

        from prefect.client.orchestration import get_client

        from orsaflow.flows.quarterly import quarterly
        from orsaflow.operations import records, schedule

        if warning := server.wait_for_server(api):
            say(f"Warning: {warning}")
        schedule.deploy(quarterly, settings, store, overrides or [])
        client = running.enter_context(get_client(sync_client=True))

        def close_killed_runs() -> None:
            reporter = records.Reporter()
            reporter.later(records.close_killed_runs, client, store)
            reporter.close(10 if api.is_alive() else 0)

        running.callback(close_killed_runs)
        worker = running.enter_context(server.start_worker(store))
        worker.wait_until_ready("Prefect's worker")
        write_whole(port_file, str(port))
        running.callback(port_file.unlink)
        when = schedule.next_run(settings, datetime.now(UTC))
        zone = settings.schedule.timezone
        print(f"Prefect UI: {server.address(port)}")
        print(f"Next run: {when:%Y-%m-%d %H:%M} {zone}, valuing {quarter_valued(when, zone)}", flush=True)
        say("Press Ctrl-C to stop")
        while api.is_alive() and worker.is_alive():
            close_killed_runs()
            time.sleep(5)
        raise OrsaflowError(f"Prefect has stopped. The reason is in {(worker if api.is_alive() else api).log}.")
    say("Stopped")
