"""Warns of the simulated results that chance could change, or whose errors cannot be trusted.

There is at most one warning of each sort, however many labels and strategies it holds for.
"""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np

from modelspec.analysis.case import Case
from modelspec.analysis.noisy_decision import NoisyComparison
from modelspec.analysis.sampling import Sampling, rests_on_few
from modelspec.analysis.unseen import alike_by_chance
from modelspec.arrays import Array, LabelledArray, aligned, narrowed
from modelspec.backends.engine.lots import result_inputs
from modelspec.depth import inputs_first
from modelspec.diagnostics import Code, Span, grouped, phrase
from modelspec.program import Node, ops
from modelspec.program.individuals import reads_individuals
from modelspec.results.comparison import Comparison, Pair
from modelspec.results.noise import Simulated, could_flip, error_from, errors_of
from modelspec.results.ratios import SimulatedRatios

Subject: TypeAlias = tuple[str, Span | None]  # what a warning is about, and its place


def warn(case: Case, template: str, subjects: Sequence[Subject]) -> None:
    """`template` is one of those below. It is said of the first subject, and the rest are counted."""
    if not subjects:
        return
    (what, span), others = subjects[0], len(subjects) - 1
    if others:
        what = phrase("{what} (and {count} more)", what=what, count=grouped(others))
    count = grouped(case.spec.individuals or 0)
    messages = {
        "unsure": phrase(
            "with {count} individuals, chance could change {what}", count=count, what=what
        ),
        "few": phrase(
            "only a handful of the {count} individuals account for the Monte Carlo error of {what}, "
            "so the true error may be much larger",
            count=count,
            what=what,
        ),
        "unseen": phrase(
            "none of the {count} individuals differs in {what}, though the formulas do, "
            "so the increment of 0 may be chance",
            count=count,
            what=what,
        ),
        "alike": phrase(
            "all {count} individuals have the same {what}, though it reads a `person`, "
            "so a rare value may be missing",
            count=count,
            what=what,
        ),
    }
    hint = phrase("simulate more, with `--individuals`: four times as many halve the error")
    case.request.problems.add(Code.NOISY, span, messages[template], hint)


def at_labels(what: str, labels: Mapping[str, str]) -> str:
    place = ", ".join(f'{dim} "{label}"' for dim, label in labels.items())
    return phrase("{what} for {labels}", what=what, labels=place) if place else what


def elements_where(case: Case, name: str, holds: LabelledArray) -> list[Subject]:
    """The elements of a result at which a test holds, among those that are shown."""
    declared = case.spec.indicators.get(name) or case.spec.outcomes.get(name)
    shown = narrowed(holds, case.request.where)
    places = (dict(zip(shown.dims, at, strict=True)) for at, x in shown.items() if x)
    return [(at_labels(f"`{name}`", at), declared.span if declared else None) for at in places]


def warn_of_decision(case: Case, comparisons: Sequence[Comparison]) -> None:
    span = case.spec.decision.span if case.spec.decision else None
    ratios, statuses, choices = list[Subject](), list[Subject](), list[Subject]()
    for one in comparisons:
        pairs = {frozenset((p.strategy, p.other)): p for p in (one.contest, *one.pairs) if p}
        for pair in (pair for pair in pairs.values() if pair.is_unsure):
            what = phrase(
                "the sign of the ICER of `{strategy}` against `{other}`",
                strategy=pair.strategy,
                other=pair.other,
            )
            ratios.append((at_labels(what, one.labels), span))
        # Between two strategies, the status says no more than the ratio.
        for option in (x for x in one.options if x.is_unsure and len(case.spec.strategies) > 2):
            what = phrase("the status of `{strategy}` on the frontier", strategy=option.strategy)
            statuses.append((at_labels(what, one.labels), span))
        if one.rivals:
            what = phrase(
                "which of `{strategy}` and `{other}` is preferred",
                strategy=one.preferred[0],
                other=one.rivals[0],
            )
            choices.append((at_labels(what, one.labels), span))
    for subjects in (ratios, statuses, choices):
        warn(case, "unsure", subjects)


def warn_of_results(
    case: Case,
    sampling: Sampling,
    results: Mapping[str, LabelledArray],
    comparisons: Sequence[NoisyComparison],
) -> None:
    unsure, few = list[Subject](), list[Subject]()
    for name, array in results.items():
        node = case.program.outputs[name]
        if isinstance(array, SimulatedRatios):
            flips = elements_where(case, name, LabelledArray(array.unsure, array.labels))
            unsure += [(phrase("the sign of {what}", what=what), span) for what, span in flips]
        elif name in case.spec.indicators or name in case.request.shown:
            unsure += elements_where(case, name, _on_close_calls(sampling, node))
        if isinstance(array, Simulated):
            replicates = sampling.replicates(node)
            errors = errors_of(sampling.estimate(replicates)).values
            is_few = rests_on_few(sampling.deviations(replicates.values), errors)
            few += elements_where(case, name, LabelledArray(is_few, node.labels))
    span = case.spec.decision.span if case.spec.decision else None
    increments = [
        (at_labels(_increment(name, pair), one.labels), span)
        for one in comparisons
        for name, pair in one.resting_on_few()
    ]
    sides = (case.program.decision[name] for name in ("cost", "effect") if comparisons)
    if any(_on_close_calls(sampling, node).values.any() for node in sides):
        what = phrase("the outcome of a test that the decision reads, such as a severity weight")
        warn(case, "unsure", [(what, span)])
    warn(case, "unsure", unsure)
    warn(case, "few", [*increments, *few])
    alike: list[Subject] = [
        (
            phrase("`{name}` in `{strategy}`", name=name, strategy=strategy),
            case.spec.outcomes[name].span,
        )
        for name, strategy in alike_by_chance(sampling, case.spec.outcomes)
    ]
    warn(case, "alike", alike)


def warn_of_unseen(case: Case, unseen: Sequence[tuple[str, str, str]]) -> None:
    subjects: list[Subject] = [
        (
            phrase("`{name}` between `{strategy}` and `{other}`", name=name, strategy=a, other=b),
            case.spec.outcomes[name].span,
        )
        for name, a, b in unseen
    ]
    warn(case, "unseen", subjects)


def _increment(name: str, pair: Pair) -> str:
    names = {"strategy": pair.strategy, "other": pair.other}
    if name == "cost":
        return phrase("the extra cost of `{strategy}` over `{other}`", **names)
    return phrase("the gain of `{strategy}` over `{other}`", **names)


def _on_close_calls(sampling: Sampling, node: Node) -> LabelledArray:
    """Where a value reads a test, a rounding or a ranking of means that chance could change. Such a
    value moves in jumps, which its Monte Carlo error does not show."""
    found = np.zeros([len(labels) for labels in node.labels.values()], bool)
    for step in inputs_first([node], result_inputs, lambda node: node.id):
        if (close := _close_calls(sampling, step)) is not None:
            kept = {dim: labels for dim, labels in close.labels.items() if dim in node.labels}
            others = tuple(i for i, dim in enumerate(close.dims) if dim not in kept)
            found |= aligned(LabelledArray(np.asarray(close.values.any(others)), kept), node.labels)
    return LabelledArray(found, node.labels)


def _close_calls(sampling: Sampling, node: Node) -> LabelledArray | None:
    def are_close(gaps: Array, sizes: Array) -> Array:
        errors = error_from(sampling.deviations(gaps), gaps[..., 0], sizes[..., 0])
        return np.asarray(could_flip(gaps[..., 0], errors))

    match node.op:
        case ops.Call("<" | "<=" | ">" | ">=") if reads_individuals(node):
            labels = {**node.labels, **sampling.lots}
            a, b = (aligned(sampling.replicates(x), labels) for x in node.inputs)
            return LabelledArray(are_close(a - b, a), node.labels)
        case ops.Call("floor" | "ceil") if reads_individuals(node):
            x = sampling.replicates(node.inputs[0]).values
            return LabelledArray(are_close(x - np.rint(x[..., :1]), x), node.labels)
        case ops.Call("round") if reads_individuals(node):
            labels = {**node.labels, **sampling.lots}
            x, digits = (aligned(sampling.replicates(own), labels) for own in node.inputs)
            x = x * 10**digits
            return LabelledArray(are_close(x - np.floor(x[..., :1]) - 0.5, x), node.labels)
        case ops.Along("rank", position) if reads_individuals(node):
            ranked = sampling.replicates(node.inputs[0])
            axis = [a.position for a in node.inputs[0].dimensions].index(position)
            values = np.moveaxis(ranked.values, axis, 0)
            values = np.take_along_axis(values, values[..., :1].argsort(0), 0)
            others = {d: x for d, x in node.inputs[0].labels.items() if d != ranked.dims[axis]}
            return LabelledArray(
                np.asarray(are_close(np.diff(values, axis=0), values[1:]).any(0)), others
            )
    return None
