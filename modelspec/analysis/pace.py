"""Tells the user early if many runs of the same individuals will take long."""

import logging
import time
from dataclasses import dataclass

from modelspec.diagnostics import grouped, phrase

TRIAL_SECONDS, LONG_SECONDS = 3.0, 120.0


class Pace:
    """Times the first runs, and logs one line if the rest will be slow. `remedy` says what to change.

    The line depends on the machine, so it is in no report.
    """

    def __init__(self, runs: int, individuals: int, remedy: str) -> None:
        self.runs, self.individuals, self.remedy = runs, individuals, remedy
        self.done, self._has_told = 0, False
        # The clock starts with the first result, since that also waits for any workers to start.
        self._start: tuple[float, int] | None = None

    def advance(self, runs: int) -> None:
        self.done, now = self.done + runs, time.monotonic()
        self._start = self._start or (now, self.done)
        spent, timed = now - self._start[0], self.done - self._start[1]
        if self._has_told or spent < TRIAL_SECONDS or not timed:
            return
        if (left := spent * (self.runs - self.done) / timed) > LONG_SECONDS:
            self._has_told = True
            note = phrase(
                "{runs} runs of {individuals} individuals will take about {time}; {remedy}",
                runs=grouped(self.runs),
                individuals=grouped(self.individuals),
                time=_duration(left),
                remedy=self.remedy,
            )
            logging.getLogger("modelspec").warning(_Line(note))


@dataclass(frozen=True)
class _Line:
    """Logging would turn a bare phrase into plain text, which cannot be translated."""

    text: str

    def __str__(self) -> str:
        return self.text


def _duration(seconds: float) -> str:
    if seconds < 2 * 3_600:
        return phrase("{count} minutes", count=round(seconds / 60))
    return phrase("{count} hours", count=grouped(round(seconds / 3_600)))
