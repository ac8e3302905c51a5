"""Says where the noise of simulated individuals could mislead the reader of a probabilistic analysis."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from modelspec.analysis.case import Case
from modelspec.analysis.psa.individual_error import (
    DecisionHalves,
    InHalves,
    Ratios,
    of_mean,
    of_statistic,
)
from modelspec.arrays import Array, LabelledArray, aligned, narrowed
from modelspec.diagnostics import Code, grouped, listed, phrase, quoted
from modelspec.functions import frontier
from modelspec.results.comparison import Comparison, Option, Pair
from modelspec.results.noise import could_flip
from modelspec.results.psa.summary import PsaSummary

# Noise of this share of the spread between draws moves a chance of being best by up to 4 points.
_SMALL = 0.1
_RARELY = 0.025  # of the halves
_PAIR_ROWS = {
    "extra_cost": "incremental_cost",
    "gain": "incremental_effect",
    "net_benefit": "incremental_net_benefit",
    "icer": "pairwise_icer",
}


def with_doubts(summary: PsaSummary, halves: DecisionHalves, widening: float) -> PsaSummary:
    """Gives the comparisons their whole errors, and marks what those leave open. `widening` is the
    factor by which a calibration raises the error of the draws."""
    draws = halves.draws

    def error(each: Array, samples: Array) -> float:
        of_draws = each.std(ddof=1) / math.sqrt(each.size) if np.ptp(each) else 0
        return math.hypot(widening * of_draws, float(of_mean(samples)))

    arrays = {"cost": (draws.cost, halves.cost), "effect": (draws.good, halves.good)}
    if draws.threshold is not None:
        arrays["net_benefit"] = draws.benefit, halves.benefit
    is_unsure, first = _status_is_unsure(halves), draws.labels["strategy"][0]

    def of_increment(name: str, at: Mapping[str, str], own: str, other: str) -> float:
        return error(*(halves.increment(x, at, own, other) for x in arrays[name]))

    def option(at: Mapping[str, str], one: Option) -> Option:
        index, icers = halves.index(at, one.strategy), summary.rows["icer"]["mc_se"]
        errors = {name: error(a[index], b[index]) for name, (a, b) in arrays.items()}
        errors["extra_cost"] = of_increment("cost", at, one.strategy, first)
        errors["gain"] = of_increment("effect", at, one.strategy, first)
        errors["icer"] = float(icers.sel(**at, strategy=one.strategy))
        return replace(one, errors=errors, is_unsure=bool(is_unsure[index]))

    def marked(comparison: Comparison) -> Comparison:
        at, rivals = comparison.labels, []
        options = {one.strategy: option(at, one) for one in comparison.options}

        def pair(one: Pair) -> Pair:
            rows = one.estimates
            errors = {name: rows[row]["mc_se"] for name, row in _PAIR_ROWS.items() if row in rows}
            return replace(one, errors=errors, option=options.get(one.strategy, one.option))

        for best in comparison.preferred[:1]:
            for name in (x for x in draws.labels["strategy"] if x not in comparison.preferred):
                lead = halves.increment(draws.benefit, at, best, name).mean()
                rivals += [name] * bool(
                    could_flip(lead, of_increment("net_benefit", at, best, name))
                )
        return replace(
            comparison,
            options=[*options.values()],
            pairs=[*map(pair, comparison.pairs)],
            contest=comparison.contest and pair(comparison.contest),
            rivals=rivals,
        )

    return replace(summary, comparisons=[*map(marked, summary.comparisons)])


def _status_is_unsure(halves: DecisionHalves) -> Array:
    def means(each: Array, samples: Array) -> Array:
        own = samples.mean(-2)
        return each.mean(-1, keepdims=True) + (own - own[..., :1])

    draws = halves.draws
    status = frontier.status(means(draws.cost, halves.cost), means(draws.good, halves.good), 0)
    return np.asarray((status[..., 1:] != status[..., :1]).mean(-1) > _RARELY)


def warn_of_noise(
    case: Case,
    summary: PsaSummary,
    results: InHalves,
    ratios: Ratios,
    halves: DecisionHalves | None,
) -> None:
    assert case.program.individuals
    count, problems = case.program.individuals.count, case.request.problems
    span = case.spec.decision.span if case.spec.decision else case.spec.header.span
    shares = _of_pairs(summary, halves) if halves else _of_results(case, summary, results)
    share, what = max(shares, default=(0.0, ""))
    if share > _SMALL:
        message = phrase(
            "with {count} individuals, the noise in {what} is {percent}% of its spread between "
            "draws, which distorts the intervals, the chances and any value of information",
            count=grouped(count),
            what=what,
            percent=grouped(round(100 * share)),
        )
        enough = int(float(f"{1.1 * count * (share / _SMALL) ** 2:.2g}"))
        hint = phrase(
            "more draws do not help, since all have the same individuals; "
            "about {count} individuals would bring it under {percent}%",
            count=grouped(enough),
            percent=round(100 * _SMALL),
        )
        problems.add(Code.NOISY, span, message, hint)

    hint = phrase("simulate more individuals with `--individuals`, and use more `--draws`")
    pairs = (pair for one in summary.comparisons for pair in (*one.pairs, one.contest) if pair)
    unsure = [_named(pair) for pair in pairs if pair.is_unsure]
    for name, (each, samples) in ((n, one) for n, own in ratios.items() for one in own[:2]):
        error = np.hypot(of_mean(samples.values), each.values.std(-1) / math.sqrt(summary.count))
        flips = LabelledArray(np.asarray(could_flip(each.values.mean(-1), error)), each.labels)
        unsure += [f"`{name}`"] * bool(narrowed(flips, case.request.where).values.any())
    if unsure:
        message = phrase(
            "the mean extra cost or gain is within two Monte Carlo errors of 0, "
            "so chance could flip the ratio of {what}",
            what=listed(list(dict.fromkeys(unsure))),
        )
        problems.add(Code.NOISY, span, message, hint)
    if close := [x for c in summary.comparisons if c.rivals for x in (c.preferred[0], *c.rivals)]:
        message = phrase(
            "the mean net benefits of {names} are within two Monte Carlo errors, "
            "so chance could change the decision",
            names=quoted(list(dict.fromkeys(close))),
        )
        problems.add(Code.NOISY, span, message, hint)


def _named(pair: Pair) -> str:
    return phrase("`{strategy}` against `{other}`", strategy=pair.strategy, other=pair.other)


@np.errstate(all="ignore")
def _share_of_spread(samples: Array, spread: Array | float) -> float:
    """The most that the noise in one draw is of the spread between draws, where there is any."""
    noise = np.sqrt(np.square(of_statistic(samples)).mean(-1))
    has_spread = spread > 1e-9 * np.abs(samples[..., 0, 0])
    return float(np.nan_to_num(np.where(has_spread, noise / spread, 0)).max(initial=0))


def _of_pairs(summary: PsaSummary, halves: DecisionHalves) -> Iterator[tuple[float, str]]:
    for comparison in summary.comparisons:
        for pair in filter(None, (*comparison.pairs, comparison.contest)):
            name = _named(pair)
            if halves.threshold is None:
                rows = {
                    "incremental_cost": (
                        halves.cost,
                        phrase("the extra cost of {pair}", pair=name),
                    ),
                    "incremental_effect": (halves.good, phrase("the gain of {pair}", pair=name)),
                }
            else:
                what = phrase("the net benefit of {pair}", pair=name)
                rows = {"incremental_net_benefit": (halves.benefit, what)}
            for row, (values, what) in rows.items():
                samples = halves.increment(values, comparison.labels, pair.strategy, pair.other)
                yield _share_of_spread(samples, pair.estimates[row]["sd"]), what


def _of_results(case: Case, summary: PsaSummary, results: InHalves) -> Iterator[tuple[float, str]]:
    for name in (name for name in summary.draws if name in summary.rows):
        spread = summary.rows[name]["sd"]
        samples = aligned(narrowed(results[name], case.request.where), spread.labels)
        yield _share_of_spread(samples, spread.values), f"`{name}`"
