"""The results that a deterministic analysis watches: their names, and which elements to report."""

from collections.abc import Mapping, Sequence

import numpy as np

from modelspec import ir
from modelspec.arrays import Array, LabelledArray, element, gathered, places
from modelspec.report.budget.words import BudgetWords
from modelspec.report.decision import DecisionWords
from modelspec.report.labeller import Labeller
from modelspec.report.records import free_column
from modelspec.report.scale import ScaleWords, with_scale
from modelspec.results.ratios import Ratios
from modelspec.results.request import Where
from modelspec.results.scale import COST, EFFECT
from modelspec.results.sensitivity import Target, VariedInput, preferred

Labels = dict[str, str]


def row_name(target: Target, spec: ir.Spec) -> str:
    """The result's name in records. One of ours gives way to a result of the spec's."""
    is_ours = target.measure in ("extra_cost", "gain", "contest")
    return free_column(target.name, [*spec.outcomes, *spec.indicators]) if is_ours else target.name


def target_heading(target: Target, labeller: Labeller) -> str:
    """The heading for the result that the analysis watches, with its unit."""
    if target.measure == "difference":
        return labeller.words("dsa.difference", result=labeller.heading(target.name))
    if target.measure == "budget":
        budget = BudgetWords(labeller, target.units.currency)
        return budget.money(labeller.words("budget.undiscounted", title=budget.result(target.name)))
    if target.measure in ("value", "aside"):
        return labeller.heading(target.name)
    decision = DecisionWords(labeller, target.units)
    if target.measure == "gain":
        return decision.effect("gains")
    return decision.money("dsa.benefit" if target.is_net_benefit else "decision.extra_cost")


def target_scale(target: Target, at: Mapping[str, str], labeller: Labeller) -> str:
    """Whether one element of the result is per person, or a total and for how many."""
    scale = ScaleWords(labeller, target.units)
    if target.is_net_benefit:
        return scale.of_net_benefit(at)
    return scale.of({"extra_cost": COST, "gain": EFFECT}.get(target.measure, target.name), at)


def against(target: Target, at: Mapping[str, str]) -> str:
    """The strategy that one element of the result is set against, or "" if there is none."""
    return "" if target.against is None else element(target.against, at)


def target_labels_text(target: Target, at: Mapping[str, str], labeller: Labeller) -> str:
    """Write the labels of one element of the result, and any strategy that it is set against."""
    if not (other := against(target, at)):
        return labeller.labels_text(at)
    others = labeller.labels_text({dim: label for dim, label in at.items() if dim != "strategy"})
    key = "dsa.against_runner_up" if target.measure == "contest" else "dsa.against"
    strategy = labeller.strategy(at["strategy"]) if "strategy" in at else ""
    pair = labeller.words(key, strategy=strategy, other=labeller.strategy(other)).strip()
    return "; ".join(filter(None, [pair, others]))


def result_title(target: Target, at: Mapping[str, str], labeller: Labeller) -> str:
    """The title for one element of the result: its heading, its labels and its scale."""
    texts = [target_heading(target, labeller), target_labels_text(target, at, labeller)]
    return with_scale(": ".join(filter(None, texts)), target_scale(target, at, labeller))


def target_notes(target: Target, pair: Sequence[str] | None, labeller: Labeller) -> list[str]:
    """Say what any ICERs within the result are against, and whether some strategies are left out."""
    words, notes = labeller.words, []
    if target.inner_pairs:
        pairs = (
            words("dsa.against", strategy=labeller.strategy(own), other=labeller.strategy(other))
            for own, other in target.inner_pairs
        )
        notes.append(words("dsa.inner_pairs", pairs="; ".join(pairs)))
    if pair and target.is_net_benefit and len(labeller.spec.strategies) > 2:
        other, strategy = map(labeller.strategy, pair)
        notes.append(words("dsa.only_pair", strategy=strategy, other=other))
    return notes


def input_name(varied: VariedInput, labeller: Labeller) -> str:
    """The text to show for a varied input, with the labels of the elements that are varied."""
    if not labeller.labelled:
        return varied.text
    keys = ", ".join(labeller.label(dim, label) for dim, label in varied.keys.items())
    return labeller.name(varied.name) + (f" ({keys})" if keys else "")


def selected_labels(target: Target, where: Where) -> list[Labels]:
    """The labels of each element that `where` selects. A contest has only the best strategy's."""
    found = [at for at, _ in places(target.base.labels, where).values()]
    return [at for at in found if against(target, at)] if target.measure == "contest" else found


def reported_labels(target: Target, results: list[LabelledArray], where: Where) -> list[Labels]:
    """The selected labels, without the comparator's if its result is zero or undefined in the base
    case and in all of `results`."""
    strategies = target.base.labels.get("strategy", ())
    comparator_is_zero = len(strategies) > 1 and not any(
        np.nan_to_num(a.sel(strategy=strategies[0]).values).any() for a in (target.base, *results)
    )
    found = selected_labels(target, where)
    return [at for at in found if not (comparator_is_zero and at["strategy"] == strategies[0])]


def reading_order(
    targets: Sequence[Target], labels: Sequence[Sequence[Labels]]
) -> list[tuple[int, Labels]]:
    """Which elements of which targets people are shown, given the `labels` of each.

    The contest comes first. Where it is against the comparator, the main result says the same.
    """
    first, others = [], []
    for i, (target, own) in enumerate(zip(targets, labels, strict=True)):
        if target.measure == "contest":
            first = [(0 if against(target, at) == against(targets[0], at) else i, at) for at in own]
        elif target.measure != "aside":
            others += [(i, at) for at in own]
    leading = {(i, *at.values()) for i, at in first}
    return first + [(i, at) for i, at in others if (i, *at.values()) not in leading]


def picture_kind(kind: str, target: Target) -> str:
    """The start of a picture's name. Where an analysis has several results, each has its own."""
    return f"{kind}_{target.measure}" if target.is_one_of_several else kind


def preferred_at(results: LabelledArray, elements: Sequence[Mapping[str, str]]) -> Array:
    """At each of these sets of labels, the index of the strategy with the most net benefit, or -1
    where none has."""
    rows = [{dim: x for dim, x in at.items() if dim != "strategy"} for at in elements]
    return preferred(gathered(results, rows), 1)


def added_columns(targets: Sequence[Target], statuses: Sequence[str]) -> list[str]:
    """The columns of the records that only some results need: for a comparator, and for quadrants."""
    has_comparator = any(target.against is not None for target in targets)
    has_ratio = any(isinstance(target.base, Ratios) for target in targets)
    return [*["against"] * (has_comparator or has_ratio), *(statuses if has_ratio else ())]
