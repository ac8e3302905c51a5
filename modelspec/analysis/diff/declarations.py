"""Compares two specs, declaration by declaration."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from modelspec import ir
from modelspec.analysis.diff import data
from modelspec.analysis.diff.calibration import calibrated, calibration_edits
from modelspec.analysis.diff.parameters import Values, computed_edits, parameter_edits
from modelspec.analysis.diff.statements import edits_of, is_reordered, paired, whole
from modelspec.analysis.diff.written import heading
from modelspec.results.diff import Edit, Section

_NOT_DECLARED = ("format", "hashes", "posterior", "posterior_file", "posterior_errors")
# By the field of the spec. Any other is structure, and its keyword is its name.
_SECTIONS: dict[str, Section] = {
    "params": "inputs",
    "persons": "inputs",
    "tables": "data",
    "dims": "data",
    "sources": "texts",
    "card": "texts",
}
_KEYWORDS = {
    "header": "model",
    "sources": "source",
    "dims": "dim",
    "tables": "table",
    "params": "param",
    "persons": "person",
    "lets": "let",
    "functions": "fn",
    "outcomes": "outcome",
    "strategies": "strategy",
    "indicators": "indicator",
    "scenarios": "scenario",
    "expectations": "expect",
    "targets": "target",
    "studies": "study",
}


def spec_edits(old: ir.Spec, new: ir.Spec, old_values: Values, new_values: Values) -> list[Edit]:
    found = [*_strategy_order(old, new), *calibration_edits(old, new, old_values, new_values)]
    fitted = calibrated(old) | calibrated(new)  # whose values are listed with the calibration
    for field in (field for field in ir.Spec.model_fields if field not in _NOT_DECLARED):
        for name, before, after in _pairs(_declared(old, field), _declared(new, field)):
            keyword = getattr(after or before, "type", _KEYWORDS.get(field, field))
            at = Edit(_SECTIONS.get(field, "structure"), keyword, name)
            match before, after:
                case ir.Param(), ir.Param():
                    found += parameter_edits(before, after, at)
                    computed = computed_edits(before, after, old_values, new_values, at)
                    found += [edit for edit in computed if (name, edit.labels) not in fitted]
                case ir.Table(), ir.Table():
                    found += data.table_edits(before, after, at)
                case ir.Dim(), ir.Dim():
                    found += data.dimension_edits(name, old, new, at)
                case _:
                    found += edits_of(before, after, at)
    return found


def _declared(spec: ir.Spec, field: str) -> Any:
    """A field of the spec, without what its author did not write."""
    if field == "functions":
        return spec.functions_shown
    if field == "sources":
        return {name: _without_citation_as_label(own) for name, own in spec.sources.items()}
    if field == "dims":
        return {name: dim for name, dim in spec.dims.items() if not data.is_implied(name, spec)}
    if field == "header":  # with no `model`, its title is the name of its file
        untitled = {} if spec.header.named else {"texts": {}, "name": ""}
        return spec.header.model_copy(update={"calibration": None, **untitled})
    return getattr(spec, field)


def _without_citation_as_label(source: ir.Source) -> ir.Source:
    texts = {k: text for k, text in source.texts.items() if (k, text) != ("label", source.citation)}
    return source.model_copy(update={"texts": texts})


def _pairs(old: Any, new: Any) -> Iterator[tuple[str, Any, Any]]:
    """Each name with its old and its new declaration, of which one may be None."""
    if isinstance(old, Mapping):
        yield from ((name, old.get(name), new.get(name)) for name in {**new, **old})
    elif isinstance(old, tuple):
        for before, after in paired(old, new):
            yield next(heading(record) for record in (after, before) if record), before, after
    elif old or new:
        yield "", old, new


def _strategy_order(old: ir.Spec, new: ir.Spec) -> Iterator[Edit]:
    if not (old.strategies and new.strategies):
        return
    first, second = (spec.strategies[spec.comparator].span for spec in (old, new))
    at = Edit("structure", "strategy", old_span=first, new_span=second)
    if old.comparator != new.comparator:
        yield whole(old.comparator, new.comparator, replace(at, attribute="comparator"))
    if is_reordered([*old.strategies], [*new.strategies]):
        yield whole((*old.strategies,), (*new.strategies,), replace(at, attribute="order"))
