"""Writes a model as a live workbook."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from modelspec.analysis.cohorts_only import HAND_OVER, require_cohort
from modelspec.analysis.handover import hand_over
from modelspec.api.results import outputs_for
from modelspec.diagnostics import Code, error, phrase
from modelspec.export.settings import with_settings_as_parameters
from modelspec.export.workbook import live_workbook
from modelspec.report.labeller import Labeller
from modelspec.results.provenance import scenarios_applied
from modelspec.results.request import Request


def write_workbook(
    request: Request, provenance: Mapping[str, Any], path: Path, lang: str | None
) -> None:
    # What can be refused at once comes before the long part.
    require_cohort(request.spec, "workbook", HAND_OVER)
    outputs = outputs_for(request.inputs, lang)
    outputs.check([path])
    if path.suffix.lower() != ".xlsx":
        message = phrase("a workbook is an .xlsx file, and {file} is not", file=path.name)
        hint = phrase("write `-o {name}.xlsx`", name=path.stem)
        raise error(Code.REQUEST, None, message, hint)
    editable = with_settings_as_parameters(Labeller.for_readers(request.spec, lang))
    labeller = Labeller.for_readers(editable, lang)

    # A scenario that is asked for by name is built into the inputs, and leaves none to choose.
    with_scenarios = not scenarios_applied(provenance)
    draws, seed = provenance.get("draws", 0), provenance["seed"]
    handover = hand_over(request, editable, with_scenarios, draws, seed)
    content = live_workbook(handover, replace(request, spec=editable), labeller, provenance)
    request.problems.extend(labeller.translation_warnings())
    outputs.write({path: content})
