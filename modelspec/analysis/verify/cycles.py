"""Tests of how a model depends on the length of its cycle."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from modelspec import ir
from modelspec.analysis.timing.chances import is_conditional
from modelspec.analysis.timing.doses import durations
from modelspec.analysis.timing.formulas import written_inputs
from modelspec.analysis.timing.units import agree
from modelspec.analysis.verify.tested_model import TestedModel, doses, stays
from modelspec.analysis.verify.verdicts import judged, listed, skipped
from modelspec.depth import inputs_first
from modelspec.diagnostics import phrase
from modelspec.program import Flow, Node, Process, ops
from modelspec.program.curves.reader import STEPPED
from modelspec.program.flows import Chance, State
from modelspec.program.shapes import alternatives, follows_clock, operation, written_arrivals
from modelspec.results.review import Note, Verdict


def time_units(model: TestedModel) -> Verdict:
    """It only points to the warnings, whose own messages go with every report."""
    notes = [Note("warned", {"code": found.code}, found.span) for found in model.timing.warnings]
    return judged(warnings=listed(notes))


@dataclass(frozen=True)
class _Risk:
    """A chance that people run again in each cycle that they spend in a state."""

    strategy: str
    process: Process
    state: State
    chance: Chance

    def note(self, key: str, **values: float) -> Note:
        names = {"state": self.state.name, "path": " > ".join(self.chance.branches)}
        return Note(key, {**names, **values}, self.chance.span)


def _risks(model: TestedModel) -> Iterator[_Risk]:
    """It leaves out the shares of an event, and those of a state that lasts one cycle."""
    for strategy, _, process in model.entries:
        for state in process.lasting:
            for chance in state.chances:
                is_certain = model.timing.formulas.constant(chance.value) in (0, 1)
                if not (is_certain or is_conditional(model.timing.periods, chance)):
                    yield _Risk(strategy.name, process, state, chance)


def _reads(model: TestedModel, formula: Node) -> set[str]:
    """Whether a formula reads the `length` of the cycle, or a `count` of cycles, but not as a time."""
    timing = model.timing

    def role(node: Node) -> str:
        if operation(node) == "*" and node in timing.clocks.lines:
            return "time" if any(map(timing.formulas.is_cycle_length, node.inputs)) else ""
        if isinstance(node.op, ops.Cycles | ops.Slots):
            return "count"
        return "length" if timing.formulas.is_cycle_length(node) else ""

    def inputs(node: Node) -> Sequence[Node]:
        if isinstance(node.op, ops.Held):
            return timing.formulas.sources(node)
        if operation(node) == "whole":  # the horizon at which `next:` hands a track on
            return ()
        return () if role(node) else written_inputs(node)

    return set(map(role, inputs_first([formula], inputs, id)))


def _terms(model: TestedModel, chance: Node) -> list[Node]:
    """The risks that a chance adds up, combines or chooses among. Each needs its own scaling."""
    constant, periods = model.timing.formulas.constant, model.timing.periods

    def parts(node: Node) -> Sequence[Node]:
        if operation(node) == "*":  # as in 1 - (1 - a) * (1 - b)
            sorts = {periods.found[n].sort if n in periods.found else "" for n in node.inputs}
            return node.inputs if sorts == {"survival"} else ()
        if operation(node) == "-":
            return node.inputs[1:] if constant(node.inputs[0]) == 1 else ()
        is_stated = model.timing.formulas.declaration(node) and periods.of(node)
        is_capped = operation(node) == "MINIMUM"
        return () if is_stated or is_capped or isinstance(node.op, ops.Take) else alternatives(node)

    ends = (node for node in inputs_first([chance], parts, id) if not parts(node))
    return [node for node in ends if constant(node) not in (0, 1)]


def _is_for_one_cycle(model: TestedModel, risk: _Risk) -> bool:
    lengths = model.timing.formulas.lengths_of(risk.process.timeline)

    def fits(node: Node) -> bool:
        if periods := model.timing.periods.of(node):
            return all(agree(period.readings, lengths) for period in periods)
        return lengths == [1] or "length" in _reads(model, node)

    return all(map(fits, _terms(model, risk.chance.value)))


def _as_yearly(model: TestedModel, risk: _Risk) -> Note:
    share, labels = model.greatest(risk.chance.value)
    cycles = float(1 / model.value(risk.process.timeline.cycle_length).min())
    yearly = 1 - (1 - min(share, 1)) ** cycles
    if (chance := risk.chance.value).individual:
        graph = model.graph
        spared = graph.operate(graph.operate(graph.one, "-", chance), "^", cycles)
        yearly, _ = model.greatest(graph.operate(graph.one, "-", spared))
    note = risk.note(
        "yearly_risk" if cycles == 1 else "as_yearly_risk",
        share=share,
        cycles=round(cycles, 2),
        yearly_share=yearly,
    )
    key = "mean_yearly_risk" if risk.chance.value.individual else note.key
    return replace(note, key=key, labels=labels)


def yearly_risks(model: TestedModel) -> Verdict:
    """A chance that was meant for a year stands out when it is shown as a yearly risk."""
    if not model.entries:
        return skipped("no_markov")
    if all(process.is_partition for *_, process in model.entries):
        return skipped("no_chances")
    risks, warnings, facts = list(_risks(model)), list[Note](), list[Note]()
    formulas = defaultdict(set)
    for risk in risks:
        formulas[risk.chance.span].add(risk.chance.value.id)
    for risk in risks:
        is_known = _is_for_one_cycle(model, risk)
        if not follows_clock(risk.chance.value):
            note = _as_yearly(model, risk)
            if len(formulas[risk.chance.span]) > 1:
                note = replace(note, labels={"strategy": risk.strategy, **note.labels})
            (facts if is_known else warnings).append(note)
        elif not is_known:
            warnings.append(risk.note("no_period"))
    advice = [Note("state_period")] if warnings else []
    return judged(warnings=listed(warnings) + advice, facts=listed(facts))


def _payoff_stays(flow: Flow) -> Note:
    held = phrase("while {states}", states=flow.shared_by) if flow.shared_by else str(flow.state)
    return Note("payoff_stays", {"state": held, "payoff": flow.text}, flow.span)


def _curves_left_behind(model: TestedModel) -> Iterator[Note]:
    """Those with a time that is given in cycles, such as a stopping rule."""
    for node in model.timing.formulas.nodes:
        if isinstance(op := node.op, ops.Curve):
            times = node.inputs[3:] if op.function in STEPPED else node.inputs  # but not `step:`
            if any("length" in _reads(model, n) for n in times if not n.kind.is_curve):
                yield Note("curve_stays", span=node.span)


def _payoffs_left_behind(model: TestedModel) -> Iterator[Note]:
    # `every 1 cycle` leaves no trace in the Program.
    payoffs = ir.payoffs_in(*model.cohort_models.values())
    in_cycles = {
        p.span for p in payoffs if isinstance(p.every, ir.Number) and p.every.unit == "cycle"
    }
    for strategy, path, process in model.entries:
        lasting = {state.name for state in process.lasting}
        for state in (state for state in process.states if state.name not in lasting):
            yield Note("lasts_one_cycle", {"state": state.name}, state.span)
        for flow in (
            flow for flow in stays(strategy, path, process) if flow.state in {*lasting, None}
        ):
            read = _reads(model, flow.written)
            # It must be scaled to the cycle just once: by its formula, or else by its `per`.
            if "count" in read or ("length" in read) != (flow.per == "cycle"):
                yield _payoff_stays(flow)
        for flow in doses(strategy, path, process):
            reads = [_reads(model, node) for node in (flow.written, *durations(flow))]
            if flow.span in in_cycles or any(read & {"count", "length"} for read in reads):
                yield _payoff_stays(flow)


def _arrivals_left_behind(model: TestedModel) -> Iterator[Note]:
    for *_, process in model.entries:
        for name, arrivals in written_arrivals(process).items():
            read = _reads(model, arrivals)
            if "count" in read or "length" not in read:
                yield Note("arrivals_stay", {"state": name}, arrivals.span)


def _tracks_left_behind(model: TestedModel) -> Iterator[Note]:
    """Those that count time in steps of their own."""
    for track in (track for track in model.timing.formulas.tracks if track.is_clock):
        if not any("length" in _reads(model, value) for value in track.track.assigned):
            yield Note("track_stays", {"name": track.declared.name}, track.declared.span)


def left_behind(model: TestedModel) -> list[Note]:
    """What must be written again if `cycle:` is changed."""
    notes = []
    for risk in _risks(model):
        if "count" in _reads(model, risk.chance.value):
            notes.append(risk.note("chance_counts"))
        elif any("length" not in _reads(model, term) for term in _terms(model, risk.chance.value)):
            notes.append(risk.note("chance_stays"))
    notes += [*_arrivals_left_behind(model), *_tracks_left_behind(model)]
    return [*notes, *_payoffs_left_behind(model), *_curves_left_behind(model)]


def follows_cycle(model: TestedModel) -> Verdict:
    """It is no fault that something would not follow."""
    if not model.entries:
        return skipped("no_markov")
    notes = left_behind(model)
    return judged(facts=[Note("would_not_follow" if notes else "all_follow"), *listed(notes)])
