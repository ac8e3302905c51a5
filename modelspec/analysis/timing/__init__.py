"""Checks time as a unit. It runs after the base case, so that it knows each cycle's length."""

from collections.abc import Iterator

from modelspec import ir
from modelspec.analysis.timing import (
    chains,
    chances,
    cohorts,
    curves,
    joining,
    keys,
    payoffs,
    switches,
    top_level,
    track_moments,
    tracks,
)
from modelspec.analysis.timing.clocks import Clocks
from modelspec.analysis.timing.discounts import Discounts
from modelspec.analysis.timing.formulas import Formulas
from modelspec.analysis.timing.lengths import Lengths
from modelspec.analysis.timing.periods import Periods
from modelspec.backends.engine import Run
from modelspec.diagnostics import Diagnostic, Problems, Span


class Timing:
    """What is known of time in a model's formulas, and the `warnings` that follow from it."""

    def __init__(self, spec: ir.Spec, run: Run) -> None:
        problems, self.formulas = Problems(), Formulas(spec, run)
        self.clocks = Clocks(self.formulas)
        self.lengths = Lengths(self.formulas, self.clocks, problems)
        self.periods = Periods(self.lengths)
        problems.extend(top_level.hidden_clocks(self.formulas))
        problems.extend([*keys.of_lookups(self.lengths), *keys.of_bare_numbers(self.lengths)])
        problems.extend([*switches.off_cycle(self.lengths), *tracks.slips(self.lengths)])
        problems.extend(track_moments.slips(self.formulas))
        problems.extend([*curves.slips(self.periods), *self._of_strategies()])
        if budget := run.program.budget:
            problems.extend(joining.of_entering(self.periods, budget))
            problems.extend(cohorts.slips(self.lengths, budget))
        # A formula that several strategies read has one slip, however it is worded for each.
        firsts: dict[tuple[str, Span | None], Diagnostic] = {}
        for warning in problems.found:
            firsts.setdefault((warning.code, warning.span), warning)
        self.warnings = tuple(firsts.values())

    def _of_strategies(self) -> Iterator[Diagnostic]:
        discounts = Discounts(self.clocks)
        for strategy in self.formulas.program.strategies:
            paths = {path.branches: path for path in strategy.paths}
            for path in strategy.paths:
                for entered in path.processes:
                    yield from chances.slips(self.periods, entered)
                    yield from joining.of_arrivals(self.periods, entered)
                yield from chains.slips(self.periods, strategy, path)
            for flow in strategy.flows:
                process = paths[flow.path].process_of(flow) if flow.in_process else None
                for cycle in self.formulas.lengths_of(process.timeline) if process else [None]:
                    yield from payoffs.slips(self.periods, flow, cycle)
                yield from discounts.twice(flow)
