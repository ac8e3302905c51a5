"""What a model needs to run without modelspec: an editable Program, and the engine's results for it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from modelspec import ir
from modelspec.analysis.case import Case
from modelspec.analysis.dsa.calibrated import Fit
from modelspec.analysis.scenarios import under
from modelspec.arrays import LabelledArray
from modelspec.backends.engine import Run
from modelspec.diagnostics import Code, error, phrase
from modelspec.lower import has_circle, lower_editable
from modelspec.program import Distribution, Program
from modelspec.results.base_case import Units
from modelspec.results.request import Request

_Arrays = Mapping[str, LabelledArray]


@dataclass(frozen=True)
class Draws:
    """Each array has a last axis of draws, besides its labels."""

    count: int
    inputs: _Arrays
    results: _Arrays


@dataclass(frozen=True)
class Handover:
    program: Program
    scenarios: Sequence[ir.Scenario]  # that a reader can choose; the base case is number 0
    expectations: Sequence[ir.Expectation]  # those of the Program
    results: _Arrays  # with a last axis for the base case and those scenarios
    units: Units
    distributions: Mapping[str, Distribution]  # of the parameters that are drawn
    draws: Draws | None
    fit: Fit


def hand_over(
    request: Request, editable: ir.Spec, with_scenarios: bool, draws: int, seed: int
) -> Handover:
    """`editable` is the request's spec, in which more numbers may have become parameters."""
    spec, case = request.spec, Case.of(request)
    base = case.run(case.program.distribution_requirements if draws else ())
    scenarios = _listed(request) if with_scenarios else []
    each = [_results(case.program, base)]
    for scenario in scenarios:
        with under(request, scenario.name) as own:
            other = Case.of(own)
            each.append(_results(other.program, other.run(check_intervals=False)))
    request.problems.stop_on_errors()

    # An `expect` line is about the spec as it is written.
    names = {None, *(scenario.name for scenario in scenarios)}
    is_as_written = not (request.changes or request.replaced)
    expectations = [own for own in spec.expectations if own.scenario in names and is_as_written]
    return Handover(
        lower_editable(editable, request.changes, scenarios, expectations),
        scenarios,
        expectations,
        {name: _side_by_side([own[name] for own in each]) for name in each[0]},
        case.units,
        case.program.drawn,
        _draws(case, base, draws, seed) if draws else None,
        Fit.of(request, editable),
    )


def _listed(request: Request) -> list[ir.Scenario]:
    listed, changes = [], list(request.changes)
    built_in = {change.name for change in request.changes}
    for scenario in request.spec.scenarios.values():
        # `--set` comes after a scenario, but in a sheet it is what the scenario would start from.
        if shared := sorted(built_in & {change.name for change in scenario.changes}):
            message = phrase(
                "the workbook's list leaves out `{scenario}`, which changes `{name}` as `--set` does",
                scenario=scenario.name,
                name=shared[0],
            )
        # One scenario may set a from b, and another b from a. The same cells cannot hold both.
        elif has_circle(request.spec, [*changes, *scenario.changes]):
            message = phrase(
                "the workbook's list leaves out `{scenario}`, "
                "whose formulas would make a circle with another's",
                scenario=scenario.name,
            )
        else:
            listed.append(scenario)
            changes += scenario.changes
            continue
        hint = phrase(
            "write a workbook of its own, with `--scenario {scenario}`", scenario=scenario.name
        )
        request.problems.add(Code.DOUBTFUL_WORKBOOK, scenario.span, message, hint)
    return listed


def _results(program: Program, run: Run) -> dict[str, LabelledArray]:
    decided = {f"decision.{n}": program.decision[n] for n in ("cost", "effect") if program.decision}
    return {name: run.labelled(node) for name, node in {**program.outputs, **decided}.items()}


def _side_by_side(arrays: Sequence[LabelledArray]) -> LabelledArray:
    """A scenario that chooses another curve may give a result one more dimension."""
    labels = {name: own for array in arrays for name, own in array.labels.items()}

    def spread(array: LabelledArray) -> np.ndarray:
        values = array.values.transpose([array.dims.index(d) for d in labels if d in array.labels])
        lengths = [len(own) if name in array.labels else 1 for name, own in labels.items()]
        return np.broadcast_to(values.reshape(lengths), list(map(len, labels.values())))

    return LabelledArray(np.stack(list(map(spread, arrays)), -1), labels)


def _draws(case: Case, base: Run, count: int, seed: int) -> Draws:
    """The same as those of `psa` with this seed."""
    from modelspec.analysis.psa.draws import simulate
    from modelspec.analysis.psa.sampler import Sampler

    program = case.program
    if not program.drawn:
        message = phrase("no parameter has a distribution, so there is nothing to draw")
        raise error(Code.REQUEST, None, message, phrase("leave out `--draws`"))
    if name := next((own for own in program.drawn if own not in program.variables), None):
        message = phrase(
            "`{name}` has no one value for a workbook to draw, since it depends on where it is read",
            name=name,
        )
        span = case.spec.params[name].span
        raise error(Code.NO_WORKBOOK, span, message, phrase("leave out `--draws`"))
    sampler = Sampler(program, seed, base)
    by_node = simulate(sampler, count, 1, None, lambda _: None)
    kept, shown = dict(sampler.results), {node.id for node in sampler.results.values()}
    kept |= {f"decision.{n}": x for n, x in sampler.decision.items() if x.id not in shown}
    results = {}
    for name, node in kept.items():
        values = by_node.get(node.id, base.by_draw(node))
        values = np.broadcast_to(values, (*values.shape[:-1], count))
        results[name] = LabelledArray(np.where(np.isfinite(values), values, np.nan), node.labels)
    nodes = [program.inputs[name] for name in program.drawn]
    inputs = zip(program.drawn, nodes, sampler.gathered(nodes, count), strict=True)
    return Draws(
        count, {n: LabelledArray(values, node.labels) for n, node, values in inputs}, results
    )
