"""A one-way analysis, as tables and as records."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from modelspec import ir
from modelspec.arrays import part
from modelspec.report import ratios, targets
from modelspec.report.formatter import ValueFormatter
from modelspec.report.labeller import Labeller
from modelspec.report.records import Records, from_rows
from modelspec.report.tables import Table, from_columns
from modelspec.report.targets import Labels, input_name
from modelspec.results.evidence import direct_columns
from modelspec.results.request import Request, Where
from modelspec.results.sensitivity import DEFAULT_SWING, OneWay, Swing, Target, Tornado, VariedInput


@dataclass(frozen=True, eq=False)
class Bar:
    """One bar of a tornado diagram. Each list has an item for the low end and one for the high."""

    swing: Swing
    ends: list[float]  # the input's values
    results: list[float]  # the result at those values
    quadrants: list[str]  # of the result if it is a ratio, and else empty texts
    changes: list[str | None]  # the preferred strategy, or None if it is unchanged or unknown


@dataclass(frozen=True)
class Diagram:
    """The tornado of one element of a result."""

    target: Target
    at: Labels
    base: float
    quadrant: str  # of the base value if it is a ratio
    bars: list[Bar]  # first those in which a ratio changes quadrant, and then the widest

    def leaves_quadrant(self, bar: Bar) -> bool:
        return any(quadrant not in ("", self.quadrant) for quadrant in bar.quadrants)

    def moves(self, bar: Bar) -> bool:
        return bool(bar_width(bar, self.base)) or self.leaves_quadrant(bar)


def _reported(tornado: Tornado, where: Where) -> list[Labels]:
    results = [swing.results for swing in tornado.swings]
    return targets.reported_labels(tornado.target, results, where)


def _diagram(tornado: Tornado, at: Labels) -> Diagram:
    target, base = tornado.target, part(tornado.target.base, at)
    found = Diagram(target, at, float(base), ratios.quadrants_of(base)[0], [])
    for swing in tornado.swings:
        changes: list[str | None] = [None, None]
        if target.is_net_benefit:
            base_preferred = targets.preferred_indices(target.base, at)
            names = target.base.labels["strategy"]
            changes = [
                None if i in (base_preferred, -1) else names[i]
                for i in targets.preferred_indices(swing.results, at)
            ]
        ends, results = part(swing.ends, at).values.tolist(), part(swing.results, at)
        quadrants = ratios.quadrants_of(results)
        found.bars.append(Bar(swing, ends, results.values.tolist(), quadrants, changes))
    found.bars.sort(key=lambda bar: (not found.leaves_quadrant(bar), -bar_width(bar, found.base)))
    return found


def diagrams(found: OneWay, where: Where) -> Iterator[Diagram]:
    """The tornadoes that people are shown, in order."""
    labels = [_reported(tornado, where) for tornado in found.tornadoes]
    for i, at in targets.reading_order([tornado.target for tornado in found.tornadoes], labels):
        yield _diagram(found.tornadoes[i], at)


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


def one_way_tables(found: OneWay, request: Request, labeller: Labeller) -> list[Table]:
    """A tornado table for each element of the results, with notes on inputs that have no row."""
    words = labeller.words
    tables = [_table(diagram, labeller) for diagram in diagrams(found, request.where)]
    notes = targets.target_notes(found.tornadoes[0].target, request.compare, labeller)
    if found.left_alone:
        notes = [*notes, words("dsa.left_alone", names=words.listed(found.left_alone))]
    fixed = words.listed(map(ir.formula_text, direct_columns(labeller.spec)))
    return [
        *tables,
        Table("", notes=notes + ([words("dsa.columns", names=fixed)] if fixed else [])),
    ]


def _table(diagram: Diagram, labeller: Labeller) -> Table:
    words = labeller.words
    bars = [bar for bar in diagram.bars if diagram.moves(bar) or np.isnan(bar.results).any()]
    no_effect = [_no_effect_name(bar, labeller) for bar in diagram.bars if bar not in bars]
    points = [(diagram.base, diagram.quadrant)]
    points += [point for bar in bars for point in zip(bar.results, bar.quadrants, strict=True)]
    written = words.numbers([ratios.worded(*point, words) for point in points])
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
    result = targets.result_title(diagram.target, diagram.at, labeller)
    # Padded like its column, a whole number such as 27.000 could be read as thousands.
    base = min(written[0], words.number(ratios.worded(*points[0], words)), key=len)
    title = words("dsa.title", result=result, base=base or words("value.undefined"))
    notes = [words("dsa.idle", names=words.listed(no_effect))] if no_effect else []
    if correlated := _correlated(bars, labeller):
        notes.append(words("dsa.correlated", names=words.listed(correlated)))
    table = from_columns(title, [(words("column.parameter"), names)], numbers, texts, notes)
    return table if bars else Table("", notes=[title, *notes])


def _correlated(bars: list[Bar], labeller: Labeller) -> list[str]:
    """The names of the inputs whose elements are drawn together, though the bars move them apart."""
    params = (labeller.spec.params[bar.swing.input.name] for bar in bars)
    joint = (p for p in params if p.distribution and p.distribution.name == "multinormal")
    return list(dict.fromkeys(labeller.name(param.name) for param in joint))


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
    columns = ["parameter", "basis", "low", "high", "at_low", "at_high", "value"]
    statuses = ["status_low", "status_high", "status"]
    columns += targets.added_columns([tornado.target for tornado in found.tornadoes], statuses)
    rows = []
    for tornado in sorted(found.tornadoes, key=lambda tornado: tornado.target.measure == "aside"):
        name = targets.row_name(tornado.target, request.spec)
        for at in _reported(tornado, request.where):
            diagram, other = _diagram(tornado, at), targets.against(tornado.target, at)
            for bar in diagram.bars:
                cells = [bar.swing.input.text, bar.swing.input.basis, *bar.ends, *bar.results]
                cells += [diagram.base, other, *bar.quadrants, diagram.quadrant]
                rows.append((name, at, cells[: len(columns)]))
    return from_rows(rows, request.spec.dims, columns)
