"""The files that are open, and which spec each of them is a part of."""

import os
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from urllib.parse import quote

from pygls import uris

from modelspec.depth import inputs_first
from modelspec.diagnostics import ModelError
from modelspec.editor.documents import Document
from modelspec.editor.project import Project, Sources, Stamp, identity, stamp_of
from modelspec.files import beside, decode_exactly, normalised, read_bytes, specs_in
from modelspec.syntax.scanner import TOKEN

_MOST_FOLDERS = 2_000  # that are searched for specs


@dataclass(frozen=True)
class OpenFile:
    uri: str
    path: Path
    version: int
    document: Document


@dataclass(frozen=True)
class _Links:
    """What a file says of its place among others."""

    imports: frozenset[str] = frozenset()  # by `identity`
    has_model: bool = False


class Workspace:
    def __init__(self, allowed: Iterable[Path], lang: str | None) -> None:
        self.allowed, self.lang = tuple(path.absolute() for path in allowed), lang
        self.folders: list[Path] = []
        self.encoding = "utf-16"  # in which the editor counts columns
        self.open: dict[str, OpenFile] = {}  # by `identity`
        self._specs: dict[str, Path] = {}  # the other specs nearby, by `identity`
        self._links: dict[str, tuple[Stamp | Document, _Links]] = {}
        self._projects: dict[Path, Project] = {}

    def path_of(self, uri: str) -> Path:
        """A text that has no file yet is taken to lie in the first folder."""
        if (path := uris.to_fs_path(uri)) and "\0" not in path:
            return Path(os.path.normpath(path))
        nowhere = Path(tempfile.gettempdir(), "modelspec-untitled")
        return (self.folders[0] if self.folders else nowhere) / quote(uri, safe="")[-100:]

    def uri_of(self, file: Path | str) -> str:
        own = self.open.get(identity(file))
        return own.uri if own else Path(file).as_uri()

    def put(self, uri: str, version: int, text: str) -> None:
        path = self.path_of(uri)
        self.open[identity(path)] = OpenFile(uri, path, version, Document(text, self.encoding))
        self.forget()

    def close(self, uri: str) -> None:
        self.open.pop(identity(self.path_of(uri)), None)
        self.forget()

    def forget(self) -> None:
        """Call it when any file has changed."""
        self._projects.clear()

    def document(self, file: Path | str) -> Document:
        """Of an open file, or of one that a spec has read."""
        own = self.open.get(identity(file))
        return own.document if own else Document(_saved_text(Path(file)), self.encoding)

    def working_folder(self, spec: Path) -> Path:
        """The editor's folder that holds a spec, from which `eval` would be run."""
        holding = (f for f in self.folders or [Path.cwd()] if spec.is_relative_to(f))
        return next((folder for folder in holding if folder != folder.parent), spec.parent)

    def sources(self, main: Path, edited: Mapping[str, str] | None = None) -> Sources:
        unsaved = {key: own.document.text for key, own in self.open.items()} | dict(edited or {})
        return Sources(main, unsaved, self.working_folder(main), self.allowed, self.lang)

    def project(self, main: Path) -> Project:
        if main not in self._projects:
            self._projects[main] = Project(self.sources(main))
        return self._projects[main]

    def search(self) -> None:
        """Look again for the specs that may import an open file."""
        folders = {self.working_folder(own.path) for own in self.open.values()}
        found = (path for top in folders for path in specs_in(top, most_folders=_MOST_FOLDERS))
        # A link may lead out of the folder, and nobody has asked for it to be opened.
        self._specs = {identity(path): path for path in found if not path.is_symlink()}

    def main_of(self, path: Path) -> Path:
        """The spec within which a file is checked: itself, unless it has no `model` and is imported."""
        if self._links_of(identity(path), path).has_model:
            return path
        return next((main for main in self.specs_with(path) if main != path), path)

    def specs_with(self, path: Path) -> list[Path]:
        """Every whole spec that a file is a part of, with those that are open first."""
        paths = {**self._specs, **{key: own.path for key, own in self.open.items()}}
        paths[identity(path)] = path
        links = {key: self._links_of(key, own) for key, own in paths.items()}

        def importers(key: str) -> list[str]:
            return [other for other, own in links.items() if key in own.imports]

        above = inputs_first([identity(path)], importers, str)
        wholes = [key for key in above if links[key].has_model or not importers(key)]
        wholes.sort(key=lambda key: (key not in self.open, key))
        mains = (paths[key] for key in wholes)
        return [main for main in mains if main == path or self.project(main).file_of(path)] or [
            path
        ]

    def _links_of(self, key: str, path: Path) -> _Links:
        own = self.open.get(key)
        version = own.document if own else stamp_of(path)
        if key not in self._links or self._links[key][0] != version:
            text = own.document.normal if own else normalised(_saved_text(path))
            self._links[key] = version, _read_links(text, path)
        return self._links[key][1]


def _saved_text(path: Path) -> str:
    """As an editor would show it, which is without any byte order mark."""
    with suppress(ModelError):
        return decode_exactly(read_bytes(path, None), path, None)[0].removeprefix("\ufeff")
    return ""


def _read_links(text: str, path: Path) -> _Links:
    tokens = (token for token in TOKEN.finditer(text) if token.lastgroup != "blank")
    titled = [(a[0], b[0].strip('"“”„')) for a, b in pairwise(tokens) if b.lastgroup == "string"]
    # Only plain paths are followed, since merely to look at a network path makes a connection.
    names = (name for word, name in titled if word == "import" and "\0" not in name)
    files = (beside(path, name) for name in names)
    imports = frozenset(identity(file) for file in files if file.anchor == path.anchor)
    return _Links(imports, any(word == "model" for word, _ in titled))
