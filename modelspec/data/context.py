"""The state that all the steps of reading one table share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from modelspec.data.grids import Grid, Row, shown
from modelspec.data.layout import Layout
from modelspec.diagnostics import Code, Diagnostic, Problems
from modelspec.ledger import Ledger

_MOST_SHOWN = 3


@dataclass(frozen=True)
class TableContext:
    """The options for reading one table, and the places where the steps record what they find."""

    layout: Layout
    problems: Problems
    ledger: Ledger

    def warn_of_rows(
        self, code: Code, grid: Grid, rows: Sequence[Row], what: str, hint: str
    ) -> None:
        """Issue one warning for all these rows. `{rows}` in the hint becomes their line numbers."""
        if not rows:
            return
        examples = "; ".join(f'row {line}, "{shown(row)}"' for line, row in rows[:_MOST_SHOWN])
        more = f"; and {len(rows) - _MOST_SHOWN:,} more" if len(rows) > _MOST_SHOWN else ""
        numbers = ", ".join(str(line) for line, _ in rows[:10])
        hint = hint.replace("{rows}", numbers)
        self.problems.add(code, grid.span(rows[0][0]), f"{what}: {examples}{more}", hint)

    def report(self, column: str, is_read: bool, found: Diagnostic) -> None:
        """Report a problem in a column now if the spec reads it, or else defer it as a warning.

        A deferred warning is kept in the ledger, since `--show` may still read the column.
        """
        if is_read:
            self.problems.extend([found])
        else:
            code = Code.ASSUMED_READING.value if found.severity == "error" else found.code
            self.ledger.column_warnings[column].append(replace(found, code=code))
