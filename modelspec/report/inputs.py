"""The parameters as a long table, for a workbook."""

from modelspec import ir
from modelspec.arrays import part, places
from modelspec.report.labeller import Labeller
from modelspec.report.records import Records, from_rows
from modelspec.results.base_case import BaseCase
from modelspec.results.evidence import evidence
from modelspec.results.request import Request


def input_records(found: BaseCase, request: Request, labeller: Labeller) -> Records:
    """The sheet of inputs: each parameter's value, range, distribution and sources, by element."""
    spec, rows = request.spec, []
    for name, param in spec.params.items():
        standing, sources = evidence(param, request)
        distribution = ir.distribution_text(param.distribution) if param.distribution else ""
        cited = "; ".join(spec.sources[source].citation for source in sources)
        value, ends = found.inputs.get(name), found.ranges.get(name, ())
        for at, _ in places(value.labels if value else {}, {}).values():
            base = (
                part(value, at).values.item()
                if value
                else param.base and ir.formula_text(param.base)
            )
            own = [part(end, at).values for end in ends]
            low, high = [end.item() if end.size == 1 else None for end in own] or [None, None]
            cells = [
                labeller.text(param, "label"),
                base,
                labeller.unit(name),
                low,
                high,
                distribution,
                standing,
                cited,
            ]
            rows.append((name, at, cells))
    columns = ("label", "value", "unit", "low", "high", "distribution", "standing", "source")
    return from_rows(rows, spec.dims, columns)
