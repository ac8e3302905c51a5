"""Reads a spec's tables, and works out the dimensions that they share."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from modelspec import ir
from modelspec.arrays import Dimension, matching
from modelspec.compiler.budget import budget_years
from modelspec.compiler.dimensions import DimensionDraft
from modelspec.compiler.formulas import Formulas
from modelspec.compiler.imports import Reader
from modelspec.compiler.mentions import Mentions, descendants
from modelspec.compiler.table_covariance import check_standard_errors, regressions, with_lost_name
from modelspec.compiler.table_draft import TableDraft
from modelspec.compiler.table_options import TableOptions
from modelspec.data import ParsedTable, TableContext, read_table
from modelspec.diagnostics import Code, Span, nearest
from modelspec.files import MAX_TABLE, shown_path
from modelspec.ledger import Ledger
from modelspec.syntax import Syntax


def compile_data(
    declarations: list[Syntax],
    reader: Reader,
    data: Mapping[str, Path],
    formulas: Formulas,
    ledgers: dict[str, Ledger],
) -> tuple[dict[str, ir.Dim], dict[str, ir.Table]]:
    """Compile the spec's dimensions and tables, and return both by name.

    Each table's ledger is put in `ledgers`, even if the table has errors, provided that its file
    could be opened.
    """
    problems, dims, tables = formulas.problems, {}, {}
    for name in data.keys() - formulas.names.tables:
        hint = nearest(name, sorted(formulas.names.tables))
        problems.add(Code.REQUEST, None, f"the spec has no table `{name}`", hint)
    drafts = dimension_drafts(declarations, formulas)
    if not drafts.keys() >= set(formulas.names.of("dim")):
        return {}, {}
    read: dict[str, TableDraft] = {}
    files = list(read_tables(declarations, drafts, reader, data, formulas, ledgers))
    parsed = {name: table for name, table, _, _ in files}
    pairs = list(regressions(declarations))
    for pair in (p for p in pairs if {p.estimates, p.covariance} <= parsed.keys()):
        parsed[pair.covariance] = with_lost_name(parsed[pair.covariance], parsed[pair.estimates])
    for name, _, options, ctx in files:
        with problems.catching():
            read[name] = TableDraft(parsed[name], options, drafts, ctx)
    if len(read) < len(formulas.names.tables):
        return {}, {}
    for name, draft in drafts.items():
        with problems.catching():
            users = [table for table in read.values() if name in table.own]
            used = [table.own[name] for table in users]
            sparse = bool(users) and all(table.is_register for table in users)
            labels = used or _other_labels(draft, declarations, read, formulas)
            dims[name] = draft.resolve(labels, sparse=sparse)
    for name, table in read.items() if len(dims) == len(drafts) else ():
        with problems.catching():
            tables[name] = table.compile(dims)
    for pair in pairs:
        check_standard_errors(pair, tables, problems)
    return dims, tables


def read_tables(
    declarations: list[Syntax],
    drafts: Mapping[str, DimensionDraft],
    reader: Reader,
    data: Mapping[str, Path],
    formulas: Formulas,
    ledgers: dict[str, Ledger],
) -> Iterator[tuple[str, ParsedTable, TableOptions, TableContext]]:
    """Read each table's file, and yield its name, contents, options and context.

    A table that cannot be read is reported and skipped. The rows are not yet mapped onto the spec's
    dimensions.
    """
    mentions, problems = Mentions(declarations, formulas.names), formulas.problems
    for syntax in (d for d in declarations if d.rule == "table"):
        with problems.catching():
            name, written = syntax.name, syntax.parts[1]
            options = TableOptions(syntax, drafts, mentions, name in data, formulas)
            path = data.get(name) or reader.named_by(syntax, written.text)
            content = reader.read(path, written.span, MAX_TABLE)
            ledgers[name] = Ledger(shown_path(path))
            ctx = TableContext(options.layout, problems, ledgers[name])
            yield name, read_table(content, path, ctx), options, ctx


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
    tables: Mapping[str, TableDraft],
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
