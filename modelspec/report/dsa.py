"""One-way and two-way analyses, as tables and as records."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from modelspec import ir
from modelspec.arrays import Array, LabelledArray, part, places
from modelspec.report.decision import DecisionWords
from modelspec.report.formatter import ValueFormatter
from modelspec.report.labeller import Labeller
from modelspec.report.records import Records, from_rows
from modelspec.report.tables import Table, from_columns
from modelspec.results.evidence import direct_columns
from modelspec.results.request import Request, Where
from modelspec.results.sensitivity import (
    DEFAULT_SWING,
    OneWay,
    Swing,
    Target,
    TwoWay,
    VariedInput,
    preferred,
)


@dataclass(frozen=True, eq=False)
class Bar:
    """One bar of a tornado diagram. Each list has an item for the low end and one for the high."""

    swing: Swing
    ends: list[float]  # the input's values
    results: list[float]  # the result at those values
    changes: list[str | None]  # the preferred strategy, or None if it is unchanged or unknown


def target_heading(target: Target, labeller: Labeller) -> str:
    """The heading for the result that the analysis watches, with its unit."""
    if target.comparator:
        return DecisionWords(labeller, target.units).money("dsa.benefit")
    return labeller.heading(target.name)


def target_labels_text(target: Target, at: Mapping[str, str], labeller: Labeller) -> str:
    """Write the labels of one element of the result.

    For net benefit, the strategy is named together with the comparator that it is set against.
    """
    if not (target.comparator and "strategy" in at):
        return labeller.labels_text(at)
    others = labeller.labels_text({dim: label for dim, label in at.items() if dim != "strategy"})
    pair = {
        "strategy": labeller.strategy(at["strategy"]),
        "other": labeller.strategy(target.comparator),
    }
    return "; ".join(filter(None, [labeller.words("dsa.against", **pair), others]))


def result_title(target: Target, at: Mapping[str, str], labeller: Labeller) -> str:
    """The title for one element of the result: its heading, and then its labels."""
    return ": ".join(
        filter(None, [target_heading(target, labeller), target_labels_text(target, at, labeller)])
    )


def input_name(varied: VariedInput, labeller: Labeller) -> str:
    """The text to show for a varied input, with the labels of the elements that are varied."""
    if not labeller.labelled:
        return varied.text
    keys = ", ".join(labeller.label(dim, label) for dim, label in varied.keys.items())
    return labeller.name(varied.name) + (f" ({keys})" if keys else "")


def reported_labels(
    target: Target, results: list[LabelledArray], where: Where
) -> list[dict[str, str]]:
    """The labels of each element of the result that should be reported.

    These are the elements that `where` selects. The comparator's are left out if its result is zero
    or undefined in the base case and in all of `results`.
    """
    strategies = target.base.labels.get("strategy", ())
    comparator_is_zero = len(strategies) > 1 and not any(
        np.nan_to_num(a.sel(strategy=strategies[0]).values).any() for a in (target.base, *results)
    )
    found = (at for at, _ in places(target.base.labels, where).values())
    return [at for at in found if not (comparator_is_zero and at["strategy"] == strategies[0])]


def preferred_indices(results: LabelledArray, at: Mapping[str, str]) -> Array:
    """The index of the strategy with the most net benefit at these labels, or -1 where none has."""
    return preferred(part(results, {d: x for d, x in at.items() if d != "strategy"}).values, 0)


def tornadoes(found: OneWay, where: Where) -> Iterator[tuple[dict[str, str], float, list[Bar]]]:
    """Yield, for each element of the result, its labels, base value and bars, widest first."""
    target = found.target
    for at in reported_labels(target, [swing.results for swing in found.swings], where):
        base, bars = float(part(target.base, at)), []
        for swing in found.swings:
            changes: list[str | None] = [None, None]
            if target.comparator:
                base_preferred = preferred_indices(target.base, at)
                names = target.base.labels["strategy"]
                changes = [
                    None if i in (base_preferred, -1) else names[i]
                    for i in preferred_indices(swing.results, at)
                ]
            ends, results = (part(a, at).values.tolist() for a in (swing.ends, swing.results))
            bars.append(Bar(swing, ends, results, changes))
        yield at, base, sorted(bars, key=lambda bar: -bar_width(bar, base))


def bar_width(bar: Bar, base: float) -> float:
    """The range of the result over a bar's ends and the base case, or 0 if it is rounding error."""
    values = [value for value in (base, *bar.results) if np.isfinite(value)] or [0]
    spread = max(values) - min(values)
    return spread if spread > 1e-9 * abs(values[0]) else 0


def end_texts(bar: Bar, labeller: Labeller) -> list[str]:
    """Write an input's low and high values, or words for them if its elements' values differ."""
    name, words = bar.swing.input.name, labeller.words
    if np.isnan(bar.ends).any():
        return [words("dsa.all_low"), words("dsa.all_high")]
    return ValueFormatter(labeller).texts(name, bar.ends, 4)


def one_way_tables(found: OneWay, where: Where, labeller: Labeller) -> list[Table]:
    """A tornado table for each element of the result, with notes on inputs that have no row."""
    words, tables = labeller.words, []
    for at, base, all_bars in tornadoes(found, where):
        bars = [bar for bar in all_bars if bar_width(bar, base) or np.isnan(bar.results).any()]
        no_effect = [_no_effect_name(bar, labeller) for bar in all_bars if bar not in bars]
        written = words.numbers([base, *(x for bar in bars for x in bar.results)])
        ends = [end_texts(bar, labeller) for bar in bars]
        numbers = [
            (words("dsa.low"), [pair[0] for pair in ends]),
            (words("dsa.high"), [pair[1] for pair in ends]),
            (words("dsa.at_low"), written[1::2]),
            (words("dsa.at_high"), written[2::2]),
        ]
        texts = [(words("dsa.basis"), [_basis(bar.swing.input, labeller) for bar in bars])]
        if any(changes := [_changes(bar, labeller) for bar in bars]):
            texts.append((words("dsa.changes"), changes))
        names = [input_name(bar.swing.input, labeller) for bar in bars]
        title = words("dsa.title", result=result_title(found.target, at, labeller), base=written[0])
        notes = [words("dsa.idle", names=words.listed(no_effect))] if no_effect else []
        table = from_columns(title, [(words("column.parameter"), names)], numbers, texts, notes)
        tables.append(table if bars else Table("", notes=[title, *notes]))
    fixed = words.listed(map(ir.formula_text, direct_columns(labeller.spec)))
    return [*tables, Table("", notes=[words("dsa.columns", names=fixed)] if fixed else [])]


def _no_effect_name(bar: Bar, labeller: Labeller) -> str:
    """The name of an input that has no effect, with a remark if its elements moved together."""
    varied, name = bar.swing.input, input_name(bar.swing.input, labeller)
    one_at_a_time = set(varied.dims) <= {*varied.keys, *bar.swing.ends.dims}
    return name if one_at_a_time else labeller.words("dsa.at_once", name=name)


def _basis(varied: VariedInput, labeller: Labeller) -> str:
    """Say where an input's low and high values come from."""
    return labeller.words(f"dsa.by_{varied.basis}", swing=labeller.words.percent(DEFAULT_SWING))


def _changes(bar: Bar, labeller: Labeller) -> str:
    """Say which other strategy is preferred at either end of a bar, if any is."""
    ends = zip(("dsa.when_low", "dsa.when_high"), bar.changes, strict=True)
    return "; ".join(
        labeller.words(key, strategy=labeller.strategy(name)) for key, name in ends if name
    )


def one_way_records(found: OneWay, request: Request) -> Records:
    columns = ("parameter", "basis", "low", "high", "at_low", "at_high", "value")
    rows = [
        (found.target.name, at, [varied.text, varied.basis, *bar.ends, *bar.results, base])
        for at, base, bars in tornadoes(found, request.where)
        for bar in bars
        for varied in [bar.swing.input]
    ]
    return from_rows(rows, request.spec.dims, columns)


def step_texts(found: TwoWay, i: int, at: Mapping[str, str], labeller: Labeller) -> list[str]:
    """Write the values that input `i` takes along its side of the grid.

    If its elements have different values, write how far each step lies from low to high instead.
    """
    values = part(found.values[i], at).values
    if np.isnan(values).any():
        parts = map(labeller.words.percent, np.linspace(0, 1, len(values)))
        return [labeller.words("dsa.of_the_way", part=text) for text in parts]
    return ValueFormatter(labeller).column(found.inputs[i].name, values.tolist(), 4)


def two_way_tables(found: TwoWay, where: Where, labeller: Labeller) -> list[Table]:
    """A grid for each element of the result, and for net benefit, grids of the best strategy."""
    target, words, tables = found.target, labeller.words, []
    down, across = (input_name(varied, labeller) for varied in found.inputs)

    def grid(title: str, at: Mapping[str, str], cells: list[str]) -> Table:
        rows, columns = (step_texts(found, i, at, labeller) for i in (0, 1))
        lines = [[row, *cells[i * len(rows) :][: len(rows)]] for i, row in enumerate(rows)]
        return Table(words("dsa.grid", result=title, name=across), [down, *columns], lines)

    for at in reported_labels(target, [found.results], where):
        cells = words.numbers(part(found.results, at).values.ravel().tolist(), 4)
        tables.append(grid(result_title(target, at, labeller), at, cells))
    names = [*map(labeller.strategy, target.base.labels.get("strategy", ())), ""]
    for at in decision_labels(target, where):
        title = ": ".join(filter(None, [words("psa.preferred"), labeller.labels_text(at)]))
        tables.append(
            grid(title, at, [names[i] for i in preferred_indices(found.results, at).ravel()])
        )
    return tables


def decision_labels(target: Target, where: Where) -> list[dict[str, str]]:
    """Each set of labels at which a strategy is chosen. Empty unless the result is net benefit."""
    others = {dim: known for dim, known in target.base.labels.items() if dim != "strategy"}
    return [at for at, _ in places(others, where).values()] if target.comparator else []


def two_way_records(found: TwoWay, request: Request) -> Records:
    columns = ("parameter_1", "step_1", "value_1", "parameter_2", "step_2", "value_2", "value")
    rows: list[tuple[str, Mapping[str, str], list[Any]]] = []
    for at, _ in places(found.target.base.labels, request.where).values():
        (a, b), results = found.inputs, part(found.results, at).values
        first, second = (part(values, at).values.tolist() for values in found.values)
        for i, j in np.ndindex(*results.shape):
            cells = [a.text, i + 1, first[i], b.text, j + 1, second[j], float(results[i, j])]
            rows.append((found.target.name, at, cells))
    return from_rows(rows, request.spec.dims, columns)
