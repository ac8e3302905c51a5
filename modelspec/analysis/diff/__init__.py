"""What changed between two versions of a spec, and how far each changed input moves the results."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain

from modelspec import ir
from modelspec.analysis.base_case import evaluation
from modelspec.analysis.case import Case
from modelspec.analysis.diff import lints
from modelspec.analysis.diff.calibration import calibrated
from modelspec.analysis.diff.declarations import spec_edits
from modelspec.analysis.diff.hybrids import Input, hybrid
from modelspec.analysis.diff.noise import Estimator, noise
from modelspec.analysis.diff.parameters import Values
from modelspec.analysis.diff.renames import with_new_names
from modelspec.backends.engine import run_base_case
from modelspec.diagnostics import Code, ModelError, Problems
from modelspec.program.builder import TooLarge
from modelspec.results.diff import (
    CALIBRATION,
    COMPUTED,
    Diff,
    Edit,
    Hybrid,
    Noise,
    Result,
    Run,
    Version,
)
from modelspec.results.request import Request, Where

# These attributes of an input say how to treat it, and enter no calculation.
_NOT_COMPUTED_WITH = ("sources", "assumed", "user", "dsa", "confidential")


def diff(
    files: Mapping[str, str],
    requests: Mapping[str, Request],
    *,
    shared_files: Sequence[str],
    scenarios: Sequence[str],
    on: str | None,
    where: Where,
) -> Diff:
    """`files` and `requests` have the keys `old` and `new`. Both versions read `shared_files`."""
    old, new, errors = _versions(files, requests)
    renamed, edits = with_new_names(old.request, new.spec)
    edits += spec_edits(renamed.spec, new.spec, _values(renamed.spec), _values(new.spec))
    inputs = _changed_inputs(edits, renamed.spec) if old.run.evaluation else []
    known = {(w.code, w.span) for w in (*old.run.warnings, *new.run.warnings)}

    def taking(chosen: Sequence[Input]) -> Hybrid:
        others = [one for one in inputs if one not in chosen]
        try:
            request, brought = hybrid(renamed, new.request, chosen, others)
        except ModelError as failure:
            return Hybrid(tuple(chosen), (), Run(None, failure.diagnostics, ()))
        run, _ = _run(request)
        # No calibration was made for a hybrid, so it is no news that one does not fit.
        warnings = [w for w in run.warnings if w.code != Code.STALE_CALIBRATION.value]
        warnings = [w for w in warnings if (w.code, w.span) not in known]
        return Hybrid(tuple(chosen), tuple(brought), replace(run, warnings=warnings))

    alone = [taking(group) for group in _groups(inputs, renamed.spec, new.spec)]
    # Shares that must sum to 1, or tables with the same new label, can only change together.
    failed = [own.inputs for own in alone if not own.run.evaluation]
    together = taking(list(chain(*failed))) if 1 < len(failed) < len(alone) else None
    all_inputs = taking(inputs) if len(alone) > 1 else next(iter(alone), None)
    warnings = [*lints.shared_file_warnings(shared_files), *lints.unit_warnings(old, new)]
    return Diff(
        old, new, edits, alone, together, all_inputs, warnings, scenarios, on, where, errors
    )


def _versions(
    files: Mapping[str, str], requests: Mapping[str, Request]
) -> tuple[Version, Version, dict[Result, Noise]]:
    """The old and the new, each run once, and the Monte Carlo errors of their results."""
    (old, first), (new, second) = _run(requests["old"]), _run(requests["new"])
    return (
        Version(files["old"], requests["old"], old),
        Version(files["new"], requests["new"], new),
        noise(first, second) if first and second else {},
    )


def _run(request: Request) -> tuple[Run, Estimator | None]:
    found, estimator, problems = None, None, request.problems
    with problems.catching():
        try:
            case = Case.of(request)
            run = case.run(check_intervals=False)
            found, estimator = evaluation(case, run), Estimator(request.spec, run)
        except TooLarge as failure:
            raise failure.args[0] from None
    errors, warnings = (
        [own for own in problems.found if own.severity == severity]
        for severity in ("error", "warning")
    )
    return Run(found, errors, warnings), estimator


def _values(spec: ir.Spec) -> Values:
    """Those of the parameters, under no scenario. A spec that does not run has none."""
    with suppress(ModelError, TooLarge):
        case = Case.of(Request(spec, Problems()))
        # Nobody need be simulated for the parameters.
        run = run_base_case(case.program, ()) if spec.individuals else case.bare_run()
        inputs = case.program.inputs
        return {name: run.labelled(inputs[name]) for name in spec.params if name in inputs}
    return {}


def _groups(inputs: Sequence[Input], old: ir.Spec, new: ir.Spec) -> list[list[Input]]:
    """Each input alone. But a parameter that gains or loses its calibration goes with that, since
    in one version its written value counts for nothing."""
    switched = {("param", name) for name, _ in calibrated(old).keys() ^ calibrated(new).keys()}
    joined = [one for one in inputs if one in switched and (CALIBRATION, "") in inputs]
    return [
        [one, *joined] if one[0] == CALIBRATION else [one] for one in inputs if one not in joined
    ]


def _changed_inputs(edits: Sequence[Edit], old: ir.Spec) -> list[Input]:
    """Those that the old model can read. A parameter that only follows another has not changed."""

    def counts(edit: Edit) -> bool:
        if edit.keyword == CALIBRATION:
            return True
        if edit.keyword not in ("param", "person", "table") or edit.section == "texts":
            return False
        if not edit.attribute:  # the whole declaration
            return edit.action == "added" and edit.keyword == "param" and edit.name in old.lets
        return edit.attribute not in (COMPUTED, *_NOT_COMPUTED_WITH)

    return list(dict.fromkeys((edit.keyword, edit.name) for edit in edits if counts(edit)))
