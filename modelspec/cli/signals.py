"""Turns Ctrl-C and termination signals into an exception.

Raising an exception lets the program stop its workers and remove half-written files.
"""

import os
import signal
import time
from collections.abc import Callable
from types import FrameType

_CLEANUP_SECONDS = 1.0


class Stopped(KeyboardInterrupt):
    """Raised when a signal stops the program. `status` is the exit status to use."""

    def __init__(self, number: int) -> None:
        super().__init__()
        self.status = 128 + number  # as shells report a signal


def stop_on_signals() -> None:
    """Install signal handlers that raise `Stopped` on the first signal.

    A second signal within `_CLEANUP_SECONDS` is ignored, since it would only interrupt the cleanup.
    A later one means that the cleanup is stuck, and ends the process at once. The workers then exit
    by themselves.
    """
    first: list[float] = []

    def stop(number: int, _: FrameType | None) -> None:
        if not first:
            first.append(time.monotonic())
            raise Stopped(number)
        if time.monotonic() - first[0] > _CLEANUP_SECONDS:
            os.write(2, b"stopped\n")
            os._exit(Stopped(number).status)

    _handle(stop)


def end_on_signals() -> None:
    """For a server, which has nothing to clean up, and whose reading thread no exception can stop."""
    _handle(signal.SIG_DFL)


def _handle(handler: Callable[[int, FrameType | None], None] | signal.Handlers) -> None:
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        # A signal that is already ignored stays ignored, as `nohup` expects.
        if (number := getattr(signal, name, None)) and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, handler)
