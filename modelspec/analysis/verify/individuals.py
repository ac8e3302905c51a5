"""Tests that enough individuals are simulated."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from modelspec.analysis.base_case import evaluation
from modelspec.analysis.verify.tested_model import TestedModel
from modelspec.analysis.verify.verdicts import ERRORS, TOLERANCE, judged, listed, skipped
from modelspec.arrays import Array
from modelspec.diagnostics import Code, Problems
from modelspec.program import Node
from modelspec.results.review import Figure, Note, Slots, Verdict


def _leads(model: TestedModel, key: str, node: Node, first: Node) -> Iterator[tuple[float, Note]]:
    """For each strategy, by how many errors it differs from the `first`, where that is fewest."""
    graph, axis = model.graph, node.axis("strategy")
    assert axis
    lead = graph.operate(graph.take(node, {axis: first}, node.span), "-", node)
    run = model.run_with([lead, first])
    values, errors, firsts = np.broadcast_arrays(
        model.value(lead, run), model.error(lead, run), model.value(first, run)
    )
    with np.errstate(all="ignore"):
        doubts = np.where(errors > 0, errors / np.abs(values), 0)
    for i, name in enumerate(axis.labels):
        own = np.where(np.indices(doubts.shape, sparse=True)[axis.position] == i, doubts, 0)
        if own.any():
            at, labels = model.peak(np.minimum(own, 1e6), lead)
            labels.pop("strategy", None)
            slots: Slots = {"first": axis.labels[int(firsts[at])], "second": name}
            slots["found"] = Figure(abs(values[at]), errors[at])
            yield 1 / own[at], Note(key, slots, labels=labels)


def _best(model: TestedModel, benefit: Node) -> Node:
    """The index of the strategy that has the greatest, at each of the other labels."""
    axis = benefit.axis("strategy")
    assert axis
    others = [other for other in benefit.dimensions if other != axis]
    best = model.base.by_draw(benefit)[..., 0].argmax(benefit.dimensions.index(axis))
    return model.graph.array(best.ravel(), others, benefit.span)


def _rounded_up(count: float) -> int:
    unit = 10 ** int(math.log10(count))
    return int(math.ceil(count / unit) * unit)


def _doubts(model: TestedModel) -> list[Note]:
    """Those of `eval`, such as that of an event too rare to have an error."""
    request = replace(model.request, problems=Problems())
    evaluation(replace(model.case, request=request), model.base)
    found = (*model.base.warnings(), *request.problems.found)
    return listed([Note.of(one) for one in found if one.code == Code.NOISY.value])


def enough_individuals(model: TestedModel) -> Verdict:
    """The preferred strategy leads each other by far more than chance could give. With no threshold,
    each strategy's effect differs so from the comparator's."""
    decision, count = model.program.decision, model.spec.individuals
    assert count
    if benefit := decision.get("net_benefit"):
        leads = list(_leads(model, "leads_by", benefit, _best(model, benefit)))
    elif decision:
        leads = list(_leads(model, "effects_differ_by", decision["effect"], model.graph.zero))
    else:
        leads = []
    warnings = [note for errors, note in leads if errors < ERRORS]
    if warnings:
        fewest = min(errors for errors, _ in leads)
        # A difference within two errors is too poorly known to say how many would settle it.
        needed = _rounded_up(count * (ERRORS / max(fewest, 2)) ** 2)
        key = "simulate_about" if fewest > 2 else "simulate_at_least"
        warnings.append(Note(key, {"count": needed}))
    warnings += _doubts(model)
    if not decision and not warnings:
        return skipped("no_decision")
    facts = [note for errors, note in leads if errors >= ERRORS]
    return judged(warnings=warnings, facts=[*facts, model.note_of_sample("simulated")])


def agrees_with_cohort(model: TestedModel) -> Verdict:
    """Only rare events, or chance itself, can part the two, so a difference is no failure."""
    if not model.spec.outcomes:
        return skipped("no_strategies")
    if not (cohort := model.as_cohort):
        return skipped("no_cohort")
    warnings = []
    for name in model.spec.outcomes:
        node = model.program.outputs[name]
        wanted: Array = cohort.value(cohort.program.outputs[name])
        found, wanted, errors = np.broadcast_arrays(model.value(node), wanted, model.error(node))
        excess = np.abs(found - wanted) - ERRORS * errors - TOLERANCE * np.abs(wanted)
        if (excess > 0).any():
            at, labels = model.peak(np.maximum(excess, 0), node)
            slots: Slots = {"name": name, "found": Figure(found[at], errors[at])}
            warnings.append(Note("unlike_cohort", {**slots, "wanted": wanted[at]}, labels=labels))
    return judged(
        warnings=warnings + [Note("rare_events")] * bool(warnings), facts=[Note("others_on_cohort")]
    )
