"""Runs a probabilistic analysis, and summarises its draws."""

from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from modelspec.analysis.budget import only_in_budget
from modelspec.analysis.case import Case
from modelspec.analysis.psa.budget import budget_estimates
from modelspec.analysis.psa.crossings import summarised_repairs, warn_of_repairs, with_repairs
from modelspec.analysis.psa.draws import with_halves
from modelspec.analysis.psa.evppi import evppi
from modelspec.analysis.psa.individual_error import DecisionHalves, in_halves, with_individual_error
from modelspec.analysis.psa.noise import warn_of_noise, with_doubts
from modelspec.analysis.psa.ratios import with_ratio_parts
from modelspec.analysis.psa.sampler import Sampler
from modelspec.analysis.rare_events import warn_of_rare_events
from modelspec.analysis.shown import to_warn_of
from modelspec.arrays import LabelledArray, aligned, narrowed, reordered
from modelspec.backends.engine import Run
from modelspec.depth import inputs_first
from modelspec.diagnostics import Code, error, nearest, phrase
from modelspec.functions.operators import COMPARISONS
from modelspec.lower.decision import DECISION_PARTS
from modelspec.program import Distribution, Node, Program, ops
from modelspec.program.shapes import operation
from modelspec.results.comparison import compare
from modelspec.results.psa.decision import DecisionDraws
from modelspec.results.psa.estimates import Estimate, of_ratio, summarised
from modelspec.results.psa.pairs import with_estimates
from modelspec.results.psa.summary import PsaSummary
from modelspec.results.psa.tails import chance_error, is_rare
from modelspec.results.ratios import Ratios, sliced
from modelspec.results.request import Request

_LARGEST = 1e70  # a product of two can be squared and summed


def probabilistic(
    request: Request,
    seed: int,
    count: int,
    *,
    evppi_of: Iterable[str] = (),
    with_curves: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Callable[[int], None] | None = None,
) -> tuple[PsaSummary, Program]:
    """The summary, and the Program, from which the inputs can be drawn again."""
    # 1. Run the base case, and check what is asked before the long part begins.
    case, spec, where = Case.of(request), request.spec, request.where
    case, ratios = with_ratio_parts(case)
    case, ruled = with_repairs(case)
    base = case.run(case.program.distribution_requirements)
    warn_of_undrawn(case, base)
    if case.program.individuals:
        warn_of_rare_events(case, base)
    sampler, groups = Sampler(case.program, seed, base), _groups(case, evppi_of)

    # 2. Draw.
    found = with_halves(sampler, count, jobs, scheduler, progress or (lambda _: None))

    def draws_of(node: Node) -> LabelledArray:
        return LabelledArray(found.values.get(node.id, base.by_draw(node)), node.labels)

    draws = {name: draws_of(node) for name, node in sampler.results.items()}
    parts = {name: [draws.pop(part) for part in own] for name, own in ratios.items()}
    repairs = [summarised_repairs(pair, draws.pop(name), request) for pair, name in ruled.items()]
    warn_of_repairs(repairs, request)
    decided = {name: draws_of(node) for name, node in sampler.decision.items()}
    decision = decision_draws(case, decided, jobs) if decided else None

    # 3. Summarise: the outcomes, the decision, and then the other results.
    estimates = {name: _estimate(case, name, draws[name], parts.get(name), jobs) for name in draws}
    rows = {name: estimates.pop(name) for name in spec.outcomes}
    evppi_inputs = {f"evppi({', '.join(group)})": group for group in groups}
    if decision:
        rows |= decision.rows()
        rows |= zip(evppi_inputs, evppi(sampler, count, decision, groups), strict=True)
    rows |= {name: estimate for name, estimate in estimates.items() if name not in rows}
    shown = {
        name: {key: sliced(_in_order(array, spec.dims), where) for key, array in estimate.items()}
        for name, estimate in rows.items()
    }
    comparisons, pair = [], None
    if decision:
        comparisons = with_estimates(compare(decision.means, where, request.compare), decision)
        pair = decision.of_pair(request.compare) if request.compare else None
    summary = PsaSummary(
        seed,
        count,
        draws,
        decision,
        pair,
        shown,
        evppi_inputs,
        comparisons,
        case.units_varying(case.program.drawn),
        with_curves,
        repairs,
        budget_estimates(case, draws, shown, jobs),
    )

    # 4. Add the errors that more draws would not lessen.
    widening = 1.0
    if spec.posterior:
        from modelspec.analysis.psa import posterior_error  # which needs scipy

        summary = posterior_error.with_posterior_error(summary, case.program, spec.posterior)
        nodes = case.program.decision.values()
        widening = posterior_error.widening(case.program, spec.posterior, count, nodes)
    if case.program.individuals:
        results, of_decision = in_halves(sampler, found)
        halves = DecisionHalves.of(decision, of_decision) if decision else None
        of_ratios = {
            name: [(each, results[part]) for each, part in zip(parts[name], own, strict=True)]
            for name, own in ratios.items()
        }
        summary = with_individual_error(summary, results, of_ratios, halves, where)
        summary = with_doubts(summary, halves, widening) if halves else summary
        warn_of_noise(case, summary, results, of_ratios, halves)
    return summary, case.program


def _in_order(array: LabelledArray, dims: Iterable[str]) -> LabelledArray:
    """Ratios come from the Program's nodes, whose dimensions are in order already."""
    return array if isinstance(array, Ratios) else reordered(array, dims)


def _estimate(
    case: Case, name: str, draws: LabelledArray, parts: list[LabelledArray] | None, jobs: int
) -> Estimate:
    if parts:
        found = of_ratio(parts[0], parts[1].values, parts[2].values)
        draws = LabelledArray(parts[1].values + parts[2].values, draws.labels)
    else:
        found = summarised(draws, jobs)
        if _is_true_or_false(case.program.outputs[name]):
            chance, count = found["mean"].values, draws.values.shape[-1]
            errors = np.where(
                is_rare(chance, count), chance_error(chance, count), found["mc_se"].values
            )
            found["mc_se"] = LabelledArray(errors, draws.labels)
    if np.isnan(found["mean"].values).any():
        _warn_of_gaps(case, name, draws)
    return found


def _is_true_or_false(node: Node) -> bool:
    """Whether a result can only be 0 or 1, so that its mean is a chance."""

    def choices(whole: Node) -> Sequence[Node]:
        match whole.op:
            case ops.Named(role="let" | "indicator") | ops.Stack():
                return whole.inputs
            case ops.Choose():
                return whole.inputs[1:]
        return ()

    ends = (found for found in inputs_first([node], choices, id) if not choices(found))
    return all(
        end.op in (ops.Number(0), ops.Number(1)) or operation(end) in COMPARISONS for end in ends
    )


def decision_draws(case: Case, draws: Mapping[str, LabelledArray], jobs: int) -> DecisionDraws:
    assert case.spec.decision
    known = {dim: labels for array in draws.values() for dim, labels in array.labels.items()}
    labels = {dim: known[dim] for dim in ("strategy", *case.spec.dims) if dim in known}
    found = {name: aligned(array, labels) for name, array in draws.items()}
    for name, values in found.items():
        if max(values.max(), -values.min()) > _LARGEST:
            message = phrase(
                "{value} is too large to sum over the draws", value=DECISION_PARTS[name]
            )
            hint = phrase("check its powers and exponentials")
            raise error(Code.NO_VALUE, case.program.decision[name].span, message, hint)
    sign = 1 if case.spec.decision.better == "more" else -1
    return DecisionDraws(labels, found["cost"], found["effect"], found.get("threshold"), sign, jobs)


def _groups(case: Case, asked: Iterable[str]) -> list[tuple[str, ...]]:
    """The sets of inputs whose EVPPI is wanted. Each is asked for as names with commas between
    them, as a `group` of parameters, or as `all`."""
    program, groups = case.program, list[tuple[str, ...]]()
    of_budget = only_in_budget(program)
    drawn = [name for name in program.drawn if name not in of_budget]
    for text in asked:
        if "threshold" not in program.decision:
            hint = phrase("add `decision { cost: ...; effect: ...; threshold: ... }`")
            message = phrase("an EVPPI needs a decision with a threshold")
            raise error(Code.REQUEST, None, message, hint)
        if text == "all" and text not in program.inputs:
            groups += [(name,) for name in drawn]
        else:
            members = (m for word in text.split(",") for m in _members(case, word.strip(), drawn))
            groups.append(tuple(dict.fromkeys(members)))
    return list(dict.fromkeys(groups))


def _members(case: Case, word: str, drawn: list[str]) -> list[str]:
    titles = {name: case.spec.params[name].text("group") for name in drawn}
    others = (case.spec.params[name] for name in case.program.drawn if name not in drawn)
    if word not in titles.values() and any(word in (p.name, p.text("group")) for p in others):
        message = phrase(
            "only the budget reads `{name}`, so learning it cannot change the decision", name=word
        )
        raise error(Code.REQUEST, None, message, phrase("`dsa` shows how it moves the budget"))
    if (node := case.program.inputs.get(word)) and node.drawn and not node.kind.is_text:
        return [word]
    if word and word in titles.values():
        return [name for name in drawn if titles[name] == word]
    message = phrase(
        "`{name}` is no drawn parameter, group of them, or value that follows from them", name=word
    )
    hint = nearest(word, [*drawn, *filter(None, titles.values())])
    raise error(Code.REQUEST, None, message, hint)


def warn_of_undrawn(case: Case, base: Run) -> None:
    distributions, problems = case.program.distributions, case.request.problems

    def is_held_here(part: Distribution) -> bool:
        if not (fixed := part.fixed):
            return part.is_dropped
        return bool(
            to_warn_of(base.value(fixed) != 0, fixed, case.program, case.request.where).any()
        )

    for name in (
        name for name, found in distributions.items() if any(map(is_held_here, found.parts))
    ):
        message = phrase(
            "a change has moved `{name}` away from its distribution, so it is not drawn there",
            name=name,
        )
        hint = phrase(
            "only a spread given by `se:` moves with a change; bring another with `= value ~ ...`"
        )
        if name in case.program.priors:
            hint = phrase(
                "a posterior does not move with a change; bring a spread with `= value ~ ...`"
            )
        problems.add(Code.NOT_DRAWN, case.spec.params[name].span, message, hint)
    if not distributions:
        message = phrase("no parameter has a distribution, so every draw is the base case")
        problems.add(Code.NOT_DRAWN, None, message, phrase("add one, such as `~ beta(se: 0.01)`"))


def _warn_of_gaps(case: Case, name: str, draws: LabelledArray) -> None:
    gaps = (~np.isfinite(narrowed(draws, case.request.where).values)).mean(-1)
    if share := gaps[gaps < 1].max(initial=0):
        case.request.problems.add(
            Code.SOME_UNDEFINED,
            case.program.outputs[name].span,
            phrase(
                "`{name}` is undefined in up to {percent}% of the draws, so it has no mean there",
                name=name,
                percent=f"{100 * share:.2g}",
            ),
            phrase("report its numerator and its denominator, and divide their means"),
        )
