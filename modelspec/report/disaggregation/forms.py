"""The forms in which the split outcomes can be reported."""

from functools import partial

from modelspec.report.disaggregation.records import disaggregated_arrays, disaggregated_records
from modelspec.report.disaggregation.tables import disaggregated_tables
from modelspec.report.labeller import Labeller
from modelspec.report.noise import sample_tables
from modelspec.report.picture import Picture
from modelspec.report.tables import Table
from modelspec.report.views import Views
from modelspec.results.disaggregation import Disaggregation
from modelspec.results.request import Request


def of_disaggregation(found: Disaggregation, request: Request) -> Views:
    def pictures(labeller: Labeller) -> list[Picture]:
        from modelspec.report.disaggregation.pictures import disaggregated_pictures

        return disaggregated_pictures(found, labeller)

    def tables(labeller: Labeller) -> list[Table]:
        return sample_tables(found.sample, labeller.words) + disaggregated_tables(found, labeller)

    return Views(
        tables,
        partial(disaggregated_records, found, request.spec),
        lambda: {n: x for n, x in disaggregated_arrays(found).items() if n in found.discounted},
        pictures,
        partial(disaggregated_arrays, found),
        units=found.units,
    )
