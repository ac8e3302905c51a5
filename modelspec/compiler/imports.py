"""Reads a spec and the files that it imports, refusing any outside the allowed folders."""

import hashlib
import os
from collections.abc import Iterable
from pathlib import Path

from modelspec.compiler.libraries import (
    LibraryText,
    library_path,
    refuse_quoted_library,
    without_hidden,
)
from modelspec.diagnostics import Code, Problems, Span, error, phrase
from modelspec.files import MAX_TEXT, beside, decode, read_bytes, shown_path
from modelspec.syntax import SourceText, Syntax, parse_file

MAX_IMPORT_DEPTH = 32


class Reader:
    """Opens every file of a spec, and records which files those are."""

    def __init__(
        self, main: Path, problems: Problems, allowed: Iterable[Path], working: Path | None = None
    ) -> None:
        """`working` is the working folder, if that is not the process's."""
        self.main, self.problems = main, problems
        self.hashes: dict[str, str] = {}  # SHA-256, by path; relative if in the spec's folder
        # Every file that was read or that the spec names. No output may replace them.
        self.inputs: set[Path] = set()
        self.posterior: Path | None = None  # the one of those that `calibrate` may replace
        self._sources: dict[SourceText, Path] = {}
        self._allowed = [main, main.parent, working or Path.cwd(), *allowed]
        self._imported: set[str] = set()
        self._bytes_left = MAX_TEXT  # of the limit on a spec with its imports

    def _require_allowed(self, path: Path, asked_at: Span | None) -> None:
        # Check the path as written first, so that no network path is touched. Then follow links.
        for normalise in (os.path.abspath, os.path.realpath):
            roots = (way(root) for root in self._allowed for way in (normalise, os.path.realpath))
            if "\0" in str(path) or not any(map(Path(normalise(path)).is_relative_to, roots)):
                message = phrase(
                    "{path} is outside the spec's folder and the working folder",
                    path=shown_path(path),
                )
                hint = phrase("if you trust this spec, name that file's folder with `--allow`")
                raise error(Code.OUTSIDE, asked_at, message, hint)

    def named_by(self, declaration: Syntax, written: str) -> Path:
        """Resolve a path written in a declaration, relative to the file that declares it."""
        return beside(self._sources[declaration.source], written)

    def read(self, path: Path, asked_at: Span | None, most: int) -> bytes:
        """Read an allowed file of at most `most` bytes, and record it and its hash."""
        self._require_allowed(path, asked_at)
        content = self.content_of(path, asked_at, most)
        self.inputs.add(path.absolute())
        self.hashes[self.name_of(path)] = hashlib.sha256(content).hexdigest()
        return content

    def name_of(self, path: Path) -> str:
        """The name under which a file's hash is kept."""
        inside = path.is_relative_to(self.main.parent)
        return shown_path(path.relative_to(self.main.parent) if inside else path)

    def content_of(self, path: Path, asked_at: Span | None, most: int) -> bytes:
        """An editor overrides this, to give text that is not saved."""
        return read_bytes(path, asked_at, most)

    def parse(self, source: SourceText) -> list[Syntax]:
        """An editor overrides this, to keep what it can of a declaration with a mistake."""
        return parse_file(source, self.problems)

    def declarations(
        self, path: Path, asked_at: Span | None = None, depth: int = 0
    ) -> list[Syntax]:
        """Parse a file, replacing each `import` with the declarations of the imported file
        or library.

        A file that was already imported adds nothing.
        """
        self._require_allowed(path, asked_at)
        if os.path.realpath(path) in self._imported:
            return []
        if depth > MAX_IMPORT_DEPTH:
            message = phrase("imports are nested more than {most} deep", most=MAX_IMPORT_DEPTH)
            raise error(Code.LIMIT, asked_at, message, phrase("import them all from the main spec"))
        content = self.read(path, asked_at, self._bytes_left)
        self._imported.add(os.path.realpath(path))
        self._bytes_left -= len(content)
        source, found = SourceText(shown_path(path), decode(content, path, asked_at)), []
        self._sources[source] = path
        for declaration in self.parse(source):
            if declaration.rule == "table":  # an input, even if its reading is never reached
                self.inputs.add(self.named_by(declaration, declaration.parts[1].text).absolute())
            if declaration.rule != "import_":
                found.append(declaration)
                continue
            with self.problems.catching():
                if (named := declaration.parts[0]).rule == "NAME":
                    found += self._library(named)
                else:
                    refuse_quoted_library(named, beside(path, named.text))
                    found += self.declarations(beside(path, named.text), named.span, depth + 1)
        return found if depth else without_hidden(found)

    def _library(self, name: Syntax) -> list[Syntax]:
        """Like a built-in, a library is a part of modelspec's version, and so has no hash."""
        if os.path.realpath(path := library_path(name)) in self._imported:
            return []
        self._imported.add(os.path.realpath(path))
        self.inputs.add(path.absolute())
        return self.parse(LibraryText(path))
