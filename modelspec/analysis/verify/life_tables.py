"""Finds the curves of general mortality that a model's deaths can be compared with."""

from collections.abc import Iterable, Sequence

from modelspec.analysis.timing.formulas import Formulas, written_inputs
from modelspec.analysis.timing.words import is_age
from modelspec.depth import inputs_first
from modelspec.program import Node, Process, ops
from modelspec.program.reach import parameters_behind, upstream
from modelspec.program.shapes import follows_clock


def _is_by_age(node: Node) -> bool:
    op = node.op
    return (
        isinstance(op, ops.Curve)
        and op.function == "rates"
        and is_age(str(op.over and op.over.name))
    )


def _names(nodes: Iterable[Node]) -> set[str]:
    return {node.op.name for node in upstream(nodes) if isinstance(node.op, ops.Named)}


class LifeTables:
    """A life table is a `rates_curve` over age that starts `from:` some age, or a `mix` of such."""

    def __init__(self, formulas: Formulas) -> None:
        self.program, self._found = formulas.program, set[Node]()
        for node in (
            node for node in formulas.nodes if node.kind.is_curve and not follows_clock(node)
        ):
            inner = [source for source in node.inputs if source.kind.is_curve]
            if _is_by_age(node):
                is_one = any(formulas.values(node.inputs[2]))
            else:
                is_changed = isinstance(node.op, ops.Curve) and node.op.function != "mix"
                is_one = not is_changed and self._found.issuperset(inner)
            self._found |= {node} if is_one else set()

    @property
    def declared(self) -> dict[str, Node]:
        return {name: node for name, node in self.program.curves.items() if node in self._found}

    @property
    def parameters(self) -> set[str]:
        """Those that `verify` itself reads, even if no result does."""
        return parameters_behind(*self.declared.values())

    def within(self, roots: Iterable[Node]) -> list[Node]:
        def inputs(node: Node) -> Sequence[Node]:
            return () if node in self._found else written_inputs(node)

        return [node for node in inputs_first(roots, inputs, id) if node in self._found]

    def of(self, process: Process, deaths: Sequence[Node]) -> list[Node]:
        """Those that the process's `deaths` read, or else those that are declared. One that only
        moves the living of a Markov model is a table of incidence."""
        if in_use := self.within(deaths):
            return list({node.id: node for node in in_use}.values())
        others = _names(move.chance for move in process.moves)
        others |= _names(source for node in self.declared.values() for source in node.inputs)
        return [node for name, node in self.declared.items() if name not in others]


def name_of(table: Node) -> str:
    return table.op.name if isinstance(table.op, ops.Named) else "rates_curve"


def first_age(table: Node) -> tuple[Node, Node]:
    """The age at time 0, and its unit."""
    _, unit, origin = next(filter(_is_by_age, upstream([table]))).inputs
    return origin, unit
