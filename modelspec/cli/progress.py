"""Shows on a terminal how far a long simulation of individuals has come."""

import logging
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

import click

from modelspec.cli.language import wording
from modelspec.diagnostics import phrase

_PATIENCE = 1.0  # seconds, before a bar is worth showing
_WIDTH = 36


def show_progress() -> None:
    """For the rest of the command that is running."""
    context = click.get_current_context(silent=True)
    if context and sys.stderr.isatty() and __name__ not in context.meta:
        from modelspec.backends.engine.individuals.progress import watched_by

        bar = context.meta[__name__] = _Bar()
        context.with_resource(watched_by(bar.update))
        context.call_on_close(bar.clear)
        log = logging.getLogger("modelspec")
        log.addFilter(bar)
        context.call_on_close(lambda: log.removeFilter(bar))


@contextmanager
def giving_way() -> Iterator[None]:
    """Show no bar for individuals while the command shows its own, such as one for draws."""
    from modelspec.backends.engine.individuals.progress import watched_by

    if bar := click.get_current_context().meta.get(__name__):
        bar.line = " " * 2 * _WIDTH  # which a message must wipe too
    with watched_by(None):
        yield
    if bar:
        bar.line = ""


class _Bar:
    """It is wiped when each simulation ends, so that nothing of it stays among the results."""

    def __init__(self) -> None:
        self._began, self.line = time.monotonic(), ""

    def update(self, done: int, count: int) -> None:
        if done >= count:
            self.clear()
        elif time.monotonic() - self._began >= _PATIENCE:
            filled = ("#" * (_WIDTH * done // count)).ljust(_WIDTH, "-")
            label = wording().message(phrase("individuals"))
            if (line := f"{label}  [{filled}]  {100 * done // count:3}%") != self.line:
                self.line = line
                click.echo(f"\r{line}", nl=False, err=True)

    def filter(self, record: logging.LogRecord) -> bool:
        """As a logging filter, wipe the bar before a message is printed."""
        self.clear()
        return True

    def clear(self) -> None:
        if self.line:
            click.echo(f"\r{' ' * len(self.line)}\r", nl=False, err=True)
            self.line = ""
