"""What a card says of the named curves: how each is made, what it rests on, and a few figures."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from operator import attrgetter
from typing import TypeAlias

import numpy as np

from modelspec.analysis.case import Case
from modelspec.analysis.crossings import repairs
from modelspec.analysis.curves import usage
from modelspec.analysis.unsimulated import run_for_inputs
from modelspec.arrays import LabelledArray, aligned, narrowed
from modelspec.arrays.numeric import RELATIVE_TOLERANCE, UNIT_YEARS
from modelspec.backends.engine import Run, run_base_case
from modelspec.depth import inputs_first
from modelspec.diagnostics import ModelError, Problems
from modelspec.functions.hazards import FAMILIES
from modelspec.program import GraphBuilder, Node, curves, ops
from modelspec.program.reach import upstream
from modelspec.results.curves import DescribedCurve, DescribedCurves, Operation
from modelspec.results.request import Request, Where

_Placed: TypeAlias = tuple[Node, tuple[tuple[str, str], ...]]  # a curve, and its entries of `by`

_LANDMARKS = (*(UNIT_YEARS[unit] for unit in ("day", "week", "month")), 0.25, 0.5, 1, 2, 5, 10, 20)
_MOST_LANDMARKS = 5
# The names of each operation's inputs that are not curves, in order.
_ARGUMENTS = {
    **{name: ("unit", *family.arguments) for name, family in FAMILIES.items()},
    "steps": ("table", "unit"),
    "rates": ("table", "unit", "origin"),
    **dict.fromkeys(("apply_hr", "apply_or", "accelerate"), ("ratio",)),
    **dict.fromkeys(("delay", "join", "stop"), ("at",)),
    **dict.fromkeys(("mix", "cure", "nonmixture_cure"), ("share",)),
    "max_hazard": ("step",),
    "blend": ("step", "start", "length"),
}


def describe_curves(request: Request) -> DescribedCurves:
    if not usage.has_curves(request.spec):
        return DescribedCurves()
    case = Case.of(request)
    named, run = case.program.curves, run_for_inputs(case)
    in_use = usage.names_in_use(case, run) if usage.curves_read(case) else set(named)
    chosen_by = _scenarios_choosing(request) if named.keys() - in_use else {}
    main_first = dict.fromkeys([*usage.main_names(case, run), *named])
    described = [name for name in main_first if name in in_use or name in chosen_by]

    graph, landmarks = GraphBuilder.extending(case.program), _landmarks(usage.horizon(run))
    figures = {name: _figures(graph, named[name], landmarks) for name in described}
    nodes = (node for own in figures.values() for node in own)
    run = run_base_case(case.extended(graph, nodes).program, ())
    shared = [_described(n, figures[n], (), run, request.where) for n in described if n in in_use]
    personal = usage.individual_curves(case)
    return DescribedCurves(
        landmarks,
        [
            *(_of_individuals(n, curve, run) for n, curve in personal.items() if n in in_use),
            *shared,
        ],
        [
            _described(name, figures[name], chosen_by[name], run, request.where)
            for name in described
            if name not in in_use
        ],
        [name for name in named if name not in described],
        repairs(request.spec, run, request.where),
    )


def _scenarios_choosing(request: Request) -> dict[str, list[str]]:
    """For each named curve, the scenarios in which some result reads it."""
    found = defaultdict(list)
    for scenario in request.spec.scenarios.values():
        changes = [*scenario.changes, *request.changes]
        with suppress(ModelError):  # the section on scenarios reports these
            case = Case.of(replace(request, changes=changes, problems=Problems()))
            for name in usage.names_in_use(case, run_for_inputs(case)):
                found[name].append(scenario.name)
    return dict(found)


def _landmarks(horizon: float | None) -> list[float]:
    """The last few that lie within the horizon."""
    last = (horizon or 10) * (1 + RELATIVE_TOLERANCE)
    return [years for years in _LANDMARKS if years <= last][-_MOST_LANDMARKS:]


def _figures(graph: GraphBuilder, curve: Node, landmarks: Sequence[float]) -> list[Node]:
    """The median, and then the survival at each landmark."""
    if not usage.is_small(curve):
        return []
    span = curve.span
    shares = (curves.survival(graph, span, curve, graph.number(at, span)) for at in landmarks)
    return [graph.spread(n, curve.dimensions) for n in (curves.median(graph, span, curve), *shares)]


def _described(
    name: str, figures: Sequence[Node], scenarios: Sequence[str], run: Run, where: Where
) -> DescribedCurve:
    curve, follow_up = run.program.curves[name], run.program.follow_up.get(name)
    values = [narrowed(run.labelled(node), where) for node in figures]
    own = _own_parts(curve, run, where)
    behind = inputs_first([curve], lambda node: usage.chosen_inputs(node, run), attrgetter("id"))
    return DescribedCurve(
        name=name,
        made_from=list(dict.fromkeys(filter(None, (usage.name_of(node) for node, _ in own)))),
        operations=list(_operations(own, run, where)),
        values={node.op.name for node in behind if isinstance(node.op, ops.Named)},
        tables=_tables(behind),
        median=values[0] if values else None,
        survival=values[1:],
        follow_up=narrowed(run.labelled(follow_up), where) if follow_up else None,
        scenarios=scenarios,
    )


def _of_individuals(name: str, curve: Node, run: Run) -> DescribedCurve:
    """Everyone has their own, so it has no figures."""
    behind = inputs_first([curve], lambda node: usage.chosen_inputs(node, run), attrgetter("id"))
    within = usage.curves_within(curve.inputs, run, stops=usage.name_of)
    return DescribedCurve(
        name=name,
        made_from=list(dict.fromkeys(filter(None, map(usage.name_of, within)))),
        operations=[],
        values={node.op.name for node in behind if isinstance(node.op, ops.Named)},
        tables=_tables(behind),
        median=None,
        survival=[],
        follow_up=None,
        scenarios=(),
    )


def _own_parts(curve: Node, run: Run, where: Where) -> list[_Placed]:
    """The curves within a named one, as far as other names, at the labels that are shown."""

    def inputs(placed: _Placed) -> list[_Placed]:
        node, labels = placed
        sources = [] if usage.name_of(node) else usage.chosen_inputs(node, run)
        found = [(source, labels) for source in sources]
        if isinstance(node.op, ops.Stack):
            axis = next(axis for axis in node.axes if axis.position == node.op.position)
            found = [
                (source, (*labels, (axis.name, label)))
                for source, label in zip(sources, axis.labels, strict=True)
                if label in where.get(axis.name, [label])
            ]
        return [(source, at) for source, at in found if source.kind.is_curve]

    return inputs_first([(curve.inputs[0], ())], inputs, lambda placed: (placed[0].id, placed[1]))


def _operations(parts: Sequence[_Placed], run: Run, where: Where) -> Iterator[Operation]:
    for node, labels in parts:
        if isinstance(node.op, ops.Curve):
            function, numbers = node.op.function, [n for n in node.inputs if not n.kind.is_curve]
            given = dict(zip(_ARGUMENTS.get(function, ("unit",)), numbers, strict=False))
            table = [given.pop("table")] if "table" in given else []
            arguments = {key: narrowed(run.labelled(n), where) for key, n in given.items()}
            if function == "blend":
                arguments["end"] = _sum(arguments["start"], arguments.pop("length"))
            if function.startswith("spline"):  # a unit, then as many gammas as knots
                arguments["knots"] = LabelledArray(np.array(len(numbers) // 2 - 2.0), {})
            yield Operation(function, dict(labels), arguments, _tables(upstream(table)))


def _sum(a: LabelledArray, b: LabelledArray) -> LabelledArray:
    labels = {**a.labels, **b.labels}
    return LabelledArray(np.asarray(aligned(a, labels) + aligned(b, labels)), labels)


def _tables(nodes: Sequence[Node]) -> list[str]:
    used = (node.op for node in nodes)
    return list({op.column.table: 0 for op in used if isinstance(op, ops.Constant) and op.column})
