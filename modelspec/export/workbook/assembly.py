"""Puts a workbook together: from the Program to values, to sheets, to a file."""

from collections.abc import Mapping, Sequence
from typing import Any

from modelspec.analysis.handover import Handover
from modelspec.backends.spreadsheet.cells.formulas import Content
from modelspec.backends.spreadsheet.cells.plan import Plan
from modelspec.backends.spreadsheet.cells.writer import Book
from modelspec.backends.spreadsheet.graph import arrays
from modelspec.backends.spreadsheet.graph.values import Title, Value
from modelspec.backends.spreadsheet.model.input_checks import FitInputs
from modelspec.backends.spreadsheet.model.inputs import Options
from modelspec.backends.spreadsheet.model.live_model import Given, LiveModel
from modelspec.diagnostics import Code, error, listed, phrase, quoted
from modelspec.export.workbook import checks_sheet, limits, results_sheet
from modelspec.export.workbook.about_sheet import AboutSheet
from modelspec.export.workbook.headings import Headings
from modelspec.export.workbook.inputs_sheet import InputsSheet, table_sheets
from modelspec.export.workbook.layout import Layout
from modelspec.export.workbook.naming import Naming
from modelspec.export.workbook.package import as_file
from modelspec.export.workbook.run_sheets import run_sheet
from modelspec.export.workbook.sheets import Look, Sheet, Strip
from modelspec.export.workbook.styles import FAILING
from modelspec.export.workbook.tree_sheets import tree_sheets
from modelspec.export.workbook.working_sheets import working_sheets
from modelspec.program import Axis
from modelspec.program.choices import chosen_axes
from modelspec.report.labeller import Labeller
from modelspec.report.titles import with_names
from modelspec.results.provenance import scenarios_applied
from modelspec.results.request import Request

# Those that come before the trees and the runs, and those that come last.
_WORKINGS = (
    ("calculations", "arrays", "curves"),
    ("frontier", "cohorts", "steps", "lists", "check_workings"),
)


def live_workbook(
    handover: Handover, request: Request, labeller: Labeller, provenance: Mapping[str, Any]
) -> bytes:
    # 1. The values, and which of them get cells.
    given = _given(handover, request, labeller)
    model = LiveModel(handover.program, given)
    headings = Headings(model, labeller, handover.units, given.scenarios.shown)
    verdicts = checks_sheet.Verdicts(model, labeller.words)
    of_frontier = results_sheet.frontier_columns(model.decision, headings) if model.decision else []
    plan = Plan(
        [*model.cells, *of_frontier, *_shown_choices(model), *model.check_cells, *verdicts.cells]
    )
    limits.check_sizes(plan.cells, headings)

    # 2. Their places. Each sheet takes its own, and the workings take what is left.
    layout, spec = Layout(model, plan, headings), request.spec
    title = labeller.text(spec.header, "label")
    about = layout.new_sheet(labeller.words("live_sheet.about"), title, "")
    InputsSheet(layout, request, handover)
    table_sheets(layout, request)
    before_model = len(layout.sheets)
    applied = [labeller.title(spec.scenarios[name]) for name in scenarios_applied(provenance)]
    results_sheet.results_sheet(layout, of_frontier, applied)
    checks_sheet.checks_sheet(layout, verdicts, handover.expectations)
    checks_sheet.draws_sheet(layout, provenance["seed"])
    checks_sheet.engine_sheet(layout)
    after_model = layout.sheets[before_model:]
    tree_sheets(layout)
    for run in model.axes.runs:
        run_sheet(layout, run)
    _reorder(layout, before_model, after_model, working_sheets(layout))

    # 3. What depends on all that.
    naming = Naming(layout)
    for sheet, row, column, value in layout.name_cells:
        sheet.put(row, column, layout.names.get(value, ""), Look("code", indent=1))
    _show_status(layout, verdicts)
    _warn(layout, request)
    AboutSheet(layout, about, request, provenance)
    cells = Book(plan, layout.places, layout.names, naming.elements, model.is_valid)
    return as_file(layout.sheets, cells, naming.names.defined, title)


def _given(handover: Handover, request: Request, labeller: Labeller) -> Given:
    names = [scenario.name for scenario in handover.scenarios]
    shown = with_names(
        [labeller.words("dsa.base"), *map(labeller.title, handover.scenarios)], ["", *names]
    )
    axes, draws = chosen_axes(handover.program), handover.draws
    _check_where(request, axes)
    return Given(
        outcomes=list(request.spec.outcomes),
        scenarios=Options([shown[0], *names], shown),
        labels={axis: _label_options(axis, request, labeller) for axis in axes},
        expected_in=[
            1 + names.index(own.scenario) if own.scenario else 0 for own in handover.expectations
        ],
        results=handover.results,
        fit=FitInputs(handover.fit.rests_on, handover.fit.columns),
        draws=draws.count if draws else 0,
        drawn_inputs=draws.inputs if draws else {},
        drawn_results=draws.results if draws else {},
    )


def _label_options(axis: Axis, request: Request, labeller: Labeller) -> Options:
    shown = [labeller.label(axis.name, label) for label in axis.labels]
    first, *_ = request.where.get(axis.name, axis.labels)
    return Options(axis.labels, shown, axis.labels.index(first))


def _check_where(request: Request, chosen: Sequence[Axis]) -> None:
    for name, labels in request.where.items():
        if name not in (axis.name for axis in chosen):
            message = phrase(
                "this workbook lays out every label of `{dimension}`, so `--where` cannot choose one",
                dimension=name,
            )
            raise error(Code.REQUEST, None, message, phrase("leave it out"))
        if len(labels) > 1:
            message = phrase("a workbook opens at one label of `{dimension}`", dimension=name)
            raise error(
                Code.REQUEST, None, message, phrase("name one; the others stay in its list")
            )


def _shown_choices(model: LiveModel) -> list[Value]:
    inputs = model.inputs
    cells = {choice.axis: choice.cell for choice in inputs.choices}
    cells |= {inputs.draws: inputs.draw} if inputs.draws else {}
    return [
        arrays.cell(value, Title("shown_choice", subject=axis)) for axis, value in cells.items()
    ]


def _reorder(
    layout: Layout, before_model: int, after_model: list[Sheet], workings: Mapping[str, Sheet]
) -> None:
    """From the order in which sheets take their values to that in which the model flows."""
    early, late = ([workings[key] for key in keys if key in workings] for keys in _WORKINGS)
    moved = {*after_model, *workings.values()}
    others = [sheet for sheet in layout.sheets if sheet not in moved]
    layout.sheets = [*others[:before_model], *early, *others[before_model:], *after_model, *late]


def _show_status(layout: Layout, verdicts: checks_sheet.Verdicts) -> None:
    """At the top of every sheet, so that nobody reads a number without it."""
    status = Content(layout.names[verdicts.status], layout.plan.evaluate(verdicts.status).item())
    for sheet in layout.sheets:
        sheet.strips[1].append(Strip(0, [status], 1, Look("status")))
        for column in range(6):
            sheet.mark(sheet.one_cell(1, column), f"{layout.names[verdicts.faults]}<>0", FAILING)


def _warn(layout: Layout, request: Request) -> None:
    if secrets := [name for name, param in request.spec.params.items() if param.confidential]:
        message = phrase(
            "the workbook holds the confidential inputs {names}", names=quoted(secrets)
        )
        hint = phrase("send it only to those who may see them; for others, write `card --redact`")
        request.problems.add(Code.HOLDS_SECRETS, None, message, hint)
    failing = [check for check in layout.model.checks if layout.plan.evaluate(check.faults).item()]
    # A false change would turn off the comparison with the engine.
    assert not layout.plan.evaluate(layout.model.changes).item()
    if failing:
        texts = listed(f'"{layout.headings.check(check.title)}"' for check in failing)
        message = phrase(
            "as the workbook opens, some of its own checks fail: {checks}", checks=texts
        )
        hint = phrase("see its sheet of checks, and rely on `eval` where the two differ")
        request.problems.add(Code.DOUBTFUL_WORKBOOK, None, message, hint)
