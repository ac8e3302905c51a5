"""The base case's values, as the texts that an editor shows."""

import math
from collections.abc import Iterator

import numpy as np

from modelspec import ir
from modelspec.analysis.case import Case
from modelspec.analysis.ratios import reported
from modelspec.arrays import LabelledArray
from modelspec.backends.engine import Run, run_base_case
from modelspec.diagnostics import phrase
from modelspec.editor.findings import Value
from modelspec.program import GraphBuilder, Program, curves
from modelspec.program.reach import downstream
from modelspec.report import ratios
from modelspec.report.card import markdown
from modelspec.report.decision import DecisionWords
from modelspec.report.formatter import INPUT_DIGITS, MOST_LISTED, ValueFormatter
from modelspec.report.labeller import Labeller
from modelspec.report.rounding import FULL_DIGITS
from modelspec.report.scale import ScaleWords
from modelspec.report.tables import Table
from modelspec.report.wording import Wording
from modelspec.results.comparison import compare

_MOST_ROWS = 20
_MOST_COMPARED = 200  # strategies times labels
_MOST_SUMMARISED = 20_000  # elements; finding the range of more would hold up the editor


def values_of(case: Case, run: Run, words: Wording) -> dict[str, Value]:
    """By name: the inputs, the results, and each `table.column` of numbers."""
    program, labeller = case.program, Labeller(case.spec, words)
    formatter, scale = ValueFormatter(labeller), ScaleWords(labeller, case.units)
    arrays = {
        **dict(_columns(case.spec)),
        **reported(case, run, {**program.inputs, **program.outputs}),
    }
    values = {
        name: _value(name, array, formatter, scale.of(name) if name in program.outputs else "")
        for name, array in arrays.items()
    }
    for name, remark in _on_calibration(program):
        details = f"{values[name].details}\n\n{markdown.message(words.message(remark))}"
        values[name] = Value(values[name].summary, details)
    return values


def _on_calibration(program: Program) -> Iterator[tuple[str, str]]:
    """The name of each value that rests on a calibration, and what to say of that."""
    if not program.priors:
        return
    sources = (program.inputs[name].id for name in program.priors if name in program.inputs)
    fitted = downstream(program.nodes, sources)
    for name, node in {**program.inputs, **program.outputs}.items():
        if name not in program.priors:
            if node.id in fitted:
                yield name, phrase("With the calibrated parameters at their best fit.")
        elif is_partly_calibrated(program, name):
            yield name, phrase("The elements that are calibrated are at their best fit.")
        else:
            yield name, phrase("This is the calibration's best fit. The `~` gives its prior.")


def is_partly_calibrated(program: Program, name: str) -> bool:
    return len(program.distributions[name].parts) > 1


def verdict_of(case: Case, run: Run, words: Wording) -> str:
    """Each strategy against the comparator. Where that varies by label, which is preferred."""
    arrays = {name: run.labelled(node) for name, node in case.program.decision.items()}
    if not arrays or max(array.values.size for array in arrays.values()) > _MOST_COMPARED:
        return ""
    decision = DecisionWords(Labeller(case.spec, words), case.units)
    if len(comparisons := compare(arrays, {})) > 1:
        return " ".join(decision.conclusions(comparisons))
    pairs, currency = comparisons[0].pairs, case.units.currency
    return "; ".join(f"{pair.strategy}: {decision.verdict(pair, currency)}" for pair in pairs)


def median_of(case: Case, name: str, words: Wording) -> Value:
    """A curve is shown by its median, which is too slow to find for every curve at every edit."""
    graph, curve = GraphBuilder.extending(case.program), case.program.curves[name]
    node = curves.median(graph, curve.span, curve)
    median = run_base_case(case.extended(graph, [node]).program, ()).labelled(node)
    note = words.message(phrase("median survival, in years"))
    return _value("", median, ValueFormatter(Labeller(case.spec, words)), note)


def _value(name: str, array: LabelledArray, formatter: ValueFormatter, note: str) -> Value:
    words, size = formatter.words, array.values.size
    digits = INPUT_DIGITS if name in formatter.labeller.spec.params else FULL_DIGITS
    if 0 < size <= _MOST_SUMMARISED:
        summary = formatter.summary(name, array, digits)
    else:
        summary = words("value.by", dimensions=words.listed(array.dims))
    heading = words.message(phrase("Value"))
    shown = f"{summary} ({note})" if note else summary
    paragraphs = [f"**{heading}:** {markdown.escaped(shown)}"]
    if MOST_LISTED < size <= _MOST_SUMMARISED:  # the summary then gives only their range
        texts = formatter.texts(name, ratios.elements(array, words)[:_MOST_ROWS], digits)
        rows = [[*at, text] for (at, _), text in zip(array.items(), texts, strict=False)]
        more = phrase("... and {count} more", count=size - _MOST_ROWS)
        notes = [words.message(more)] if size > _MOST_ROWS else []
        table = Table("", [*array.dims, heading], rows, len(array.dims), notes=notes)
        paragraphs.append(markdown.table(table))
    return Value(summary, "\n\n".join(paragraphs))


def _columns(spec: ir.Spec) -> Iterator[tuple[str, LabelledArray]]:
    for name, table in spec.tables.items():
        labels = {dimension.name: dimension.labels for dimension in table.dimensions}
        shape = [len(own) for own in labels.values()]
        if math.prod(shape) * len(table.numbers) > _MOST_SUMMARISED:
            continue
        absent = math.nan if table.missing is None else table.missing
        for column, cells in table.numbers.items():
            values = np.full(shape, absent)
            values.flat[list(table.cells)] = [
                absent if cell is None else math.nan if isinstance(cell, str) else cell
                for cell in cells
            ]
            yield f"{name}.{column}", LabelledArray(values, labels)
