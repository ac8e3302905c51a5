"""Reads the file of posterior draws that a spec's `calibration:` names."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from modelspec import ir
from modelspec.arrays import Array, as_label
from modelspec.compiler.imports import Reader
from modelspec.data import read_grids
from modelspec.data.column import Cell, tidy
from modelspec.data.grids import Grid, Row, filled
from modelspec.data.numbers import parse_number
from modelspec.diagnostics import Code, ModelError, Span, error, grouped, phrase
from modelspec.files import MAX_TABLE, shown_path
from modelspec.ir.posterior import CHANGES_COLUMN, ROW_COLUMNS, RUN_COLUMNS
from modelspec.syntax import SourceText, Syntax, parse_piece

_AGAIN = phrase("it must stay as `modelspec calibrate` wrote it; run that again")


def read_posterior(reader: Reader, model: Syntax, written: ir.Text) -> ir.Posterior:
    path = reader.named_by(model, written.value)
    # A table's file that is named here by mistake stays an input, which nothing may write over.
    if path.absolute() not in reader.inputs:
        reader.posterior = path
    grid, (line, names), rows = _cells(_content(reader, path, written), path, written.span)

    def damaged(message: str, line: int, position: int = 0) -> ModelError:
        return error(Code.NOT_CALIBRATED, grid.span(line, position), message, _AGAIN)

    # 1. The columns.
    for name in (name for name in (*ROW_COLUMNS, *RUN_COLUMNS) if name not in names):
        raise damaged(phrase("{file} has no column `{name}`", file=grid.file, name=name), line)
    elements = {}
    for position, name in enumerate(names):
        if name in names[:position]:
            raise damaged(phrase("`{name}` is given twice", name=name), line, position)
        if not name.startswith("."):  # a later version may add columns of its own
            if not (element := _element(name)):
                raise damaged(phrase("`{name}` is not a parameter", name=name), line, position)
            elements[name] = element

    # 2. The numbers. The figures of the whole run are given once, in the row of the best fit.
    table = _numbers(rows, len(names))
    columns = dict(zip(names, table.T, strict=True))
    order = np.lexsort((columns[".mode"], columns[".draw"]))
    needed = np.tile([name in (*elements, *ROW_COLUMNS) for name in names], (len(rows), 1))
    needed[order[:1], [names.index(name) for name in RUN_COLUMNS]] = True
    is_sound = np.isfinite(table)
    is_sound[:, names.index(".effective_size")] &= columns[".effective_size"] >= 1
    for row, position in np.argwhere(needed & ~is_sound)[:1].tolist():
        message = phrase("the column `{name}` needs a number here", name=names[position])
        raise damaged(message, rows[row][0], position)

    # 3. The rows, which must all be there.
    columns = {name: values[order] for name, values in columns.items()}
    peaks, draws = int((columns[".draw"] == 0).sum()), columns[".draws"][0]
    numbers = [*[0] * peaks, *range(1, len(rows) - peaks + 1)]
    if not (elements and peaks < len(rows) == peaks + draws and numbers == [*columns[".draw"]]):
        message = phrase(
            "{file} should hold its best fit and {count} numbered draws, and does not",
            file=grid.file,
            count=grouped(int(draws)),
        )
        raise damaged(message, line)
    modes = range(1, peaks + 1)
    if [*columns[".mode"][:peaks]] != [*modes] or not np.isin(columns[".mode"], modes).all():
        raise damaged(phrase("{file} lacks the peak of a mode", file=grid.file), line)
    return ir.Posterior(
        columns=tuple(
            ir.PosteriorColumn(name=name, keys=keys, values=columns[heading].tolist())
            for heading, (name, keys) in elements.items()
        ),
        peaks=peaks,
        modes=columns[".mode"].astype(int).tolist(),
        log_likelihoods=columns[".log_likelihood"].tolist(),
        log_priors=columns[".log_prior"].tolist(),
        effective_size=columns[".effective_size"][0],
        log_evidence=columns[".log_evidence"][0],
        log_evidence_se=columns[".log_evidence_se"][0],
        share_failed=columns[".share_failed"][0],
        share_blocked=columns[".share_blocked"][0],
        seed=int(columns[".seed"][0]),
        changes=_changes(names, [rows[row][1] for row in order]),
    )


def _changes(names: list[str], rows: Sequence[Sequence[Cell]]) -> tuple[str, ...]:
    if CHANGES_COLUMN not in names:
        return ()
    at = names.index(CHANGES_COLUMN)
    return tuple(text for row in rows for text in filled(row[at : at + 1]))


def _content(reader: Reader, path: Path, written: ir.Text) -> bytes:
    try:
        return reader.read(path, written.span, MAX_TABLE)
    except ModelError as failure:
        (found,) = failure.diagnostics
        if found.code != Code.FILE.value or path.exists():
            raise
        hint = phrase("write it with `modelspec calibrate SPEC -o {file}`", file=shown_path(path))
        raise ModelError([replace(found, hint=hint)]) from None


def _cells(content: bytes, path: Path, span: Span) -> tuple[Grid, tuple[int, list[str]], list[Row]]:
    """The way of splitting the file that finds its header; that header; and the rows below it."""
    for grid in read_grids(content, path, None, None, span):
        for line, row in grid.leading_rows(3):  # Excel may put `sep=` first
            if ".draw" in (names := list(map(tidy, row))):
                while not names[-1]:
                    names.pop()
                if rows := [
                    (at, cells) for at, cells in grid.rows() if at > line and filled(cells)
                ]:
                    return grid, (line, names), rows
    message = phrase("{file} does not hold a calibration's draws", file=shown_path(path))
    hint = phrase("`modelspec calibrate` writes them; for draws made elsewhere, use `resample`")
    raise error(Code.NOT_CALIBRATED, span, message, hint)


def _element(heading: str) -> tuple[str, dict[str, str]] | None:
    """The name and the keys of a heading such as `p[age: "0-4"]`."""
    try:
        whole = parse_piece(SourceText("", heading), "expr")
    except ModelError:
        return None
    name = whole.parts[0] if whole.rule == "select" else whole
    keys = {selector.name: selector.parts[1] for selector in whole.inside("selectors")}
    if name.rule != "name" or any(key.rule not in ("string", "number") for key in keys.values()):
        return None
    return name.name, {dimension: as_label(key.name) for dimension, key in keys.items()}


def _numbers(rows: Sequence[Row], width: int) -> Array:
    """By row and column, under whichever decimal mark reads more cells. The others are NaN."""
    both = np.array([[_number(cell) for cell in [*row, *[""] * width][:width]] for _, row in rows])
    return both[..., np.isfinite(both).sum((0, 1)).argmax()]


def _number(cell: Cell) -> tuple[float, float]:
    """With a decimal point, and with a decimal comma."""
    try:
        return (value := float(cell)), math.nan if "." in str(cell) else value
    except ValueError:
        return parse_number(cell)[:2] if cell else (math.nan, math.nan)
