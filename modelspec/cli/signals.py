"""Ctrl-C and requests to terminate, as an exception, so that workers and drafts are cleared away."""

import os
import signal
import time
from types import FrameType

_CLEANUP_SECONDS = 1.0


class Stopped(KeyboardInterrupt):
    def __init__(self, number: int) -> None:
        super().__init__()
        self.status = 128 + number  # as shells report a signal


def stop_on_signals() -> None:
    """A second signal soon after the first would only cut the clearing short. A later one shows that
    it is stuck, and ends the process: workers then end by themselves."""
    first: list[float] = []

    def stop(number: int, _: FrameType | None) -> None:
        if not first:
            first.append(time.monotonic())
            raise Stopped(number)
        if time.monotonic() - first[0] > _CLEANUP_SECONDS:
            os.write(2, b"stopped\n")
            os._exit(Stopped(number).status)

    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        # One that is ignored stays so, as `nohup` expects.
        if (number := getattr(signal, name, None)) and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, stop)
