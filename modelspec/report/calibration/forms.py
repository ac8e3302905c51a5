"""The forms in which a calibration is reported."""

from modelspec.report.records import Records
from modelspec.report.views import Views
from modelspec.results.calibration import Calibration
from modelspec.results.request import Request


def of_calibration(found: Calibration, request: Request) -> Views:
    return Views(lambda _: [], lambda: Records((), []), dict)
