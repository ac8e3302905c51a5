"""The test that an epidemic does not hang on the length of its cycle."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from modelspec import ir
from modelspec.analysis.timing.formulas import written_inputs
from modelspec.analysis.verify.counting import BIG_MOVE, movement
from modelspec.analysis.verify.cycles import left_behind
from modelspec.analysis.verify.tested_model import TestedModel, edited, number
from modelspec.analysis.verify.verdicts import judged, listed, skipped
from modelspec.arrays import Array
from modelspec.backends.engine import Run
from modelspec.depth import inputs_first
from modelspec.diagnostics import ModelError
from modelspec.program import Node, Process, ops
from modelspec.program.axes import SLOT
from modelspec.program.flows import Chance, State
from modelspec.results.review import Note, Slots, Verdict

_NEAR_CERTAIN = 0.5
_FAST = 0.2  # the share by which a headcount changes in a typical cycle


@dataclass(frozen=True)
class _Contact:
    """A chance that reads a headcount of other states than its own. The nodes are histories."""

    state: State
    chance: Chance
    counted: tuple[str, ...]
    at_risk: Node
    moving: Node
    before: Node  # the headcount, at the start of each cycle
    after: Node

    @property
    def nodes(self) -> list[Node]:
        return [self.at_risk, self.moving, self.before, self.after]


def _contacts(model: TestedModel, process: Process) -> Iterator[_Contact]:
    graph = model.graph

    def history(people: Node) -> Node:
        return model.history(graph.reduce("sum", people, [SLOT]), process.timeline)

    for state, chance in ((s, c) for s in process.states for c in s.chances):
        for node in inputs_first([chance.value], written_inputs, id):
            if isinstance(op := node.op, ops.Headcount) and state.name not in op.states:
                moving = graph.product(state.before, graph.zero_faults(chance.value))
                after = graph.total(*(s.occupancy for s in process.states if s.name in op.states))
                people = state.before, moving, node, after
                yield _Contact(state, chance, op.states, *map(history, people))


def _ratio(top: Array, bottom: Array) -> Array:
    return np.asarray(top / np.where(bottom > 0, bottom, np.inf))


def _doubts(model: TestedModel, contact: _Contact, run: Run) -> Iterator[Note]:
    at_risk, moving, before, after = np.broadcast_arrays(
        *(model.value(n, run) for n in contact.nodes)
    )
    chances, is_present = _ratio(moving, at_risk), at_risk > 0
    # Infection rises with the headcount. A chance that falls with it, such as of a free bed, may be 1.
    usual = _ratio((before * is_present).sum(0, keepdims=True), is_present.sum(0, keepdims=True))
    spreads = (chances * (before - usual)).sum(0, keepdims=True) > 0
    change = _ratio(*(people.sum(0, keepdims=True) for people in (np.abs(after - before), before)))
    names: Slots = {"state": contact.state.name, "path": " > ".join(contact.chance.branches)}
    for key, shares, limit in (
        ("near_certain", chances.max(0, keepdims=True) * spreads, _NEAR_CERTAIN),
        ("fast_headcount", change * spreads, _FAST),
    ):
        at, labels = model.peak(shares, *contact.nodes)
        if shares[at] > limit:
            values: Slots = {**names, "names": contact.counted, "share": float(shares[at])}
            yield Note(key, values, contact.chance.span, labels)


def _with_half_the_cycle(model: TestedModel) -> Run | None:
    """The same model in finer steps, if everything in it follows a change of cycle."""
    if not model.spec.outcomes or left_behind(model):
        return None
    dynamic = {process.name for *_, process in model.program.entries if process.has_feedback}

    def halved(record: Any) -> Any:
        if not isinstance(record, ir.Markov) or record.name not in dynamic:
            return record
        half = ir.Binary(
            span=record.span, operator="*", left=number(record, 0.5), right=record.cycle
        )
        return edited(record, cycle=half)

    try:
        run = model.variant(halved)
    except ModelError:
        return None
    for (*_, old), (*_, new) in zip(model.program.entries, run.program.entries, strict=True):
        twice = 2 * model.base.value(old.timeline.count)
        if old.name in dynamic and (run.value(new.timeline.count) != twice).any():
            return None  # its horizon is written in cycles
    return run


def epidemic_cycle(model: TestedModel) -> Verdict:
    """A headcount is read once in a cycle, so those who are infected in it infect nobody until the
    next. Halving the cycle shows what that does. Failing that, a headcount must change slowly."""
    contacts = [one for *_, process in model.entries for one in _contacts(model, process)]
    if not contacts:
        return skipped("no_contacts")
    run = model.run_with(node for contact in contacts for node in contact.nodes)
    warnings = [note for contact in contacts for note in _doubts(model, contact, run)]
    facts = [Note("not_halved")]
    if finer := _with_half_the_cycle(model):
        share, has_switched = movement(model, finer)
        facts = [
            Note("half_moves_icer" if model.program.decision else "half_moves", {"share": share})
        ]
        warnings = [note for note in warnings if note.key == "near_certain"]
        if has_switched or abs(share) > BIG_MOVE:
            warnings, facts = [*warnings, *facts, *[Note("half_switches")] * has_switched], []
    return judged(warnings=listed(warnings) + [Note("shorten_cycle")] * bool(warnings), facts=facts)
