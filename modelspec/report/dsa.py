"""A one-way analysis, as tables and as records."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import NamedTuple, get_args

import numpy as np

from modelspec import ir
from modelspec.arrays import Array, LabelledArray, gathered
from modelspec.report import ratios, targets, varied_individuals
from modelspec.report.formatter import ValueFormatter
from modelspec.report.labeller import Labeller
from modelspec.report.records import Records, from_rows
from modelspec.report.tables import Table
from modelspec.report.targets import Labels, input_name
from modelspec.results.evidence import direct_columns
from modelspec.results.ratios import Ratios
from modelspec.results.request import Request, Where
from modelspec.results.sensitivity import (
    DEFAULT_SWING,
    Basis,
    Noise,
    OneWay,
    Swing,
    Target,
    Tornado,
)

_BARS_AT_ONCE = 10_000


class Bar(NamedTuple):
    """One bar of a tornado diagram. Each list has an item for the low end and one for the high."""

    swing: Swing
    ends: list[float]  # the input's values
    results: list[float]  # the result at those values
    quadrants: list[str]  # of the result if it is a ratio, and else empty texts
    changes: list[str | None]  # the preferred strategy, or None if it is unchanged or unknown
    leaves_quadrant: bool  # at either end, a ratio is not in the base case's quadrant
    width: float  # the result's range over the ends and the base case, or 0 if it is rounding error
    errors: list[float]  # of the results, from simulated individuals
    is_unsure: list[bool]  # chance could change the preferred strategy, or a ratio's quadrant
    is_faint: bool  # chance alone could have moved the result so far

    @property
    def moves(self) -> bool:
        return bool(self.width) or self.leaves_quadrant


@dataclass(frozen=True)
class Diagram:
    """The tornado of one element of a result."""

    target: Target
    at: Labels
    base: float
    quadrant: str  # of the base value if it is a ratio
    bars: list[Bar]  # first those in which a ratio changes quadrant, and then the widest
    error: float  # of the base value


def _reported(tornado: Tornado, where: Where) -> list[Labels]:
    results = [swing.results for swing in tornado.swings]
    return targets.reported_labels(tornado.target, results, where)


def _diagrams(tornado: Tornado, elements: Sequence[Labels]) -> Iterator[Diagram]:
    """The diagram of each of these elements. They are worked out as arrays, a batch at a time."""
    target, size = tornado.target, 1 + _BARS_AT_ONCE // max(1, len(tornado.swings))
    for start in range(0, len(elements), size):
        batch = elements[start : start + size]
        base, quadrants = gathered(target.base, batch), _quadrants(target.base, batch)
        each = [_bars(target, swing, batch, base, quadrants) for swing in tornado.swings]
        errors = _noise(target.noise, target.base, batch)[0].tolist()
        for at, value, quadrant, error, *bars in zip(
            batch, base.tolist(), quadrants, errors, *each, strict=True
        ):
            bars.sort(key=lambda bar: (not bar.leaves_quadrant, -bar.width))
            yield Diagram(target, at, value, quadrant, bars, error)


def _bars(
    target: Target, swing: Swing, elements: Sequence[Labels], base: Array, base_quadrants: Array
) -> Iterator[Bar]:
    """One input's bar for each of these elements."""
    results, quadrants = gathered(swing.results, elements), _quadrants(swing.results, elements)
    columns = (
        gathered(swing.ends, elements),
        results,
        quadrants,
        _newly_preferred(target, swing, elements),
        ((quadrants != "") & (quadrants != base_quadrants[:, None])).any(1),
        _widths(np.column_stack([base, results])),
        *_noise(swing.noise, swing.results, elements),
        gathered(LabelledArray(swing.is_faint(target), target.base.labels), elements)
        if swing.noise
        else np.zeros(len(elements), bool),
    )
    return map(partial(Bar, swing), *(column.tolist() for column in columns))


def _noise(noise: Noise | None, results: LabelledArray, elements: Sequence[Labels]) -> list[Array]:
    """The errors of these elements, and whether each is unsure."""
    if not noise:
        shape = len(elements), *results.values.shape[len(results.dims) :]
        return [np.zeros(shape), np.zeros(shape, bool)]
    arrays = noise.errors, noise.is_unsure
    return [gathered(LabelledArray(own, results.labels), elements) for own in arrays]


def _quadrants(array: LabelledArray, elements: Sequence[Labels]) -> Array:
    if isinstance(array, Ratios):
        return gathered(array.status, elements)
    return np.full((len(elements), *array.values.shape[len(array.dims) :]), "", object)


def _newly_preferred(target: Target, swing: Swing, elements: Sequence[Labels]) -> Array:
    """At each end, the name of the preferred strategy if it is not the base case's, or else None."""
    if not target.is_net_benefit:
        return np.full((len(elements), 2), None)
    before, after = (targets.preferred_at(x, elements) for x in (target.base, swing.results))
    names = np.array([*target.base.labels["strategy"], None])
    return names[np.where(after == before[:, None], -1, after)]


def _widths(values: Array) -> Array:
    """The range of the finite values in each row, or 0 if it is rounding error beside the first."""
    finite = np.isfinite(values)
    spread = values.max(1, initial=-np.inf, where=finite) - values.min(
        1, initial=np.inf, where=finite
    )
    first = values[np.arange(len(values)), finite.argmax(1)]
    return np.where(spread > 1e-9 * np.abs(first), spread, 0)


def diagrams(found: OneWay, where: Where) -> Iterator[Diagram]:
    """The tornadoes that people are shown, in order."""
    labels = [_reported(tornado, where) for tornado in found.tornadoes]
    order = targets.reading_order([tornado.target for tornado in found.tornadoes], labels)
    each = [
        _diagrams(tornado, [at for j, at in order if j == i])
        for i, tornado in enumerate(found.tornadoes)
    ]
    return (next(each[i]) for i, _ in order)


def end_texts(name: str, ends: Sequence[float], labeller: Labeller) -> list[str]:
    """Write an input's low and high values, or words for them if its elements' values differ."""
    if any(map(math.isnan, ends)):
        return [labeller.words("dsa.all_low"), labeller.words("dsa.all_high")]
    return ValueFormatter(labeller).texts(name, ends, 4)


def one_way_tables(found: OneWay, request: Request, labeller: Labeller) -> list[Table]:
    """A tornado table for each element of the results, with notes on inputs that have no row."""
    words = labeller.words
    tables = [*map(_TornadoTables(labeller).table, diagrams(found, request.where))]
    notes = targets.target_notes(found.tornadoes[0].target, request.compare, labeller)
    if found.left_alone:
        names = words.listed_labels(map(labeller.name, found.left_alone))
        notes = [*notes, words("dsa.left_alone", names=names)]
    if found.only_in_calibration:
        names = words.listed_labels(map(labeller.name, found.only_in_calibration))
        notes = [*notes, words("dsa.only_in_calibration", names=names)]
    fixed = words.listed_labels(
        labeller.name(ir.formula_text(c)) for c in direct_columns(labeller.spec)
    )
    return [
        *varied_individuals.opening(labeller),
        *tables,
        Table("", notes=notes + ([words("dsa.columns", names=fixed)] if fixed else [])),
    ]


class _TornadoTables:
    """Writes tornadoes as tables. There may be thousands, so what they share is written once."""

    def __init__(self, labeller: Labeller) -> None:
        self.labeller, words = labeller, labeller.words
        self._ends = cache(lambda name, *ends: end_texts(name, ends, labeller))
        swing = words.percent(DEFAULT_SWING)
        self._bases = {basis: words(f"dsa.by_{basis}", swing=swing) for basis in get_args(Basis)}
        keys = ("low", "high", "at_low", "at_high", "basis", "changes")
        self._columns = [words("column.parameter"), *(words(f"dsa.{key}") for key in keys)]

    def table(self, diagram: Diagram) -> Table:
        labeller, words = self.labeller, self.labeller.words
        bars = [bar for bar in diagram.bars if _has_row(bar)]
        no_effect = [_no_effect_name(bar, labeller) for bar in diagram.bars if not _has_row(bar)]
        points = [(diagram.base, diagram.quadrant)]
        points += [point for bar in bars for point in zip(bar.results, bar.quadrants, strict=True)]
        values = [ratios.worded(*point, words) for point in points]
        written = words.numbers(values)
        result = targets.result_title(diagram.target, diagram.at, labeller)
        # Padded like its column, a whole number such as 27.000 could be read as thousands.
        base = min(written[0], words.number(values[0]), key=len)
        idle, doubts = "dsa.idle", []
        if diagram.target.noise:
            errors = [diagram.error, *(error for bar in bars for error in bar.errors)]
            base, *written[1:] = varied_individuals.cells(values, errors, words)
            idle, doubts = "dsa.idle_individuals", noise_notes(bars, diagram.target, labeller)
        title = words("dsa.title", result=result, base=base or words("value.undefined"))
        notes = [words(idle, names=words.listed_labels(no_effect))] if no_effect else []
        notes += doubts
        if correlated := _correlated(bars, labeller):
            notes.append(words("dsa.correlated", names=words.listed_labels(correlated)))
        if not bars:
            return Table("", notes=[title, *notes])
        rows = list(map(self._row, bars, written[1::2], written[2::2]))
        if any(changes for *_, changes in rows):
            return Table(title, self._columns, rows, words=(5, 6), notes=notes)
        return Table(title, self._columns[:-1], [row[:-1] for row in rows], words=(5,), notes=notes)

    def _row(self, bar: Bar, at_low: str, at_high: str) -> tuple[str, ...]:
        varied = bar.swing.input
        name, ends = input_name(varied, self.labeller), self._ends(varied.name, *bar.ends)
        return name, *ends, at_low, at_high, self._bases[varied.basis], _changes(bar, self.labeller)


def noise_notes(bars: Sequence[Bar], target: Target, labeller: Labeller) -> list[str]:
    """Name the bars that chance could have made, and those at whose ends it leaves the answer open."""
    unsure = "dsa.unsure_decision" if target.is_net_benefit else "dsa.unsure_ratio"
    flagged = {
        "dsa.faint": [bar for bar in bars if bar.is_faint],
        unsure: [bar for bar in bars if any(bar.is_unsure)],
    }
    return [
        labeller.words(
            key,
            names=labeller.words.listed_labels(
                input_name(bar.swing.input, labeller) for bar in own
            ),
        )
        for key, own in flagged.items()
        if own
    ]


def _has_row(bar: Bar) -> bool:
    return bar.moves or any(map(math.isnan, bar.results))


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


def _changes(bar: Bar, labeller: Labeller) -> str:
    """Say which other strategy is preferred at either end of a bar, if any is."""
    if not any(bar.changes):
        return ""
    ends = zip(("dsa.when_low", "dsa.when_high"), bar.changes, strict=True)
    return "; ".join(
        labeller.words(key, strategy=labeller.strategy(name)) for key, name in ends if name
    )


def one_way_records(found: OneWay, request: Request) -> Records:
    columns = ["parameter", "basis", "low", "high", "at_low", "at_high", "value"]
    statuses = ["status_low", "status_high", "status"]
    columns += targets.added_columns([tornado.target for tornado in found.tornadoes], statuses)
    rows, of_noise = [], ["mc_se_low", "mc_se_high", "mc_se"] if request.spec.individuals else []
    for tornado in sorted(found.tornadoes, key=lambda tornado: tornado.target.measure == "aside"):
        name = targets.row_name(tornado.target, request.spec)
        for diagram in _diagrams(tornado, _reported(tornado, request.where)):
            other = targets.against(tornado.target, diagram.at)
            for bar in diagram.bars:
                cells = [bar.swing.input.text, bar.swing.input.basis, *bar.ends, *bar.results]
                cells += [diagram.base, other, *bar.quadrants, diagram.quadrant]
                errors = [*bar.errors, diagram.error][: len(of_noise)]
                rows.append((name, diagram.at, cells[: len(columns)] + errors))
    return from_rows(rows, request.spec.dims, columns + of_noise)
