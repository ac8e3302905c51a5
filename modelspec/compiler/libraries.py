"""The libraries of functions that come with modelspec, which a spec imports by name."""

from pathlib import Path

from modelspec.diagnostics import Code, error, nearest, offering, phrase, quoted
from modelspec.files import bundled
from modelspec.syntax import SourceText, Syntax

_VALUES = ("dim", "param", "person", "let", "fn", "outcome", "indicator")


class LibraryText(SourceText):
    """Messages name it without a path, which would differ from one machine to the next."""

    def __init__(self, path: Path) -> None:
        super().__init__(f"library {path.stem}", path.read_text(encoding="utf-8"))
        self.name = path.stem


def libraries() -> dict[str, Path]:
    return {path.stem: path for path in sorted((bundled("templates") / "library").glob("*.mspec"))}


def library_with(function: str) -> str:
    """The name of the library that has this function, or ""."""
    texts = {name: path.read_text(encoding="utf-8") for name, path in libraries().items()}
    return next((name for name, text in texts.items() if f"\nfn {function}(" in text), "")


def refuse_quoted_library(written: Syntax, path: Path) -> None:
    """`import "impact"` asks for a file of that name."""
    if written.text in libraries() and not path.exists():
        message = phrase("there is no file {file}", file=written.text)
        hint = phrase("a library's name takes no quotes: `import {name}`", name=written.text)
        raise error(Code.FILE, written.span, message, offering(hint, written.text))


def library_path(name: Syntax) -> Path:
    paths = libraries()
    if name.text not in paths:
        usual = phrase(
            'modelspec has {libraries}; a file of your own goes in quotes: `import "{name}.mspec"`',
            libraries=quoted(paths),
            name=name.text,
        )
        message = phrase("there is no library `{name}`", name=name.text)
        raise error(Code.FILE, name.span, message, nearest(name.text, paths, usual))
    return paths[name.text]


def library_of(declaration: Syntax) -> str:
    """The name of the library that it comes from, or ""."""
    return declaration.source.name if isinstance(declaration.source, LibraryText) else ""


def without_hidden(declarations: list[Syntax]) -> list[Syntax]:
    """A spec's own name hides a library's, so that a library can grow and break no spec."""
    own = [d for d in declarations if not library_of(d)]
    names = {d.name for d in own if d.rule in _VALUES}
    names |= {column.name for d in own if d.rule == "table" for column in d.all("column")}
    return [d for d in declarations if not (library_of(d) and d.name in names)]
