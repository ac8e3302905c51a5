"""Parses cells as numbers, both with a decimal point and with a decimal comma."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from modelspec.arrays import Array, as_label
from modelspec.arrays.cells import is_blank, is_error, is_suppressed, without_footnotes
from modelspec.data.column import Cell, Column, tidy
from modelspec.data.currencies import SIGN_AFTER, SIGN_BEFORE

MARKS = (".", ",")

_LONGEST = 400  # characters: a float written out in full has just over 300 digits
_PLAIN = re.compile(r"\d{1,15}|0\.\d+", re.ASCII)
_SPELLINGS = str.maketrans("−–’", "--'")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_TIMES_TEN = re.compile(r"(?:(?<=\d) ?[×x*·] ?|^)10(?:\^([-+]?\d+)|([⁻⁺]?[⁰¹²³⁴-⁹]+))$")
# Eurostat's flags, such as e for estimated and p for provisional. "bn", "bi", "cr" and a
# "b" that touches its number are magnitudes.
_FLAGS = re.compile(r"(?<=[\d%])(?!b$) ?(?!(?:bn|bi|cr)$)(?=.)b?c?d?e?f?i?n?p?r?s?u?z?$")
_DIGITS = {
    mark: re.compile(
        rf"(?:\d*|[1-9]\d{{0,2}}([{group}' ])\d{{3}}(?:\1\d{{3}})*"
        rf"|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}})"
        rf"(?:[{mark}]\d*)?"
    )
    for mark, group in (".,", ",.")
}


@cache
def _formatted_number() -> re.Pattern[str]:
    """The pattern of a number with its sign, brackets, currency, exponent or percent sign."""
    return re.compile(
        rf"(?P<minus>[-+(]?) ?(?P<sign>{SIGN_BEFORE})? ?(?P<inner>[-+(]?)(?P<digits>[\d.,' ]*\d\.?)"
        rf"(?P<power>[eE][-+]?\d+)? ?(?P<unit>%|{SIGN_AFTER})?(?P<close>\)?)",
        re.ASCII,
    )


def _with_exponent(times_ten: re.Match[str]) -> str:
    power = times_ten[1] or times_ten[2].translate(_SUPERSCRIPTS)
    return f"e{power}" if times_ten.start() else f"1e{power}"


def parse_number(cell: Cell) -> tuple[float, float, str]:
    """Parse a cell as its value with a decimal point, its value with a comma, and its unit.

    A value is NaN if the cell is not a number under that mark. The unit is a currency sign, "%" or
    "".
    """
    if not isinstance(cell, str):
        return cell, cell, ""
    if _PLAIN.fullmatch(cell):
        return float(cell), math.nan if "." in cell else float(cell), ""
    if len(cell) > _LONGEST or not re.search(r"\d", cell):
        return math.nan, math.nan, ""
    text = tidy(cell).translate(_SPELLINGS)
    if not (found := _formatted_number().fullmatch(text)):
        text = without_footnotes(_TIMES_TEN.sub(_with_exponent, text))
        found = _formatted_number().fullmatch(unflagged := _FLAGS.sub("", text))
        if found and found["sign"] and unflagged != text:  # after money, a letter is a magnitude
            found = None
    if not found or ("(" in found["minus"] + found["inner"]) != bool(found["close"]):
        return math.nan, math.nan, ""
    sign = "-" if (found["minus"] or found["inner"]) in ("-", "(") else ""
    power = int((found["power"] or "e0")[1:][:9]) - 2 * (found["unit"] == "%")

    def under(mark: str) -> float:
        whole, _, fraction = found["digits"].partition(mark)
        grouped = bool(whole) and not whole.isdigit()
        if not _DIGITS[mark].fullmatch(found["digits"]) or (grouped and found["power"]):
            return math.nan
        value = float(f"{sign}0{re.sub('[^0-9]', '', whole)}.{fraction}e{power}")
        return value if math.isfinite(value) else math.nan

    return under("."), under(","), found["sign"] or found["unit"] or ""


def is_number(cell: Cell) -> bool:
    point, comma, _ = parse_number(cell)
    return not (math.isnan(point) and math.isnan(comma))


def is_like_a_code(cell: Cell) -> bool:
    """Whether a cell is a few digits followed by letters, as the stage "2b" is.

    It may parse as a number with a flag, but is no evidence that its column holds numbers.
    """
    return bool(re.fullmatch(r"\d{1,3}[a-z]+", str(cell)))


def is_year(cell: Cell) -> bool:
    return bool(re.fullmatch(r"(?:19|20)\d\d\.?", without_footnotes(as_label(cell))))


def is_value(cell: Cell) -> bool:
    """Whether a cell is a number, or a placeholder for one such as "NA", "<5" or "#DIV/0!"."""
    marked = is_suppressed(cell) or is_error(cell) or (is_blank(cell) and bool(as_label(cell)))
    return is_number(cell) or marked


@dataclass(frozen=True)
class ParsedColumn:
    """A column's distinct cells, parsed as numbers under each decimal mark."""

    column: Column
    under: dict[str, Array]  # by decimal mark, each distinct cell's value or NaN
    signs: list[str]  # each distinct cell's currency or percent sign

    @classmethod
    def of(cls, column: Column) -> "ParsedColumn":
        point, comma, signs = zip(*map(parse_number, column.cells), strict=True)
        return cls(column, {".": np.array(point), ",": np.array(comma)}, list(signs))

    def values(self, mark: str | None) -> Array:
        """Each row's value under this decimal mark. With no mark, ambiguous cells are NaN."""
        either = np.where(self.ambiguous, np.nan, np.fmax(*self.under.values()))
        return (self.under[mark] if mark else either)[self.column.codes]

    @property
    def readable(self) -> Array:
        """A mask of the distinct cells that are numbers under either mark."""
        return ~np.isnan(self.under["."]) | ~np.isnan(self.under[","])

    @cached_property
    def blank(self) -> Array:
        """A mask of the rows whose cell is empty, or holds a marker such as "NA" or a dash."""
        pairs = zip(self.column.cells, self.readable.tolist(), strict=True)
        return np.array([not read and is_blank(cell) for cell, read in pairs])[self.column.codes]

    @property
    def is_numeric(self) -> bool:
        """Whether at least half of the cells that are not blank are numbers, or stand for them."""
        pairs = list(zip(self.column.cells, self.readable.tolist(), strict=True))
        numbers = np.array([read and not is_like_a_code(c) for c, read in pairs])
        # With no number beside it, an "x" is a tick and "<5" an age group.
        withheld = is_suppressed if numbers.any() else lambda _: False
        numbers |= [not read and (is_error(c) or withheld(c)) for c, read in pairs]
        return bool(2 * numbers[self.column.codes].sum() >= (~self.blank).sum())

    @property
    def ambiguous(self) -> Array:
        """A mask of the distinct cells, such as 1.234, whose value depends on the decimal mark."""
        return np.abs(self.under["."] - self.under[","]) > 0

    def votes(self, mark: str) -> int:
        """How many distinct cells are numbers under this mark and not under the other."""
        other = self.under[MARKS[mark == "."]]
        return int((~np.isnan(self.under[mark]) & np.isnan(other)).sum())


def evident_mark(columns: Iterable[ParsedColumn]) -> str | None:
    """The decimal mark that some cell requires. None if no mark is required, or both are."""
    needed = {mark for column in columns for mark in MARKS if column.votes(mark)}
    return needed.pop() if len(needed) == 1 else None
