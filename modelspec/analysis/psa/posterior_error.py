"""Adds to the Monte Carlo errors that of a calibration's own draws.

However many draws pick among the rows of a posterior, their mean tends to that of the rows. A mean
of n draws has the variance v / n + b / m, where m is the rows' effective size and b is the part of v
that the rows explain. Taking b as v gives an upper bound, which serves for every statistic.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from modelspec import ir
from modelspec.analysis.posterior.priors import drawn_behind
from modelspec.arrays import LabelledArray
from modelspec.program import Node, Program
from modelspec.results.comparison import Comparison, Pair
from modelspec.results.psa.estimates import Estimate
from modelspec.results.psa.summary import PsaSummary


def _calibrated(program: Program) -> set[str]:
    return {
        name
        for name, whole in program.drawn.items()
        if any(part.is_posterior and not part.is_dropped for part in whole.parts)
    }


def widening(program: Program, posterior: ir.Posterior, count: int, nodes: Iterable[Node]) -> float:
    """The factor on the errors of what follows from these nodes, in so many draws."""
    if _calibrated(program).isdisjoint(drawn_behind(program, nodes)):
        return 1
    return math.sqrt(1 + count / posterior.effective_size)


def with_posterior_error(
    summary: PsaSummary, program: Program, posterior: ir.Posterior
) -> PsaSummary:
    if not _calibrated(program):
        return summary
    widest = math.sqrt(1 + summary.count / posterior.effective_size)
    factor = partial(widening, program, posterior, summary.count)
    of_decision, rows = factor(program.decision.values()), {}
    for name, estimate in summary.rows.items():
        own = factor([program.outputs[name]]) if name in summary.draws else of_decision
        rows[name] = _widened(estimate, own)
    if budget := summary.budget:
        own = factor(program.outputs[name] for name in ir.BUDGET_ROWS)
        budget = replace(budget, rows={n: _widened(row, own) for n, row in budget.rows.items()})
    return replace(
        summary,
        rows=rows,
        comparisons=[_with_pairs_widened(one, of_decision) for one in summary.comparisons],
        repairs=[replace(one, share=_widened(one.share, widest)) for one in summary.repairs],
        budget=budget,
        posterior_draws=posterior.draws,
    )


def _widened(estimate: Estimate, factor: float) -> Estimate:
    if (errors := estimate.get("mc_se")) is None:
        return estimate
    return estimate | {"mc_se": LabelledArray(factor * errors.values, errors.labels)}


def _with_pairs_widened(comparison: Comparison, factor: float) -> Comparison:
    def row(columns: Mapping[str, Any]) -> dict[str, Any]:
        return {**columns, "mc_se": factor * columns["mc_se"]}

    def pair(one: Pair) -> Pair:
        return replace(one, estimates={name: row(own) for name, own in one.estimates.items()})

    contest = comparison.contest and pair(comparison.contest)
    return replace(comparison, pairs=[*map(pair, comparison.pairs)], contest=contest)
