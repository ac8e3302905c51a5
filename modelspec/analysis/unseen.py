"""Finds outcomes that are equal in two strategies only because no individual happened to differ.

Their increment is 0 with an error of 0, which looks exact. It is exact if both strategies put the
same numbers through the same formulas, so that is what is compared.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import combinations, islice

import numpy as np

from modelspec.analysis.sampling import Sampling
from modelspec.arrays import Array
from modelspec.backends.engine import Run
from modelspec.depth import inputs_first
from modelspec.diagnostics import Code
from modelspec.functions.primitives import Primitive
from modelspec.program import Node, ops
from modelspec.program.reach import upstream
from modelspec.results.noise import errors_of

_MOST_TRIED = 20  # sets of labels, for each outcome and pair


def unseen_differences(sampling: Sampling, names: Iterable[str]) -> Iterator[tuple[str, str, str]]:
    """Each of these outcomes, with two such strategies."""
    run = sampling.run
    # An outcome with no error is the same for everyone, unless that is because of such a branch.
    has_untaken_branch = any(found.code == Code.NOISY.value for found in run.warnings())
    for name in names:
        node = run.program.outputs[name]
        found, others = (
            sampling.labelled(node),
            [a for a in node.dimensions if a.name != "strategy"],
        )
        for a, b in combinations(run.program.strategies, 2):
            first, second = found.sel(strategy=a.name), found.sel(strategy=b.name)
            terms = [[f.total for f in own.flows if f.outcome == name] for own in (a, b)]
            may_vary = has_untaken_branch and any(t.individual for own in terms for t in own)
            equal = (first.values == second.values) & ((errors_of(first).values > 0) | may_vary)
            for index in islice(np.argwhere(equal), _MOST_TRIED):
                forms = _Forms(run, {x.position: i for x, i in zip(others, index, strict=True)})
                if forms.of_sum(terms[0]) != forms.of_sum(terms[1]):
                    yield name, a.name, b.name
                    break


def alike_by_chance(sampling: Sampling, names: Iterable[str]) -> Iterator[tuple[str, str]]:
    """The outcomes, each with a strategy, whose payoffs read a `person` and yet came out the same for all."""
    program = sampling.run.program
    for name in names if program.persons else ():
        errors = errors_of(sampling.labelled(program.outputs[name]))
        for strategy in program.strategies:
            if not errors.sel(strategy=strategy.name).values.any():
                flows = (flow for flow in strategy.flows if flow.outcome == name)
                terms = [flow.total for flow in flows if _reads_person(flow.written)]
                if _Forms(sampling.run, {}).of_sum(terms):  # which leaves out all that must be 0
                    yield name, strategy.name


def _reads_person(amount: Node) -> bool:
    return any(getattr(node.op, "role", "") == "person" for node in upstream([amount]))


class _Forms:
    """Numbers formulas so that two which must give the same value at one set of labels are alike."""

    def __init__(self, run: Run, indices: Mapping[int, int]) -> None:
        self._run, self._indices = run, indices
        self._numbers: dict[Hashable, int] = {}
        self._of: dict[int, int] = {}  # by a node's id
        self._values: dict[int, Array] = {}  # by form, of those that are the same for everyone
        self._zero, self._one = (self._constant(np.array(x)) for x in (0.0, 1.0))

    def of_sum(self, terms: Sequence[Node]) -> list[int]:
        for node in inputs_first(terms, self._inputs, lambda node: node.id):
            if node.id not in self._of:
                self._of[node.id] = self._form(node)
        return sorted(form for term in terms if (form := self._of[term.id]) != self._zero)

    def _inputs(self, node: Node) -> Sequence[Node]:
        return node.inputs if node.individual or node.by_cycle else ()

    def _number(self, key: Hashable) -> int:
        return self._numbers.setdefault(key, len(self._numbers))

    def _constant(self, values: Array) -> int:
        if (values == values.flat[0]).all():
            values = np.asarray(values.flat[0])
        form = self._number((values.shape, (values + 0.0).tobytes()))
        self._values[form] = values
        return form

    def _form(self, node: Node) -> int:
        if not (node.individual or node.by_cycle):
            values = self._run.value(node)
            for position, i in self._indices.items():
                values = values.take([i], position) if values.shape[position] > 1 else values
            return self._constant(values)
        inputs = [self._of[source.id] for source in node.inputs]
        match node.op:
            case ops.Named():
                return inputs[0]
            case ops.Choose() if (
                test := self._values.get(inputs[0])
            ) is not None and not test.ndim:
                return inputs[1] if test else inputs[2]
            case ops.Apply(Primitive.MULTIPLY) | ops.Total() | ops.ZeroFaults() if (
                self._zero in inputs
            ):
                return self._zero
            case ops.Apply(Primitive.MULTIPLY) if self._one in inputs:
                return inputs[inputs[0] == self._one]
            case ops.Carried(position):
                return self._number(self._carried(node.inputs[0], position))
        return self._number((node.op, *inputs))

    def _carried(self, carry: Node, position: int) -> Hashable:
        """A state or a track depends on only those others that its own formula reads."""
        count = len(carry.inputs) // 2
        firsts, updates = carry.inputs[1 : 1 + count], carry.inputs[1 + count :]

        def read(i: int) -> list[int]:
            held = (node.op for node in upstream([updates[i]]) if isinstance(node.op, ops.Held))
            return [op.position for op in held if op.position < count]

        reached, new = set[int](), {position}
        while new:
            reached |= new
            new = {j for i in new for j in read(i)} - reached
        forms = ((self._of[firsts[i].id], self._of[updates[i].id]) for i in sorted(reached))
        return position, self._of[carry.inputs[0].id], *forms
