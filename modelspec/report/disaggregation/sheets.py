"""The split outcomes as the first sheets of a workbook."""

from collections.abc import Mapping

from modelspec.report.disaggregation.layout import Layout, notes
from modelspec.report.disaggregation.records import disaggregated_records
from modelspec.report.labeller import Labeller
from modelspec.report.noise import sample_size
from modelspec.report.records import Records, free_column
from modelspec.report.scale import ScaleWords
from modelspec.results.disaggregation import Disaggregation, Split


def disaggregated_sheets(found: Disaggregation, labeller: Labeller) -> dict[str, Records]:
    """By the keys of their titles: the tables for reading, their notes, and the rows of the CSV."""
    versions = {"discounted": found.discounted, "undiscounted": found.undiscounted}
    sheets = {key: _sheet(found, splits, labeller) for key, splits in versions.items() if splits}
    scale = ScaleWords(labeller, found.units)
    sample = [sample_size(found.sample, labeller.words)] if found.sample else []
    if said := [*sample, *notes(found, labeller), *scale.sentences(found.discounted)]:
        heading = labeller.words("sheet.notes")
        sheets["notes"] = Records([heading], [{heading: note} for note in said])
    return sheets | {"outcomes": disaggregated_records(found, labeller.spec)}


def _sheet(found: Disaggregation, splits: Mapping[str, Split], labeller: Labeller) -> Records:
    layouts = [Layout(found, name, split, labeller) for name, split in splits.items()]
    dims = [dim for dim in labeller.spec.dims if any(dim in layout.others for layout in layouts)]
    first, columns = layouts[0], list[str]()
    numbers = [*first.value_headings, *first.headings_of("increment"), *first.headings_of("share")]
    for heading in (
        labeller.words("by.outcome"),
        *map(labeller.name, dims),
        *first.part_headings,
        *numbers,
        *(labeller.words("noise.error_of", name=name) for name in numbers if found.sample),
    ):
        columns.append(free_column(heading, columns))
    rows = []
    for layout in layouts:
        outcome = labeller.heading(layout.outcome)
        for row in layout.rows():
            labels = [row.labels.get(dim) for dim in dims]
            cells = [outcome, *labels, *row.parts, *row.values, *row.increments, *row.shares]
            if errors := row.errors:
                cells += [*errors.values, *errors.increments, *errors.shares]
            rows.append(dict(zip(columns, cells, strict=True)))
    return Records(columns, rows)
