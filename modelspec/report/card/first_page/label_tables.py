"""The first page's table where it has a row for each of several labels, such as countries."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from modelspec.arrays import LabelledArray
from modelspec.report.card.first_page.figures import cells
from modelspec.report.card.first_page.focus import leading_rows
from modelspec.report.decision import DecisionWords
from modelspec.report.labeller import Labeller
from modelspec.report.pairs import pair_rows, pair_table
from modelspec.report.tables import Table, from_columns
from modelspec.results.comparison import Comparison

MOST_ROWS = 12
_MOST_RESULTS = 5


def of_many_pairs(comparisons: Sequence[Comparison], decision: DecisionWords) -> Table:
    """Every strategy in every population. If that is too many rows, the leading ones in each."""
    rows, notes = pair_rows(comparisons), []
    leading = leading_rows(comparisons)
    if len(rows) > MOST_ROWS and len(comparisons) > 1 and 0 < len(leading) < len(rows):
        rows, notes = leading, [decision.words("first.leading_rows")]
    table = first_rows(pair_table(rows[:MOST_ROWS], decision), len(rows), decision.labeller)
    return replace(table, notes=[*notes, *table.notes])


def first_rows(table: Table, count: int, labeller: Labeller) -> Table:
    """The start of a table of the decision that would have `count` rows."""
    words = labeller.words
    notes = [words("first.some_rows", some=MOST_ROWS, all=count)] * (count > MOST_ROWS)
    title = words("first.main_pairs", title=table.title)
    return replace(table, title=title, rows=table.rows[:MOST_ROWS], notes=notes)


def by_one_dimension(
    values: Mapping[str, LabelledArray], heading: Callable[[str], str], labeller: Labeller
) -> Table | None:
    """A column for each result, if all vary by the same short dimension and by no other."""
    shapes = {
        tuple((dim, labels) for dim, labels in array.labels.items() if len(labels) > 1)
        for array in values.values()
    }
    if len(shapes) != 1 or len(shape := shapes.pop()) != 1:
        return None
    ((dim, labels),) = shape
    if dim == "strategy" or len(labels) > MOST_ROWS:
        return None
    words = labeller.words
    numbers = [(heading(name), cells(name, array, labeller)) for name, array in values.items()]
    keys = [(labeller.name(dim), [labeller.label(dim, label) for label in labels])]
    return from_columns(words("first.main_results"), keys, numbers[:_MOST_RESULTS])
