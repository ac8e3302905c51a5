"""What `evaluate` returns when it splits the outcomes."""

from collections.abc import Mapping
from copy import copy
from typing import Any, Self

from modelspec.analysis.base_case import describe_base_case
from modelspec.api.guard import guarded
from modelspec.api.results import Result
from modelspec.report.disaggregation.forms import of_disaggregation
from modelspec.report.disaggregation.sheets import disaggregated_sheets
from modelspec.report.labeller import Labeller
from modelspec.report.tables import as_text
from modelspec.report.warnings import warning_tables
from modelspec.results.disaggregation import Disaggregation
from modelspec.results.request import Request
from modelspec.results.warnings import with_own_problems


class Disaggregated(Result):
    """Its tables are sent to others, so its text can be translated, and its workbook lays them out."""

    def __init__(
        self, request: Request, provenance: Mapping[str, Any], found: Disaggregation
    ) -> None:
        super().__init__(request, {**provenance, "by": list(found.by)}, found, of_disaggregation)
        self._split = found
        self._lang: str | None = None  # of the text, which otherwise has the spec's own names

    def _in_language(self, lang: str | None) -> Self:
        translated = copy(self)
        translated._lang = lang
        return translated

    @guarded()
    def _text(self, width: int = 100, *, with_warnings: bool) -> str:
        if not self._lang:
            return super()._text(width, with_warnings=with_warnings)
        labeller = Labeller.for_readers(self._request.spec, self._lang)
        tables = [*self._heading(labeller), *self._views().tables(labeller)]
        if with_warnings:
            tables += warning_tables(self.warnings, labeller.spec, labeller.words)
        return as_text(tables, width)

    @guarded()
    def _content(self, format: str, lang: str | None) -> bytes:
        if format == "table":
            return self._in_language(lang)._text(with_warnings=True).encode()
        if format != "xlsx":
            return super()._content(format, lang)
        from modelspec.report.workbook import with_inputs

        request = with_own_problems(self._request)
        labeller = Labeller.for_readers(request.spec, lang)
        sheets = disaggregated_sheets(self._split, labeller)
        return with_inputs(sheets, describe_base_case(request), request, self._provenance, labeller)
