"""The forms in which fitted survival curves can be reported."""

from functools import partial

from modelspec.report.fitting.records import fit_arrays, fit_records
from modelspec.report.fitting.tables import fit_tables
from modelspec.report.labeller import Labeller
from modelspec.report.picture import Picture
from modelspec.report.views import Views
from modelspec.results.fitting import Fits
from modelspec.results.request import Request


def of_fits(found: Fits, _: Request) -> Views:
    def pictures(labeller: Labeller) -> list[Picture]:
        from modelspec.report.plots.fitting import fit_pictures

        return fit_pictures(found, labeller.words)

    return Views(
        lambda labeller: fit_tables(found, labeller.words),
        partial(fit_records, found),
        partial(fit_arrays, found),
        pictures,
    )
