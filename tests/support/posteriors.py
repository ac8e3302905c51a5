"""Reads what `calibrate` writes, as another program would."""

from pathlib import Path

import numpy as np

from tests.support import rows


class Saved:
    """A calibration's file. `peaks` and `draws` hold its columns by name."""

    def __init__(self, result, path="posterior.csv"):
        result.save_draws(path)
        self.warnings = [warning.message for warning in result.warnings]
        read = rows(Path(path).read_text(encoding="utf-8-sig"))
        self.best = {name: float(text) for name, text in read[0].items() if name != ".changes"}
        self.peaks, self.draws = (
            {
                name: np.array([float(r[name]) for r in read if (r[".draw"] == "0") == is_peak])
                for name in read[0]
                if read[-1][name]
            }
            for is_peak in (True, False)
        )
        self.size = self.best[".effective_size"]

    def has_mean(self, values, truth, its_error=0.0):
        """Within four errors. `values` is a column's name, or a value for each draw."""
        values = self.draws[values] if isinstance(values, str) else values
        return abs(values.mean() - truth) <= 4 * np.sqrt(values.var() / self.size + its_error**2)

    def has_evidence(self, truth):
        return abs(self.best[".log_evidence"] - truth) <= 4 * self.best[".log_evidence_se"] < 0.2

    def warns(self, text):
        return any(text in message for message in self.warnings)
