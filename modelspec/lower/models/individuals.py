"""Lowers one entry into a Markov model that individuals go through, each with a history of their own.

An individual carries the model's tracks, a 0 or a 1 for each state, and the slot of a tunnel state.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from modelspec import ir
from modelspec.diagnostics import Code, error, phrase
from modelspec.functions.primitives import Primitive
from modelspec.lower import bounds, kinds
from modelspec.lower.models.chance_nodes import Dice, Way, warn_if_nobody_takes
from modelspec.lower.models.markov import MarkovEntry
from modelspec.lower.models.transitions import StateBody, moves_of
from modelspec.lower.models.tree import Walk
from modelspec.lower.scope import track_clock
from modelspec.program import Node, Occasion, Process, individuals, ops
from modelspec.program.flows import Passage, State, Track
from modelspec.program.individuals import Rebuilder, all_of, any_of, none_of
from modelspec.program.kinds import UNKNOWN

_Item = TypeVar("_Item")
_Course = tuple[Node, Node, Node]  # a carried value at first, and before and after each cycle
_COUNTED_AFTER = (Occasion.AFTER, Occasion.ENTRY)


class IndividualEntry(MarkovEntry):
    def _moved(self) -> Process:
        graph, markov, cycle = self.graph, self.markov, self.clocks.timeline.cycle
        if markov.arrivals:
            message = phrase("individuals are followed from the start, so there are no `arrivals`")
            hint = phrase("run it as a cohort, or count later starters with a `budget`")
            raise error(Code.INDIVIDUALS, markov.arrivals[0].span, message, hint)

        # 1. The model's formulas, on stand-ins for what is carried.
        names = [*(track.name for track in markov.tracks), *self.index, "slot"]
        held = [graph.node(ops.Held(i, name), [cycle], markov.span) for i, name in enumerate(names)]
        for i, track in enumerate(markov.tracks):
            held[i] = replace(held[i], kind=kinds.declared(track.kind) if track.kind else UNKNOWN)
        tracks, in_state, slot = self._split(held)
        self.clocks.take_tracks(self._as_clocks(tracks))
        self.bodies = self.state_bodies()

        # 2. What they are at first, and after a cycle.
        first = [*map(self._first_value, markov.tracks), *self._starts(), graph.zero]
        moved = self._moves(in_state)
        later = [
            *(
                self._assigned(t.name, old, in_state)
                for t, old in zip(markov.tracks, tracks, strict=True)
            ),
            *(any_of(graph, moved[i].values()) for i in range(len(in_state))),
            self._next_slot(slot, moved),
        ]
        later = list(map(Rebuilder(graph, {}, slot).rebuilt, later))
        carry = graph.node(ops.Carry(), [cycle, *first, *later], markov.span)

        # 3. The same formulas on the finished individuals, before and after each cycle.
        before, after = individuals.carried(graph, carry), individuals.updated(graph, carry)
        self._before = Rebuilder(graph, dict(enumerate(before)), before[-1])
        self._after = Rebuilder(graph, dict(enumerate(after)), after[-1])
        self._moved_to = moved
        self._warn_of_untaken_branches(self._split(before)[1])
        return self._followed(first, before, after)

    def _split(self, carried: Sequence[_Item]) -> tuple[Sequence[_Item], Sequence[_Item], _Item]:
        """The tracks, the states and the slot."""
        count = len(self.markov.tracks)
        return carried[:count], carried[count:-1], carried[-1]

    def _as_clocks(self, tracks: Sequence[Node]) -> dict[str, Node]:
        pairs = zip(self.markov.tracks, tracks, strict=True)
        return {track_clock(self.markov.name, track.name): node for track, node in pairs}

    def _walk(self) -> Walk:
        deaths = {state.name for state in self.markov.states if state.death}
        dice = Dice(f"model {self.stage}", self.clocks.timeline.cycle, deaths)
        return Walk(self.ctx, in_state=True, markov=self.markov, dice=dice)

    # At first

    def _first_value(self, track: ir.Value) -> Node:
        node = self.ctx.number(track.formula, self.scope, self.clocks.on_starting)
        node = bounds.as_declared(self.ctx, node, track, track.formula.span)
        return self.ctx.checked(node, self.where, self.present)

    def _starts(self) -> list[Node]:
        graph, written = self.graph, self.markov.start
        if isinstance(self.earlier, IndividualEntry):
            return [self.earlier.at_horizon.get(name, graph.zero) for name in self.index]
        shares = dict(zip(self.index, self.starting_shares(), strict=True))
        number = individuals.random_number(graph, "start", self.markov.span)
        rest = next((i for i, share in enumerate(written) if share.value is None), None)
        taken = individuals.branches_taken(graph, number, [shares[s.state] for s in written], rest)
        starts = dict.fromkeys(self.index, graph.zero)
        for share, own in zip(written, taken, strict=True):
            starts[share.state] = own
            way = Way(share.state, graph.one, shares[share.state], own, share.span)
            if own.individual:
                warn_if_nobody_takes(self.ctx, way, self.entry.share)
        return list(starts.values())

    # After a cycle

    def _moves(self, in_state: Sequence[Node]) -> dict[int, dict[int, Node]]:
        """By target and then by source, 1 for those who make that move."""
        found = defaultdict[int, dict[int, Node]](dict)
        for source, body in enumerate(self.bodies):
            taken = {
                target: any_of(self.graph, (route.share for route in routes))
                for target, routes in body.routes.items()
            }
            # Those who go nowhere else go to the target with the most routes. So survival does not
            # seem to depend on the chances of events that only lead back to the same state.
            if usual := sorted(taken, key=lambda target: len(body.routes[target]))[-1:]:
                others = (own for target, own in taken.items() if target not in usual)
                taken[usual[0]] = none_of(self.graph, *others)
            for target, own in taken.items():
                found[target][source] = all_of(self.graph, in_state[source], own)
        return found

    def _assigned(self, name: str, old: Node, in_state: Sequence[Node]) -> Node:
        """A track's new value: that of the last `set` on the route taken, or else its old one."""
        graph, values, takers = self.graph, dict[int, Node](), defaultdict(list)
        for body, is_there in zip(self.bodies, in_state, strict=True):
            for route in (end.route for end in body.walk.ends if name in end.route.assigned):
                value = values.setdefault(route.assigned[name].id, route.assigned[name])
                takers[value.id].append(all_of(graph, is_there, route.share))
        is_set = {key: any_of(graph, own) for key, own in takers.items()}
        terms = [graph.product(none_of(graph, *is_set.values()), old)]
        terms += [all_of(graph, is_set[key], graph.zero_faults(values[key])) for key in values]
        return graph.total(*terms)

    def _next_slot(self, slot: Node, moved: Mapping[int, Mapping[int, Node]]) -> Node:
        graph, tunnels = self.graph, (i for i, body in enumerate(self.bodies) if body.is_tunnel)
        stays = any_of(graph, (moved[i].get(i, graph.zero) for i in tunnels))
        return all_of(graph, stays, graph.operate(slot, "+", 1))

    # The process

    def _followed(
        self, first: Sequence[Node], before: Sequence[Node], after: Sequence[Node]
    ) -> Process:
        graph, markov, timeline = self.graph, self.markov, self.clocks.timeline
        # A value that is the same for everyone must still follow the cycles, to be summed over them.
        after = [
            own if own.by_cycle else graph.total(own, graph.operate(earlier, "*", 0))
            for own, earlier in zip(after, before, strict=True)
        ]
        is_last, has_none = (graph.operate(timeline.count, "==", x) for x in (timeline.cycle, 0))
        at_end = [
            graph.total(all_of(graph, start, has_none), graph.over_cycles(own, is_last))
            for start, own in zip(first, after, strict=True)
        ]
        last_tracks, last_states, _ = self._split(at_end)
        self.at_horizon: dict[str, Node] = dict(zip(self.index, last_states, strict=True))
        self.handed_on = self._as_clocks(last_tracks)

        tracks, in_state, _ = self._split(list(zip(first, before, after, strict=True)))
        return Process(
            markov.name,
            timeline,
            tuple(map(self._state, self.bodies, in_state)),
            moves_of(self.bodies),
            markov.span,
            follows=self.earlier.markov.name if self.earlier else None,
            tracks=tuple(map(self._track, markov.tracks, tracks)),
            passages=tuple(self._passages(self._split(before)[1])),
        )

    def _state(self, body: StateBody, course: _Course) -> State:
        graph, state = self.graph, body.declared
        start, before, after = (all_of(graph, own, self.entry.people) for own in course)
        people = start, graph.zero, before, after, after
        return State(state.name, state.death, *people, tuple(body.walk.chances), state.span)

    def _track(self, track: ir.Value, course: _Course) -> Track:
        routes = (end.route for body in self.bodies for end in body.walk.ends)
        assigned = (route.assigned[track.name] for route in routes if track.name in route.assigned)
        return Track(track.name, *course, tuple(dict.fromkeys(assigned)))

    def _passages(self, in_state: Sequence[Node]) -> Iterator[Passage]:
        for body, is_there in zip(self.bodies, in_state, strict=True):
            for route in (end.route for end in body.walk.ends):
                taken = self.graph.product(is_there, self.as_held(route.share))
                yield Passage(body.declared.name, route.branches, taken)

    def _warn_of_untaken_branches(self, in_state: Sequence[Node]) -> None:
        graph, timeline, read = self.graph, self.clocks.timeline, self._before.rebuilt
        running = graph.apply(Primitive.LESS_EQUAL, timeline.cycle, timeline.count)
        for body, is_there in zip(self.bodies, in_state, strict=True):
            for way in body.walk.ways_taken:
                own = Way(way.name, read(way.at_node), read(way.chance), read(way.taken), way.span)
                warn_if_nobody_takes(self.ctx, own, is_there, running, self.entry.share)

    # The flows

    def as_held(self, node: Node, occasion: Occasion = Occasion.BEFORE) -> Node:
        return (self._after if occasion in _COUNTED_AFTER else self._before).rebuilt(node)

    def movers(self, target: int) -> dict[str, list[Node]]:
        return {
            self.markov.states[source].name: [self.as_held(moved), self.entry.people]
            for source, moved in self._moved_to[target].items()
            if source != target
        }
