"""Convolves by the fast Fourier transform, where that is sure to be accurate enough.

It is several times quicker than adding up the products. But its error is spread over all the cycles,
so it swamps a share that is tiny or 0. It is therefore used only for nodes that go into totals by
sums and products, and a bound on its error is carried along. A total that the bound leaves in doubt is
worked out again without it, as is anything that a check for faults reads.
"""

import math
from collections.abc import Collection, Sequence

import numpy as np

from modelspec.arrays import Array
from modelspec.backends.engine import sojourns
from modelspec.backends.engine.factoring import CycleSum
from modelspec.backends.engine.operations import COMPUTE
from modelspec.program import Node, Program
from modelspec.program.reach import downstream
from modelspec.program.shapes import operation

_TOLERANCE = 1e-10  # of a total
_SHORTEST = 100  # cycles, below which the products are as quick
# A convolution's errors sum to less than this, times the root of its length and each series' sum.
_ROUNDING = 4 * float(np.finfo(float).eps)


def estimable(work: Sequence[Node], checked: Sequence[Node]) -> set[int]:
    """The ids of the nodes that may be estimated. Each of the `work` comes after its inputs."""
    convolved = downstream(work, (n.id for n in work if isinstance(n.op, sojourns.Stayers)))
    exact = {node.id for node in checked}
    for node in reversed(work):
        read = [source.id for source in node.inputs if source.id in convolved]
        if node.id in exact or not _is_linear(node, len(read)):
            exact.update([node.id, *read])
    return {node.id for node in work if node.by_cycle} & convolved - exact


def _is_linear(node: Node, estimated_inputs: int) -> bool:
    if operation(node) in ("+", "total"):
        return True
    scales = isinstance(node.op, sojourns.Stayers | sojourns.Previous | CycleSum)
    return estimated_inputs <= 1 and (scales or operation(node) == "*")


class Estimates:
    """Computes such `nodes` for one batch."""

    def __init__(self, program: Program, nodes: Collection[int]) -> None:
        self._program, self.nodes = program, nodes
        self._errors: dict[int, Array] = {}  # bounds on each node's errors, summed over the cycles
        self._spectra: dict[tuple[int, int, int], Array] = {}  # of the kernels

    def compute(self, node: Node, inputs: Sequence[Array]) -> Array:
        if isinstance(node.op, sojourns.Stayers):
            return self._stayers(node, *inputs)
        self._errors[node.id] = self._inherited(node, inputs)
        return COMPUTE[type(node.op)](node.op, inputs, self._program)

    def is_accurate(self, node: Node, inputs: Sequence[Array], total: Array) -> bool:
        """Whether a `CycleSum` is, at every label and draw."""
        return bool((self._inherited(node, inputs) <= _TOLERANCE * np.abs(total)).all())

    def _inherited(self, node: Node, inputs: Sequence[Array]) -> Array:
        """The errors of a sum's terms, or those of a product's factor times the greatest of the other."""
        errors = [self._errors[source.id] for source in node.inputs if source.id in self._errors]
        found = np.asarray(sum(errors))
        if errors and (isinstance(node.op, CycleSum) or operation(node) == "*"):
            for source, values in zip(node.inputs, inputs, strict=True):
                if source.id not in self._errors:
                    found = found * np.abs(values).max(axis=0, keepdims=True)
        return found

    def _stayers(self, node: Node, entrants: Array, stay: Array, kernel: Array) -> Array:
        if kernel.shape[1] == 1:  # nobody stays longer than the horizon, nor than `stay` lets them
            reach = np.abs(kernel) / np.maximum(1 - stay.max(0, keepdims=True), 1 / len(entrants))
        else:
            reach = np.abs(kernel).sum(axis=1, keepdims=True)
        reach = reach * max(stay.max(), 1) ** len(entrants)  # it passes 1 only if it is invalid
        errors = [self._errors.get(node.inputs[0].id, np.zeros(()))]

        def convolved(a: Array, b: Array, length: int) -> Array:
            if min(len(a), len(b)) < _SHORTEST:
                return sojourns.convolved(a, b, length)
            size = _quick_size(len(a) + len(b) - 1)
            if (key := (node.inputs[2].id, len(b), size)) not in self._spectra:
                self._spectra[key] = np.fft.rfft(b, size, axis=0)
            spectrum = np.fft.rfft(a, size, axis=0) * self._spectra[key]
            found = np.fft.irfft(spectrum, size, axis=0)[:length]
            errors.append(_ROUNDING * math.sqrt(size) * a.sum(axis=0, keepdims=True))
            if b.min() >= 0:
                np.maximum(found, 0, out=found)
            return sojourns.padded(found, 0, length)

        found = sojourns.stayers(entrants, stay, kernel, convolve=convolved)
        self._errors[node.id] = sum(errors) * reach
        return found


def _quick_size(least: int) -> int:
    """A length with only small factors."""
    return min(n << (-(-least // n) - 1).bit_length() for n in (1, 3, 5, 9, 15, 25, 27))
