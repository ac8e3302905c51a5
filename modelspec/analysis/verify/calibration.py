"""The test that a model with targets is fitted to them."""

from modelspec.analysis.verify.tested_model import TestedModel
from modelspec.analysis.verify.verdicts import judged, listed, skipped
from modelspec.diagnostics import Code
from modelspec.results.review import Note, Verdict


def calibrated(model: TestedModel) -> Verdict:
    """A stale file fails. A change is meant to move the model, so it gives only a warning."""
    request, found = model.request, model.request.problems.found
    stale, doubts = (
        listed([Note.of(one) for one in found if one.code == code.value])
        for code in (Code.STALE_CALIBRATION, Code.DOUBTFUL_CALIBRATION)
    )
    if not model.spec.posterior:
        return judged(warnings=stale) if stale else skipped("nothing_to_calibrate")
    if request.changes or request.replaced:
        return judged(warnings=[*stale, *doubts])
    return judged(stale, doubts)
