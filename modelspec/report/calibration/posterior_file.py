"""Writes a posterior as the CSV file that a spec's `calibration:` reads."""

import csv
import io
from collections.abc import Sequence
from itertools import zip_longest

from modelspec import ir
from modelspec.ir.posterior import CHANGES_COLUMN, ROW_COLUMNS, RUN_COLUMNS


def posterior_csv(posterior: ir.Posterior) -> bytes:
    """A row for the peak of each mode, as draw 0, and then one for each draw. The first row is the
    best fit, and also holds the figures of the whole run."""
    numbers = [*[0] * posterior.peaks, *range(1, posterior.draws + 1)]
    by_row = numbers, posterior.modes, posterior.log_likelihoods, posterior.log_priors
    columns: dict[str, Sequence[object]] = {own.text: own.values for own in posterior.columns}
    columns |= zip(ROW_COLUMNS, by_row, strict=True)
    columns |= {name: [getattr(posterior, name.removeprefix("."))] for name in RUN_COLUMNS}
    if posterior.changes:
        columns[CHANGES_COLUMN] = posterior.changes[: len(numbers)]
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerows([columns, *zip_longest(*columns.values())])
    # With a byte order mark, Excel reads the accents of any labels.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")
