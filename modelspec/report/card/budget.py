"""A card's section on the budget, and its sentences in the summary."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from modelspec import ir
from modelspec.arrays import LabelledArray, part
from modelspec.report import noise
from modelspec.report.budget import layout, tables
from modelspec.report.budget.psa import budget_psa_tables
from modelspec.report.budget.words import BudgetWords
from modelspec.report.card import markdown
from modelspec.report.card.analyses import Analyses, Section
from modelspec.report.card.citations import Citations
from modelspec.report.card.durations import duration
from modelspec.report.labeller import Labeller
from modelspec.report.tables import Table, text_table
from modelspec.results.base_case import Evaluation
from modelspec.results.budget import IMPACT, TOTAL_IMPACT, WITH, WITHOUT, BudgetImpact
from modelspec.results.card import CardResults
from modelspec.results.noise import could_flip, errors_of
from modelspec.results.psa.budget import BudgetEstimates
from modelspec.results.request import Request
from modelspec.results.sensitivity import OneWay

_MOST_PLACES = 4  # sets of labels that get a sentence and a picture each


def without_budget(results: CardResults) -> CardResults:
    """The results for the card's other sections."""
    if not results.base_case.evaluation.budget:
        return results

    def general(found: Evaluation) -> Evaluation:
        rows = {name: row for name, row in found.results.items() if name not in ir.BUDGET_ROWS}
        return replace(found, budget=None, results=rows)

    base_case, scenarios = results.base_case, results.scenarios
    return replace(
        results,
        # It keeps the three results, which a template may quote.
        base_case=replace(base_case, evaluation=replace(base_case.evaluation, budget=None)),
        scenarios=scenarios and {name: general(own) for name, own in scenarios.items()},
        one_way=_tornadoes(results.one_way, of_budget=False),
        psa=results.psa and replace(results.psa, budget=None),
    )


def _tornadoes(found: OneWay | None, *, of_budget: bool) -> OneWay | None:
    every = found.tornadoes if found else []
    own = [one for one in every if (one.target.measure == "budget") == of_budget]
    return replace(found, tornadoes=own) if found and own else None


class BudgetSections:
    """Gives nothing for a spec that has no budget."""

    def __init__(
        self,
        results: CardResults,
        request: Request,
        labeller: Labeller,
        citations: Citations,
        analyses: Analyses,
    ) -> None:
        self.results, self.request, self.labeller = results, request, labeller
        self.citations, self.analyses = citations, analyses
        self.found = results.base_case.evaluation.budget
        self.drawn = results.psa.budget if results.psa else None

    def summary(self) -> list[str]:
        if not (found := self.found):
            return []
        drawn = {own.summed_over: own for own in self.drawn.with_overall} if self.drawn else {}
        words = BudgetWords(self.labeller, found.currency)
        return [
            sentence
            for own in found.with_overall
            for sentence in _sentences(own, drawn.get(own.summed_over), words)
        ]

    def sections(self) -> list[tuple[str, Section]]:
        """Each part of the section, after its title."""
        if not (found := self.found):
            return []
        request, labeller, results = self.request, self.labeller, self.results
        words, say = BudgetWords(labeller, found.currency), labeller.words
        blocks = layout.money_blocks(found, words)
        spending = [_emphasised(tables.block_table(block, words)) for block in blocks]
        spending.append(Table("", notes=tables.budget_notes(found, request, words)))
        sections = {
            "budget.who": Section(self._population(found, words)),
            "budget.spending": Section(spending, self._pictures(found, "budget")),
        }
        if results.scenarios:
            by_scenario = tables.budget_scenario_tables(results.scenarios, request, labeller)
            sections["heading.scenarios"] = Section(by_scenario[:-1])
        if tornadoes := _tornadoes(results.one_way, of_budget=True):
            sections["heading.one_way"] = self.analyses.one_way(tornadoes)
        if results.psa and self.drawn:
            run = say("psa.run", draws=say.number(results.psa.count), seed=results.psa.seed)
            intervals = [Table("", notes=[run]), *budget_psa_tables(self.drawn, request, labeller)]
            pictures = self._pictures(self.drawn, "psa_budget")
            sections["heading.probabilistic"] = Section(intervals, pictures)
        return [(say(key), section) for key, section in sections.items()]

    def _population(self, found: BudgetImpact, words: BudgetWords) -> list[Table]:
        """Who starts and when: in words, as the spec writes it, and in numbers."""
        budget, labeller, say = self.request.spec.budget, self.labeller, words.words
        assert budget
        timing = [
            say("budget.at_outset") if budget.starting else "",
            say("budget.cohorts", every=duration(found.every, say)) if budget.entering else "",
            say("budget.followed", period=words.period),
        ]
        about = [labeller.text(budget, key) for key in ("label", "about")]
        about.append(say("standing.assumed") + "." if budget.assumed else "")
        cited = markdown.Markdown(self.citations.placeholder(budget.sources))
        formulas = [[title, text] for title, text in _formulas(budget, words)]
        return [
            Table("", notes=[*filter(None, about), markdown.joined([*timing, cited])]),
            text_table([say("column.name"), say("column.formula")], formulas),
            _emphasised(tables.block_table(layout.starters(found, words), words)),
            _emphasised(tables.block_table(_shares(found, words), words, self._percentages)),
        ]

    def _percentages(self, shares: Sequence[float]) -> list[str]:
        chance = self.labeller.words.chance
        return ["" if math.isnan(share) else chance(round(share, 12)) for share in shares]

    def _pictures(
        self, found: BudgetImpact | BudgetEstimates, kind: str
    ) -> list[markdown.Markdown]:
        if not (placeholders := self.analyses.placeholders):
            return []
        from modelspec.report.plots.budget import own_pictures

        each = (own_pictures(own, self.labeller) for own in found.with_overall)
        few = [picture for own in each if len(own) <= _MOST_PLACES for picture in own]
        return [placeholders.add(replace(picture, kind=kind)) for picture in few]


def _sentences(found: BudgetImpact, drawn: BudgetEstimates | None, words: BudgetWords) -> list[str]:
    """A sentence for each set of labels if they are few, and else one on their range."""
    say, totals = words.words, found.spending[IMPACT].total
    if len(places := layout.budget_places([totals])) > _MOST_PLACES:
        ends = (int(totals.values.argmin()), int(totals.values.argmax()))
        errors = errors_of(totals).values
        low, high = (_amount(totals.values.flat[i], errors.flat[i], words) for i in ends)
        amounts = say("value.span", low=low, high=high, dimensions=words.dimensions(totals.dims))
        period = words.summed(words.period, found.summed_over)
        return [say("budget.summary_span", period=period, span=amounts)]
    return [_sentence(found, drawn, at, words) for at in places]


def _sentence(
    found: BudgetImpact, drawn: BudgetEstimates | None, at: layout.Labels, words: BudgetWords
) -> str:
    say = words.words
    totals = (found.spending[name].total for name in ir.BUDGET_ROWS)
    without, with_, (impact, error) = (
        (float(part(total, at)), float(part(errors_of(total), at))) for total in totals
    )
    key = "rises" if impact > 0 else "falls" if impact < 0 else "stays"
    is_unclear = could_flip(impact, error)
    sentence = say(
        "budget.within_chance" if is_unclear else f"budget.{key}",
        subject=_subject(found, at, words),
        during=words.during,
        amount=_amount(impact if is_unclear else abs(impact), error, words),
        before=_amount(*without, words),
        after=_amount(*with_, words),
        people=say.number(float(part(found.all_starters.total, at)), 4),
    )
    if not drawn:
        return sentence
    low, high = (float(part(drawn.rows[TOTAL_IMPACT][k], at)) for k in ("lower", "upper"))
    first, last = (noise.rounded(end, error, say) for end in (low, high))
    interval = say("value.range", low=first, high=f"{last} {words.currency}".strip())
    return f"{sentence} {say('budget.summary_interval', interval=interval)}"


def _amount(value: float, error: float, words: BudgetWords) -> str:
    return f"{noise.number(value, error, words.words)} {words.currency}".strip()


def _subject(found: BudgetImpact, at: layout.Labels, words: BudgetWords) -> str:
    """Whose budget it is. A group's name stands alone, as "North" does but "65" cannot."""
    groups = found.overall.summed_over if found.overall else ()
    if at and all(dim in groups and label[:1].isalpha() for dim, label in at.items()):
        return ", ".join(words.labeller.label(dim, label) for dim, label in at.items())
    return words.labeller.with_labels(words.summed(words.result(IMPACT), found.summed_over), at)


def _emphasised(table: Table) -> Table:
    """With its totals in bold, if it has their parts too."""
    are_parts = [row[table.keys - 1].startswith(tables.PART) for row in table.rows]
    if not any(are_parts):
        return table
    rows = [
        row if is_part else [x and markdown.Markdown(f"**{markdown.escaped(x)}**") for x in row]
        for row, is_part in zip(table.rows, are_parts, strict=True)
    ]
    return replace(table, rows=rows)


def _code(formula: ir.Formula) -> markdown.Markdown:
    return markdown.formula(ir.formula_text(formula))


def _formulas(budget: ir.Budget, words: BudgetWords) -> Iterator[tuple[str, str]]:
    for key in ("cost", "starting", "entering"):
        if formula := getattr(budget, key):
            yield words.words(f"budget.{key}"), _code(formula)
    for name, shares in ((WITHOUT, budget.without), (WITH, budget.with_)):
        title = words.words(f"budget.shares_{name}")
        if not isinstance(shares, tuple):
            yield title, _code(shares)
            continue
        for share in shares:
            rest = words.words("budget.rest") if len(shares) > 1 else words.words.percent(1)
            text = _code(share.value) if share.value else rest
            yield f"{title}: {words.labeller.strategy(share.strategy)}", text


def _shares(found: BudgetImpact, words: BudgetWords) -> layout.Block:
    """Each treatment's part of a year's starters. A year in which nobody starts has none."""

    def share(some: LabelledArray, every: LabelledArray) -> LabelledArray:
        return LabelledArray(
            some.values / np.where(every.values, every.values, np.nan), some.labels
        )

    block, everyone = layout.starters(found, words), found.all_starters
    rows = [
        layout.Row(
            row.title,
            row.part,
            share(row.by_year, everyone.by_year),
            row.total and share(row.total, everyone.total),
        )
        for row in block.rows
    ]
    return replace(block, title=words.words("budget.shares"), rows=rows)
