"""Writes a posterior as the CSV file that a spec's `calibration:` reads."""

import csv
import io

from modelspec import ir
from modelspec.ir.posterior import ROW_COLUMNS, RUN_COLUMNS


def posterior_csv(posterior: ir.Posterior) -> bytes:
    """A row for the peak of each mode, as draw 0, and then one for each draw. The first row is the
    best fit, and also holds the figures of the whole run."""
    numbers = [*[0] * posterior.peaks, *range(1, posterior.draws + 1)]
    columns = [column.values for column in posterior.columns]
    logs = posterior.log_likelihoods, posterior.log_priors
    run = [posterior.draws, posterior.effective_size, posterior.log_evidence]
    run += [posterior.log_evidence_se, posterior.share_failed, posterior.seed]
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow([*(column.text for column in posterior.columns), *ROW_COLUMNS, *RUN_COLUMNS])
    for index, row in enumerate(zip(*columns, numbers, posterior.modes, *logs, strict=True)):
        writer.writerow([*row, *([""] * len(run) if index else run)])
    # With a byte order mark, Excel reads the accents of any labels.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")
