"""The test of how much of the gain in health comes after the data behind the curves have ended."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import chain, product

import numpy as np

from modelspec import ir
from modelspec.analysis.case import Case
from modelspec.analysis.verify.tested_model import TestedModel, builtin
from modelspec.analysis.verify.verdicts import ERRORS, judged, skipped, years
from modelspec.arrays import Array
from modelspec.arrays.numeric import RELATIVE_TOLERANCE
from modelspec.depth import inputs_first
from modelspec.lower import Extras
from modelspec.program import Node, ops
from modelspec.program.reach import upstream, uses_in_order
from modelspec.program.shapes import follows_clock
from modelspec.results.review import Note, Slots, Verdict

_MOST_BEYOND = 0.5
_SAME_END = 0.1  # a trial's endpoints are last seen on slightly different days


def _data_end(model: TestedModel, node: Node) -> tuple[str, float] | None:
    """A curve's name and the years that its data cover, if it says so itself."""
    op = node.op
    if isinstance(op, ops.Named) and op.name in model.program.follow_up:
        return op.name, float(model.value(model.program.follow_up[op.name]).max())
    if isinstance(op, ops.Curve) and op.function == "steps" and op.over and not follows_clock(node):
        last = max(op.over.dimension.bands or (), key=lambda band: band.lower)
        end = last.end if math.isfinite(last.end) else last.lower
        columns = (n.op.column for n in upstream(node.inputs[:1]) if isinstance(n.op, ops.Constant))
        name = next((column.table for column in columns if column), "steps_curve")
        return name, end * float(model.value(node.inputs[1]).max())
    return None


def _data_ends(model: TestedModel, outcome: ir.Outcome) -> dict[float, list[str]]:
    """The earliest and the latest end of data among the curves that the outcome reads, with those
    curves' names. What a curve states holds for the curves that it is made from."""

    def inputs(node: Node) -> Sequence[Node]:
        if isinstance(node.op, ops.CurveReading):
            return node.inputs[1:]
        return () if _data_end(model, node) else node.inputs

    nodes = inputs_first([model.program.outputs[outcome.name]], inputs, id)
    processes = [process for *_, process in model.program.entries]
    # A rule on hazards builds a state's table from its curve anew, with no reading.
    bounds = (b.curve for process in processes for b in process.boundaries if b.state)
    nodes += inputs_first(bounds, inputs, id)
    stated = sorted({found for node in nodes if (found := _data_end(model, node))})
    ends, named = [end for _, end in stated], defaultdict(list)
    for name, end in stated:
        if near := [x for x in (max(ends), min(ends)) if math.isclose(end, x, rel_tol=_SAME_END)]:
            named[near[0]].append(name)
    return dict(sorted(named.items()))


def _without_data(model: TestedModel) -> list[str]:
    """The curves of partitions' states that do not say where their data end."""
    processes = (process for *_, process in model.program.entries)
    bounds = (b for process in processes for b in process.boundaries if b.state)
    silent = (b for b in bounds if not any(_data_end(model, n) for n in uses_in_order([b.curve])))
    return list(dict.fromkeys(boundary.text for boundary in silent))


def _as_formula(
    model: TestedModel, outcome: ir.Outcome, end: float, names: list[str]
) -> ir.Formula:
    """The end of some curves' data: by subgroup if one says so, but the same for all strategies."""
    subgroups = set(model.program.outputs[outcome.name].labels) - {"strategy"}
    for name in (name for name in names if name in model.program.follow_up):
        labels, written = model.program.follow_up[name].labels, model.spec.lets[name].follow_up
        if written and labels and subgroups.issuperset(labels):
            return written
    return ir.Number(span=outcome.span, value=end, unit="year")


def _error_of_gain(model: TestedModel, outcome: ir.Outcome, strategy: str) -> Array:
    """A share of a gain that may be all chance would say nothing."""
    graph, total = model.graph, model.program.outputs[outcome.name]
    axis = total.axis("strategy")
    assert axis
    own, usual = (
        graph.element(total, axis, axis.labels.index(n)) for n in (strategy, model.spec.comparator)
    )
    gain = graph.operate(own, "-", usual)
    return model.error(gain, model.run_with([gain]))


def beyond_data(model: TestedModel) -> Verdict:
    """It warns if most of a strategy's gain over the comparator comes after all the data end."""
    main = model.main("qaly") or model.main("daly") or model.main("life_years")
    if not main:
        return skipped("no_health_outcome")
    if not (ends := _data_ends(model, main)):
        return skipped("no_follow_up")
    if any(process.is_open for *_, process in model.entries):
        return skipped("joiners_follow_up")

    name, formulas = ir.Name(span=main.span, name=main.name), {}
    for end, names in ends.items():
        since = _as_formula(model, main, end, names)
        formulas[end] = since, builtin(main, "accrued", **{"x": name, "from": since})
    case = Case.of(model.request, Extras(formulas=list(chain(*formulas.values()))))
    run, total = case.bare_run(), case.program.outputs[main.name]
    axis = total.axis("strategy")
    assert axis

    def gain(node: Node, strategy: str) -> Array:
        """With only one strategy, it is all of the outcome."""
        values = model.value(node, run)
        own, usual = (
            values.take([axis.labels.index(one)], axis.position)
            for one in (strategy, model.spec.comparator)
        )
        noise = RELATIVE_TOLERANCE * np.abs(usual)
        return own if len(axis.labels) == 1 else np.where(abs(own - usual) > noise, own - usual, 0)

    warnings, facts = list[Note](), list[Note]()
    for strategy, (end, names) in product(model.strategies, ends.items()):
        whole = gain(total, strategy.name)
        if model.program.individuals and len(axis.labels) > 1:
            whole = np.where(
                np.abs(whole) > ERRORS * _error_of_gain(model, main, strategy.name), whole, 0
            )
        if not whole.any():
            continue
        time, late = (case.program.formulas[ir.formula_text(one)] for one in formulas[end])
        shares = gain(late, strategy.name) / np.where(whole != 0, whole, np.nan)
        shares, times = np.broadcast_arrays(
            np.nan_to_num(shares, nan=-np.inf), model.value(time, run)
        )
        at, labels = model.peak(shares, total)
        key, share = "gain_beyond" if len(axis.labels) > 1 else "total_beyond", float(shares[at])
        values: Slots = {"strategy": strategy.name, "name": main.name, "share": share}
        note = Note(key, {**values, "year": years(times[at]), "names": names}, labels=labels)
        (warnings if share > _MOST_BEYOND and end == max(ends) else facts).append(note)
    if not warnings and not facts:
        return skipped("no_clear_gain" if model.program.individuals else "no_gain")
    if unstated := _without_data(model):
        facts.append(Note("follow_up_unstated", {"names": unstated}))
    return judged(warnings=warnings + [Note("try_other_tails")] * bool(warnings), facts=facts)
