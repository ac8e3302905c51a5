"""What every step of reading one table shares."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from modelspec.data.grids import Grid, Row, shown
from modelspec.data.layout import Layout
from modelspec.diagnostics import Code, Diagnostic, Problems
from modelspec.ledger import Ledger

_MOST_SHOWN = 3


@dataclass(frozen=True)
class TableContext:
    layout: Layout
    problems: Problems
    ledger: Ledger

    def warn_of_rows(
        self, code: Code, grid: Grid, rows: Sequence[Row], what: str, hint: str
    ) -> None:
        """One warning for them all. `{rows}` in the hint stands for their numbers."""
        if not rows:
            return
        examples = "; ".join(f'row {line}, "{shown(row)}"' for line, row in rows[:_MOST_SHOWN])
        more = f"; and {len(rows) - _MOST_SHOWN:,} more" if len(rows) > _MOST_SHOWN else ""
        numbers = ", ".join(str(line) for line, _ in rows[:10])
        hint = hint.replace("{rows}", numbers)
        self.problems.add(code, grid.span(rows[0][0]), f"{what}: {examples}{more}", hint)

    def report(self, column: str, is_read: bool, found: Diagnostic) -> None:
        """If the spec does not read the column, this waits as a warning: `--show` may still read it."""
        if is_read:
            self.problems.extend([found])
        else:
            code = Code.ASSUMED_READING.value if found.severity == "error" else found.code
            self.ledger.column_warnings[column].append(replace(found, code=code))
