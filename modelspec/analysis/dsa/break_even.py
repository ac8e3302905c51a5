"""The values of a parameter at which the decision changes, or a result passes a level.

A scan finds each change between neighbouring values, and repeated subdivision pins it down. Where
the model fails counts as a side of its own, so a change next to that edge is found too.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from modelspec import ir
from modelspec.analysis.dsa import calibrated, noise, noisy_search, variations
from modelspec.analysis.dsa.noisy_search import NoisySearch
from modelspec.analysis.dsa.target import TargetFunction, target_functions
from modelspec.analysis.dsa.variations import Variation
from modelspec.analysis.timing import doses
from modelspec.arrays import Array, element, places
from modelspec.diagnostics import Code, Diagnostic, ModelError, error, grouped, phrase
from modelspec.program import ops
from modelspec.program.curves.reader import STEPPED
from modelspec.program.reach import parameters_behind, upstream
from modelspec.results.budget import TOTAL_IMPACT
from modelspec.results.ratios import TRADE_OFFS, Ratios
from modelspec.results.request import Request, Where
from modelspec.results.sensitivity import BreakEven, Crossing, Search, preferred

REACH = 10_000  # times the base value
_SCAN, _FEWEST_NEAR = 400, 12
_PARTS, _ROUNDS = 8, 13
_MOST_CHANGES = 2_000
_AT_ONCE = 2_000_000  # elements of the result, over all the values that are tried together
_ON_THE_BUDGET = phrase(
    'find where the budget passes an amount with `--on "{impact}" --equals X`', impact=TOTAL_IMPACT
)


@dataclass(frozen=True)
class _Change:
    """A change of side, for the set of labels in one row."""

    row: int
    value: float
    before: int
    after: int
    gap: float  # the distance from the level that is left


def _scan(variation: Variation, ends: tuple[float, float], given: bool, count: int) -> Array:
    """The values to try first: evenly between given ends, or else over many orders of magnitude."""
    if given:
        return np.linspace(*ends, 2 * count + 1)
    base, low, high = (
        np.nan_to_num(x) * variation.chosen for x in (variation.base, variation.low, variation.high)
    )
    scale = np.abs(base).max() or np.abs(high).max()
    sizes = (
        scale * np.geomspace(1 / REACH, REACH, count) if scale else np.geomspace(1e-6, 1e9, count)
    )
    near = np.linspace(low.min(), 2 * high.max(), max(count // 2, _FEWEST_NEAR))
    return np.unique(np.clip(np.concatenate([-sizes, [0], sizes, near]), *ends))


class _Sides:
    """Which side each set of labels is on, at some values: a row each, with -1 where it fails."""

    def __init__(self, function: TargetFunction, variation: Variation, level: float | None) -> None:
        self.function, self.variation, self.level = function, variation, level
        self.labels = dict(function.node.labels)
        self.names = self.labels.pop("strategy") if level is None else ("below", "at", "above")
        self._failures: dict[float, Diagnostic | None] = {}

    def failure(self, value: float) -> Diagnostic | None:
        """Why the model has no result at this value, if it has none."""
        if value not in self._failures:
            given = {self.variation.name: self.variation.set_to(np.array([value]))}
            self._failures[value] = self.function(given)[1].get(0)
        return self._failures[value]

    def scan(self, rows: list[int], grid: Array) -> tuple[Array, Array]:
        """The sides of these rows at every value, and their distances from the level."""
        shape, has_result = (len(rows), len(grid)), False
        scanned, gaps = np.empty(shape, np.int32), np.empty(shape)
        for piece, sides, distances in self._in_pieces(grid):
            scanned[:, piece], gaps[:, piece] = sides[rows], distances[rows]
            has_result |= bool((sides >= 0).any())
        if not has_result and (failure := self.failure(grid[0])):
            raise ModelError([failure])
        return scanned, gaps

    def at_own(self, rows: Array, points: Array) -> tuple[Array, Array]:
        """The same, for rows that each have a line of `points`. Any that they share are run once."""
        values, columns = np.unique(points, return_inverse=True)
        found, gaps = np.empty(points.shape, int), np.empty(points.shape)
        for piece, sides, distances in self._in_pieces(values):
            own = np.nonzero((columns >= piece.start) & (columns < piece.stop))
            index = rows[own[0]], columns[own] - piece.start
            found[own], gaps[own] = sides[index], distances[index]
        return found, gaps

    def _in_pieces(self, values: Array) -> Iterator[tuple[slice, Array, Array]]:
        step = 1 + _AT_ONCE // self.function.target.base.values.size
        for piece in (slice(first, first + step) for first in range(0, len(values), step)):
            yield piece, *self._at(values[piece])

    def _at(self, values: Array) -> tuple[Array, Array]:
        """The sides of all the rows, and their distances from the level."""
        result = self.function({self.variation.name: self.variation.set_to(values)})[0]
        found = result.values
        if isinstance(result, Ratios):  # a dominated strategy's negative ratio is below no level
            found = np.where(np.isin(result.quadrants, TRADE_OFFS), found, np.nan)
        if self.level is None:
            sides = preferred(found, list(self.function.node.labels).index("strategy"))
            return sides.reshape(-1, len(values)), np.zeros(
                (sides.size // len(values), len(values))
            )
        gaps = found.reshape(-1, len(values)) - self.level
        return np.where(np.isfinite(gaps), np.sign(gaps) + 1, -1).astype(int), np.abs(gaps)


def _whole_number_set(function: TargetFunction, name: str) -> str:
    """The number that a parameter sets, if that is whole, so that a search cannot vary it smoothly."""
    timelines = (n for n in function.case.program.nodes if isinstance(n.op, ops.Cycles))
    is_simulated_horizon = function.simulator and name in parameters_behind(*timelines)
    if is_simulated_horizon or function.of([name]).varies_horizon:
        return phrase("the number of cycles")
    if (budget := function.case.program.budget) and name in parameters_behind(budget.every):
        return phrase("the number of a budget's cohorts")
    flows = (flow for strategy in function.case.program.strategies for flow in strategy.flows)
    if name in parameters_behind(*filter(None, map(doses.interval, flows))):
        return phrase("the number of cycles between doses")
    curves = (node for node in upstream([function.node]) if isinstance(node.op, ops.Curve))
    lengths = (c.inputs[2] for c in curves if getattr(c.op, "function", "") in STEPPED)
    return phrase("the number of a curve's steps") if name in parameters_behind(*lengths) else ""


def _warn_of_gaps(sides: _Sides | NoisySearch, grid: Array, scanned: Array, is_found: bool) -> bool:
    """A break-even value may lie where the model has no result: between two different sides, or
    where curves cross, for which the spec could give a rule. It gives whether it has warned."""
    variation, held = sides.variation, np.flatnonzero(scanned >= 0)
    hidden = held[:-1][(np.diff(held) > 1) & (np.diff(scanned[held]) != 0)] + 1
    edges = [] if is_found else [i for i in (held[0] - 1, held[-1] + 1) if 0 <= i < len(grid)]
    for i in (*hidden[:1], *edges):
        failure = sides.failure(grid[i])
        if failure and (i in hidden or failure.code == Code.CROSSING.value):
            message = phrase(
                "a break-even value may lie where the model has no result, "
                "as with `{name}` at {value}: {message}",
                name=variation.text,
                value=f"{grid[i]:.4g}",
                message=failure.message,
            )
            warning = replace(failure, code=Code.NOT_VARIED.value, message=message)
            sides.function.case.request.problems.extend([warning])
            return True
    return False


def break_even(
    request: Request,
    on: ir.Formula | None,
    param: ir.Formula,
    level: float | None,
    between: tuple[float, float] | None,
) -> BreakEven:
    function = target_functions(request, on, [param], savings=False)[0]
    variation = variations.one_share(variations.named(function.case, function.run, param))
    measure = function.target.measure
    if not on and measure != "budget" and variation.name in function.unrelated:
        message = phrase(
            "only the budget reads `{name}`, so it cannot change the decision", name=variation.name
        )
        raise error(Code.REQUEST, None, message, _ON_THE_BUDGET)
    if measure == "budget" and level is None:
        message = phrase("there is no decision that could change")
        raise error(Code.REQUEST, None, message, _ON_THE_BUDGET)
    if measure == "extra_cost" or (level is None and measure != "net_benefit"):
        hint = phrase(
            "give the spec's `decision` a `threshold`, or use `--on RESULT --equals VALUE`"
        )
        raise error(Code.REQUEST, None, phrase("there is no decision that could change"), hint)
    if not np.isfinite([level or 0, *(between or ())]).all() or (
        between and between[0] >= between[1]
    ):
        hint = phrase("give finite numbers, and the lower end of `--between` first")
        raise error(Code.REQUEST, None, phrase("the search has no level or no room"), hint)
    if setting := _whole_number_set(function, variation.name):
        message = phrase(
            "`{name}` sets {number}, which has no values in between",
            name=variation.name,
            number=setting,
        )
        hint = phrase("compare its values as scenarios")
        raise error(Code.NOT_VARIABLE, param.span, message, hint)
    ends = between or variations.bounds(request.spec.params[variation.name])
    where = {**request.where, **({"strategy": request.compare[1:]} if request.compare else {})}
    if function.simulator:
        grid = _scan(variation, ends, bool(between), noisy_search.SCAN)
        searches = _noisy_searches(NoisySearch(function, variation, level), grid, where)
    else:
        grid = _scan(variation, ends, bool(between), _SCAN)
        searches = _searches(_Sides(function, variation, level), grid, where)
    if values := [crossing.value for search in searches for crossing in search.crossings]:
        given = {variation.name: variation.set_to(np.array(values))}
        function.repairs.warn(
            given,
            lambda i: phrase(
                "with `{name}` at {value}", name=variation.text, value=f"{values[i]:.4g}"
            ),
        )
    # The answer rests on the break-even values, or else on the whole of each search.
    tried = values or [x for one in searches for x in np.linspace(one.low, one.high, _PARTS)]
    if tried:
        calibrated.warn_of_varied(function.case, function.run, [(variation, np.unique(tried))])
    return BreakEven(function.target, variation.input, level, searches, request.compare)


def _searches(sides: _Sides, grid: Array, where: Where) -> list[Search]:
    function, variation, level = sides.function, sides.variation, sides.level
    wanted = {row: at for row, (at, _) in places(sides.labels, where).items()}
    scanned, gaps = sides.scan(list(wanted), grid)
    changes = defaultdict(list)
    for change in _narrowed_down(sides, grid, scanned, list(wanted)):
        changes[change.row].append(change)
    bases, searches = variation.shown(variation.base, function.parallel(variation)), []
    warned = False
    for (row, labels), own_sides, own_gaps in zip(wanted.items(), scanned, gaps, strict=True):
        own, holds = _merged(changes[row]), own_sides >= 0
        if not holds.any() or (level is not None and not np.nan_to_num(own_gaps).any()):
            continue  # such as the comparator's difference from itself
        typical = np.median(own_gaps[holds])
        crossings = [
            Crossing(
                c.value, sides.names[c.before], sides.names[c.after], c.gap > 1e-6 * float(typical)
            )
            for c in own
            if min(c.before, c.after) >= 0
        ]
        # Checks of bounds let a value be a billionth outside, which is rounded away here.
        reached = [*grid[holds].tolist(), *(round(change.value, 8) + 0.0 for change in own)]
        base = element(bases, labels)
        first = sides.names[own_sides[holds][0]]
        searches.append(Search(labels, base, min(reached), max(reached), first, crossings))
        if not warned:
            warned = _warn_of_gaps(sides, grid, own_sides, bool(crossings))
    return searches


def _noisy_searches(sides: NoisySearch, grid: Array, where: Where) -> list[Search]:
    function, variation, searches, warned = sides.function, sides.variation, [], False
    simulator, bases = (
        function.simulator,
        variation.shown(variation.base, function.parallel(variation)),
    )
    assert simulator
    wanted = {row: at for row, (at, _) in places(sides.labels, where).items()}
    remedy = phrase("to be quicker, lower `--individuals`")
    simulator.expect(len(grid) + noisy_search.EXTRA_RUNS * len(wanted), remedy)
    if all(map(sides.failure, grid.tolist())):
        raise ModelError(filter(None, [sides.failure(grid[0])]))
    for row, labels in wanted.items():
        if search := sides.search(row, labels, grid, element(bases, labels)):
            searches.append(search)
            is_found = bool(search.crossings)
            warned = warned or _warn_of_gaps(sides, *sides.tried(row), is_found)
    simulator.finish()
    noise.warn_of_searches(function.case, variation.text, searches)
    return searches


def _merged(changes: list[_Change]) -> list[_Change]:
    """Joins changes that lie at almost the same value, since rounding makes the sides flicker there."""
    kept: list[_Change] = []
    for change in changes:
        if kept and math.isclose(kept[-1].value, change.value, rel_tol=1e-8):
            kept[-1] = replace(kept[-1], after=change.after)
        else:
            kept.append(change)
    return [change for change in kept if change.before != change.after]


def _narrowed_down(sides: _Sides, grid: Array, scanned: Array, rows: list[int]) -> list[_Change]:
    """The changes that the scan of these rows found, each narrowed down by repeated subdivision."""
    which, at = np.nonzero(np.diff(scanned))
    row, low, high = np.array(rows, dtype=int)[which], grid[at], grid[at + 1]
    found: list[_Change] = []
    for _ in range(_ROUNDS if len(row) else 0):
        if len(row) > _MOST_CHANGES:
            message = phrase(
                "the answer changes more than {most} times", most=grouped(_MOST_CHANGES)
            )
            hint = phrase("narrow the search with `--between` or `--where`")
            raise error(Code.REQUEST, None, message, hint)
        points = np.linspace(low, high, _PARTS + 1, axis=1)
        side, gap = sides.at_own(row, points)
        i, j = np.nonzero(np.diff(side))
        row, low, high = row[i], points[i, j], points[i, j + 1]
        # Ten digits, since ties are judged to twelve.
        value = [float(f"{x:.10g}") + 0.0 for x in np.where(low * high <= 0, 0, (low + high) / 2)]
        left = np.fmax(gap[i, j], gap[i, j + 1])
        found = list(map(_Change, row, value, side[i, j], side[i, j + 1], left.tolist()))
        if not len(row):
            break
    return found
