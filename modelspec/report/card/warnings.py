"""A card's warnings: what each means, which of the card's numbers it bears on, and its message."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from modelspec import ir
from modelspec.diagnostics import Code, Diagnostic, phrase
from modelspec.report.card import markdown
from modelspec.report.labeller import Labeller
from modelspec.report.tables import Table, text_table
from modelspec.report.warnings import place
from modelspec.results.card import CardResults
from modelspec.results.request import Request
from modelspec.results.warnings import travelling, without_folders

# A check draws nothing, so these do not bear on it.
_OF_DISTRIBUTIONS = (Code.LOST_INTERVAL.value, Code.DISTANT_BASE.value)


@dataclass(frozen=True)
class CardWarning:
    """A warning as a template receives it."""

    code: str
    meaning: markdown.Markdown
    bears_on: str  # the whole card, or the headings of some sections
    message: markdown.Markdown
    where: markdown.Markdown  # the scenario, strategy, state and labels in which it arose
    hint: markdown.Markdown
    place: str  # its file and line


def card_warnings(results: CardResults, request: Request, labeller: Labeller) -> list[CardWarning]:
    words, found = labeller.words, []
    for warning, sections in _by_section(results, request).items():
        whole = sections == ["results"]
        bears_on = "; ".join(words(f"heading.{section}") for section in sections)
        bears_on = words("card.whole") if whole else bears_on
        if others := "; ".join(_other_labels(warning, request, labeller)):
            bears_on = words("card.arose_elsewhere", sections=bears_on, labels=others)
        short = without_folders(warning, request.spec)
        found.append(
            CardWarning(
                code=short.code,
                meaning=markdown.message(words.meaning(short.code)),
                bears_on=bears_on,
                message=markdown.message(words.message(short.message)),
                where=markdown.message(words.message(short.where)),
                hint=markdown.message(words.message(short.hint)),
                place=place(short),
            )
        )
    return found


def warning_table(warnings: Sequence[CardWarning], labeller: Labeller) -> Table:
    rows = []
    for warning in warnings:
        name = markdown.Markdown(f"**{warning.code}** {warning.meaning}")
        places = markdown.joined([markdown.code(warning.place), warning.where], "; ")
        rows.append([name, warning.message, places, warning.bears_on])
    keys = ("warning", "message", "place", "bears_on")
    return text_table([labeller.words(f"column.{key}") for key in keys], rows)


def with_warnings(
    text: str, warnings: Sequence[CardWarning], summary: str, block: Callable[[str], str]
) -> str:
    """A card from a user's template, with our section on warnings added if it leaves any out.

    `summary` is the summary's heading, and `block` renders one block of the bundled template.
    """
    if all(warning.message in text for warning in warnings):
        return text
    if (notice := block("warning_notice").strip()) not in text:
        text = with_notice(text, notice, summary) or text
    return f"{text}\n\n{block('warnings')}"


def with_notice(text: str, notice: str, summary: str) -> str | None:
    """With a notice under the summary's heading, or else the title. None if it has neither."""
    under_summary = re.search(rf"(?m)^#+ {re.escape(markdown.escaped(summary))}\s*$", text)
    if heading := under_summary or re.search(r"(?m)^# .*$", text):
        return f"{text[: heading.end()]}\n\n{notice}\n\n{text[heading.end() :]}"
    return None


def _by_section(results: CardResults, request: Request) -> dict[Diagnostic, list[str]]:
    """Each warning that bears on the card, with the sections that it bears on."""
    found: dict[Diagnostic, list[str]] = {}
    of_base_case = travelling(results.warnings["results"])
    for warning in of_base_case:
        if not (scenario := _other_scenario(warning, request)):
            found[warning] = ["results"]
            continue
        is_checked = any(check.scenario == scenario for check in results.checks)
        if sections := ["scenarios"] * bool(results.scenarios) + ["checks"] * is_checked:
            found[replace(warning, where=phrase("scenario `{scenario}`", scenario=scenario))] = (
                sections
            )
    # Every analysis runs the base case again, and so repeats its warnings.
    for section, warnings in results.warnings.items():
        for warning in travelling(warnings):
            if section == "checks" and warning.code in _OF_DISTRIBUTIONS:
                continue
            if not any(_repeats(warning, first) for first in of_base_case):
                found.setdefault(warning, []).append(section)
    return found


def _repeats(warning: Diagnostic, first: Diagnostic) -> bool:
    """Whether a warning is the `first` one again, at most with a scenario's name in front."""
    is_same = (warning.code, warning.span, warning.message) == (
        first.code,
        first.span,
        first.message,
    )
    return is_same and warning.where.endswith(first.where)


def _other_scenario(warning: Diagnostic, request: Request) -> str | None:
    """The scenario whose text a warning points to, unless the card is of that scenario."""
    for name, scenario in request.spec.scenarios.items():
        for change in (change for change in scenario.changes if change not in request.changes):
            if any(record.span == warning.span for record in ir.descendants(change)):
                return name
    return None


def _other_labels(warning: Diagnostic, request: Request, labeller: Labeller) -> Iterator[str]:
    """For each narrowed dimension, the labels at which a warning arose, if the card shows none.

    Such a warning is still listed: a total, a draw or a table's column takes in every label.
    """
    text = f"{warning.message} {warning.where}"
    for dim, shown in request.where.items():
        in_row = _labels_of_row(warning, dim, request.spec)
        named = [
            label
            for label in request.spec.labels_of(dim)
            if label in in_row or f'{dim} "{label}"' in text or f'{dim}: "{label}"' in text
        ]
        # A message that ends with "(and 2 more)" does not say which the others are.
        if named and set(shown).isdisjoint(named) and not warning.where.endswith(" more)"):
            labels = labeller.words.listed(labeller.label(dim, label) for label in named)
            yield f"{labeller.name(dim)}: {labels}"


def _labels_of_row(warning: Diagnostic, dim: str, spec: ir.Spec) -> set[str]:
    """A dimension's labels in the row of a table that a warning points to."""
    labels, span = set[str](), warning.span
    for table in spec.tables.values():
        names = [dimension.name for dimension in table.dimensions]
        if span and span.file == table.file and dim in names:
            shape, axis = [len(d.labels) for d in table.dimensions], names.index(dim)
            cells = np.array(table.cells, dtype=int)[np.array(table.lines) == span.line]
            indices = np.unravel_index(cells, shape)[axis]
            labels.update(table.dimensions[axis].labels[i] for i in indices)
    return labels
