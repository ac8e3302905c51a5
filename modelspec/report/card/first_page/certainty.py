"""How far the first page's answer can be trusted, from each analysis that the card has."""

from collections.abc import Iterator

from modelspec.arrays import element
from modelspec.report.card.first_page.figures import (
    increments,
    some_of,
)
from modelspec.report.card.first_page.focus import leading_comparisons
from modelspec.report.card.first_page.one_at_a_time import OneAtATime
from modelspec.report.card.first_page.precision import is_close_call
from modelspec.results.evidence import is_overridden
from modelspec.results.request import Request


class Certainty:
    def __init__(self, varied: OneAtATime, request: Request) -> None:
        self.varied, self.request = varied, request
        self.results, self.comparisons = varied.results, varied.comparisons
        self.labeller, self.words = varied.labeller, varied.words

    def sentences(self) -> list[str]:
        each = [self._all_at_once(), self.varied.sentences(), self._scenarios()]
        found = [text for pieces in each if (text := " ".join(filter(None, pieces)))]
        lacks_draws = bool(self.results.base_case.uncertainty) and not self.results.psa
        return found + [self.words("first.no_psa")] * lacks_draws

    def _all_at_once(self) -> Iterator[str]:
        psa, words = self.results.psa, self.words
        if not psa:
            return
        if all(draws.values.shape[-1] == 1 for draws in psa.draws.values()):
            yield words("first.nothing_drawn")
            return
        yield words("first.drawn", draws=words.number(psa.count))
        if "p_best" in psa.rows and self.comparisons and not is_close_call(self.comparisons):
            yield self._chance_of_being_best()
        drawn, leading = leading_comparisons(psa.comparisons, self.labeller.spec), self.varied.pair
        same = (p for c in drawn for p in c.pairs if leading and p.strategy == leading.strategy)
        if pair := next(same, None):
            gain, cost = (pair.estimates[f"incremental_{name}"] for name in ("effect", "cost"))
            ends = [(estimate["lower"], estimate["upper"]) for estimate in (gain, cost)]
            assert leading
            text = increments(ends[0], ends[1], leading, self.varied.decision)
            yield words("first.in_most_draws", increments=text)
        else:
            yield self._interval_of_main_result() or words("first.see_intervals")

    def _interval_of_main_result(self) -> str:
        assert self.results.psa
        main, rows = self.varied.lone_diagram(), self.results.psa.rows
        if not (main and main.target.name in rows):
            return ""
        estimate = rows[main.target.name]
        low, high = (float(element(estimate[key], main.at)) for key in ("lower", "upper"))
        title, interval = self.varied.title(main), self.varied.span(main, (low, high))
        return self.words("first.drawn_span", result=title, span=interval)

    def _chance_of_being_best(self) -> str:
        assert self.results.psa
        chances, words = self.results.psa.rows["p_best"]["mean"], self.words
        best = ({**one.labels, "strategy": one.preferred[0]} for one in self.comparisons)
        shown = [at for at in best if at["strategy"] in chances.labels["strategy"]]
        if len(shown) < len(self.comparisons):
            return ""
        found = [float(element(chances, at)) for at in shown]
        low, high = words.chance(min(found)), words.chance(max(found))
        if len(shown) > 1:
            return words(
                "first.best_in_some" if low != high else "first.best_in_all", low=low, high=high
            )
        return words(
            "first.best", strategy=self.labeller.strategy(shown[0]["strategy"]), chance=low
        )

    def _scenarios(self) -> Iterator[str]:
        spec, words, found = self.labeller.spec, self.words, self.results.scenarios
        if not (found and self.comparisons and self.comparisons[0].preferred):
            return
        if not found[None].comparisons:  # they are redacted
            return
        if is_close_call(self.comparisons):  # so there is no answer for a scenario to change
            return
        base = [one.preferred for one in self.comparisons]
        # A scenario that the card's own changes undo says nothing about the answer.
        tried = {
            self.labeller.title(scenario): leading_comparisons(found[name].comparisons, spec)
            for name, scenario in spec.scenarios.items()
            if not is_overridden(scenario, self.request)
        }
        close = [title for title, own in tried.items() if is_close_call(own)]
        turning = [
            title
            for title, own in tried.items()
            if any(c.preferred != best and not c.rivals for c, best in zip(own, base, strict=False))
            or len(own) != len(base)
        ]
        if close:
            yield words("first.close_scenarios", names=some_of(close, words))
        if close and not turning:
            yield words("first.other_scenarios_hold") * (len(close) < len(tried))
        elif len(tried) == 1:
            yield words(
                "first.scenario_turns" if turning else "first.scenario_holds", name=min(tried)
            )
        elif tried:
            key = "first.scenarios_turn" if turning else "first.scenarios_hold"
            yield words(key, some=len(turning), all=len(tried), names=some_of(turning, words))
