"""The parameters as a long table, for a workbook."""

from collections.abc import Mapping
from typing import Any

from modelspec import ir
from modelspec.arrays import LabelledArray, part, places
from modelspec.report.labeller import Labeller
from modelspec.report.records import Records, free_column, from_rows
from modelspec.results.base_case import BaseCase, Uncertainty
from modelspec.results.evidence import POSTERIOR, evidence, target_sources
from modelspec.results.request import Request

_COLUMNS = ("label", "value", "unit", "low", "high", "distribution", "standing", "source")
_DRAW_COLUMNS = ("lower", "upper", "note")  # the 95% interval of the draws, and a word on them


def input_records(found: BaseCase, request: Request, labeller: Labeller) -> Records:
    """The sheet of inputs: each parameter's value, range, distribution and sources, by element."""
    spec, rows, of_targets = request.spec, [], target_sources(request)
    has_marks = any(param.confidential for param in spec.params.values())
    for name, param in spec.params.items():
        mark = labeller.words("standing.confidential") if param.confidential else ""
        stated, sources = evidence(param, request)
        value, ends = found.inputs.get(name), found.ranges.get(name, (None, None))
        for at, _ in places(value.labels if value else {}, {}).values():
            base = _element(value, at) if value else param.base and ir.formula_text(param.base)
            distribution, *on_draws = _draw_cells(found.uncertainty.get(name), at, labeller)
            standing, own = str(stated), sources
            if distribution == POSTERIOR:
                standing, own = "calibrated", [*dict.fromkeys([*of_targets, *sources])]
                on_draws[-1] = _prior_note(found.uncertainty[name].prior, stated, labeller)
            cited = "; ".join(spec.sources[source].citation for source in own)
            described = [labeller.text(param, "label"), base, labeller.unit(name)]
            cells = [
                *described,
                *(_element(end, at) for end in ends),
                distribution,
                standing,
                cited,
            ]
            rows.append((name, at, cells + on_draws + [mark] * has_marks))
    return from_rows(rows, spec.dims, _COLUMNS + _DRAW_COLUMNS + ("confidential",) * has_marks)


def _prior_note(prior: str, standing: str, labeller: Labeller) -> str:
    note = labeller.words("calibration.input_note", prior=prior)
    is_doubted = standing in ("assumed", "unsourced")
    return f"{note}. {labeller.words(f'standing.{standing}')}" if is_doubted else note


def with_shown_labels(records: Records, labeller: Labeller) -> Records:
    """Beside each dimension that has `labels` for readers, a column such as `label(country)`."""
    dims, columns = labeller.spec.dims, list[str]()
    added = {
        dim: free_column(f"label({dim})", records.columns)
        for dim in records.columns
        if dim in dims and dims[dim].titles
    }
    if not added:
        return records
    for column in records.columns:
        columns += [column, added[column]] if column in added else [column]
    rows = [
        {**row, **{added[dim]: labeller.label(dim, row[dim]) for dim in added if row.get(dim)}}
        for row in records.rows
    ]
    return Records(columns, rows)


def _element(array: LabelledArray | None, at: Mapping[str, str]) -> Any:
    values = part(array, at).values if array else None
    return values.item() if values is not None and values.size == 1 else None


def _draw_cells(drawn: Uncertainty | None, at: Mapping[str, str], labeller: Labeller) -> list[Any]:
    """An element's distribution, and then its cells under `_DRAW_COLUMNS`."""
    if drawn is None:
        return ["", None, None, ""]
    if not (distribution := _element(drawn.distribution, at)):
        return ["", None, None, not_drawn(drawn, labeller)]
    note = labeller.words("drawn.conditional") if drawn.follows_draws else ""
    return [distribution, _element(drawn.lower, at), _element(drawn.upper, at), note]


def not_drawn(drawn: Uncertainty, labeller: Labeller) -> str:
    """The words for an element that a change, or a spread of 0, has left with no draws of its own."""
    return labeller.words("drawn.follows" if drawn.follows_draws else "drawn.fixed")
