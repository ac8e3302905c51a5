"""The uncertainty of the increments of each pair of strategies."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from modelspec.arrays import Array, LabelledArray
from modelspec.functions.frontier import difference
from modelspec.results.comparison import Comparison, Pair
from modelspec.results.psa import estimates
from modelspec.results.psa.decision import DecisionDraws
from modelspec.results.psa.tails import chance_error

_AT_ONCE = 1_000_000  # numbers in one array of increments


def with_estimates(comparisons: Sequence[Comparison], draws: DecisionDraws) -> list[Comparison]:
    """The comparisons of the means, with the estimates of each of their pairs."""
    pairs = [(c, pair) for c in comparisons for pair in (*c.pairs, c.contest) if pair]
    step = max(1, _AT_ONCE // (draws.cost if draws.threshold is None else draws.benefit).shape[-1])
    pieces = [pairs[first : first + step] for first in range(0, len(pairs), step)]
    done = estimates.in_threads(lambda piece: _estimated(piece, draws), pieces, draws.jobs)
    found = (pair for piece in done for pair in piece)  # in the order of `pairs`
    return [
        replace(c, pairs=[next(found) for _ in c.pairs], contest=c.contest and next(found))
        for c in comparisons
    ]


def _estimated(pairs: Sequence[tuple[Comparison, Pair]], draws: DecisionDraws) -> list[Pair]:
    positions = {dim: {x: i for i, x in enumerate(known)} for dim, known in draws.labels.items()}
    at = [[positions[dim][c.labels[dim]] for c, _ in pairs] for dim in draws.others]
    own = [positions["strategy"][pair.strategy] for _, pair in pairs]
    other = [positions["strategy"][pair.other] for _, pair in pairs]

    def increments(values: Array) -> Array:
        """A row for each pair."""
        found = np.empty((len(pairs), values.shape[-1]))
        for piece in estimates.pieces(values.shape[-1], 2 * len(pairs)):
            part = values[..., piece]
            found[:, piece] = difference(part[own, *at], part[other, *at])
        return found

    def summarised(values: Array) -> dict[str, Array]:
        found = estimates.summarised(LabelledArray(values, {}), 1)
        return {column: array.values for column, array in found.items()}

    extra, gain = increments(draws.cost), increments(draws.good)
    icers = np.array([pair.icer for _, pair in pairs])
    rows = {
        "incremental_cost": summarised(extra),
        "incremental_effect": summarised(gain),
        "pairwise_icer": {"mean": icers, "mc_se": estimates.ratio_error(extra, gain, icers)},
    }
    if draws.threshold is not None:
        benefit = increments(draws.benefit)
        rows["incremental_net_benefit"] = summarised(benefit)
        count = benefit.shape[-1]
        chance = (np.sign(benefit, out=benefit).sum(-1) + count) / 2 / count  # a tie counts as half
        rows["p_better"] = {"mean": chance, "mc_se": chance_error(chance, count)}
    return [
        replace(pair, estimates={n: {c: x.item(i) for c, x in r.items()} for n, r in rows.items()})
        for i, (_, pair) in enumerate(pairs)
    ]
