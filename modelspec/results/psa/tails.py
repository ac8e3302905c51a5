"""What a run may have missed in cases that are too rare to have been drawn."""

import math

import numpy as np

from modelspec.arrays import Array

# If an event is expected more often than this in a run, under 2.5% of runs never draw it.
_MOST_UNSEEN = -math.log(0.025)
_FEW_DRAWS = 1  # an event seen less often than this has its error widened
_TAIL_DRAWS = 10
_OUT_OF_REACH = 10  # in units of a tail's scale, after which under 1/20,000 of it is left


def unseen_regret(benefit: Array) -> Array:
    """How much value of information may lie beyond the most extreme draw.

    `benefit` is by strategy first and by draw last. Each rival's lead over the best strategy is
    carried on as an exponential tail, whose scale is the mean excess of its greatest leads.
    """
    count, best = benefit.shape[-1], benefit.mean(-1, keepdims=True).argmax(0, keepdims=True)
    leads = benefit - np.take_along_axis(benefit, best, 0)
    first = max(count - 1 - _TAIL_DRAWS, 0)
    leads.partition(first)
    tails = leads[..., first:]
    scale = (tails - tails[..., :1]).sum(-1) / max(count - 1 - first, 1)
    shortfall = (-tails.max(-1)).clip(0)
    near = shortfall < _OUT_OF_REACH * scale
    regrets = np.zeros_like(scale)
    regrets[near] = scale[near] * np.exp(-shortfall[near] / scale[near])
    return _MOST_UNSEEN / count * regrets.max(0)


def evpi_error(benefit: Array, standard_error: Array) -> Array:
    """The EVPI's standard error over the draws, widened for the regret that none of them shows."""
    return np.hypot(standard_error, unseen_regret(benefit) / 2)


def is_rare(chance: Array, count: int) -> Array:
    """Whether too few draws fall on one side for their spread to give an error. A single draw
    stands for a value that is certain."""
    return (np.minimum(chance, 1 - chance) * count < _FEW_DRAWS - 0.5) & (count > 1)


def chance_error(chance: Array, count: int) -> Array:
    """The standard error of a share of the draws. For a rare event it is Agresti and Coull's, which
    adds two draws to each side."""
    added = 2 * is_rare(chance, count)
    share = (chance * count + added) / (count + 2 * added)
    return np.sqrt(share * (1 - share) / (count + 2 * added))
