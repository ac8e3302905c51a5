"""The things that a spec names, and the places where it names them."""

from dataclasses import dataclass

from modelspec.compiler.attributes import tidied
from modelspec.compiler.libraries import library_of
from modelspec.syntax import Syntax

# Names are looked up in the namespace of their sort. Any sort that is not here has its own.
NAMESPACES = {
    **dict.fromkeys(("dim", "param", "person", "let", "fn", "outcome", "indicator"), "value"),
    **dict.fromkeys(("tree", "markov", "partition"), "part"),
}
EVIDENCE = ("target", "study")  # which say how data arise, and whose names nothing reads
# The keywords that take a name.
NAMED = (*NAMESPACES, "table", "source", "strategy", "scenario", *EVIDENCE)


@dataclass(frozen=True, eq=False)
class Symbol:
    # The keyword that declares it; or argument, category or column; or for what the language
    # provides, function, distribution, variation (a person's distribution), likelihood, clock,
    # constant or result.
    sort: str
    name: str
    declaration: Syntax | None = None
    owner: "Symbol | None" = None  # of a column or a category
    scope: Syntax | None = None  # in which a local name holds

    @property
    def token(self) -> Syntax | None:
        """Its name in its declaration, if that is in a file of the user's."""
        is_own = self.declaration and not library_of(self.declaration)
        return self.declaration.parts[0] if self.declaration and is_own else None

    def is_same(self, other: "Symbol") -> bool:
        """States of one name are one, since `next:`, `accrued` and trees join them by that name."""
        return self is other or (self.sort == other.sort == "state" and self.name == other.name)

    def attribute(self, key: str) -> list[Syntax]:
        """The values of one of its attributes, such as `source` or `label.es`."""
        if not (own := self.declaration) or self.sort == "column":
            return []
        for item in (*own.all("attribute"), *own.inside("attributes"), *own.inside("body")):
            written = ".".join([item.name, *(part.text for part in item.inside("language"))])
            if item.rule in ("attribute", "branch") and written == key and not item.find("title"):
                return [value for value in item.parts[1:] if value.rule != "language"]
        return []

    def text(self, key: str, lang: str) -> str:
        """One of its texts, in that language if it has been translated."""
        values = self.attribute(f"{key}.{lang}") or self.attribute(key)
        if not values and key == "label" and self.declaration and self.sort != "column":
            titles = self.declaration.inside("title") or self.declaration.all("STRING")
            return tidied(titles[0].text) if titles and self.sort not in ("table", "dim") else ""
        return tidied(values[0].name) if values and values[0].rule == "string" else ""


@dataclass(frozen=True)
class Mention:
    """One place where a name stands. Its offsets are into the file's normalised text."""

    file: str
    start: int
    name: str
    symbol: Symbol | None  # None if nothing of that name is declared
    within: Syntax  # the declaration at the top level

    @property
    def end(self) -> int:
        return self.start + len(self.name)

    @property
    def declares(self) -> bool:
        token = self.symbol.token if self.symbol else None
        return bool(token and (token.source.file, token.start) == (self.file, self.start))
