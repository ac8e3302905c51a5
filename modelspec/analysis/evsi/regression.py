"""Regression of net benefit on a study's data, on a basis that cross-validation chooses.

The splines are those of an EVPPI. But a study may have hundreds of data, so the basis grows only
where the residuals ask for it, and each fit also predicts the draws that it has not seen.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from modelspec.analysis.psa.regression import DRAWS_A_TERM, hats_at, standardised
from modelspec.arrays import Array

MOST_INPUTS = 1_000
MOST_TOGETHER = 4  # inputs in one tensor product
_MOST_ADDED = 200  # terms, besides the straight lines
_CURVE_KNOTS, _TENSOR_KNOTS = (4, 8, 16, 32, 64), (2, 3, 5, 8, 13)
_ALWAYS_TRIED = 3  # bases in a series, before one that is no better ends it
_BINS = 8
_MOST_PAIRED, _MOST_IN_TRIPLES = 100, 12  # inputs
_MOST_KEPT = 10_000_000  # numbers, in the curves that serve several bases
_RIDGE = 1e-10
_CLEAR = 30  # a chi-squared on the bins that chance gives one time in 5,000
_MATERIAL = 0.004  # a share of the residuals' variance


@dataclass(frozen=True)
class Fit:
    """Its arrays are by rival strategy and draw."""

    basis: Sequence[Array]  # blocks of terms, each by term and draw
    fitted: Array
    held_out: Array  # each fold as the other folds predict it
    score: float  # less is better

    @property
    def terms(self) -> int:
        return sum(map(len, self.basis))


class Inputs:
    """The regressors, with what all the decisions share of them."""

    def __init__(self, rows: Array) -> None:
        self.rows = standardised(rows[np.ptp(rows, axis=-1) > 0])
        self.lines = [np.ones((1, rows.shape[-1])), self.rows]
        self._curves: dict[tuple[int, int], Array] = {}

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def spreads(self) -> list["_Spread"]:
        return list(map(_Spread, self.rows))

    @cached_property
    def bins(self) -> list[Array]:
        edges = (spread.knots(_BINS)[:-1] for spread in self.spreads)
        return [
            np.searchsorted(*pair).astype(np.uint8) for pair in zip(edges, self.rows, strict=True)
        ]

    def curve(self, i: int, knots: int) -> Array:
        if (found := self._curves.get((i, knots))) is None:
            found = hats_at(self.rows[i], self.spreads[i].knots(knots))
            if knots <= _BINS and sum(x.size for x in self._curves.values()) < _MOST_KEPT:
                self._curves[i, knots] = found
        return found


class _Spread:
    """Places knots among some values. They are closer in the tails, where a decision often turns."""

    def __init__(self, x: Array) -> None:
        self.values, counts = np.unique(x, return_counts=True)
        # The root leaves some knots for the rest of a count that is nearly always 0.
        self.ranks = np.sqrt(counts).cumsum()

    def knots(self, count: int) -> Array:
        shares = np.sin(np.linspace(0, np.pi / 2, count)) ** 2
        at = np.searchsorted(self.ranks, shares * self.ranks[-1]).clip(max=len(self.values) - 1)
        return self.values[np.unique(at)]


class Regression:
    """Of the `gains` of the rivals over the strategy that is best now. No gain may be constant."""

    def __init__(self, gains: Array, folds: Sequence[slice], pilot: Inputs) -> None:
        self.gains, self.folds = gains, folds
        self.weights = np.ones(gains.shape[-1])
        self.weights = _weights(self._fit([*pilot.lines, *self._pilot_curves(pilot)]).held_out)

    def _pilot_curves(self, inputs: Inputs) -> list[Array]:
        is_small = _BINS * len(inputs) <= self._room(inputs)
        return [inputs.curve(i, _BINS) for i in range(len(inputs))] if is_small else []

    def _room(self, inputs: Inputs) -> int:
        """How many terms may be added to the straight lines."""
        return min(_MOST_ADDED, self.gains.shape[-1] // DRAWS_A_TERM - len(inputs) - 1)

    def best_fit(self, inputs: Inputs) -> tuple[Fit, int]:
        """The fit, and how many inputs show signs of acting in more than a straight line."""
        best, room = self._fit(inputs.lines), self._room(inputs)

        # 1. Find the inputs with which the residuals' mean or size changes.
        residuals = (self.gains - best.held_out) * np.sqrt(self.weights)
        bends, widens = (_binned(inputs, x) for x in (residuals, np.abs(residuals)))
        signs = np.maximum(bends, widens)
        ranked = np.argsort(-signs, kind="stable").tolist()
        is_few = len(inputs) <= MOST_TOGETHER
        curved = [i for i in np.argsort(-bends).tolist() if is_few or bends[i] > _CLEAR]

        # 2. Try a curve for each, and then surfaces of the first few.
        def curves(knots: int, skipped: Sequence[int] = ()) -> list[Array]:
            chosen = [i for i in curved if i not in skipped][: room // knots]
            return [inputs.curve(i, knots) for i in chosen]

        def surfaces(chosen: Sequence[int]) -> Iterator[list[Array]]:
            for knots in (k for k in _TENSOR_KNOTS if k ** len(chosen) <= room):
                tensor = reduce(_products, (inputs.curve(i, knots) for i in chosen))
                others = curves(_BINS, chosen)[: (room - len(tensor)) // _BINS]
                yield [*inputs.lines, tensor, *others]

        if curved:
            best = self._best(
                best, ([*inputs.lines, *curves(k)] for k in _CURVE_KNOTS if k <= room)
            )
        additive, first = best, inputs.rows[ranked[:_MOST_PAIRED]]
        for count in range(2, min(len(inputs), MOST_TOGETHER) + 1):
            if count == len(inputs) or signs[ranked[count - 1]] > _CLEAR:
                best = self._best(best, surfaces(ranked[:count]), is_patient=is_few)

        # 3. Add the products that the residuals follow, and curves along combinations of the inputs.
        if len(inputs) > 1:
            best = self._with_products(best, first, inputs)
            fits = [best] if best is additive else [best, additive]
            best = min(
                (self._with_own_curves(fit, first) for fit in fits), key=lambda fit: fit.score
            )
        least = max(_CLEAR, _MATERIAL * self.gains.shape[-1])
        return best, int((signs > least).sum())

    def _best(self, best: Fit, bases: Iterable[Sequence[Array]], *, is_patient: bool = True) -> Fit:
        """Tries ever richer bases, until one is no better than the one before. Without patience, each
        after the first must be the best so far, and by as much as its terms cost."""
        before = np.inf
        for tried, basis in enumerate(bases, 1):
            fit = self._fit(basis)
            cost = fit.terms * len(self.gains) / self.gains.shape[-1]
            is_stuck = fit.score >= before if is_patient else fit.score > best.score - cost
            best, before = fit if fit.score < best.score else best, fit.score
            if is_stuck and tried >= (_ALWAYS_TRIED if is_patient else 2):
                break
        return best

    def _added(self, best: Fit, blocks: Sequence[Array]) -> Fit:
        if (best.terms + sum(map(len, blocks))) * DRAWS_A_TERM > self.gains.shape[-1]:
            return best
        return self._best(best, [[*best.basis, *blocks]])

    def _with_products(self, best: Fit, rows: Array, inputs: Inputs) -> Fit:
        """Adds products of two inputs, and then of those with a third and a fourth."""
        scores = self._scores(best, rows, rows)
        for own in scores:
            # Many faint products may add up to a curve along one direction.
            sizes, directions = np.linalg.eigh(own)
            if np.abs(sizes).max() > 2 * np.sqrt(len(rows)) + 4 and len(rows) > 2:
                best = self._with_indices(best, directions.T[[np.abs(sizes).argmax()]] @ rows, rows)
        parents, few = rows, rows[:_MOST_IN_TRIPLES]
        for order in (2, 3, 4):
            sizes = np.abs(self._scores(best, parents, rows)).max(0)
            sizes = np.triu(sizes) if order == 2 else sizes
            # So high a bar is seldom passed by chance, and so the held-out draws stay honest.
            clear = np.argwhere(sizes > np.sqrt(2 * np.log(sizes.size)) + 1.5)
            clear = clear[np.argsort(-sizes[*clear.T])][: max(self._room(inputs) // 2, 0)]
            if len(added := parents[clear[:, 0]] * rows[clear[:, 1]]):
                best = self._added(best, [added])
            parents = added
            if order == 2 and len(rows) > 2:
                first, second = np.triu_indices(len(few), 1)
                parents = np.concatenate([added[:_MOST_PAIRED], few[first] * few[second]])
            if not len(parents):
                break
        return best

    def _scores(self, fit: Fit, parents: Array, rows: Array) -> Array:
        """By rival, parent and row: the z-score of the residuals' slope on that product."""
        found, squares = [], np.square(rows).T
        for residuals in (self.gains - fit.fitted) * self.weights:
            terms = parents * residuals
            slopes = terms @ rows.T
            found.append(slopes / np.sqrt(np.square(terms, out=terms) @ squares).clip(1e-300))
        return np.array(found)

    def _with_own_curves(self, best: Fit, rows: Array) -> Fit:
        """A gain may be a curve of a sum, as when several effects multiply."""
        indices = best.fitted[np.ptp(best.fitted, axis=-1) > 0][:MOST_TOGETHER]
        return self._with_indices(best, indices, rows) if len(indices) else best

    def _with_indices(self, best: Fit, indices: Array, rows: Array) -> Fit:
        """Adds a curve of each index, and its product with each input. An index comes from all the
        draws, and the products let each fold's fit turn it in its own way."""
        indices = standardised(indices)
        curves = [hats_at(index, _Spread(index).knots(12)) for index in indices]
        return self._added(best, [*curves, _products(indices, rows)])

    def _fit(self, basis: Sequence[Array]) -> Fit:
        """Weighted least squares, on all the draws and then without each fold."""
        roots, grams, moments = np.sqrt(self.weights), [], []
        for fold in self.folds:
            terms = np.concatenate([block[:, fold] for block in basis])
            terms *= roots[fold]
            grams.append(terms @ terms.T)
            moments.append(terms @ (self.gains[:, fold] * roots[fold]).T)
        gram, moment = np.sum(grams, 0), np.sum(moments, 0)
        sizes = np.sqrt(np.diagonal(gram)).clip(1e-150)[:, None]

        def solved(gram: Array, moment: Array) -> Array:
            scaled = gram / sizes / sizes.T + _RIDGE * np.eye(len(gram))
            return (np.linalg.solve(scaled, moment / sizes) / sizes).T

        whole, found = solved(gram, moment), np.zeros((2 * len(self.gains), len(roots)))
        ends = np.cumsum([len(block) for block in basis])[:-1]
        for fold, own_gram, own_moment in zip(self.folds, grams, moments, strict=True):
            both = np.concatenate([whole, solved(gram - own_gram, moment - own_moment)])
            for block, slopes in zip(basis, np.split(both, ends, -1), strict=True):
                found[:, fold] += slopes @ block[:, fold]
        fitted, held_out = np.split(found, 2)
        # By logarithms, a rival with a wide spread counts for no more than another.
        errors = np.square(self.gains - held_out) @ self.weights
        return Fit(basis, fitted, held_out, float(np.log(errors.clip(1e-300)).sum()))


def _weights(fitted: Array) -> Array:
    """Only the sign of a gain decides, so draws far out in a long tail must not govern the fit."""
    middle = np.median(fitted, -1, keepdims=True)
    distances = np.abs(fitted - middle)
    scales = np.quantile(distances, 0.9, -1, keepdims=True) + np.abs(middle)
    return 1 / (1 + np.square(distances / np.where(scales > 0, 2 * scales, np.inf)).max(0))


def _binned(inputs: Inputs, values: Array) -> Array:
    """For each input, the greatest chi-squared of any row of values over that input's bins."""
    found = np.zeros(len(inputs))
    for row in values - values.mean(-1, keepdims=True):
        squares = np.square(row)
        for i, bins in enumerate(inputs.bins):
            sums, spreads = np.bincount(bins, row), np.bincount(bins, squares)
            found[i] = max(found[i], (sums**2 / spreads.clip(1e-300)).sum())
    return found


def _products(first: Array, second: Array) -> Array:
    return (first[:, None] * second).reshape(-1, first.shape[-1])
