"""Splits each outcome by state, category and year, as `accrued` does."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from modelspec import ir
from modelspec.analysis.case import Case
from modelspec.analysis.sampling import Sampling, rests_on_few, sample_of
from modelspec.arrays import LabelledArray, aligned, floor, narrowed
from modelspec.backends.engine import run_base_case
from modelspec.diagnostics import Code, ModelError, Problems, error, grouped, phrase
from modelspec.lower import lower_with_cells
from modelspec.lower.disaggregation import YEARS, Cell
from modelspec.program import Flow, GraphBuilder, Node, Program, ops
from modelspec.program.axes import CYCLE
from modelspec.results.disaggregation import NO_STATE, Amounts, Disaggregation, Split
from modelspec.results.noise import errors_of
from modelspec.results.request import Request

MAX_YEARS = 500  # after which all the rest are one row
MAX_ROWS = 5_000_000
MAX_SIMULATED_ROWS = 8_000  # each has thousands of numbers behind its error


@dataclass(frozen=True)
class _Values:
    """What one run gives, either discounted or not. These are replicates."""

    sampling: Sampling
    totals: dict[str, LabelledArray]
    cells: dict[Cell, LabelledArray]


def disaggregate(request: Request, by: Sequence[str]) -> Disaggregation:
    """`by` holds some of the `WAYS`, in order."""
    spec = request.spec
    if not spec.outcomes:
        hint = phrase("only an `outcome` has states, categories and years; leave out `--by`")
        raise error(Code.REQUEST, None, phrase("the spec has no outcomes to split"), hint)

    # 1. The base case, with its errors and warnings. It shows how many years there are.
    case = Case.of(request)
    graph = GraphBuilder.extending(case.program)
    horizons, payments = _last_times(graph, case.program) if "year" in by else ([], [])
    run = case.extended(graph, [*horizons, *payments]).run(check_intervals=False)
    horizon, last = (
        np.array(max((run.value(node).max(initial=0) for node in nodes), default=0))
        for nodes in (horizons, payments)
    )
    modelled = int(np.clip(-floor(-horizon), 1, MAX_YEARS))
    closed = int(np.clip(floor(last) + 1, modelled, MAX_YEARS))

    # 2. The cells. One more year holds all later time, and empty years after the horizons go.
    years = (*map(str, range(1, closed + 1)), f"{closed + 1}+") if "year" in by else ("",)
    found = _values(request, len(years))
    while len(years) > modelled and not any(_has_year(values, len(years)) for values in found):
        years = years[:-1]

    # 3. One array for each outcome.
    dims = {way: _unused(way, spec) for way in by}
    states = _states(spec, case.program)
    splits: list[dict[str, Split]] = [{}, {}]
    for name, outcome in spec.outcomes.items():
        own = [cell for cell in found[0].cells if cell.outcome == name]
        labels = {
            "state": _with_rest(states, NO_STATE, any(cell.state is None for cell in own)),
            "category": _with_rest(
                [category.name for category in outcome.categories],
                ir.OTHER,
                any(cell.category == ir.OTHER for cell in own),
            ),
            "year": years,
        }
        rows = {way: labels[way] for way in by}
        # A year's amount may vary by a dimension that the total does not, such as that of a delay.
        arrays = [a for v in found for a in (v.totals[name], *(v.cells[cell] for cell in own))]
        known = {dim: labels for array in arrays for dim, labels in array.labels.items()}
        whole = {dim: known[dim] for dim in spec.dims if dim in known}
        for values, split in zip(found, splits, strict=False):
            split[name] = _split(request, values, name, whole, rows, dims)
    if sample := sample_of(case.program):
        _warn_of_few(case, splits[0])
    return Disaggregation(dims, _comparator(request), splits[0], splits[1], case.units, sample)


def _warn_of_few(case: Case, splits: Mapping[str, Split]) -> None:
    from modelspec.analysis import noise_warnings

    few = []
    for name, parts in ((name, split.parts) for name, split in splits.items()):
        assert parts.deviations
        of_values = rests_on_few(parts.deviations[0], errors_of(parts.value).values)
        of_increments = rests_on_few(
            np.subtract(*parts.deviations), errors_of(parts.increment).values
        )
        is_few = LabelledArray(of_values | of_increments, parts.value.labels)
        few += noise_warnings.elements_where(case, name, is_few)
    noise_warnings.warn(case, "few", few)


def _last_times(graph: GraphBuilder, program: Program) -> tuple[list[Node], list[Node]]:
    """When each cohort model ends, and when each payoff ends that is not tied to its cycles."""
    timelines = (process.timeline for *_, process in program.entries)
    horizons = [graph.total(t.origin, graph.product(t.count, t.cycle_length)) for t in timelines]
    flows = (flow for strategy in program.strategies for flow in strategy.flows)
    payments = [_end(graph, flow) for flow in flows if not flow.is_spread]
    return [graph.greatest(graph.zero_faults(horizon)) for horizon in horizons], payments


def _end(graph: GraphBuilder, flow: Flow) -> Node:
    end = graph.zero_faults(graph.total(flow.time, *([flow.stream.length] if flow.stream else [])))
    if not end.by_cycle:
        return graph.greatest(end)
    return graph.node(ops.History(), [graph.reduce("max", end, end.axes - {CYCLE})], end.span)


def _values(request: Request, years: int) -> list[_Values]:
    """Discounted and then not, unless the model has no value without discounting."""
    try:
        return _run(request, years, (True, False))
    except ModelError as failure:
        found, cause = _run(request, years, (True,)), failure.diagnostics[0]
        message = phrase(
            "the undiscounted amounts are left out, since then {message}", message=cause.message
        )
        request.problems.extend([replace(cause, code=Code.SOME_UNDEFINED.value, message=message)])
        return found


def _run(request: Request, years: int, discounted: Sequence[bool]) -> list[_Values]:
    # The base case has given its warnings already.
    program, each = lower_with_cells(request.spec, request.changes, Problems(), years, discounted)
    sampling = Sampling(run_base_case(program, program.requirements))
    return [
        _Values(
            sampling,
            {name: sampling.replicates(node) for name, node in totals.items()},
            {cell: sampling.replicates(node) for cell, node in cells.items()},
        )
        for totals, cells in each
    ]


def _has_year(values: _Values, year: int) -> bool:
    return any(array.sel(**{YEARS: year}).values.any() for array in values.cells.values())


def _unused(name: str, spec: ir.Spec) -> str:
    return _unused(f"{name}_", spec) if name in spec.dims else name


def _states(spec: ir.Spec, program: Program) -> list[str]:
    """Those of the models that are entered, in the order of their declaration."""
    entered = {process.name for *_, process in program.entries}
    models = (p for p in spec.parts.values() if isinstance(p, ir.CohortModel) and p.name in entered)
    return list(dict.fromkeys(state.name for model in models for state in model.states))


def _with_rest(names: Sequence[str], rest: str, is_needed: bool) -> tuple[str, ...]:
    return (*names, rest) if is_needed or not names else tuple(names)


def _comparator(request: Request) -> str:
    return request.compare[0] if request.compare else request.spec.comparator


def _split(
    request: Request,
    values: _Values,
    outcome: str,
    whole: dict[str, tuple[str, ...]],
    rows: Mapping[str, tuple[str, ...]],
    dims: Mapping[str, str],
) -> Split:
    """`whole` has the labels of the outcome, and `rows` those of each way of splitting it."""
    where = {dim: labels for dim, labels in request.where.items() if dim != "strategy"}
    sampling, lots = values.sampling, values.sampling.lots
    total = narrowed(
        LabelledArray(aligned(values.totals[outcome], whole | lots), whole | lots), where
    )
    shown = {dim: total.labels[dim] for dim in whole}
    shape = [*map(len, shown.values()), *map(len, rows.values())]
    if (size := math.prod(shape)) > (most := MAX_SIMULATED_ROWS if lots else MAX_ROWS):
        message = phrase(
            "`{outcome}` would have {size} rows, and the limit is {most}",
            outcome=outcome,
            size=grouped(size),
            most=grouped(most),
        )
        hint = phrase("choose some labels with `--where`, or split it in fewer ways")
        raise error(Code.LIMIT, None, message, hint)

    parts = np.zeros([*shape, *map(len, lots.values())])
    others = {dim: own for dim, own in whole.items() if dim != "strategy"}
    for cell, array in values.cells.items():
        if cell.outcome != outcome:
            continue
        if "strategy" in array.labels:
            array = array.sel(strategy=cell.strategy)
        labels = others | {YEARS: array.labels[YEARS]} if "year" in rows else others
        kept = (
            where | {YEARS: array.labels[YEARS][: len(rows["year"])]} if "year" in rows else where
        )
        amounts = narrowed(LabelledArray(aligned(array, labels | lots), labels | lots), kept).values
        at = {"state": cell.state or NO_STATE, "category": cell.category}
        index: list[Any] = [
            whole[d].index(cell.strategy) if d == "strategy" else slice(None) for d in whole
        ]
        index += [rows[way].index(at[way]) if way in at else slice(None) for way in rows]
        parts[*index] += amounts
    labelled = LabelledArray(parts, shown | {dims[way]: rows[way] for way in rows} | lots)
    return Split(*(_beside_comparator(x, request, sampling) for x in (labelled, total)))


def _beside_comparator(array: LabelledArray, request: Request, sampling: Sampling) -> Amounts:
    """Narrowed to the strategies that were asked for."""
    every = array.labels["strategy"]
    shown = {*request.where.get("strategy", every)} & {*(request.compare or every)}
    value = narrowed(array, {"strategy": shown})
    baseline = aligned(array.sel(strategy=_comparator(request)), value.labels)
    if not sampling.lots:
        return Amounts(value, baseline)
    deviations = sampling.deviations(value.values), sampling.deviations(baseline)
    return Amounts(sampling.estimate(value), baseline[..., 0].copy(), deviations)
