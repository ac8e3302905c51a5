"""The output of `modelspec explain`, as an indented outline and as records."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from modelspec import ir
from modelspec.report import noise
from modelspec.report.labeller import Labeller
from modelspec.report.records import Records, from_rows
from modelspec.report.scale import ScaleWords
from modelspec.report.tables import Table
from modelspec.results.noise import Simulated, error_column, errors_of
from modelspec.results.review import Step, Varying

_DIGITS, _MOST_LISTED = 7, 6
_REMARKS = {"repeated": "explain.repeated", "too long": "explain.too_long"}
_UNDEFINED = re.compile(r'(?<![\w".])undefined(?![\w"])')  # as it is put into a formula


def _element(step: Step, value: float | str, error: float, labeller: Labeller) -> str:
    words = labeller.words
    if not isinstance(value, str):
        return noise.number(value, error, words, _DIGITS) or words("value.undefined")
    is_status = labeller.labelled and step.title == "status" and not labeller.declared("status")
    if is_status and f"decision.{value}" in words.phrases:
        return words("explain.frontier" if value == "frontier" else f"decision.{value}")
    return words.message(value) or words("value.undefined")


def _value(step: Step, labeller: Labeller) -> str:
    """Write a step's value briefly: one element, a few with their labels, or the range of many."""
    words, array = labeller.words, step.value
    values, errors = array.values.ravel().tolist(), errors_of(array).values.ravel().tolist()
    firsts = zip(values[:_MOST_LISTED], errors, strict=False)
    texts = [_element(step, value, error, labeller) for value, error in firsts]
    varying = [i for i, dim in enumerate(array.dims) if len(array.labels[dim]) > 1]
    if len(set(values)) == 1:
        return texts[0]
    if len(values) <= _MOST_LISTED:
        names = (" / ".join(at[i] for i in varying) for at, _ in array.items())
        return "; ".join(
            f"{name}: {text}" if name else text for name, text in zip(names, texts, strict=True)
        )
    dims = words.listed(labeller.name_in_sentence(array.dims[i]) for i in varying)
    if array.values.dtype == object or np.isnan(array.values).all():
        return words("value.by", dimensions=dims)
    ends = (int(end(values)) for end in (np.nanargmin, np.nanargmax))
    low, high = (noise.number(values[i], errors[i], words, _DIGITS) for i in ends)
    return words("value.span", low=low, high=high, dimensions=dims)


def _with_variation(step: Step, value: str, labeller: Labeller) -> str:
    """Say so if the value is the mean of one that differs between individuals."""
    words, array = labeller.words, step.value
    if not isinstance(array, Varying):
        return value
    if array.values.size > 1 or np.isnan(array.values).any():
        return words("explain.on_average", value=value)
    if not array.deviations.any():
        return value
    deviation = noise.rounded(array.deviations.item(), array.errors.item(), words)
    return words("explain.on_average_with_sd", value=value, sd=deviation)


def _title(step: Step, labeller: Labeller) -> str:
    """A name stays, since the formulas use it, and its label follows it."""
    words, label = labeller.words, labeller.name(step.title)
    if label.casefold() == step.title.casefold():
        return words.message(step.title)
    return f"{step.title} {words('population.named', name=label)}"


def _step_lines(step: Step, labeller: Labeller) -> list[tuple[int, str]]:
    words, value, margin = labeller.words, _value(step, labeller), 4 * step.depth
    remark = f" {words(_REMARKS[step.left_closed])}" if step.left_closed and value else ""
    lines = [
        (margin, f"{_title(step, labeller)} = {_with_variation(step, value, labeller)}{remark}")
    ]
    for text in step.working:
        text = _UNDEFINED.sub(lambda _: words("value.undefined"), words.message(text))
        if text != re.sub(r",|(?<=\d)_(?=\d)", "", value):
            lines.append((margin + 2, f"= {text}"))
    if step.origin:
        lines.append((margin + 2, f"[{words.message(step.origin)}]"))
    return lines


def _outline(steps: Sequence[Step], labeller: Labeller) -> Table:
    """The outline of one value: each step with its working and its origin, indented by depth."""
    lines = [line for step in steps for line in _step_lines(step, labeller)]
    labels = steps[0].value.labels
    fixed = {dim: known[0] for dim, known in labels.items() if len(known) == 1}
    hints = [
        labeller.words("explain.choose", example=f'--where "{dim}={known[0]}"')
        for dim, known in labels.items()
        if len(known) > 1
    ]
    scale = (
        ScaleWords(labeller, units).of(steps[0].title, fixed) if (units := steps[0].units) else ""
    )
    title = "; ".join(filter(None, [labeller.labels_text(fixed), scale]))
    return Table(title, lines=lines, notes=hints[:1])


def explanation_tables(steps: Sequence[Step], labeller: Labeller) -> list[Table]:
    """An outline for each step of depth 0, and then the sources that the steps cite."""
    starts = [i for i, step in enumerate(steps) if step.depth == 0]
    tables = []
    # Values stand beside formulas here, so 1.234 must mean the same in both.
    if not labeller.words.has_decimal_point:
        labeller = replace(labeller, words=labeller.words.with_spec_numbers())
        tables.append(Table("", notes=[labeller.words("explain.numbers")]))
    tables += [_outline(steps[a:b], labeller) for a, b in pairwise([*starts, len(steps)])]
    if any(isinstance(step.value, Simulated) for step in steps):
        spec, words = labeller.spec, labeller.words
        said = words(
            "explain.simulated", count=words.number(spec.individuals), seed=spec.header.seed
        )
        tables.append(Table("", notes=[said]))
    origins = " ".join(step.origin for step in steps)
    cited = (
        name
        for name in dict.fromkeys(re.findall(r"@(\w+)", origins))
        if name in labeller.spec.sources
    )
    return [
        *tables,
        Table("", lines=[(0, f"@{n}: {labeller.spec.sources[n].citation}") for n in cited]),
    ]


def _noise_columns(step: Step, spec: ir.Spec) -> list[list[float]]:
    """Each element's Monte Carlo error, and its standard deviation if it is an individual's value."""
    array = step.value
    deviations = (
        array.deviations if isinstance(array, Varying) else np.full(array.values.shape, np.nan)
    )
    columns = error_column(array).values, deviations
    return [column.ravel().tolist() for column in columns if spec.individuals]


def explanation_records(steps: Sequence[Step], spec: ir.Spec) -> Records:
    rows = [
        (
            step.title,
            dict(zip(step.value.dims, at, strict=True)),
            [i, step.depth, " = ".join(step.working), step.origin, value, *others],
        )
        for i, step in enumerate(steps, 1)
        for (at, value), *others in zip(
            step.value.items(), *_noise_columns(step, spec), strict=True
        )
    ]
    columns = ["step", "depth", "formula", "origin", "value"]
    return from_rows(rows, spec.dims, columns + ["mc_se", "sd"] * bool(spec.individuals))
