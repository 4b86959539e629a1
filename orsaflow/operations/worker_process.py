"""The process of the Prefect worker that `orsaflow serve` starts."""

import asyncio
import os
import signal

from orsaflow.operations.children import follow_parent


def main() -> None:
    """Start the deployment's runs until the parent lets go, and then end those under way."""

    def stop() -> None:
        if os.name == "nt":
            os._exit(0)
        os.killpg(0, signal.SIGTERM)  # this process leads a group of its own, which holds only its runs

    ready = follow_parent(stop)
    os.umask(0o077)
    os.environ.update(PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL="INFO", PREFECT_WORKER_QUERY_SECONDS="3")
    from prefect.workers.process import ProcessWorker

    from orsaflow.operations.schedule import POOL

    worker = ProcessWorker(work_pool_name=POOL, name="orsaflow serve", create_pool_if_not_found=False, limit=1)
    ready()
    asyncio.run(worker.start())


if __name__ == "__main__":
    main()
