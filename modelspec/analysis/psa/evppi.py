"""The expected value of partial perfect information, by regression of net benefit on the inputs."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from itertools import combinations

import numpy as np

from modelspec.analysis.psa.sampler import Sampler
from modelspec.arrays import Array
from modelspec.diagnostics import Code, error
from modelspec.program import Node
from modelspec.program.reach import parallel_axes
from modelspec.results.psa import estimates
from modelspec.results.psa.decision import DecisionDraws, decision_risk
from modelspec.results.psa.estimates import Estimate

MOST_DRAWS = 100_000
_MOST_TERMS = 150
_DRAWS_A_TERM = 20
_REFITS = 30
_KNOTS = (2, 3, 4, 6, 10, 16, 32, 64)


def _hats(x: Array, knots: int) -> Array:
    """A basis of the functions that are straight between knots at x's quantiles."""
    at = np.unique(np.quantile(x, np.linspace(0, 1, knots), method="nearest"))
    if len(at) < 2:
        return np.ones((1, len(x)))
    piece, part = np.divmod(np.interp(x, at, np.arange(len(at))), 1)
    basis, each = np.zeros((len(at) + 1, len(x))), np.arange(len(x))
    basis[piece.astype(int), each], basis[piece.astype(int) + 1, each] = 1 - part, part
    return basis[:-1]


def _bases(inputs: Array, most: int) -> Iterator[Array]:
    """Bases for the regression, from plain to rich: straight lines, sums of curves, those with the
    products of pairs, and full tensor products."""
    count, scaled = len(inputs), (inputs - inputs.mean(-1)[:, None]) / inputs.std(-1)[:, None]
    yield np.concatenate([np.ones_like(inputs[:1]), scaled])
    pairs = list(combinations(range(count), 2))
    for knots in (k for k in _KNOTS if k * count <= most):
        curves = [_hats(x, knots) for x in inputs]
        yield np.concatenate(curves)
        if pairs and knots * count + len(pairs) <= most:
            yield np.concatenate([*curves, [scaled[i] * scaled[j] for i, j in pairs]])
        if pairs and knots**count <= most:
            yield reduce(lambda a, b: (a[:, None] * b).reshape(-1, inputs.shape[-1]), curves)


def _estimate(gains: Array, inputs: Array) -> tuple[float, float]:
    """The EVPPI and its standard error, on the basis with the best cross-validation score."""
    count, best = gains.shape[-1], None
    for basis in _bases(inputs, min(_MOST_TERMS, count // _DRAWS_A_TERM)) if len(inputs) else ():
        inverse = np.linalg.pinv(gram := basis @ basis.T, rtol=1e-11, hermitian=True)
        fitted = gains @ basis.T @ inverse @ basis
        score = np.square(gains - fitted).sum() / (count - np.trace(inverse @ gram)) ** 2
        if best is None or score < best[0]:
            best = score, fitted, basis, inverse
    if best is None:
        return 0, 0
    _, fitted, basis, inverse = best
    # The error of the fit itself, by a wild bootstrap.
    signs = np.random.default_rng(0).choice([-1.0, 1.0], (_REFITS, count))
    refits = [
        decision_risk(fitted + (gains - fitted) * s @ basis.T @ inverse @ basis).evpi for s in signs
    ]
    found = decision_risk(fitted)
    return float(found.evpi), math.hypot(found.evpi_se, np.std(refits))


def _regressors(node: Node, values: Array, at: Mapping[str, int]) -> Array:
    """One row for each element that varies, at these labels."""
    rows = values[tuple(at.get(dim, slice(None)) for dim in node.labels)]
    rows = rows.reshape(-1, values.shape[-1])
    return rows[np.ptp(rows, axis=-1) > 0]


def evppi(
    sampler: Sampler, draws: int, decision: DecisionDraws, groups: Sequence[Sequence[str]]
) -> list[Estimate]:
    """An estimate for each group of inputs.

    Noise could put a single input above its group, or a group above the EVPI. Both are ruled out.
    """
    if not groups:
        return []
    count = min(draws, MOST_DRAWS)
    nodes = {name: sampler.program.inputs[name] for group in groups for name in group}
    values = dict(zip(nodes, sampler.gathered(list(nodes.values()), count), strict=True))
    benefit = np.broadcast_to(decision.benefit, (*decision.benefit.shape[:-1], draws))[..., :count]
    net_benefit = sampler.program.decision["net_benefit"]
    apart = {
        name: [a.name for a in parallel_axes(node, net_benefit)] for name, node in nodes.items()
    }
    shape, found = benefit.shape[1:-1], dict[frozenset[str], Array]()
    for group in dict.fromkeys(map(frozenset, [*([name] for name in nodes), *groups])):
        found[group] = np.zeros((2, *shape))
        for index in np.ndindex(*shape):
            at = dict(zip(decision.others, index, strict=True))
            each = (
                _regressors(nodes[n], values[n], {d: at[d] for d in apart[n]})
                for n in sorted(group)
            )
            inputs = np.concatenate(list(each))
            _require_enough(sorted(group), len(inputs), count)
            own = benefit[:, *index]
            found[group][:, *index] = _estimate(own - own[0], inputs)
    whole, bounded = decision.at_threshold.evpi, []
    for group in map(frozenset, groups):
        value = np.minimum(np.max([v[0] for part, v in found.items() if part <= group], 0), whole)
        bounded.append(estimates.labelled(decision.others, mean=value, mc_se=found[group][1]))
    return bounded


def _require_enough(names: Sequence[str], inputs: int, count: int) -> None:
    if (needed := (inputs + 1) * _DRAWS_A_TERM) > count:
        message = f"the EVPPI of {', '.join(names)} needs {needed:,} draws, for {inputs:,} inputs"
        hint = f"use more draws (up to {MOST_DRAWS:,} count), or name a `let` that sums them up"
        raise error(Code.REQUEST, None, message, hint)
