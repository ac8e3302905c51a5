"""The sheet of checks, and those that hold the engine's own numbers."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from modelspec import ir
from modelspec.backends.spreadsheet.cells.places import Place, Rows
from modelspec.backends.spreadsheet.graph import arrays
from modelspec.backends.spreadsheet.graph.algebra import call, choose, either, text
from modelspec.backends.spreadsheet.graph.values import Axis, Role, Title, Value, rows_and_columns
from modelspec.backends.spreadsheet.model.checks import Check
from modelspec.backends.spreadsheet.model.live_model import LiveModel
from modelspec.export.workbook.layout import Layout
from modelspec.export.workbook.sheets import Look, Sheet
from modelspec.export.workbook.styles import FAILING, TABS, as_words, number_format
from modelspec.report.wording import Wording

_COMPARED = ("in_workbook", "in_engine", "differs")
_STATUSES = ("all_pass", "all_pass_changed", "all_pass_overridden", "some_fail", "invalid")


class Verdicts:
    """The cells that put the checks into words. `status` stands at the top of every sheet."""

    def __init__(self, model: LiveModel, words: Wording) -> None:
        def said(key: str) -> Value:
            return text(words(f"live_check.{key}"))

        self.each: dict[Check, Value] = {}
        for check in model.checks:
            verdict = choose(call("=", check.faults, 0), said("passes"), said("fails"))
            verdict = choose(check.applies, verdict, said("skipped")) if check.applies else verdict
            self.each[check] = arrays.cell(verdict, Title("verdict", subject=check.title))
        faults = arrays.sum_of_all([check.faults for check in model.checks])
        self.faults = arrays.cell(faults, Title("all_faults"))
        is_chosen = either(model.inputs.scenario_number, model.inputs.draw)
        passing = choose(call("=", model.changes, 0), 1, choose(is_chosen, 3, 2))
        which = choose(call("=", self.faults, 0), passing, choose(model.is_valid, 4, 5))
        texts = np.array([words(f"live_check.{key}") for key in _STATUSES], dtype=object)
        axis = Axis(Role.TERM, len(texts))
        listed = arrays.data(texts, [axis], Title("list", "statuses", axis))
        self.status = arrays.cell(arrays.take(listed, {axis: which}), Title("status"))

    @property
    def cells(self) -> list[Value]:
        return [*self.each.values(), self.status]


def expectation_text(written: ir.Expectation) -> str:
    tolerance = f" +- {ir.formula_text(written.tolerance)}" if written.tolerance else ""
    return ir.formula_text(written.test) + tolerance


def checks_sheet(
    layout: Layout, verdicts: Verdicts, expectations: Sequence[ir.Expectation]
) -> None:
    model, words, sheet = layout.model, layout.words, layout.own_sheet("checks", TABS["checks"])
    sheet.widths |= {0: 86, 1: 16, 2: 9, 3: 18, 4: 18}
    for value in (verdicts.status, model.is_valid, model.changes, verdicts.faults):
        sheet.put(sheet.row, 0, layout.heading(value))
        layout.place(sheet, value, sheet.one_cell(sheet.row, 1), Look("bold", align="left"))
        sheet.row += 1

    sections: dict[str, list[tuple[Check, str, Sequence[Value]]]] = {
        "stopping": [(check, layout.headings.check(check.title), ()) for check in model.stopping],
        "shares": [(c, layout.headings.check(c.title), ()) for c in model.input_checks.of_changes],
        "engine": [(c, layout.headings.check(c.title), ()) for c in model.of_results],
        "expected": [
            (own.check, _expected(layout, written), own.sides)
            for own, written in zip(model.expected, expectations, strict=True)
        ],
    }
    for key, rows in sections.items():
        if rows:
            sheet.row += 1
            layout.section(sheet, words(f"live.{key}_checks"))
            sheet.put(sheet.row, 0, words(f"live.{key}_note"), "note")
            columns = ["check_text", "verdict", "faults"] + ["left", "right"] * (key == "expected")
            layout.headings_row(sheet, sheet.row + 1, (words(f"live_column.{x}") for x in columns))
            sheet.row += 2
        for check, label, sides in rows:
            _check(layout, sheet, label, verdicts.each[check], check.faults, sides)


def _expected(layout: Layout, written: ir.Expectation) -> str:
    labeller = layout.labeller
    scenario = labeller.title(labeller.spec.scenarios[written.scenario]) if written.scenario else ""
    notes = [
        labeller.text(written, "label"),
        scenario and layout.words("table.scenario", name=scenario),
    ]
    return expectation_text(written) + "".join(f"\n{note}" for note in notes if note)


def _check(
    layout: Layout, sheet: Sheet, label: str, verdict: Value, faults: Value, sides: Sequence[Value]
) -> None:
    row = sheet.row
    sheet.put(row, 0, label, "wrapped")
    sheet.make_room(row, 0, label)
    place = layout.place(sheet, verdict, sheet.one_cell(row, 1), Look("bold", align="right"))
    layout.place(sheet, faults, sheet.one_cell(row, 2), Look("formula", "0"))
    sheet.mark(place, f"$C{row + 1}<>0", FAILING)
    for column, side in enumerate(sides, 3):
        layout.place(sheet, side, sheet.one_cell(row, column), Look("formula", "General", "right"))
    sheet.row += 1


def engine_sheet(layout: Layout) -> None:
    """Each result beside the engine's, and then the engine's for every scenario and label."""
    words, sheet = layout.words, layout.own_sheet("engine", TABS["checks"])
    sheet.widths |= {0: 56} | dict.fromkeys(range(1, 30), 20)
    cells = defaultdict[str, dict[str, Value]](dict)
    for value in layout.left_over(lambda value: layout.kind(value) in (*_COMPARED, "stored")):
        cells[layout.plan.titles[value].name][layout.kind(value)] = value

    def rows_for(name: str, value: Value, first_key: int) -> Rows:
        axes = rows_and_columns(value)[0]
        sheet.put(sheet.row, 0, layout.headings.result(name))
        sheet.row += bool(axes)
        return layout.listed_rows(sheet, axes, first_key)

    layout.headings_row(
        sheet, sheet.row, [words(f"live_column.{key}") for key in ("result", *_COMPARED)]
    )
    sheet.row += 1
    for name, own in cells.items():
        rows = rows_for(name, own["differs"], 1 + len(_COMPARED))
        for column, kind in enumerate(_COMPARED, 1):
            look = Look("formula", "General", "right")
            look = (
                Look("formula", as_words(words("live.same"), words("live.different")), "right")
                if kind == "differs"
                else look
            )
            layout.place(sheet, own[kind], Place(rows, column), look)

    sheet.row += 1
    layout.section(sheet, words("live.stored"))
    layout.headings_row(sheet, sheet.row, [words("live_column.result"), *layout.headings.scenarios])
    sheet.row += 1
    for name, own in cells.items():
        rows = rows_for(name, stored := own["stored"], 1 + len(layout.headings.scenarios))
        layout.place(
            sheet,
            stored,
            Place(rows, 1, rows_and_columns(stored)[1]),
            Look("stored", "General", "right"),
        )


def draws_sheet(layout: Layout, seed: int) -> None:
    if not (draws := layout.model.inputs.draws):
        return
    words, sheet = layout.words, layout.own_sheet("draws", TABS["checks"])
    sheet.put(2, 0, words("live.draws_note", count=words.number(draws.size), seed=seed), "note")
    values = layout.left_over(lambda value: value.axis(Role.DRAW))
    values.sort(key=lambda value: layout.kind(value) == "drawn")

    def heading(value: Value) -> str:
        title = layout.plan.titles[value]
        return title.name if title.kind == "drawn" else layout.headings.result(title.name)

    def look(value: Value) -> Look:
        return Look("stored", number_format(value.detail), "right")

    sheet.row = 4
    rows = layout.table(sheet, (draws,), values, style=look, heading=heading)
    kinds = {layout.kind(value): layout.places[value].left for value in reversed(values)}
    for column in range(max(layout.places[x].left + layout.places[x].width for x in values)):
        kind = next((kind for kind, left in kinds.items() if left == column), "")
        sheet.put(3, column, kind and words(f"live_band.{kind}"), "band")
    sheet.frozen = (rows.top, 1)
