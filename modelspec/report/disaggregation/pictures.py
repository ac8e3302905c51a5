"""The split outcomes as bars."""

from dataclasses import replace

from modelspec.arrays import places
from modelspec.report.disaggregation.layout import Layout, versions
from modelspec.report.labeller import Labeller
from modelspec.report.picture import Picture
from modelspec.report.plots.base_case import bars
from modelspec.report.scale import with_scale
from modelspec.results.disaggregation import Disaggregation


def disaggregated_pictures(found: Disaggregation, labeller: Labeller) -> list[Picture]:
    """One for each outcome as `eval` gives it, each way by itself, and each set of other labels."""
    pictures = []
    for way, dim in found.by.items():
        alone = found.only_by(way)
        for name, split in alone.discounted.items():
            layout, parts = Layout(alone, name, split, labeller), split.parts.value
            titles = tuple(layout.title(way, label) for label in parts.labels[dim])
            labels = {"strategy": layout.strategies, layout.part_headings[0]: titles}
            for at, _ in places(layout.others, {}).values():
                array = replace(parts.sel(**at), labels=labels)
                for picture in bars(f"{name}_by_{way}", labeller.heading(name), array, labeller):
                    title = labeller.words(versions(found, name)[0][0], title=picture.title)
                    title = with_scale(labeller.with_labels(title, at), layout.scale.of(name, at))
                    pictures.append(replace(picture, at=at, title=title))
    return pictures
