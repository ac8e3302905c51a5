"""QALY shortfall and NICE's severity weight. `lower/calls/shortfall.py` builds their values."""

from modelspec.functions.registry import DISCOUNTS, declare

_SUBJECT = "QALY shortfall"

# From NICE's manual (PMG36, 2022). Each level is its weight, and the absolute and the proportional
# shortfall at which it begins.
SEVERITY_LEVELS = ((1.2, 12.0, 0.85), (1.7, 18.0, 0.95))
REFERENCE_RATE = 0.035

declare(
    _SUBJECT,
    "qale(utility, over:, from:, [qx:], [lx:], [dx:], [rate:])",
    "Quality-adjusted life expectancy at the age `from`, by a life table of single years: either its "
    "yearly risks of death `qx:`, or its survivors `lx:` and deaths `dx:`. Those who die live half "
    "of that year. Each year is discounted from its start, at the model's rate unless `rate:` is "
    "given. Between two whole ages it lies on the line between their values. Other dimensions, such "
    "as sex, are kept.",
    supplies=DISCOUNTS,
)
declare(
    _SUBJECT,
    "absolute_shortfall(qalys, qale:)",
    "qale - qalys: what patients lose, against the general population. Of `qalys` that vary by "
    "strategy, it reads the comparator's.",
)
declare(
    _SUBJECT,
    "proportional_shortfall(qalys, qale:)",
    "The absolute shortfall as a share of `qale`.",
)
declare(
    _SUBJECT,
    "severity_weight(qalys, qale:)",
    "NICE's weight for the QALYs gained (PMG36, 2022): 1.7 if the absolute shortfall is at least 18 "
    "or the proportional one at least 0.95; else 1.2 if they are at least 12 or 0.85; else 1. It is "
    "that of the undrawn inputs, so it is the same in every draw of `psa`.",
)
