"""`diff`, and the report that it returns."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from modelspec.analysis import diff as analysis
from modelspec.api.guard import guarded
from modelspec.api.model import Model, load
from modelspec.api.requests import Names, Slice, compile_request, several
from modelspec.api.results import format_of, log, outputs_for, unknown_format
from modelspec.diagnostics import Diagnostic, ModelError, phrase
from modelspec.files import bundled, shown_path
from modelspec.report.diff.figures import INCREMENTS, Aligned
from modelspec.report.diff.names import DiffNames
from modelspec.report.diff.records import diff_provenance, diff_records, diff_warning_records
from modelspec.report.diff.text import diff_text
from modelspec.report.records import as_csv, as_json
from modelspec.report.warnings import warning_lines
from modelspec.report.wording import Wording
from modelspec.results.diff import Diff
from modelspec.results.request import Request, Where
from modelspec.version import __version__

if TYPE_CHECKING:
    import pandas


def diff(
    old: str | os.PathLike[str],
    new: str | os.PathLike[str],
    *,
    on: str | None = None,
    where: Slice = None,
    scenario: Names | None = None,
    allow: Iterable[str | os.PathLike[str]] = (),
    individuals: int | None = None,
    seed: int | None = None,
) -> "DiffReport":
    """What changed between two versions of a spec, and how far each changed input moves the
    results. Both must compile, but one that does not run still has its changes listed.
    `individuals` and `seed` are as in `load`, and hold for both."""
    folders = [allow] if isinstance(allow, str | os.PathLike) else list(allow)
    paths, scenarios = {"old": Path(old), "new": Path(new)}, several(scenario or ())
    models = {
        side: load(path, allow=folders, individuals=individuals, seed=seed)
        for side, path in paths.items()
    }
    with guarded():
        requests, labels = _requests(models, scenarios, on), _slice(models, where)
        found = analysis.diff(
            {side: shown_path(path) for side, path in paths.items()},
            requests,
            shared_files=_shared_files(models),
            scenarios=scenarios,
            on=on,
            where=labels,
        )
    report = DiffReport(found)
    if in_flags := [e for e in report.errors if e.span and e.span.file.startswith("--")]:
        raise ModelError(in_flags)  # the versions themselves may run
    for warning in report.warnings:
        log.warning("%s", warning)
    return report


def _in_version(found: Diagnostic, side: str) -> Diagnostic:
    messages = {
        "old": phrase("in the old version, {message}", message=found.message),
        "new": phrase("in the new version, {message}", message=found.message),
    }
    return replace(found, message=messages[side])


def _requests(
    models: Mapping[str, Model], scenarios: Sequence[str], on: str | None
) -> dict[str, Request]:
    requests = {}
    for side, model in models.items():
        shown = [on] if on and not (on in INCREMENTS and model._spec.decision) else []
        try:
            requests[side], _ = model._request(None, scenarios, shown)
        except ModelError as failure:
            raise ModelError(_in_version(found, side) for found in failure.diagnostics) from None
    return requests


def _slice(models: Mapping[str, Model], where: Slice) -> Where:
    """A label need only be one version's."""
    found = dict[str, set[str]]()
    for dim, wanted in (where or {}).items():
        is_one = isinstance(wanted, str) or not isinstance(wanted, Iterable)
        for label in [wanted] if is_one else wanted:  # type: ignore[union-attr]
            failures = []
            for model in models.values():
                try:
                    own = compile_request(model._spec, [], [], (), {dim: label}, []).where
                    found.setdefault(dim, set()).update(own[dim])
                except ModelError as failure:
                    failures.append(failure)
            if len(failures) == len(models):
                raise failures[-1]
    return found


def _shared_files(models: Mapping[str, Model]) -> list[str]:
    """The names of the files that both read, but for modelspec's own libraries."""
    old, new = ({Path(os.path.realpath(x)) for x in model._inputs} for model in models.values())
    ours = os.path.realpath(bundled("templates"))
    return sorted(path.name for path in old & new if not path.is_relative_to(ours))


class DiffReport:
    """What changed between two versions of a spec. `str()` gives what the command prints."""

    def __init__(self, found: Diff) -> None:
        self._diff, self._aligned = found, Aligned(found)
        self._inputs = (*found.old.request.inputs, *found.new.request.inputs)

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        """Each version's, and then those on setting them side by side."""
        versions = self._diff.versions.items()
        own = (_in_version(w, side) for side, version in versions for w in version.run.warnings)
        return (*own, *self._diff.warnings)

    @property
    def errors(self) -> tuple[Diagnostic, ...]:
        """What keeps either version from running. The results are then not compared."""
        versions = self._diff.versions.items()
        return tuple(_in_version(e, side) for side, version in versions for e in version.run.errors)

    @guarded()
    def render(self, format: str = "table", *, width: int = 100, lang: str | None = None) -> str:
        """As `table`, rounded and cut short for reading, or whole as `csv` or `json`."""
        if format == "table":
            return self._text(width, lang, with_warnings=False)
        if format not in ("csv", "json"):
            raise unknown_format(format)
        names = DiffNames.plain(self._diff)
        records = diff_records(self._aligned, names)
        if format == "csv":
            return as_csv(records)
        warnings = diff_warning_records(self._diff, names.words).rows
        return as_json(records, {**_provenance(names), "warnings": warnings})

    @guarded()
    def _text(self, width: int, lang: str | None, *, with_warnings: bool) -> str:
        names = DiffNames.for_readers(self._diff, lang)
        return diff_text(self._aligned, names, width, with_warnings=with_warnings)

    def save(
        self, path: str | os.PathLike[str], format: str | None = None, *, lang: str | None = None
    ) -> None:
        """Write a whole file, in the format that its ending names unless one is given."""
        content = self._content(format_of(Path(path), format), lang)
        outputs_for(self._inputs, lang).write({Path(path): content})

    @guarded()
    def _content(self, format: str, lang: str | None) -> bytes:
        if format == "table":
            return self._text(100, lang, with_warnings=True).encode()
        if format != "xlsx":
            return self.render(format).encode()
        from modelspec.report.workbook import workbook_of

        names = DiffNames.for_readers(self._diff, lang)
        sheets = {"changes": diff_records(self._aligned, names)}
        warnings = diff_warning_records(self._diff, names.words)
        return workbook_of(sheets, _provenance(names), warnings, names.words)

    @guarded()
    def to_pandas(self) -> "pandas.DataFrame":
        """The long table that `csv` gives. This needs pandas."""
        import pandas

        records = diff_records(self._aligned, DiffNames.plain(self._diff))
        frame = pandas.DataFrame(records.cells(), columns=list(records.columns))
        if lines := warning_lines(self.warnings, self._diff.new.spec, Wording()):
            frame.attrs["warnings"] = "\n".join(lines)
        return frame

    def __str__(self) -> str:
        return self.render()


def _provenance(names: DiffNames) -> dict[str, Any]:
    return {"modelspec": __version__, "numpy": np.__version__, **diff_provenance(names)}
