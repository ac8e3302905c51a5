"""The split outcomes as tables for reading."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import islice

from modelspec.report import noise
from modelspec.report.disaggregation.layout import Layout, Row, notes, versions
from modelspec.report.labeller import Labeller
from modelspec.report.layout import key_columns
from modelspec.report.scale import with_scale
from modelspec.report.tables import Column, Table, from_columns
from modelspec.results.disaggregation import Disaggregation

_DIGITS = 5


def disaggregated_tables(
    found: Disaggregation, labeller: Labeller, most_rows: int = 1_000
) -> list[Table]:
    """For each outcome a table, and another if it differs without discounting; and then the notes.
    A sentence takes the place of a table that would have over `most_rows`."""
    tables, words = [], labeller.words
    ways = words.listed(words(f"by.{way}").lower() for way in found.by)
    # By category alone, an outcome that has none would only repeat its total.
    split_up = [name for name in found.discounted if labeller.spec.outcomes[name].categories]
    for name in split_up if split_up and list(found.by) == ["category"] else found.discounted:
        title = words("table.across", name=labeller.heading(name), dimension=ways)
        for key, split in versions(found, name):
            layout = Layout(found, name, split, labeller)
            if table := _table(words(key, title=title), layout, most_rows):
                tables.append(table)
            else:
                note = words("by.too_many", title=title, count=words.number(most_rows))
                tables.append(Table("", notes=[note]))
                break
    return [*tables, Table("", notes=notes(found, labeller))]


def _table(title: str, layout: Layout, most_rows: int) -> Table | None:
    labeller = layout.labeller
    if len(rows := list(islice(layout.rows(), most_rows + 1))) > most_rows:
        return None
    if not rows:  # `where` has none of the outcome's labels
        return Table("")
    shared = {dim: labels[0] for dim, labels in layout.others.items() if len(labels) == 1}
    own = [{dim: x for dim, x in row.labels.items() if dim not in shared} for row in rows]
    keys = [*key_columns(own, labeller), *_columns(layout.part_headings, [r.parts for r in rows])]

    texts = _amounts(rows, labeller)
    shares = [_shares(row, labeller) for row in rows]
    numbers = [
        *_columns([*layout.value_headings, *layout.headings_of("increment")], texts),
        *_columns(layout.headings_of("share"), shares),
    ]
    title = with_scale(labeller.with_labels(title, shared), layout.scale.of(layout.outcome))
    return from_columns(title, keys, numbers)


def _columns(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> list[Column]:
    return list(zip(headings, zip(*rows, strict=True), strict=True))


def _amounts(rows: Sequence[Row], labeller: Labeller) -> list[list[str]]:
    """With the same decimals throughout, so that the rows can be added up by eye. There are enough
    for five digits of the largest amount at each set of labels."""
    amounts = [[*row.values, *row.increments] for row in rows]
    largest = defaultdict[object, float](float)
    for row, own in zip(rows, amounts, strict=True):
        key = tuple(row.labels.values())
        largest[key] = max(largest[key], *map(abs, own))
    least = min(filter(None, largest.values()), default=1)
    decimals = max(0, _DIGITS - 1 - math.floor(math.log10(least)))
    rounded = [round(math.nextafter(x, 2 * x), decimals) for own in amounts for x in own]
    texts = iter(labeller.words.numbers(rounded))
    found = [list(islice(texts, len(own))) for own in amounts]
    for i, row in enumerate(rows):
        if errors := row.errors:
            own = [*errors.values, *errors.increments]
            found[i] = noise.among(found[i], amounts[i], own, labeller.words)
    return found


def _shares(row: Row, labeller: Labeller) -> list[str]:
    words = labeller.words

    def percent(share: float, error: float) -> str:
        if error:
            return words("number.percent", number=noise.number(100 * share, 100 * error, words))
        return words.chance(round(share, 12))

    errors = row.errors.shares if row.errors else [0] * len(row.shares)
    return ["" if math.isnan(x) else percent(x, e) for x, e in zip(row.shares, errors, strict=True)]
