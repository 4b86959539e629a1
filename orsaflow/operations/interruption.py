"""Ctrl-C, which libraries may turn into errors of their own: DuckDB raises RuntimeError."""

import os
import signal
import threading

from orsaflow.core.sql import interrupt_queries

STATUS = 130
requested = threading.Event()


def stop_on_signals() -> None:
    """Raise KeyboardInterrupt on Ctrl-C or SIGTERM, and say so. A second one ends the process at once."""

    def stop(number: int, frame: object) -> None:
        if requested.is_set():
            os._exit(STATUS)
        requested.set()
        os.write(2, b"\nStopping. Press Ctrl-C again to leave at once.\n")  # print could be in use
        threading.Thread(target=interrupt_queries, daemon=True).start()
        raise KeyboardInterrupt

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, stop)
