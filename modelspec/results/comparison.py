"""The strategies side by side, once for each set of labels that the decision varies by."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from modelspec.arrays import LabelledArray, close, part, places
from modelspec.results.request import Where


@dataclass(frozen=True)
class Option:
    """One strategy's row in the incremental analysis."""

    strategy: str
    cost: float
    effect: float
    extra_cost: float  # over the comparator's
    gain: float  # how much better its effect is than the comparator's
    status: str
    icer: float  # against `previous`
    previous: str | None  # the next cheaper strategy on the frontier
    beaten_by: str | None  # a strategy on the frontier that dominates this one
    net_benefit: float | None = None
    threshold: float | None = None


@dataclass(frozen=True)
class Comparison:
    """The incremental analysis at one set of labels."""

    labels: dict[str, str]
    options: list[Option]  # of the strategies asked for
    preferred: list[str]  # those with the most net monetary benefit
    threshold: float | None


def compare(decision: Mapping[str, LabelledArray], where: Where) -> list[Comparison]:
    if not decision:
        return []
    labels = {name: known for array in decision.values() for name, known in array.labels.items()}
    strategies = labels.pop("strategy")
    comparisons = []
    for at, _ in places(labels, where).values():
        columns = {
            name: np.broadcast_to(part(array, at).values, len(strategies)).tolist()
            for name, array in decision.items()
        }
        frontier = [i for i, status in enumerate(columns["status"]) if status == "frontier"]
        frontier.sort(key=columns["cost"].__getitem__)
        previous = {b: strategies[a] for a, b in pairwise(frontier)}
        beaten_by = {
            i: strategies[j]
            for i, status in enumerate(columns["status"])
            for j in frontier
            if status == "dominated"
            and columns["extra_cost"][j] <= columns["extra_cost"][i]
            and columns["gain"][j] >= columns["gain"][i]
        }
        options = [
            Option(
                strategy=name,
                previous=previous.get(i),
                beaten_by=beaten_by.get(i),
                **{key: column[i] for key, column in columns.items()},
            )
            for i, name in enumerate(strategies)
        ]
        benefits = columns.get("net_benefit", [])
        best = [strategies[i] for i, value in enumerate(benefits) if close(value, max(benefits))]
        shown = [o for o in options if o.strategy in where.get("strategy", strategies)]
        comparisons.append(Comparison(at, shown, best, options[0].threshold))
    return comparisons
