"""Break-even values, in sentences and as records."""

import math
from typing import Any

from modelspec import ir
from modelspec.report import varied_individuals
from modelspec.report.formatter import ValueFormatter
from modelspec.report.labeller import Labeller
from modelspec.report.noise import with_error
from modelspec.report.records import Records, from_rows
from modelspec.report.tables import Table
from modelspec.report.targets import (
    against,
    input_name,
    target_heading,
    target_labels_text,
    target_notes,
    target_scale,
)
from modelspec.results.sensitivity import BreakEven, Crossing, Search


def break_even_tables(found: BreakEven, labeller: Labeller) -> list[Table]:
    notes = target_notes(found.target, found.pair, labeller)
    if not set(found.input.dims) <= set(found.input.keys):
        notes.append(labeller.words("even.together", name=input_name(found.input, labeller)))
    # A change of decision quotes no amount of the result.
    if found.level is not None and (scale := target_scale(found.target, {}, labeller)):
        notes.append(f"{target_heading(found.target, labeller)}: {scale}.")
    if labeller.spec.individuals:
        notes.append(labeller.words("even.few_values"))
    if not found.searches:
        notes.append(labeller.words("even.nothing"))
    searches = (Table("", notes=_sentences(found, search, labeller)) for search in found.searches)
    return [*varied_individuals.opening(labeller), Table("", notes=notes), *searches]


def _place(found: BreakEven, search: Search, labeller: Labeller) -> str:
    """A search's labels, with the pair that it is about unless that is the whole decision."""
    if found.level is None and not found.pair:
        return labeller.labels_text(search.labels)
    judged = {"strategy": found.pair[1]} if found.pair and found.level is None else {}
    return target_labels_text(found.target, search.labels | judged, labeller)


def _sentences(found: BreakEven, search: Search, labeller: Labeller) -> list[str]:
    """Describe one search: its break-even values or their absence, and the range searched."""
    words, formatter, name = labeller.words, ValueFormatter(labeller), found.input.name
    level = "" if found.level is None else words.number(found.level, 7)
    slots = {
        "name": input_name(found.input, labeller),
        "result": target_heading(found.target, labeller),
    }

    def value(x: float, digits: int = 7) -> str:
        return formatter.with_unit(name, formatter.texts(name, [x], digits)[0])

    def side(text: str) -> str:
        return words(f"even.{text}", level=level) if level else labeller.strategy(text)

    def sentence(crossing: Crossing) -> str:
        key = "even.jumps" if crossing.jump else "even.passes" if level else "even.switches"
        sides = {"before": side(crossing.before), "after": side(crossing.after)}
        return words(key, value=estimate(crossing), **sides, **slots)

    def estimate(crossing: Crossing) -> str:
        if not crossing.error:
            return value(crossing.value)
        scale = 100 if formatter.is_percentage(name) else 1
        text = with_error(scale * crossing.value, scale * crossing.error, words)
        if scale == 100:
            text = words("number.percent", number=f"({text})")
        return formatter.with_unit(name, text)

    count = len(search.crossings)
    span = {"low": value(search.low, 4), "high": value(search.high, 4)}
    lines = [place] if (place := _place(found, search, labeller)) else []
    lines += [words("even.several", count=count)] if count > 1 else []
    for crossing in search.crossings:
        lines.append(sentence(crossing))
        if not words.has_decimal_point:  # 1.234 would be a thousand times too small in a spec
            change = f"{found.input.text} = {_supported(crossing):.7g}"
            lines.append(words("even.to_copy", change=change))
    if not count and search.doubts:
        lines.append(words("even.none_clear", **slots))
    elif not count:
        lines.append(
            words("even.stays" if level else "even.none", side=side(search.first), **slots)
        )
    for low, high in search.doubts:
        ends = {"low": value(low, 2), "high": value(high, 2)}
        place = words(
            "even.noisy_near" if ends["low"] == ends["high"] else "even.noisy_between", **ends
        )
        lines.append(place)
    base = [] if math.isnan(search.base) else [words("even.base", value=value(search.base))]
    return [*lines, " ".join([*base, words("even.searched", **span)])]


def _supported(crossing: Crossing) -> float:
    """The value, to the second digit of any error."""
    if not crossing.error:
        return crossing.value
    return round(crossing.value, 1 - math.floor(math.log10(crossing.error)))


def break_even_records(found: BreakEven, spec: ir.Spec) -> Records:
    """Records with a row for each break-even value.

    A search that found none has one row, with no value and the same side before and after.
    """
    rows: list[tuple[str, dict[str, str], list[Any]]] = []
    columns = ["before", "after", "jump", "low", "high", "base", "value"]
    of_pairs = found.target.against is not None and (found.pair or found.level is not None)
    is_simulated = bool(spec.individuals)
    for search in found.searches:
        other = (
            [found.pair[0] if found.pair else against(found.target, search.labels)]
            if of_pairs
            else []
        )
        for c in search.rows:
            cells = [c.before, c.after, int(c.jump), search.low, search.high, search.base, c.value]
            rows.append(
                (found.input.text, search.labels, [*cells, *other, *[c.error] * is_simulated])
            )
    return from_rows(
        rows, spec.dims, columns + ["against"] * bool(of_pairs) + ["mc_se"] * is_simulated
    )
