"""A calibration's file with chosen numbers, for tests of what reads one."""

import csv
import io

_OWN = ".draw .mode .log_likelihood .log_prior .draws .effective_size .log_evidence"
_OWN += " .log_evidence_se .share_failed .share_blocked .seed"


def posterior_text(fits, *, spread=0.1, logs=lambda *values: (-1, -1)):
    """`fits` has each column's best fit, about which lie three draws. `logs` gives a row's log
    likelihood and log prior."""
    rows = [[*fits, *_OWN.split()]]
    for draw, factor in enumerate([1, 1 - spread, 1, 1 + spread]):
        values = [value * factor for value in fits.values()]
        rows.append(
            [*values, draw, 1, *logs(*values), *([""] * 7 if draw else [3, 3, 0, 0, 0, 0, 1])]
        )
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()
