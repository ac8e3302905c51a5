"""Right-censored times to an event, with one element for each patient."""

from dataclasses import dataclass

import numpy as np

from modelspec.arrays import UNIT_YEARS, Array


@dataclass(frozen=True)
class Patients:
    times: Array  # to the event or to censoring, in `unit`, as the file has them
    unit: str  # "day", "week", "month" or "year"
    events: Array  # true where the event was seen, and false where the time is censored
    arm_of: Array  # each patient's index into `arms`
    arms: tuple[str, ...]  # the reference first; the one label "" if the patients are pooled

    @property
    def years(self) -> Array:
        return self.times * UNIT_YEARS[self.unit]

    def in_arm(self, arm: str) -> "Patients":
        rows = self.arm_of == self.arms.index(arm)
        alone = np.zeros(rows.sum(), dtype=int)
        return Patients(self.times[rows], self.unit, self.events[rows], alone, (arm,))


@dataclass(frozen=True)
class PatientFile:
    """How the patients were read, which every report of a fit states."""

    file: str
    sha256: str
    time: str  # the columns' names, as the file spells them
    event: str
    arm: str  # empty if the patients are pooled
    event_values: tuple[str, ...]  # the cells that were read as events
    censored_values: tuple[str, ...]
    where: dict[str, list[str]]  # the values of the rows that were kept, by column
    rows_left_out: int
