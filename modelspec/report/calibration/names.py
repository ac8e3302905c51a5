"""What a calibration's tables and pictures call its parameters and targets."""

from collections.abc import Mapping

from modelspec.report.formatter import ValueFormatter
from modelspec.report.labeller import Labeller
from modelspec.report.titles import with_names
from modelspec.results.calibration import CalibratedElement


def labels_text(at: Mapping[str, str], labeller: Labeller) -> str:
    return " / ".join(labeller.label(*pair) for pair in at.items())


def element_title(element: CalibratedElement, labeller: Labeller) -> str:
    if not labeller.labelled:
        return element.text
    return labeller.with_labels(labeller.name(element.name), element.keys)


def target_title(name: str, labeller: Labeller) -> str:
    """Targets have their own names, so `Labeller.name` might find another thing."""
    names, targets = [*labeller.spec.targets], labeller.spec.targets.values()
    return with_names([*map(labeller.title, targets)], names)[names.index(name)]


def is_percentage(element: CalibratedElement, labeller: Labeller) -> bool:
    """Beside the spec's own names, numbers are as the spec has them."""
    return labeller.labelled and ValueFormatter(labeller).is_percentage(element.name)
