"""The test that a model's curves let nobody outlive the general population."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial, reduce

import numpy as np

from modelspec import ir
from modelspec.analysis.timing.words import is_age
from modelspec.analysis.verify.deaths import risks_of_death
from modelspec.analysis.verify.life_tables import first_age, name_of
from modelspec.analysis.verify.tested_model import TestedModel, links, up_to
from modelspec.analysis.verify.verdicts import judged, listed, skipped, years
from modelspec.diagnostics import Span
from modelspec.functions.primitives import Primitive
from modelspec.program import Node, Path, Process, Strategy, curves, groupings, ops
from modelspec.program.axes import SLOT
from modelspec.program.curves import steps
from modelspec.program.reach import uses_in_order
from modelspec.program.shapes import follows_clock, unwrapped
from modelspec.results.evidence import lets_of_individuals
from modelspec.results.review import Note, Slots, Verdict

_CLEARLY_BELOW = 0.95  # of the general risk; a floor in steps of another length comes within this
_FEWEST = 0.001  # of the cohort, for their risk to matter
_OLDEST, _MOST_OLDEST = 110, 0.005  # an age, and the share of the cohort that may reach it


@dataclass(frozen=True)
class _Group:
    """Some living people: those in a state of a Markov model, or all those in a partition."""

    name: str
    span: Span
    present: Node  # at the start of each cycle
    dying: Node  # in it
    cause: Node  # their chance of death, or their curve
    curve: Node | None  # of their survival, if they leave only by death and one curve gives that


def _expected(model: TestedModel, process: Process, table: Node) -> tuple[Node, Node]:
    """Those under a curve at the start of each cycle, and those who leave it then."""
    graph, cycle = model.graph, process.timeline.cycle
    people = graph.total(*(state.start for state in process.states))
    before, after = (
        graph.product(people, steps.entry(graph, table, index))
        for index in (graph.operate(cycle, "-", 1), cycle)
    )
    return before, graph.operate(before, "-", after)


def _groups(model: TestedModel, process: Process, dead: set[int]) -> Iterator[_Group]:
    graph, states = model.graph, process.states
    if process.is_partition:
        if (count := min(dead)) and dead == set(range(count, len(states))):
            living, last = states[:count], process.boundaries[count - 1]
            before = graph.total(*(state.before for state in living))
            dying = graph.operate(before, "-", graph.total(*(state.after for state in living)))
            if model.program.individuals:  # those who are expected to, which is free of chance
                before, dying = _expected(model, process, last.used)
            yield _Group(last.text, last.span, before, dying, last.curve, last.curve)
        return
    goes_on = {source for source, target in links(process) if target not in dead}
    lasting = {state.name for state in process.lasting}
    for i, risk in risks_of_death(model, process, dead).items():
        if (state := states[i]).name in lasting:
            held = graph.zero_faults(model.as_held(process, risk))
            shares = state.before, graph.product(state.before, held)
            present, dying = (graph.reduce("sum", share, [SLOT]) for share in shares)
            read = unwrapped(risk)
            is_curve = read.op == ops.CurveReading("risk") and i not in goes_on
            curve = read.inputs[1] if is_curve and not follows_clock(read.inputs[1]) else None
            yield _Group(state.name, state.span, present, dying, risk, curve)


class _Entry:
    """The comparisons for one entry into a model."""

    def __init__(
        self, model: TestedModel, strategy: Strategy, path: Path, process: Process
    ) -> None:
        self.model, self.strategy, self.path, self.process = model, strategy, path, process
        self.dead = model.dead(strategy, path, process)
        self.groups = list(_groups(model, process, self.dead)) if self.dead else []
        causes = [group.cause for group in self.groups]
        self.tables = model.life_tables.of(process, causes)
        self.passed = self._time_passed(causes)

    def _time_passed(self, causes: list[Node]) -> Node:
        """The years from the first age of its life tables to the start of the model. A later model
        that reads a table of its own, from its own time 0, starts at that table's first age."""
        graph, origin = self.model.graph, self.process.timeline.origin
        *earlier, _ = up_to(self.path, self.process)
        within = self.model.life_tables.within
        before = {node.id for node in within(m.chance for one in earlier for m in one.moves)}
        own = {node.id for node in within(causes)}
        if not earlier or (own and not own & before and origin not in uses_in_order(causes)):
            return graph.zero
        return graph.operate(origin, "-", earlier[0].timeline.origin)

    def _least(self, values: list[Node]) -> Node:
        """Over the values, and over the dimensions that the outcomes lack, such as sex."""
        graph, program = self.model.graph, self.model.program
        kept = [
            self.process.states[0].before,
            *(program.outputs[n] for n in self.model.spec.outcomes),
        ]
        own = {axis for node in kept for axis in node.dimensions if axis.name != "strategy"}
        least = reduce(partial(graph.apply, Primitive.MINIMUM), values)
        return graph.reduce("min", least, set(least.dimensions) - own)

    def _age(self) -> Node:
        """At time 0: the life table's, or else a parameter's that is named for it, or else 0."""
        model, graph = self.model, self.model.graph
        if self.tables:
            return self._least([graph.product(*first_age(table)) for table in self.tables])
        values = {**model.program.variables, **model.program.persons}
        named = (node for name, node in values.items() if is_age(name))
        ages = [n for n in named if n.kind.name in ("", "years") and not n.axes]
        return self._least(
            [n for n in ages if 18 <= model.value(n).item() < _OLDEST] or [graph.zero]
        )

    def _counts(self, group: _Group, general: Node) -> list[Node]:
        """Those present, those who die, and those who would at the `general` risk. Of individuals,
        only those on the path count."""
        graph, share = self.model.graph, self.path.share
        counts = [group.present, group.dying, graph.product(group.present, general)]
        if not self.model.program.individuals:
            return counts
        is_there = graph.product(share, group.present)
        return [graph.choose(is_there, count, graph.zero) for count in counts]

    def below_general(self) -> tuple[list[Note], bool]:
        """The first year in which each group dies too seldom; and whether the life table lasts."""
        model, graph, timeline = self.model, self.model.graph, self.process.timeline
        length, span = timeline.cycle_length, self.process.span
        time = graph.total(
            self.passed, graph.product(graph.operate(timeline.cycle, "-", 1), length)
        )
        general = self._least([curves.risk(graph, span, one, time, length) for one in self.tables])
        people = (node for group in self.groups for node in self._counts(group, general))
        shares = [graph.one, general, *(model.as_share(self.strategy, node) for node in people)]
        histories, age = [model.history(share, timeline) for share in shares], self._age()
        nodes = [*histories, age, length, self.path.share, self.passed]
        run = model.run_with(nodes)
        running, risk, *own, ages, lengths, taken, passed = np.broadcast_arrays(
            *(model.value(node, run) for node in nodes)
        )

        running = np.ceil(running - 1e-9)  # while anyone is within their own horizon
        if self.path.share.individual:
            own = [values / np.where(taken > 0, taken, 1) for values in own]

        # Years are compared, and not cycles, since a Kaplan-Meier curve is flat between its deaths.
        cycles = max(round(1 / lengths.min()), 1)
        starts = np.arange(0, len(running), cycles)
        yearly = partial(np.add.reduceat, indices=starts)
        is_whole = (yearly(running) >= np.minimum(cycles, running.sum(0))) & (taken[starts] > 0)
        notes = []
        for i, group in enumerate(self.groups):
            present = own[3 * i]
            at_risk, found, wanted = map(yearly, own[3 * i : 3 * i + 3])
            is_low = is_whole & (found < _CLEARLY_BELOW * wanted) & (at_risk > _FEWEST * cycles)
            if not is_low.any():
                continue
            at, labels = model.peak(is_low * 1.0, *nodes)  # the earliest, since time comes first
            year = passed[at] + starts[at[0]] * lengths[at]
            values: Slots = {
                "strategy": self.strategy.name,
                "name": group.name,
                "year": years(year),
            }
            for key, deaths in (("found_share", found), ("wanted_share", wanted)):
                values[key] = 1 - (1 - deaths[at] / at_risk[at]) ** (1 / lengths[at])
            values |= {"age": round(ages[at] + year), "share": (present * taken)[starts][at]}
            notes.append(Note("below_general", values, group.span, labels))
        return notes, not np.isnan(risk[running > 0]).any()

    def _lasting(self, group: _Group, curve: Node, left: Node) -> Node:
        """The share whom a curve keeps alive for so many years from the start of this model."""
        graph, process = self.model.graph, self.process
        if not process.follows:
            return curves.survival(graph, group.span, curve, left)
        origin = process.timeline.origin
        since = origin if origin in uses_in_order([group.cause]) else graph.zero
        alive = graph.total(*(s.start for i, s in enumerate(process.states) if i not in self.dead))
        staying = graph.operate(graph.one, "-", curves.risk(graph, group.span, curve, since, left))
        return graph.product(self.model.as_share(self.strategy, alive), staying)

    def too_old(self) -> list[Note]:
        """The last model's curve is read even past the horizon. Failing that, the cohort is, if it
        lasts so long."""
        model, graph, timeline = self.model, self.model.graph, self.process.timeline
        age = self._age()
        left = graph.operate(graph.number(_OLDEST, age.span), "-", graph.total(age, self.passed))
        alive = [
            (g.name, g.span, self._lasting(g, g.curve, left))
            for g in self.groups
            if g.curve and self.process is self.path.processes[-1]
        ]
        cycles = graph.call("ceil", graph.operate(left, "/", timeline.cycle_length))
        living = (state for i, state in enumerate(self.process.states) if i not in self.dead)
        held = graph.total(*(groupings.occupancy_after(graph, timeline, s, cycles) for s in living))
        within = graph.product(held, graph.operate(cycles, "<=", timeline.count))
        alive.append((self.process.name, self.process.span, model.as_share(self.strategy, within)))
        shares = [groupings.of_strategy(graph, self.path, share) for *_, share in alive]
        run = model.run_with([*shares, age])
        for (name, span, _), node in zip(alive, shares, strict=True):
            share, labels = model.greatest(node, run)
            if share > _MOST_OLDEST:
                values: Slots = {
                    "strategy": self.strategy.name,
                    "name": name,
                    "share": share,
                    "oldest": _OLDEST,
                }
                first = years(model.value(age, run).min())
                key = "too_old" if first else "never_ends"
                return [Note(key, {**values, "age": first}, span, labels)]
        return []


def _has_own_life_table(spec: ir.Spec) -> bool:
    """One that reads a person has a value only where a model reads it."""
    parts = (part for name in lets_of_individuals(spec) for part in ir.descendants(spec.lets[name]))
    return any(isinstance(part, ir.Call) and part.function == "rates_curve" for part in parts)


def general_mortality(model: TestedModel) -> Verdict:
    """A fitted hazard often falls for ever, while that of the general population rises."""
    if any(process.is_open for *_, process in model.entries):
        return skipped("joiners_ages")
    entries = [_Entry(model, *entry) for entry in model.entries]
    if not (entries := [entry for entry in entries if entry.groups]):
        return skipped("no_death")
    warnings, facts = list[Note](), list[Note]()
    lacking = "own_life_table" if _has_own_life_table(model.spec) else "no_life_table"
    for entry in entries:
        notes, lasts = entry.below_general() if entry.tables else ([], False)
        warnings += notes or ([] if lasts else entry.too_old())
        if names := list(dict.fromkeys(map(name_of, entry.tables))):
            facts.append(Note("compared_with" if lasts else "compared_in_part", {"names": names}))
        else:
            facts.append(Note(lacking))
    if not warnings and not any(entry.tables for entry in entries):
        return skipped(lacking)
    return judged(
        warnings=listed(warnings) + [Note("add_floor")] * bool(warnings), facts=listed(facts)
    )
