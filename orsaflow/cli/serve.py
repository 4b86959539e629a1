"""`orsaflow serve`."""

import signal
import time
from contextlib import ExitStack, suppress
from datetime import UTC, date, datetime
from typing import Annotated

import typer

from orsaflow.cli.common import Home, Overrides, StudyFile, say
from orsaflow.errors import InputError, OrsaflowError
from orsaflow.store.home import Store


def serve(
    study: StudyFile,
    port: Annotated[int, typer.Option(min=1, max=65535, help="Port of the UI, on loopback.")] = 4200,
    overrides: Overrides = None,
    home: Home = None,
) -> None:
    """Start the Prefect server, its UI, a worker and the quarterly schedule. Ctrl-C stops them."""
    from filelock import Timeout

    from orsaflow.operations import server
    from orsaflow.operations.children import Child
    from orsaflow.quarters import previous_quarter_end, quarter_valued
    from orsaflow.store.files import write_whole
    from orsaflow.study.load import load_study

    settings = load_study(study, previous_quarter_end(date.today()), overrides or ())
    store = Store.at(home).create()
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell ignores it in a background job
    with suppress(KeyboardInterrupt), ExitStack() as running:
        try:
            running.enter_context(server.serving_lock(store).acquire(timeout=2))
        except Timeout:
            raise InputError(f"{store.home} is already being served. Stop that first, or use another --home.") from None
        port_file = store.prefect / "port"
        port_file.unlink(missing_ok=True)
        say("Starting Prefect")
        api = server.start_server(store, server.free_port(port), temporary=False)
        running.callback(api.stop)

        from prefect.client.orchestration import get_client

        from orsaflow.flows.quarterly import quarterly
        from orsaflow.operations import records, schedule

        api.wait_until_ready("Prefect's server")
        schedule.deploy(quarterly, settings, store, overrides or [])
        client = running.enter_context(get_client(sync_client=True))
        running.callback(records.close_killed_runs, client, store)
        worker = Child("orsaflow.operations.worker_process", [], store.prefect / "worker.log")
        running.callback(worker.stop)
        worker.wait_until_ready("Prefect's worker")
        write_whole(port_file, str(port))
        running.callback(port_file.unlink)
        when = schedule.next_run(settings, datetime.now(UTC))
        zone = settings.schedule.timezone
        print(f"Prefect UI: {server.address(port)}")
        print(f"Next run: {when:%Y-%m-%d %H:%M} {zone}, valuing {quarter_valued(when, zone)}", flush=True)
        say("Press Ctrl-C to stop")
        while api.alive and worker.alive:
            records.close_killed_runs(client, store)
            time.sleep(5)
        raise OrsaflowError(f"Prefect has stopped. The reason is in {(worker if api.alive else api).log}.")
    say("Stopped")
