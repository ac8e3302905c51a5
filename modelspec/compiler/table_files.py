"""Reads the file of each table that a spec declares."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

from modelspec.compiler.dimensions import DimensionDraft
from modelspec.compiler.formulas import Formulas
from modelspec.compiler.imports import Reader
from modelspec.compiler.mentions import Mentions
from modelspec.compiler.table_covariance import regressions, with_lost_name
from modelspec.compiler.table_draft import TableDraft
from modelspec.compiler.table_options import TableOptions
from modelspec.data import ParsedTable, TableContext, read_table
from modelspec.files import MAX_TABLE, shown_path
from modelspec.ledger import Ledger
from modelspec.syntax import Syntax

_File: TypeAlias = tuple[str, ParsedTable, TableOptions, TableContext]


def table_drafts(
    files: Sequence[_File], declarations: list[Syntax], drafts: Mapping[str, DimensionDraft]
) -> dict[str, TableDraft]:
    """A draft of each table that has no errors so far, by name."""
    parsed, read = {name: table for name, table, _, _ in files}, {}
    for pair in regressions(declarations):
        if {pair.estimates, pair.covariance} <= parsed.keys():
            parsed[pair.covariance] = with_lost_name(
                parsed[pair.covariance], parsed[pair.estimates]
            )
    for name, _, options, ctx in files:
        with ctx.problems.catching():
            read[name] = TableDraft(parsed[name], options, drafts, ctx)
    return read


def read_tables(
    declarations: list[Syntax],
    drafts: Mapping[str, DimensionDraft],
    reader: Reader,
    data: Mapping[str, Path],
    formulas: Formulas,
    ledgers: dict[str, Ledger],
    with_rows: bool = True,
) -> Iterator[_File]:
    """Read each table's file, and yield its name, contents, options and context.

    A table that cannot be read is reported and skipped. The rows are not yet mapped onto the spec's
    dimensions. Without `with_rows`, each file is only opened, and nothing is yielded.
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
            if with_rows:
                yield name, read_table(content, path, ctx), options, ctx
