"""What a page and a workbook say beside a calibrated parameter."""

import numpy as np

from modelspec.arrays import Array
from modelspec.program import Node
from modelspec.report.labeller import Labeller

_MOST_NAMED = 12


def best_fit_words(node: Node, fitted: Array, labeller: Labeller) -> str:
    """`fitted` has all the Program's axes, and is true at the elements that are calibrated."""
    words = labeller.words
    if fitted.all():
        return words("calibrated.all")
    places = np.argwhere(fitted)
    if len(places) > _MOST_NAMED:
        some = words("drawn.some", some=len(places), all=fitted.size)
        return words("calibrated.some", elements=some)
    names = (
        " / ".join(labeller.label(a.name, a.labels[at[a.position]]) for a in node.dimensions)
        for at in places
    )
    return words("calibrated.some", elements=words.listed_labels(names))
