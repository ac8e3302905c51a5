"""The result that a sensitivity analysis watches, as a function of the parameters."""

from collections.abc import Collection, Mapping, Sequence

from modelspec import ir
from modelspec.analysis.case import Case
from modelspec.analysis.dsa.variations import Variation
from modelspec.arrays import Array
from modelspec.backends.engine import BatchFunction
from modelspec.backends.engine.plan import cells
from modelspec.diagnostics import Code, Diagnostic, error
from modelspec.lower import Extras
from modelspec.lower.kinds import require_number
from modelspec.program import GraphBuilder, Node
from modelspec.program.reach import parallel_axes
from modelspec.results.request import Request
from modelspec.results.sensitivity import Target

DEFAULT_TARGET = "incremental_net_benefit"


class TargetFunction:
    """Gives one result for other values of the parameters.

    The result is `on`, or else net monetary benefit over the comparator, or else a main result.
    `varied` are the parameters, or selections of their elements, that the user has named.
    """

    def __init__(
        self, request: Request, on: ir.Formula | None, varied: Sequence[ir.Formula] = ()
    ) -> None:
        case = Case.of(request, Extras(formulas=[on] if on else [], selections=varied))
        program, comparator = case.program, None
        if on:
            name = ir.formula_text(on)
            self.node = program.formulas[name]
            require_number(self.node.kind, on.span)
        elif (benefit := program.decision.get("net_benefit")) and len(program.strategies) > 1:
            graph, axis = GraphBuilder.extending(program), benefit.axis("strategy")
            assert axis
            name, comparator = DEFAULT_TARGET, axis.labels[0]
            self.node = graph.call("difference", benefit, graph.element(benefit, axis, 0))
            case = case.extended(graph, [self.node])
        else:
            name = _main_result(case)
            self.node = program.outputs[name]
        self.case = case
        self.run = case.run([*program.distribution_requirements, *program.range_requirements])
        self.target = Target(name, self.run.labelled(self.node), case.units, comparator)
        self._functions: dict[frozenset[str], BatchFunction] = {}

    def of(self, parameters: Collection[str]) -> BatchFunction:
        if (key := frozenset(parameters)) not in self._functions:
            self._functions[key] = BatchFunction(self.run, key, [self.node])
        return self._functions[key]

    def __call__(
        self, given: Mapping[str, Array], only: Mapping[str, Array] | None = None
    ) -> tuple[Array, dict[int, Diagnostic]]:
        """The result at each point along the last axis of what is `given`, and any errors by point."""
        (values,), errors = self.of(given)(given, only)
        return values, errors

    def parallel(self, variation: Variation) -> set[str]:
        """The dimensions along which a parameter's elements can all move at once, because each
        affects only the result at its own label."""
        axes = parallel_axes(variation.node, self.node)
        return {axis.name for axis in axes if axis.position != variation.shares}


def _main_result(case: Case) -> str:
    """The first indicator or outcome among those with fewest elements, and money if there is any."""
    spec, outputs = case.spec, case.program.outputs
    if spec.equity and spec.equity.impacts:
        return spec.equity.impacts[0]
    names = [name for name in spec.indicators or spec.outcomes if not outputs[name].kind.is_text]
    if not names:
        hint = "add an `indicator`, or name a value with `--on`"
        raise error(Code.REQUEST, None, "the spec has no result to watch", hint)
    return min(names, key=lambda name: _preference(outputs[name]))


def _preference(node: Node) -> tuple[bool, int]:
    return not node.kind.currencies, cells(node, 1)
