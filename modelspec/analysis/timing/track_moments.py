"""Warns where a track seems to be read at another moment than the author had in mind.

A `set` acts at the end of a cycle, `time` is its start, and a state's payoff reads a track at
whichever of the two `count` says.
"""

from collections.abc import Iterable, Iterator

from modelspec import ir
from modelspec.analysis.timing import doses, words
from modelspec.analysis.timing.carried import DeclaredTrack
from modelspec.analysis.timing.formulas import Formulas, written_inputs
from modelspec.depth import inputs_first
from modelspec.diagnostics import Code, Diagnostic, phrase
from modelspec.program import Flow, Node, Occasion, ops
from modelspec.program.shapes import operation, unwrapped


def slips(formulas: Formulas) -> Iterator[Diagnostic]:
    flows = [flow for strategy in formulas.program.strategies for flow in strategy.flows]
    for track in formulas.tracks:
        own = _Readings(formulas, track, [f for f in flows if f.process == track.markov.name])
        yield from (*own.shortened_periods(), *own.times_since(), *own.late_courses())


class _Readings:
    def __init__(self, formulas: Formulas, track: DeclaredTrack, flows: list[Flow]) -> None:
        self.formulas, self.track, self.flows = formulas, track, flows
        self.name, self.count = track.declared.name, track.markov.count
        self.starts_at_zero = formulas.constant(track.track.first) == 0

    def _is_track(self, node: Node) -> bool:
        return self.formulas.tracks.read_by(unwrapped(node)) is self.track

    def _paid_at_end(self, states: Iterable[str | None] = ()) -> list[Node]:
        """The formulas of the payoffs that those who are counted after a cycle read."""
        flows = [flow for flow in self.flows if flow.occasion is Occasion.AFTER]
        flows = [flow for flow in flows if not states or flow.state in states]
        is_counted = self.count in ("end", "half_cycle")
        return inputs_first([flow.written for flow in flows if is_counted], written_inputs, id)

    def _counting_states(self) -> Iterator[str]:
        """Those in which every cycle works the track out anew from itself."""
        yield from (increase.state for increase in self.track.increases)
        for state in self.track.markov.states:
            own = (one.formula for one in state.body.assignments if one.name == self.name)
            if self.name in ir.names_used(own, local=True):
                yield state.name

    def shortened_periods(self) -> Iterator[Diagnostic]:
        """`if years_on_drug < 5`. Nobody enters a state at time 0, so a starter's first count is lost."""
        starting = {s.name for s in self.track.process.states if s.start.op != ops.Number(0)}
        states = starting.intersection(self._counting_states())
        if not (states and self.starts_at_zero) or words.is_own_age(self.name):
            return
        for node in self._paid_at_end(states):
            if operation(node) in ("<", "<=", ">", ">=") and any(map(self._is_track, node.inputs)):
                message = phrase(
                    "with `count: {count}`, this payoff reads `{name}` after its `set`, "
                    "so it switches sooner than a chance with the same test",
                    count=self.count,
                    name=self.name,
                )
                hint = phrase(
                    "pay it `every 1 cycle`, which reads the start of the cycle; or test `time`"
                )
                yield Diagnostic(Code.SHRUNK_PAYOFF.value, node.span, message, hint)

    def times_since(self) -> Iterator[Diagnostic]:
        """`set last = time`, and then `time - last`."""
        assigned, at_end = {unwrapped(n).id for n in self.track.track.assigned}, self._paid_at_end()
        for node in (node for node in self.formulas.nodes if operation(node) == "-"):
            clock, since = node.inputs
            if not (self._is_track(since) and clock.by_cycle and not clock.individual):
                continue
            if unwrapped(clock).id in assigned or node in at_end:
                message = phrase(
                    "this time since `{name}` can be a cycle out, "
                    "since a clock gives the start of a cycle and a `set` acts at its end",
                    name=self.name,
                )
                hint = phrase(
                    "count it: `set since = since + cycle_length` in the state, "
                    "and `set since = 0` on the event"
                )
                yield Diagnostic(Code.DOUBTFUL_INDIVIDUALS.value, node.span, message, hint)

    def late_courses(self) -> Iterator[Diagnostic]:
        """`price * started every 6 months for 3 years`, where `started` comes on within the state."""
        for flow in self.flows if self.starts_at_zero else ():
            if (
                doses.has_end(flow)
                and self._switches_on(flow.written)
                and self._is_set_within(flow)
            ):
                message = phrase(
                    "these doses and their `for` keep their own clock, "
                    "and do not start again when `{name}` is set",
                    name=self.name,
                )
                hint = phrase("move those who start the course to a state of their own")
                yield Diagnostic(Code.DOUBTFUL_INDIVIDUALS.value, flow.span, message, hint)

    def _switches_on(self, amount: Node) -> bool:
        """Whether the amount is 0 until the track is not."""

        def factors(node: Node) -> tuple[Node, ...]:
            node = unwrapped(node)
            if isinstance(node.op, ops.Choose) and node.inputs[2].op == ops.Number(0):
                return node.inputs[:2]
            return node.inputs if operation(node) == "*" else ()

        return any(map(self._is_track, inputs_first([amount], factors, id)))

    def _is_set_within(self, flow: Flow) -> bool:
        """A `while` keeps the model's clock. A state's own starts again for those who enter it."""
        states = (s for s in self.track.markov.states if flow.shared_by or s.name == flow.state)
        bodies = (b for state in states for b in ir.descendants(state) if isinstance(b, ir.Body))
        return any(
            flow.shared_by or not body.jump or body.jump.target == flow.state
            for body in bodies
            if any(assignment.name == self.name for assignment in body.assignments)
        )
