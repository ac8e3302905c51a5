"""A card's section on the survival curves: how each is made, its sources, and a few figures."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from modelspec import ir
from modelspec.arrays import LabelledArray, part, places
from modelspec.functions.hazards import FAMILIES
from modelspec.report.card import markdown
from modelspec.report.card.citations import Citations
from modelspec.report.card.durations import rough_duration, span
from modelspec.report.formatter import ValueFormatter
from modelspec.report.labeller import Labeller
from modelspec.report.tables import Table, from_columns, text_table
from modelspec.results.card import CardResults
from modelspec.results.curves import DescribedCurve, Operation
from modelspec.results.evidence import evidence, lets_of_individuals
from modelspec.results.request import Request

_DURATIONS = ("unit", "at", "step", "start", "end")  # the arguments that are lengths of time
_DIGITS, _MOST_ROWS = 4, 8  # of figures, for one curve


class Curves:
    """Builds the tables of the curves in use, and of those that only scenarios choose."""

    def __init__(
        self, results: CardResults, request: Request, labeller: Labeller, citations: Citations
    ) -> None:
        self.found, self.request, self.citations = results.curves, request, citations
        self.calibration = results.calibration
        self.labeller, self.spec, self.words = labeller, labeller.spec, labeller.words
        self.formatter, self.personal = ValueFormatter(labeller), lets_of_individuals(self.spec)

    def in_use(self) -> list[Table]:
        curves = self.found.in_use
        return (
            [self._definitions(curves), self._figures(curves, "curves.figures")] if curves else []
        )

    def alternatives(self) -> list[Table]:
        curves, tables = self.found.alternatives, []
        if curves:
            tables += [self._definitions(curves), self._figures(curves, "curves.other_figures")]
        if self.found.unused:
            names = markdown.joined(map(markdown.code, self.found.unused), ", ")
            note = markdown.joined([self.words("curves.unused"), markdown.Markdown(f"{names}.")])
            tables.append(Table("", notes=[note]))
        return tables

    def unsourced(self) -> list[str]:
        return [self.labeller.name(c.name) for c in self.found.in_use if c.name in self._bare]

    @cached_property
    def _bare(self) -> set[str]:
        """The curves whose numbers stand in their formulas, with nothing said of their source."""
        return {
            curve.name
            for curve in (*self.found.in_use, *self.found.alternatives)
            if not curve.made_from
            and all(
                isinstance(one, ir.Value) and not (one.sources or one.assumed)
                for one in self._behind(curve)
                if not isinstance(one, ir.Person)
            )
        }

    # How each is made

    def _definitions(self, curves: Sequence[DescribedCurve]) -> Table:
        labeller, rows = self.labeller, []
        for curve in curves:
            let, follow_up = self.spec.lets[curve.name], curve.follow_up
            said = [*self._sentences(curve), *(labeller.text(let, k) for k in ("about", "note"))]
            chosen_by = (labeller.title(self.spec.scenarios[name]) for name in curve.scenarios)
            rows.append(
                [
                    markdown.joined([labeller.text(let, "label"), markdown.code(curve.name)]),
                    markdown.joined(said),
                    self._durations(follow_up) if follow_up else "",
                    "; ".join(chosen_by),
                    self._source(curve),
                ]
            )
        keys = ("curves.curve", "curves.made", "curves.follow_up", "curves.chosen_by")
        return text_table([*map(self.words, keys), self.words("column.source")], rows)

    def _sentences(self, curve: DescribedCurve) -> Iterator[str]:
        words, labeller = self.words, self.labeller
        if curve.name in self.personal:
            yield words("microsimulation.own_curve")
            yield markdown.formula(ir.formula_text(self.spec.lets[curve.name].formula))
            return
        if curve.made_from:
            names = markdown.joined(map(markdown.code, curve.made_from), ", ")
            yield words("curves.made_from" if curve.operations else "curves.same_as")
            yield markdown.Markdown(f"{names}.")
        places_of = defaultdict(list)
        for operation in curve.operations:
            places_of[self._operation(operation)].append(operation.labels)
        for sentence, each in places_of.items():
            if not self._is_everywhere(each):
                named = (" / ".join(labeller.label(*pair) for pair in at.items()) for at in each)
                sentence = words("curves.at", labels=words.listed(named), sentence=sentence)
            yield sentence
        # Only the formula says which curve is which, and which labels are taken.
        formula = ir.formula_text(self.spec.lets[curve.name].formula)
        is_compound = len(curve.made_from) + len(curve.operations) > 1
        if is_compound or (curve.made_from and curve.made_from[0] != formula and len(formula) < 60):
            yield markdown.formula(formula)

    def _is_everywhere(self, each: Sequence[dict[str, str]]) -> bool:
        """Whether these entries of `by` are all that there are."""
        dims = {dim for at in each for dim in at}
        size = math.prod(len(self.spec.labels_of(dim)) for dim in dims)
        return {} in each or len({tuple(at.items()) for at in each}) == size

    def _operation(self, operation: Operation) -> str:
        words, function = self.words, operation.function
        slots = {
            name: self._durations(x) if name in _DURATIONS else self._numbers(x)
            for name, x in operation.arguments.items()
        }
        if function in FAMILIES:
            given = (f"{name} = {slots[name]}" for name in FAMILIES[function].arguments)
            family = words(f"family.{function}")
            return words("operation.family", family=family, arguments="; ".join(given), **slots)
        if function.startswith("spline_"):
            scale = words(f"family.scale_{function.removeprefix('spline_')}")
            return words("operation.spline", scale=scale, **slots)
        tables = (self.labeller.title(self.spec.tables[name]) for name in operation.tables)
        read = words("operation.tables", names=words.listed(tables)) if operation.tables else ""
        return f"{words(f'operation.{function}', **slots)} {read}".strip()

    def _numbers(self, array: LabelledArray) -> str:
        text = self.formatter.summary("", array, _DIGITS)
        return f"({text})" if len(set(array.values.ravel().tolist())) > 1 else text

    def _durations(self, array: LabelledArray) -> str:
        known = sorted(x for x in array.values.ravel().tolist() if math.isfinite(x))
        texts = [rough_duration(years, self.words) for years in known]
        return span(texts or [self.words("value.undefined")], self.words)

    def _behind(self, curve: DescribedCurve) -> list[ir.Described]:
        """The curve's own declaration, and those of all the inputs that it rests on."""
        spec = self.spec
        values: dict[str, ir.Described] = {**spec.params, **spec.lets, **spec.persons}
        return [
            *(value for name, value in values.items() if name in curve.values),
            *(table for name, table in spec.tables.items() if name in curve.tables),
        ]

    def _source(self, curve: DescribedCurve) -> str:
        """The citations of all that lies behind it, after a word on any input that has none."""
        behind = [(one, *evidence(one, self.request)) for one in self._behind(curve)]
        cited = dict.fromkeys(source for *_, sources in behind for source in sources)
        # Most `let`s need no source of their own, since they are worked out from other inputs.
        standings = {s for one, s, _ in behind if s != "unsourced" or not isinstance(one, ir.Value)}
        standings |= set() if self._bare.isdisjoint(curve.values) else {"unsourced"}
        doubts = [s for s in ("changed", "assumed", "unsourced", "user") if s in standings]
        group = "partly" if len(standings) > 1 else "standing"
        said = [self.words(f"{group}.{s}") for s in doubts or ["unsourced"] * (not cited)]
        if any(name in curve.values for name in self.calibration.parameters):
            key = "stale_source" if self.calibration.is_stale else "curve_source"
            said.insert(0, self.words(f"calibration.{key}"))
        return f"{'; '.join(said)} {self.citations.placeholder(cited)}".strip()

    # Their figures

    def _figures(self, curves: Sequence[DescribedCurve], title: str) -> Table:
        words, labeller = self.words, self.labeller
        names, labels, medians, shares, too_many = [], [], [], [], []
        shared = [curve for curve in curves if curve.name not in self.personal]
        for curve in (curve for curve in shared if not _repeats(curve, shared)):
            if not curve.median or curve.median.values.size > _MOST_ROWS:
                too_many.append(labeller.name(curve.name))
                continue
            for i, (at, _) in places(curve.median.labels, {}).items():
                names.append("" if i else labeller.name(curve.name))
                labels.append(" / ".join(labeller.label(*pair) for pair in at.items()))
                median = float(part(curve.median, at))
                shares.append([float(part(share, at)) for share in curve.survival])
                is_valid = not all(map(math.isnan, shares[-1]))
                in_words = words("curves.not_reached" if is_valid else "value.undefined")
                medians.append(in_words if math.isnan(median) else median)
        keys = [(words("curves.curve"), names), *[(words("curves.for"), labels)] * any(labels)]
        numbers = [(words("curves.median"), words.numbers(medians, 3))]
        for i, years in enumerate(self.found.landmarks):
            cells = ["" if math.isnan(row[i]) else words.chance(row[i]) for row in shares]
            numbers.append((rough_duration(years, words), cells))
        notes = [words("curves.blank")] * any(math.isnan(x) for row in shares for x in row)
        notes += [words("curves.too_many", names=words.listed(too_many))] * bool(too_many)
        return from_columns(words(title) if names else "", keys, numbers, notes=notes)


def _repeats(curve: DescribedCurve, others: Sequence[DescribedCurve]) -> bool:
    """Whether it is only another name for one of the others, and so has the same figures."""
    same = (o for o in others if not curve.operations and [o.name] == list(curve.made_from))
    return any(
        all(
            np.array_equal(a.values, b.values, equal_nan=True)
            for a, b in zip(curve.survival, other.survival, strict=False)
        )
        for other in same
    )
