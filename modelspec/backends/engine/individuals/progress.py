"""Lets a caller watch the simulation of individuals, from however far away."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Watcher = Callable[[int, int], None]  # of the individuals who are done, and of all

_watcher = ContextVar[Watcher | None]("watcher", default=None)


@contextmanager
def watched_by(watcher: Watcher | None) -> Iterator[None]:
    """It hears of each simulation that runs meanwhile, apart from those of batches."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def report(done: int, count: int) -> None:
    if watcher := _watcher.get():
        watcher(done, count)
