"""Which elements of a parameter a deterministic analysis varies, and between which ends."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np

from modelspec import ir
from modelspec.analysis import intervals
from modelspec.analysis.case import Case
from modelspec.arrays import Array, LabelledArray
from modelspec.backends.engine import Run, sampling
from modelspec.backends.engine.run import arranged
from modelspec.diagnostics import Code, error, nearest, phrase
from modelspec.functions.kinds import RANGES
from modelspec.program import Axis, Node
from modelspec.results.sensitivity import DEFAULT_SWING, Basis, VariedInput

MOST_ELEMENTS = 12  # of one parameter, that are varied one by one


@dataclass(frozen=True)
class Variation:
    """Some elements of a parameter, to be varied together. Its arrays have all the Program's axes."""

    name: str
    node: Node
    chosen: Array  # true at those elements
    keys: dict[str, str]  # the labels that choose them
    basis: Basis
    base: Array
    low: Array
    high: Array
    # If the elements are shares of a whole, the position of their axis. The other shares then make
    # room for those that are varied.
    shares: int | None

    @property
    def input(self) -> VariedInput:
        return VariedInput(self.name, tuple(self.node.labels), self.keys, self.basis)

    @property
    def text(self) -> str:
        return self.input.text

    def set_to(self, values: Array) -> Array:
        """The whole parameter, once for each of the values along their last axis."""
        whole = np.where(self.chosen, values, self.base)
        if self.shares is None:
            return whole
        varied, rest = (
            np.where(side, whole, 0).sum(self.shares, keepdims=True)
            for side in (self.chosen, ~self.chosen)
        )
        return np.where(self.chosen, whole, whole * (1 - varied) / np.where(rest > 0, rest, 1))

    def between(self, parts: Array) -> Array:
        """The values that lie these parts of the way from `low` to `high`."""
        return self.low * (1 - parts) + self.high * parts

    def shown(self, values: Array, dims: Collection[str]) -> LabelledArray:
        """The chosen elements of these values, by those of `dims` that the keys leave open. It is NaN
        where the other dimensions hold different values."""
        labels, node = self.node.labels, self.node
        kept = {dim: known for dim, known in labels.items() if dim in dims and dim not in self.keys}
        others = tuple(i for i, dim in enumerate(labels) if dim not in kept)
        array, chosen = arranged(node, values), arranged(node, self.chosen)
        least = np.where(chosen, array, np.inf).min(others)
        most = np.where(chosen, array, -np.inf).max(others)
        return LabelledArray(np.where(least == most, least, np.nan), kept)


def bounds(param: ir.Param) -> tuple[float, float]:
    """The least and the greatest value that a parameter's kind allows."""
    return RANGES.get(param.kind.name if param.kind else "", (-math.inf, math.inf))


def parameter_name(formula: ir.Formula) -> str:
    """Of a parameter that is given by name, or by a selection of its elements."""
    whole = formula.base if isinstance(formula, ir.Select) else formula
    return whole.name if isinstance(whole, ir.Name) else ir.formula_text(whole)


def named(case: Case, run: Run, formula: ir.Formula) -> Variation:
    """The variation of a parameter that is given by name, or by a selection of its elements."""
    name, keys = parameter_name(formula), formula.keys if isinstance(formula, ir.Select) else ()
    if name not in case.spec.params:
        hint = nearest(name, case.spec.params)
        message = phrase("`{name}` is not a parameter", name=name)
        raise error(Code.REQUEST, formula.span, message, hint)
    if name not in case.program.inputs or case.program.inputs[name].kind.is_text:
        message = phrase("`{name}` is text or reads a clock, so it cannot be varied", name=name)
        hint = phrase("compare its values as scenarios")
        raise error(Code.NOT_VARIABLE, formula.span, message, hint)
    variation = of_whole(case, run, name)
    if not keys:
        return variation
    chosen = run.value(case.program.selections[ir.formula_text(formula)]) != 0
    if not chosen.any():
        message = phrase("`{name}` has no such element", name=name)
        raise error(Code.REQUEST, formula.span, message, phrase("check the labels"))
    index = np.argwhere(chosen)[0]
    axes = [axis for axis in variation.node.dimensions if axis.name in {key.name for key in keys}]
    return replace(
        variation, chosen=chosen, keys={a.name: a.labels[index[a.position]] for a in axes}
    )


def one_share(variation: Variation) -> Variation:
    """The same variation, unless it moves all the shares of a whole, which cannot all rise."""
    for axis in variation.node.dimensions:
        if axis.position == variation.shares and axis.name not in variation.keys:
            message = phrase("the shares of `{name}` cannot all move at once", name=variation.name)
            hint = phrase(
                "name one, as in `{name}[{dimension}: {label}]`",
                name=variation.name,
                dimension=axis.name,
                label=ir.label_text(axis.labels[0]),
            )
            raise error(Code.REQUEST, None, message, hint)
    return variation


def of_whole(case: Case, run: Run, name: str) -> Variation:
    """Over its range, or else 95% of its draws, or else by a fixed share of its base value."""
    node, distribution = case.program.inputs[name], case.program.distributions.get(name)
    base, (least, most), shares = run.value(node), bounds(case.spec.params[name]), None
    # A posterior does not say that it is of shares, but its prior does.
    prior = case.program.priors.get(name, distribution)
    for part in (*distribution.parts, prior) if distribution and prior else ():
        if part.shares:
            least, most, shares = 0, 1, part.shares.position
    swing = DEFAULT_SWING * np.abs(base)
    low, high = (np.clip(base + side * swing, least, most) for side in (-1, 1))
    variation = Variation(
        name, node, np.ones_like(base, dtype=bool), {}, "percent", base, low, high, shares
    )
    if name in case.program.ranges:
        low, high = map(run.value, case.program.ranges[name])
        return replace(variation, basis="range", low=low, high=high)
    if distribution and name in case.program.drawn:
        low, high = intervals.interval(distribution, run)
        # Where a stated interval is lost or is a prior's, "the 95% interval" would be taken for it.
        is_other = intervals.is_lost(distribution, run).any() or name in case.program.priors
        basis: Basis = "draws" if is_other else "interval"
        return replace(variation, basis=basis, low=low, high=high)
    return variation


def with_room(case: Case, run: Run, name: str) -> Variation:
    """A parameter's variation, with ends made up for any elements that have no room to move."""
    whole = of_whole(case, run, name)
    stuck, (least, most) = ~(whole.low < whole.high), bounds(case.spec.params[name])
    low, high = (
        np.clip(whole.base + side * np.maximum(abs(whole.base) / 2, 0.5), least, most)
        for side in (-1, 1)
    )
    return replace(
        whole, low=np.where(stuck, low, whole.low), high=np.where(stuck, high, whole.high)
    )


def warn_of_held_elements(case: Case, run: Run, variation: Variation) -> None:
    """Where the ends come from a distribution, an element that a change has left with none stays."""
    if variation.basis not in ("interval", "draws"):
        return
    parts = case.program.distributions[variation.name].parts
    is_drawn = np.logical_or.reduce([sampling.applies(part, run) for part in parts])
    if (variation.chosen & np.isfinite(variation.base) & ~is_drawn).any():
        message = phrase(
            "some elements of `{name}` have no distribution, so they are not varied",
            name=variation.name,
        )
        hint = phrase("give it a `range`, or bring a distribution with the change")
        case.request.problems.add(Code.NOT_VARIED, variation.node.span, message, hint)


def axes_apart(variation: Variation, together: Collection[str]) -> list[Axis]:
    """The axes along which its elements are varied one by one: all but those in `together`, if that
    gives few elements."""
    axes = [a for a in variation.node.dimensions if a.name not in {*together, *variation.keys}]
    others = tuple(set(range(variation.chosen.ndim)) - {axis.position for axis in axes})
    lengths = {axis.position: len(axis.labels) for axis in axes}
    shape = [lengths.get(position, 1) for position in range(variation.chosen.ndim)]
    if np.broadcast_to(variation.chosen.any(others, keepdims=True), shape).sum() <= MOST_ELEMENTS:
        return axes
    return [axis for axis in axes if axis.name == "strategy" or axis.position == variation.shares]


def by_element(variation: Variation, together: Collection[str]) -> Iterator[Variation]:
    """A variation of each element, if they are few. Along the dimensions in `together`, all the
    elements move at once."""
    axes = axes_apart(variation, together)
    for index in np.ndindex(*(len(axis.labels) for axis in axes)):
        chosen, keys = variation.chosen, dict(variation.keys)
        for axis, i in zip(axes, index, strict=True):
            shape = [-1 if position == axis.position else 1 for position in range(chosen.ndim)]
            chosen = chosen & (np.arange(len(axis.labels)) == i).reshape(shape)
            keys[axis.name] = axis.labels[i]
        if chosen.any():
            yield replace(variation, chosen=chosen, keys=keys)
