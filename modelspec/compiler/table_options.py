"""Reads and checks the attributes of a `table` declaration."""

from collections.abc import Collection, Mapping

from modelspec.arrays import as_label
from modelspec.compiler.attributes import Attributes
from modelspec.compiler.dimensions import DimensionDraft
from modelspec.compiler.formulas import Formulas
from modelspec.compiler.mentions import Mentions
from modelspec.compiler.names import unique
from modelspec.compiler.row_filter import RowFilter
from modelspec.data import Key, Layout
from modelspec.diagnostics import joined, phrase
from modelspec.syntax import Syntax


class TableOptions:
    """A table's options. `layout` holds those that the `data` package needs to read the file.

    The others apply afterwards, when the rows are mapped onto the spec's dimensions.
    """

    def __init__(
        self,
        syntax: Syntax,
        drafts: Mapping[str, DimensionDraft],
        mentions: Mentions,
        replaced: bool,
        formulas: Formulas,
    ) -> None:
        self.given = given = Attributes(syntax.inside("attributes"), formulas, "table")
        self.described = given.described(syntax)
        self.ages = given.choice("ages")
        self.unknown = given.choice("unknown")
        self.unknown_labels = self._texts("unknown_labels")
        columns = unique(syntax.all("column"), formulas.problems)
        keys, filled = {}, self._among("fill", columns)
        for name, column in columns.items():
            header, draft = as_label(column.parts[-1].text), drafts[name]
            keys[name] = Key(
                name, header, column.span, draft.banded, draft.declared, name in filled
            )
        rows = given.choice("rows")
        values = next(iter(self._texts("values", 1)), "count" if rows == "count" else "value")
        aliases = {a.name: (as_label(a.parts[1].text), a.span) for a in self._aliases()}
        tests, decimal = given.values("where"), self._mark("decimal", (".", ","))
        weights = given.one("weights")
        if weights and rows != "count":
            message = phrase("`weights` go with `rows: count`")
            given.refuse(weights, message, phrase("add that, or remove this"))
        totals, subtotals = self._totals()
        self.layout = Layout(
            fields=mentions.fields(syntax.name),
            quoted=mentions.quoted,
            mentioned=mentions.folded,
            replaced=replaced,
            span=syntax.parts[1].span,
            keys=keys,
            sheet=next(iter(self._texts("sheet", 1)), None),
            separator=self._mark("separator", (",", ";", "|", "tab", "space")),
            decimal=decimal,
            header_row=next(iter(self._rows("header_row", 1)), None),
            first_row=next(iter(self._rows("first_row", 1)), None),
            last_row=next(iter(self._rows("last_row", 1)), None),
            skip_rows=frozenset(self._rows("skip_rows")),
            hidden=given.choice("hidden"),
            across=self._among("across", keys),
            values=values,
            optional=self._among("optional", [*keys, values]),
            aliases=aliases,
            ignore=self._texts("ignore"),
            where=RowFilter(tests, decimal, formulas.problems) if tests else None,
            rows=rows,
            weights=(self._texts("weights")[0], weights.span) if weights else None,
            totals=totals,
            subtotals=subtotals,
            missing=given.number("missing"),
            suppressed=self._suppressed(),
        )

    def _texts(self, key: str, count: int | None = None) -> tuple[str, ...]:
        """The attribute's values as column names or labels, written with or without quotes."""
        values = self.given.values(key, count)
        for value in values:
            if value.rule not in ("name", "string", "number"):
                message = phrase("`{key}` takes text", key=key)
                self.given.refuse(value, message, phrase("put it in quotes"))
        return tuple(as_label(value.name) for value in values)

    def _among(self, key: str, known: Collection[str]) -> tuple[str, ...]:
        """The dimensions that the attribute names. Any not in `known` is reported and left out."""
        values, undeclared = self.given.values(key), self.given.formulas.undeclared
        names = (
            undeclared.require(value, phrase("dimension of this table"), known) for value in values
        )
        return tuple(name for name in names if name in known)

    def _aliases(self) -> list[Syntax]:
        """The `name = "Header"` pairs of `columns:`."""
        values = self.given.values("columns")
        for value in values:
            if value.rule != "alias":
                hint = phrase('write `columns: rate = "Both sexes"`')
                self.given.refuse(value, phrase("this does not name a column"), hint)
        return list(unique((v for v in values if v.rule == "alias"), self.given.problems).values())

    def _mark(self, key: str, marks: tuple[str, ...]) -> str | None:
        """The separator or decimal mark that the attribute gives, which must be one of `marks`."""
        value = self.given.one(key)
        if value and value.name not in marks:
            hint = phrase(
                "write {choices}", choices=joined(phrase(" or "), (f'"{x}"' for x in marks))
            )
            message = phrase("`{key}` cannot be `{written}`", key=key, written=value.written)
            self.given.refuse(value, message, hint)
            return None
        return {"tab": "\t", "space": " "}.get(value.name, value.name) if value else None

    def _totals(self) -> tuple[str | None, tuple[str, ...]]:
        """Read `totals:` as a mode ("none", "unchecked" or None) and the labels named as totals.

        `unchecked` may stand alone, or after the labels.
        """
        values = self.given.values("totals")
        if all(value.rule == "name" for value in values):
            return self.given.choice("totals"), ()
        is_unchecked = values[-1].written == "unchecked"
        return "unchecked" if is_unchecked else None, self._texts("totals")[
            : len(values) - is_unchecked
        ]

    def _rows(self, key: str, count: int | None = None) -> list[int]:
        """The attribute's values as row numbers, counted from 1."""
        rows = []
        for value in self.given.values(key, count):
            number = _plain_number(value)
            if number is None or not 1 <= number <= 1e9 or number % 1:
                message = phrase("`{key}` takes a row's number", key=key)
                self.given.refuse(value, message, phrase("count from 1"))
            else:
                rows.append(int(number))
        return rows

    def _suppressed(self) -> float | dict[str, float] | None:
        """Read `suppressed:` as one number for all suppressed cells, or a number for each text."""
        if not (value := self.given.one("suppressed")):
            return None
        if (number := _plain_number(value)) is not None:
            return number
        entries = self.given.formulas.entries(value) if value.rule == "by_label" else []
        found = {text: n for text, e in entries if (n := _plain_number(e.parts[1])) is not None}
        if not found or len(found) < len(entries):
            hint = phrase('write `suppressed: 2`, or `suppressed: by text ("<5": 2, "x": 0)`')
            self.given.refuse(value, phrase("`suppressed` takes plain numbers"), hint)
        return found


def _plain_number(value: Syntax) -> float | None:
    return float(value.name) if value.rule == "number" and len(value.parts) == 1 else None
