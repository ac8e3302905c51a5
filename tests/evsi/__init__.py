"""Small specs whose studies have known values."""

import math

import numpy as np
from scipy.stats import norm

INPUTS = "param x ~ normal(0, 1)\nparam z ~ normal(0, 1)"
MEASURED = "sizes: 1; y ~ normal(mean: x, sd: sqrt(1 / n))"


def choice(*gains, inputs=INPUTS, study=MEASURED, decision=""):
    """A strategy for each net gain over usual care, and the study `s`."""
    lines = [inputs, "outcome cost: USD", "outcome qalys: qaly", "strategy usual { qalys += 0 }"]
    lines += [f"strategy new{i} {{ cost += -({gain}) }}" for i, gain in enumerate(gains)]
    lines += [f"decision {{ cost: cost; effect: qalys; threshold: 1\n{decision} }}"]
    return "\n".join([*lines, f"study s(n) {{ {study} }}"])


def labels(count):
    return "dim k = " + ", ".join(f'"{i}"' for i in range(1, count + 1))


def normal_loss(mean, variance):
    """The value of learning a gain's posterior mean, which is normal with this variance."""
    sd = math.sqrt(variance)
    return sd * norm.pdf(mean / sd) - abs(mean) * norm.cdf(-abs(mean) / sd)


def assert_holds(result, truth, name="evsi", *, widest):
    """Within four errors, none of which is so wide that this would say nothing."""
    values, errors = (result[key].values.ravel() for key in (name, f"mc_se({name})"))
    assert (np.abs(values - truth) <= 4 * errors).all(), (values, errors, truth)
    assert errors.max() <= widest


def doubts(result):
    return " | ".join(warning.message for warning in result.warnings if warning.code == "W715")
