"""The sheets that readers type in: the choices and the parameters, and one for each table."""

import math
from collections import defaultdict
from functools import partial
from typing import Any

from modelspec import ir
from modelspec.analysis.handover import Handover
from modelspec.backends.spreadsheet.cells.places import Place, letters
from modelspec.backends.spreadsheet.graph.values import Op, Value
from modelspec.backends.spreadsheet.model.inputs import Parameter
from modelspec.export.calibrated import best_fit_words
from modelspec.export.workbook.layout import Layout
from modelspec.export.workbook.sheets import Look, Sheet
from modelspec.export.workbook.styles import CHANGED, FAILING, TABS, UNUSED, as_words
from modelspec.report.groups import grouped
from modelspec.results.evidence import evidence
from modelspec.results.request import Request

_WIDTHS = {
    **{"input": 46, "name": 24, "value": 17, "in_use": 15, "unit": 17, "low": 13, "high": 13},
    **{"distribution": 28, "source": 30, "note": 40, "written": 15, "changed": 10, "check": 9},
}
_ANY = 1e300
_LONGEST_MESSAGE = 255


class InputsSheet:
    def __init__(self, layout: Layout, request: Request, handover: Handover) -> None:
        self.layout, self.request, self.handover = layout, request, handover
        self.model, self.words, self.labeller = layout.model, layout.words, layout.labeller
        self.sheet = sheet = layout.own_sheet("inputs", TABS["inputs"])
        parameters = self.model.inputs.parameters
        has = {"in_use": any(own.in_use is not own.cell for own in parameters.values())}
        has |= dict.fromkeys(("low", "high"), bool(self.model.ranges))
        has["distribution"] = bool(handover.distributions)
        self.columns = {key: i for i, key in enumerate(k for k in _WIDTHS if has.get(k, True))}
        sheet.widths = {i: _WIDTHS[key] for key, i in self.columns.items()}
        for key, column in self.columns.items():
            is_text = key in ("input", "name", "unit", "distribution", "source", "note")
            layout.headings_row(
                sheet, 2, [self.words(f"live_column.{key}")], column, column + is_text
            )
        sheet.frozen = (3, 1)

        self._choices()
        declared = (param for name, param in request.spec.params.items() if name in parameters)
        for group in grouped(declared, self.labeller):
            self._band(group.title or self.words("heading.parameters"))
            for param in group.members:
                self._parameter(param, parameters[param.name])
        self._timings()

    def _band(self, title: str) -> None:
        for column in self.columns.values():
            self.sheet.put(self.sheet.row, column, "" if column else title, "band")
        self.sheet.row += 1

    def _text(self, row: int, key: str, text: str, style: str = "wrapped") -> None:
        if text:
            self.sheet.put(row, self.columns[key], text, Look(style, indent=int(key != "input")))
            if style == "wrapped":
                self.sheet.make_room(row, self.columns[key], text)

    def _single(self, value: Value, label: str, look: Look | str, note: str = "") -> Place:
        """A row for a value that is no parameter. It may vary by labels."""
        sheet, row = self.sheet, self.sheet.row
        self._text(row, "input", label)
        self._text(row, "note", note)
        self.layout.name_cells.append((sheet, row, self.columns["name"], value))
        sheet.row += bool(value.axes)
        rows = self.layout.listed_rows(sheet, value.axes, len(self.columns))
        return self.layout.place(sheet, value, Place(rows, self.columns["value"]), look)

    # The choices

    def _choices(self) -> None:
        inputs, words = self.model.inputs, self.words
        if inputs.choices or inputs.draws:
            self._band(words("live.choices"))
        for choice in inputs.choices:
            label, is_scenario = self.layout.headings.axis(choice.axis), choice is inputs.scenario
            note = words("live.scenario_note" if is_scenario else "live.label_note")
            place = self._single(choice.cell, label, Look("input", "@"), note)
            self.sheet.validate(place, partial(self._list_rule, choice.options))
            longest = max(map(len, choice.options.detail))
            self.sheet.widen(self.columns["value"], min(longest + 2, 32))
        if inputs.draws:
            note = words("live.draw_note", count=words.number(inputs.draws.size))
            place = self._single(inputs.draw, words("axis.draw"), Look("input", "0"), note)
            limits = {"criteria": "between", "minimum": 0, "maximum": inputs.draws.size}
            self.sheet.validate(place, lambda: {"validate": "integer", **limits})

    def _list_rule(self, options: Value) -> dict[str, Any]:
        return {"validate": "list", "source": "=" + self.layout.places[options].whole_address()}

    # The parameters

    def _parameter(self, param: ir.Param, own: Parameter) -> None:
        layout, sheet, columns, name = self.layout, self.sheet, self.columns, param.name
        self._describe(param, own)
        sheet.row += bool(own.cell.axes)
        rows = layout.listed_rows(sheet, own.cell.axes, len(columns))
        style = (
            "confidential"
            if param.confidential
            else "layout"
            if name in self.model.shaping
            else "input"
        )
        look = Look(style, "@" if own.cell.inputs[0].op is Op.TEXT else _pattern(param), "right")
        typed = Place(rows, columns["value"])

        def put(key: str, value: Value, style: str, pattern: str = look.number_format) -> None:
            pattern = "General" if pattern == "@" else pattern
            layout.place(sheet, value, Place(rows, columns[key]), Look(style, pattern, "right"))

        def first(key: str) -> str:
            return f"${letters(columns[key])}{rows.top + 1}"

        if own.cell.is_empty:
            layout.places[own.cell] = typed
            sheet.put(rows.top, columns["value"], "", look)
        else:
            layout.place(sheet, own.cell, typed, look)
            put("written", own.written, "stored")
        if own.in_use is not own.cell:
            put("in_use", own.in_use, "formula")
            sheet.mark(typed, f"{first('in_use')}<>{first('value')}", UNUSED)
        for key, end in zip(("low", "high"), self.model.ranges.get(name, ()), strict=False):
            put(key, end, "formula")
        put(
            "changed",
            self.model.input_checks.is_changed[name],
            "bold",
            as_words("", self.words("live.changed")),
        )
        layout.place(
            sheet, self.model.input_checks.is_invalid[name], check := Place(rows, columns["check"])
        )
        sheet.mark(check, f"{first('check')}<>0", FAILING)
        sheet.mark(typed, f"{first('changed')}<>0", CHANGED)
        if not own.cell.facts.is_text:
            sheet.validate(typed, partial(number_rule, own.in_use, layout))
        elif len(own.options) == 1:
            options = self.model.inputs.lookups.labels(own.options[0])
            sheet.validate(typed, partial(self._list_rule, options))

    def _describe(self, param: ir.Param, own: Parameter) -> None:
        row, labeller, words = self.sheet.row, self.labeller, self.words
        self._text(row, "input", labeller.title(param))
        self.layout.name_cells.append((self.sheet, row, self.columns["name"], own.cell))
        self._text(row, "unit", labeller.unit(param.name) or _kind(param, self.layout))
        self._text(row, "distribution", self._distribution(param.name))
        source = sources_text(param, self.request, self.layout)
        notes = [words("standing.confidential") + "."] * param.confidential
        if (fitted := self.handover.fit.given.get(param.name)) is not None:
            node = self.model.program.variables[param.name]
            said = best_fit_words(node, fitted, labeller)
            is_changed = evidence(param, self.request)[0] == "changed"
            source = f"{said}. {source if is_changed else words('calibrated.prior', source=source)}"
        if param.name in self.handover.fit.rests_on:
            notes.append(words("live.fit_note"))
        self._text(row, "source", source)
        notes += [words("live.shapes_note")] * (param.name in self.model.shaping)
        if own.cell.is_empty and param.base:
            notes.append(words("live.override_note", formula=ir.formula_text(param.base)))
        texts = (labeller.text(param, key) for key in ("about", "note"))
        notes += (text.rstrip(".") + "." for text in texts if text)
        self._text(row, "note", " ".join(notes))

    def _distribution(self, name: str) -> str:
        whole = self.handover.distributions.get(name)
        parts = [part for part in whole.parts if not part.is_dropped] if whole else []
        posterior = self.words("calibrated.drawn")
        return "; ".join(posterior if part.is_posterior else part.text for part in parts)

    def _timings(self) -> None:
        cells = self.model.timing_cells
        if cells:
            self._band(self.words("live.fixes_layout"))
        for value in cells:
            note = self.words(
                "live.fixed_note" if value.inputs[0].constant is not None else "live.follows_note"
            )
            look = Look("layout", "General", "right")
            self._single(value, self.layout.heading(value), look, note)


def _kind(param: ir.Param, layout: Layout) -> str:
    key = f"live_unit.{param.kind.name}" if param.kind else ""
    return layout.words(key) if key in layout.words.phrases else ""


def _pattern(param: ir.Param) -> str:
    """A percentage is shown as one, with all the digits that people type."""
    numbers = (
        [x for x in ir.descendants(param.base) if isinstance(x, ir.Number)] if param.base else []
    )
    is_simple = isinstance(param.base, ir.Number | ir.ByLabel | ir.Unary)
    return (
        "0.0####%" if is_simple and numbers and all(x.unit == "%" for x in numbers) else "General"
    )


def sources_text(declared: ir.Described, request: Request, layout: Layout) -> str:
    """The sources by their names, which the first sheet lists in full."""
    standing, sources = evidence(declared, request)
    key = "live.changed_for" if standing == "changed" else f"standing.{standing}"
    return "; ".join(sources if standing == "sourced" else [layout.words(key), *sources])


def number_rule(value: Value, layout: Layout) -> dict[str, Any]:
    low, high, words = value.facts.low, value.facts.high, layout.words
    key = "live.needs_" + {
        (True, True): "between",
        (True, False): "least",
        (False, True): "most",
    }.get((math.isfinite(low), math.isfinite(high)), "number")
    message = words(key, low=words.number(low), high=words.number(high))
    limits = {"criteria": "between", "minimum": max(low, -_ANY), "maximum": min(high, _ANY)}
    return {"validate": "decimal", **limits, "error_message": message[:_LONGEST_MESSAGE]}


def table_sheets(layout: Layout, request: Request) -> None:
    """Each holds the columns that the model reads."""
    columns = defaultdict(list)
    for column, value in layout.model.inputs.columns.items():
        if value in layout.plan.homes:
            columns[column.table].append(value)
    for name, table in request.spec.tables.items():
        if values := columns.get(name):
            order = [*table.numbers, *table.words]
            values.sort(key=lambda value: order.index(layout.plan.titles[value].name))
            _table_sheet(layout, request, table, values)


def _table_sheet(layout: Layout, request: Request, table: ir.Table, values: list[Value]) -> Sheet:
    labeller, words = layout.labeller, layout.words
    about = words("live_sheet.table_holds", title=labeller.title(table))
    sheet = layout.new_sheet(
        words("live_sheet.table", name=table.name), labeller.title(table), about, TABS["inputs"]
    )
    source = words(
        "live.table_source",
        file=table.file.rpartition("/")[2],
        source=sources_text(table, request, layout),
    )
    sheet.put(2, 0, " ".join([source, labeller.text(table, "about")]), "note")

    def heading(value: Value) -> str:
        name = layout.plan.titles[value].name
        record = table.titles.get(name)
        label, unit = (labeller.text(record, key) if record else "" for key in ("label", "unit"))
        return (f"{label} [{name}]" if label else name) + (f" ({unit})" if unit else "")

    def look(value: Value) -> Look:
        return Look("input", "@") if value.facts.is_text else Look("input", "General", "right")

    sheet.widths |= dict.fromkeys(range(len(values[0].axes), len(values[0].axes) + len(values)), 18)
    rows = layout.table(sheet, values[0].axes, values, style=look, heading=heading)
    sheet.frozen = (rows.top, len(rows.axes))
    for value in (value for value in values if not value.facts.is_text):
        sheet.validate(layout.places[value], partial(number_rule, value, layout))
    return sheet
