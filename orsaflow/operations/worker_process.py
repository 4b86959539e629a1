"""The process of the Prefect worker that `orsaflow serve` starts."""

import asyncio
import os

from orsaflow.operations.children import follow_parent


def main() -> None:
    """Start the deployment's runs until the parent lets go, and then end those under way."""
    ready = follow_parent()
    os.environ.update(PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL="INFO", PREFECT_WORKER_QUERY_SECONDS="3")
    from prefect.workers.process import ProcessWorker

    from orsaflow.operations.schedule import POOL

    worker = ProcessWorker(work_pool_name=POOL, name="orsaflow serve", create_pool_if_not_found=False, limit=1)
    ready("")
    asyncio.run(worker.start())


if __name__ == "__main__":
    main()
