"""The joint posterior draws that `calibrate` writes, and that a spec's `calibration:` reads."""

import re
from collections.abc import Mapping

from modelspec.ir.base import Frozen
from modelspec.ir.formulas import label_text

# The file's own columns, besides one for each element. No parameter's name starts with a point.
ROW_COLUMNS = (".draw", ".mode", ".log_likelihood", ".log_prior")
CHANGES_COLUMN = ".changes"  # only if there are any, with one in each of the first rows
RUN_COLUMNS = (
    ".draws",
    ".effective_size",
    ".log_evidence",
    ".log_evidence_se",
    ".share_failed",
    ".share_blocked",
    ".seed",
)


class PosteriorColumn(Frozen):
    """One calibrated parameter, or one element of it."""

    name: str
    keys: dict[str, str] = {}  # the element's label, by dimension
    values: tuple[float, ...]  # one for each row

    @property
    def text(self) -> str:
        return element_text(self.name, self.keys)


class Posterior(Frozen):
    """Its first rows are the peaks of its modes, with the best fit first. The others are draws.

    It is no `Record`, so that a walk of the spec's formulas does not go through its numbers.
    """

    columns: tuple[PosteriorColumn, ...]
    peaks: int  # how many rows are peaks
    # One for each row. The logarithms let a later run tell whether the model is still the same.
    modes: tuple[int, ...]  # numbered from 1
    log_likelihoods: tuple[float, ...]
    log_priors: tuple[float, ...]

    effective_size: float
    log_evidence: float
    log_evidence_se: float
    share_failed: float  # of the priors' draws, that break the model
    share_blocked: float  # of some points around its own draws, that break the model
    seed: int
    # Any changes to the calibrated parameters that it was made with. They count as part of the priors.
    changes: tuple[str, ...] = ()

    @property
    def draws(self) -> int:
        return len(self.modes) - self.peaks

    @property
    def parameters(self) -> list[str]:
        return list(dict.fromkeys(column.name for column in self.columns))

    def changes_to(self, name: str) -> list[str]:
        return [text for text in self.changes if re.match(rf"{re.escape(name)}\b", text)]


def element_text(name: str, keys: Mapping[str, str]) -> str:
    """As a formula selects it, such as `p_onset[age: "40-49"]`."""
    pairs = ", ".join(f"{dimension}: {label_text(label)}" for dimension, label in keys.items())
    return f"{name}[{pairs}]" if keys else name
