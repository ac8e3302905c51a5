"""The test that runs a model again with each counting method."""

from functools import partial
from typing import Any

import numpy as np

from modelspec import ir
from modelspec.analysis.verify.tested_model import TestedModel, edited
from modelspec.analysis.verify.verdicts import judged, skipped
from modelspec.arrays import Array
from modelspec.backends.engine import Run
from modelspec.results.review import Note, Verdict
from modelspec.results.sensitivity import preferred

_COUNTS = ("start", "half_cycle", "end")
BIG_MOVE = 0.1


def _answers(model: TestedModel, run: Run) -> tuple[Array, list[int]]:
    """Each ratio against the comparator, or else the outcomes; and which strategies are preferred."""
    outputs, decision = run.program.outputs, run.program.decision
    value = partial(model.value, run=run)
    if not decision:
        return np.concatenate([value(outputs[n]).ravel() for n in model.spec.outcomes]), []
    extra, gain = (value(decision[name]) for name in ("extra_cost", "gain"))
    best = []
    if (benefit := decision.get("net_benefit")) and (axis := benefit.axis("strategy")):
        best = preferred(value(benefit), axis.position).ravel().tolist()
    return (extra / np.where(gain == 0, np.nan, gain)).ravel(), best


def movement(model: TestedModel, run: Run) -> tuple[float, bool]:
    """The greatest share by which a variant moves an answer, and whether it changes the decision."""
    (usual, best), (other, now_best) = _answers(model, model.base), _answers(model, run)
    shares = (other - usual) / np.where(usual == 0, np.nan, np.abs(usual))
    return round(max(shares[np.isfinite(shares)].tolist(), key=abs, default=0), 9), now_best != best


def _counted(count: str, record: Any) -> Any:
    is_counted = isinstance(record, ir.CohortModel)
    return edited(record, count=count, weights=None) if is_counted else record


def counting(model: TestedModel) -> Verdict:
    """How much the answer depends on the counting method, such as a half-cycle correction."""
    if not model.entries or not model.spec.outcomes:
        return skipped("no_markov")
    moves, switches = {}, list[Note]()
    for count in _COUNTS:
        is_own = all(p.count == count and not p.weights for p in model.cohort_models.values())
        run = model.base if is_own else model.variant(partial(_counted, count))
        moves[count], has_switched = movement(model, run)
        switches += [Note("count_switches", {"count": count})] * has_switched
    key = "count_moves_icer" if model.program.decision else "count_moves"
    notes = [Note(key, {"count": count, "share": share}) for count, share in moves.items() if share]
    big = max(map(abs, moves.values())) > BIG_MOVE
    return judged(warnings=switches + notes) if switches or big else judged(facts=notes)
