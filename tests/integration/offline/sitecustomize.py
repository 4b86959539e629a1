"""On PYTHONPATH, this makes every Python process refuse, and record, any use of an address beyond this machine."""

import os
import sys

_LOCAL = (None, "", "127.0.0.1", "::1", "localhost", os.uname().nodename)


def _watch(event, arguments):
    if event in ("socket.connect", "socket.sendto") and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    elif event in ("socket.getaddrinfo", "socket.gethostbyname"):
        host = arguments[0].decode() if isinstance(arguments[0], bytes) else arguments[0]
    else:
        return
    if host not in _LOCAL:
        with open(os.environ["OUTSIDE_LOG"], "a") as log:  # noqa: PTH123
            print(event, host, sys.argv, file=log)
        raise OSError(f"{host} is outside this machine")


sys.addaudithook(_watch)
