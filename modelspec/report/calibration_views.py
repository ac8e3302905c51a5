"""The forms in which a calibration is reported."""

from functools import partial

from modelspec.report.calibration.records import best_fits, calibration_arrays, calibration_records
from modelspec.report.calibration.tables import calibration_tables
from modelspec.report.labeller import Labeller
from modelspec.report.picture import Picture
from modelspec.report.views import Views
from modelspec.results.calibration import Calibration
from modelspec.results.request import Request


def of_calibration(found: Calibration, request: Request) -> Views:
    def pictures(labeller: Labeller) -> list[Picture]:
        from modelspec.report.plots.calibration_fit import fit_pictures
        from modelspec.report.plots.calibration_posterior import pair_pictures, prior_pictures

        kinds = (fit_pictures, prior_pictures, pair_pictures)
        return [picture for kind in kinds for picture in kind(found, labeller)]

    return Views(
        partial(calibration_tables, found),
        partial(calibration_records, found, request.spec),
        partial(best_fits, found, request.spec),
        pictures,
        partial(calibration_arrays, found, request.spec),
    )
