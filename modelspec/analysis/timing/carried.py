"""What lies behind a person or a track, so that the checks see through one as through a parameter."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from modelspec import ir
from modelspec.program import Node, Process, Program, ops
from modelspec.program.flows import Track

_IN_OWN_UNIT = ("mean", "min", "mode", "max", "lower", "upper")  # of a distribution's arguments


@dataclass(frozen=True)
class Increase:
    """`set x = x + step`, for all who spend a cycle in a state."""

    state: str
    assignment: ir.Assignment
    step: ir.Formula


@dataclass(frozen=True)
class DeclaredTrack:
    """A track, in one entry into its model."""

    declared: ir.Value
    markov: ir.Markov
    process: Process
    track: Track

    @property
    def increases(self) -> Iterator[Increase]:
        name = self.declared.name
        for state in self.markov.states:
            usual = (branch.body for branch in state.body.branches if branch.chance is None)
            for one in (one for body in (state.body, *usual) for one in body.assignments):
                formula = one.formula
                if one.name == name and isinstance(formula, ir.Binary) and formula.operator == "+":
                    for own, step in ((formula.left, formula.right), (formula.right, formula.left)):
                        if isinstance(own, ir.Name) and own.name == name:
                            yield Increase(state.name, one, step)

    @property
    def is_clock(self) -> bool:
        """Whether it counts time, and not events."""
        lasting = {state.name for state in self.process.lasting}
        return any(increase.state in lasting for increase in self.increases)


class Tracks:
    def __init__(self, spec: ir.Spec, program: Program) -> None:
        self._found: dict[tuple[Node, str], DeclaredTrack] = {}
        for *_, process in program.entries:
            if isinstance(markov := spec.parts[process.name], ir.Markov):
                for declared, track in zip(markov.tracks, process.tracks, strict=True):
                    found = DeclaredTrack(declared, markov, process, track)
                    self._found[process.timeline.cycle, track.name] = found

    def __iter__(self) -> Iterator[DeclaredTrack]:
        return iter(self._found.values())

    def read_by(self, node: Node) -> DeclaredTrack | None:
        """The track that this node stands for in a formula."""
        op = node.op
        return self._found.get((node.inputs[0], op.name)) if isinstance(op, ops.Held) else None


def person_sources(node: Node) -> Sequence[Node]:
    """For a person that has a distribution, the arguments that are in the person's own unit."""
    if not (isinstance(node.op, ops.Named) and node.op.role == "person"):
        return ()
    for drawn in (node.inputs[0], *node.inputs[0].inputs):
        if isinstance(drawn.op, ops.Quantile):
            names = (name for name in drawn.op.arguments if name != "fit")  # which is no number
            arguments = zip(names, drawn.inputs[2:], strict=True)
            return [value for name, value in arguments if name in _IN_OWN_UNIT]
    return ()
