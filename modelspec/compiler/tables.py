"""Compiles a spec's tables, and works out the dimensions that they share."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from modelspec import ir
from modelspec.arrays import Dimension, matching
from modelspec.compiler.budget import budget_years
from modelspec.compiler.dimensions import DimensionDraft
from modelspec.compiler.formulas import Formulas
from modelspec.compiler.imports import Reader
from modelspec.compiler.table_covariance import check_standard_errors, regressions
from modelspec.diagnostics import Code, Span, nearest, phrase
from modelspec.ledger import Ledger
from modelspec.syntax import Syntax, descendants

if TYPE_CHECKING:
    from modelspec.compiler.table_draft import TableDraft


def compile_data(
    declarations: list[Syntax],
    reader: Reader,
    data: Mapping[str, Path],
    formulas: Formulas,
    ledgers: dict[str, Ledger],
    with_rows: bool = True,
) -> tuple[dict[str, ir.Dim], dict[str, ir.Table]]:
    """Compile the spec's dimensions and tables, and return both by name.

    Each table's ledger is put in `ledgers`, even if the table has errors, provided that its file
    could be opened.
    """
    problems, dims, tables = formulas.problems, {}, {}
    for name in data.keys() - formulas.names.tables:
        hint = nearest(name, sorted(formulas.names.tables))
        problems.add(Code.REQUEST, None, phrase("the spec has no table `{name}`", name=name), hint)
    drafts = dimension_drafts(declarations, formulas)
    if not drafts.keys() >= set(formulas.names.of("dim")):
        return {}, {}
    read: dict[str, TableDraft] = {}
    if any(d.rule == "table" for d in declarations):  # the reader of files is slow to import
        from modelspec.compiler.table_files import read_tables, table_drafts

        files = list(read_tables(declarations, drafts, reader, data, formulas, ledgers, with_rows))
        read = table_drafts(files, declarations, drafts)
    if len(read) < len(formulas.names.tables):
        return {}, {}
    for name, draft in drafts.items():
        with problems.catching():
            users = [table for table in read.values() if name in table.own]
            used = [table.own[name] for table in users]
            sparse = bool(users) and all(table.is_register for table in users)
            labels = used or _other_labels(draft, declarations, read, formulas)
            # Labels that no table has after `by` may come from the text columns of any.
            replaced = any(table.options.layout.replaced for table in users or read.values())
            dims[name] = draft.resolve(labels, sparse=sparse, replaced=replaced)
    for name, table in read.items() if len(dims) == len(drafts) else ():
        with problems.catching():
            tables[name] = table.compile(dims)
    for pair in regressions(declarations):
        check_standard_errors(pair, tables, problems)
    return dims, tables


def dimension_drafts(declarations: list[Syntax], formulas: Formulas) -> dict[str, DimensionDraft]:
    """A draft for each dimension: `strategy`, `budget_year`, each `dim`, and each column after a
    table's `by`."""
    declared = {d.name: d for d in declarations if d.rule == "dim"}
    drafts = {}
    if strategies := [d for d in declarations if d.rule == "strategy"]:
        labels = Dimension("strategy", tuple(d.name for d in strategies))
        drafts["strategy"] = _implied(labels, strategies[0], formulas)
    if budgets := [d for d in declarations if d.rule == "budget"]:
        drafts[ir.BUDGET_YEAR] = _implied(budget_years(budgets[0], formulas), budgets[0], formulas)
    for declaration in declarations:
        for use in [declaration] if declaration.rule == "dim" else declaration.all("column"):
            if use.name not in drafts:
                with formulas.problems.catching():
                    drafts[use.name] = DimensionDraft(declared.get(use.name, use), formulas)
    return drafts


def _implied(dimension: Dimension, owner: Syntax, formulas: Formulas) -> DimensionDraft:
    """A dimension that no `dim` declares. Its place is the first word of its owner."""
    end = owner.start + len(owner.rule)
    token = Syntax("NAME", owner.source, owner.start, end, text=dimension.name)
    draft = DimensionDraft(Syntax("dim", owner.source, 0, 0, (token,)), formulas)
    draft.declared = dimension
    return draft


def _other_labels(
    draft: DimensionDraft,
    declarations: list[Syntax],
    tables: Mapping[str, "TableDraft"],
    formulas: Formulas,
) -> list[Dimension]:
    """Find labels for a dimension that lists none, and that no table has after `by`.

    They come from the text columns and the `by name (...)` formulas that have the dimension's name.
    """
    if draft.declared:
        return []
    labels: dict[str, Span] = {}
    for parsed in (table.parsed for table in tables.values()):
        for name in matching(draft.name, parsed.table.columns.keys() - parsed.numbers.keys()):
            labels |= dict.fromkeys(filter(None, parsed.table.columns[name].cells), draft.span)
    for syntax in descendants([d for d in declarations if d.rule != "table"]):
        if syntax.rule == "by_label" and syntax.name == draft.name:
            labels |= {label: entry.span for label, entry in formulas.entries(syntax)}
    return [draft.with_labels(labels)] if labels else []
