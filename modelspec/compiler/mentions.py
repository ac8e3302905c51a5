"""The columns and labels that a spec's formulas name, which guide the reading of its tables."""

from collections import defaultdict

from modelspec.arrays import as_label, folded
from modelspec.compiler.names import Names
from modelspec.syntax import Syntax, descendants


class Mentions:
    """The column names and quoted labels that appear in a spec, outside its tables."""

    def __init__(self, declarations: list[Syntax], names: Names) -> None:
        self.quoted: set[str] = set()  # the labels as written
        self._fields = defaultdict[str | None, set[str]](set)  # under None, those of any table
        formals = {s.name for s in descendants(declarations) if s.rule == "formal"}
        for syntax in descendants([d for d in declarations if d.rule != "table"]):
            if syntax.rule == "field":
                owner = syntax.parts[0].written
                is_known = owner not in formals and owner in {*names.tables, *names.of("dim")}
                self._fields[owner if is_known else None].add(as_label(syntax.parts[1].text))
            elif syntax.rule == "entry":
                self.quoted.add(as_label(syntax.name))
            # Text that is all of an attribute, such as a `label`, is for readers.
            if syntax.rule not in ("attribute", "branch"):
                self.quoted.update(as_label(text.name) for text in syntax.all("string"))
        # The same, without case, accents or punctuation.
        self.folded = set(map(folded, self.quoted))

    def fields(self, table: str) -> set[str]:
        """The names of the columns that formulas may read from this table.

        They include any column read from an argument, since a table may be passed to a function and
        be read there under another name.
        """
        return self._fields[table] | self._fields[None]
