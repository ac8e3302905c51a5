"""What a model needs to run in a web page: an editable Program for each scenario, what to read from
it, and the engine's own results and draws."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from modelspec import ir
from modelspec.analysis.base_case import describe_base_case
from modelspec.analysis.case import Case
from modelspec.analysis.dsa.calibrated import Fit
from modelspec.analysis.expectations import failed_checks
from modelspec.analysis.interactive import inputs, limits, notices
from modelspec.analysis.interactive.inputs import Varied
from modelspec.analysis.interactive.readouts import Readouts, readouts_of
from modelspec.analysis.interactive.rounding import Expected, expected_results
from modelspec.analysis.scenarios import in_every_scenario
from modelspec.arrays import Array
from modelspec.diagnostics import Diagnostic
from modelspec.lower import lower_editable
from modelspec.program import GraphBuilder, Program
from modelspec.program.choices import chosen_axes
from modelspec.program.nodes import Notice
from modelspec.results.base_case import BaseCase, Units
from modelspec.results.request import Request


@dataclass(frozen=True)
class Variant:
    """A model under one of its scenarios, or under none. Arrays have all the Program's axes."""

    program: Program
    fitted: Mapping[int, Array]  # the value of each `FittedMean`, by its id
    picked: Mapping[str, Sequence[str]]  # the dimensions that a reader picks a label of
    readouts: Readouts
    units: Units
    expected: Mapping[str, Expected]  # for each of the Program's outputs
    warnings: Sequence[Diagnostic]  # that hold whatever the reader types
    notices: Sequence[Notice]
    options: Mapping[str, Sequence[int]]  # the codes of the texts that each text parameter may hold
    varied: Mapping[str, Varied]
    draws: Mapping[str, Array]
    fit: Fit


@dataclass(frozen=True)
class InteractiveModel:
    request: Request
    base_case: BaseCase
    failed_checks: int
    variants: Mapping[str | None, Variant]


def interactive(
    request: Request,
    editable: ir.Spec,
    with_scenarios: bool,
    shown: Collection[str],
    draws: int,
    seed: int,
) -> InteractiveModel:
    """`editable` is the request's spec, in which more numbers may have become parameters. The
    indicators in `shown` are read at one label of each dimension, as a decision is."""
    of_spec = request.problems.found

    def variant(own: Request) -> Variant:
        case = Case.of(own)
        run = case.run(case.program.distribution_requirements if draws else ())
        limits.refuse_large(run)
        program = lower_editable(editable, own.changes, (), ())
        picked = _picked(program, shown)
        graph = GraphBuilder.extending(program)
        readouts = readouts_of(replace(case, program=program), graph)
        fit = Fit.of(own, editable)
        live = notices.live_notices(own.spec, program, graph, fit)
        options = inputs.text_options(editable, program, graph)
        program = program.extended([*readouts.nodes, *(x.condition for x in live)], graph.texts)
        return Variant(
            program,
            limits.fitted_means(program),
            picked,
            readouts,
            case.units,
            expected_results(run),
            notices.settled(dict.fromkeys([*of_spec, *own.problems.found]), program),
            live,
            options,
            inputs.varied(case, run, program, picked),
            inputs.draws(case, run, draws, seed) if draws else {},
            fit,
        )

    variants: dict[str | None, Variant]
    variants = in_every_scenario(request, variant) if with_scenarios else {None: variant(request)}
    base_case = describe_base_case(request)
    return InteractiveModel(request, base_case, failed_checks(request.spec), variants)


def _picked(program: Program, shown: Collection[str]) -> dict[str, Sequence[str]]:
    """The dimensions whose labels stand alone, and any others that a conclusion depends on."""
    nodes = [program.outputs[name] for name in shown]
    nodes += program.budget.totals.values() if program.budget else ()
    # Of two axes with one name, the decision's comes last and counts. It may have a pooled label.
    nodes += program.decision.values()
    axes = [*chosen_axes(program), *(axis for node in nodes for axis in node.dimensions)]
    axes.sort(key=lambda axis: axis.order)
    return {a.name: a.labels for a in axes if a.name not in ("strategy", ir.BUDGET_YEAR)}
