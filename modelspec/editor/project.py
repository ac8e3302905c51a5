"""A spec with its imports as they stand in the editor, read as far as they can be."""

import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TypeAlias

from modelspec.api.guard import MOST_ERRORS, guarded
from modelspec.compiler import Reader
from modelspec.diagnostics import Diagnostic, ModelError, Problems, Span
from modelspec.editor.index import Index
from modelspec.editor.symbols import NAMED
from modelspec.files import require_room, shown_path
from modelspec.report.wording import Wording, default_language
from modelspec.syntax import SourceText, Syntax
from modelspec.syntax.recovery import Gap, parse_recovering

Stamp: TypeAlias = tuple[int, int] | None  # which changes when a file does; None if there is none

_DECLARED = re.compile(rf"(?:^|\n) *({'|'.join(NAMED)}) +([^\W\d]\w*)")


def stamp_of(path: Path) -> Stamp:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_size


def encodable(text: str) -> str:
    """An editor can hold half of a surrogate pair, which no encoding can."""
    return re.sub("[\ud800-\udfff]", "\N{REPLACEMENT CHARACTER}", text)


def identity(path: Path | str) -> str:
    """Equal for two spellings of one file's path."""
    return os.path.normcase(os.path.realpath(path))


@dataclass(frozen=True)
class Sources:
    """All that is needed to read a spec as `eval` would, had every open file been saved."""

    main: Path
    unsaved: Mapping[str, str]  # the text of each open file, by its `identity`
    working: Path  # the working folder
    allowed: tuple[Path, ...] = ()
    lang: str | None = None


class _EditorReader(Reader):
    def __init__(self, sources: Sources) -> None:
        super().__init__(sources.main, Problems(MOST_ERRORS), sources.allowed, sources.working)
        self.unsaved = sources.unsaved
        self.stamps: dict[Path, Stamp] = {}  # of every file that is asked for
        self.texts: dict[str, SourceText] = {}
        self.imports: list[Syntax] = []
        self.gaps: list[Gap] = []

    def content_of(self, path: Path, asked_at: Span | None, most: int) -> bytes:
        self.stamps[path] = stamp_of(path)
        if (text := self.unsaved.get(identity(path))) is None:
            return super().content_of(path, asked_at, most)
        content = encodable(text).encode()
        require_room(path, len(content), asked_at, most)
        return content

    def parse(self, source: SourceText) -> list[Syntax]:
        self.texts[source.file] = source
        found = parse_recovering(source, self.problems)
        self.gaps += found.gaps
        self.imports += [d for d in found.declarations if d.rule == "import_"]
        return found.declarations


class Project:
    def __init__(self, sources: Sources) -> None:
        self.sources, self.reader = sources, _EditorReader(sources)
        self.main = shown_path(sources.main)
        self.declarations: list[Syntax] = []
        try:
            with guarded():
                self.declarations = self.reader.declarations(sources.main)
            self.errors: tuple[Diagnostic, ...] = self.reader.problems.found  # in reading it
        except ModelError as failure:
            self.errors = failure.diagnostics

    @cached_property
    def unread(self) -> list[Syntax]:
        """A stand-in, with only a name, for each declaration that could not be read at all."""
        return [found for gap in self.reader.gaps if not gap.within for found in _stand_ins(gap)]

    @cached_property
    def index(self) -> Index:
        return Index([*self.declarations, *self.unread])

    @cached_property
    def words(self) -> Wording:
        """In the language that was asked for, or else the spec's. Values stand beside formulas, so
        they never have a decimal comma."""
        own = next((text.text for _, text in self.stated("language")), "en")
        words = Wording(self.sources.lang or default_language(own))
        return words if words.has_decimal_point else words.with_spec_numbers()

    def stated(self, key: str) -> list[tuple[Syntax, Syntax]]:
        """The `model`, with each string that one of its attributes has."""
        models = (d for d in self.declarations if d.rule == "model")
        own = ((d, a) for d in models for a in d.inside("attributes") if a.name == key)
        return [(d, text.parts[0]) for d, attribute in own for text in attribute.all("string")]

    @property
    def files_named(self) -> list[tuple[Syntax, Syntax]]:
        """Each declaration that asks for a file or a library, with the token that names it."""
        asking = [*(d for d in self.declarations if d.rule == "table"), *self.reader.imports]
        return [*((d, d.find("STRING") or d.parts[0]) for d in asking), *self.stated("calibration")]

    def file_of(self, path: Path) -> str | None:
        """The name that spans give to a file, if it is a part of this spec."""
        wanted = identity(path)
        return next((file for file in self.reader.texts if identity(file) == wanted), None)

    def offset_of(self, span: Span | None) -> int | None:
        """Where a span starts in its file, if that is a spec's."""
        source = self.reader.texts.get(span.file) if span else None
        return source.offset(span) if span and source else None

    def declaration_at(self, span: Span | None) -> Syntax | None:
        if span is None or (offset := self.offset_of(span)) is None:
            return None
        own = (d for d in self.declarations if d.source.file == span.file)
        return next((d for d in own if d.start <= offset < d.end), None)


def _stand_ins(gap: Gap) -> Iterator[Syntax]:
    for found in _DECLARED.finditer(gap.text):
        start, end = gap.start + found.start(2), gap.start + found.end(2)
        name = Syntax("NAME", gap.source, start, end, text=found[2])
        yield Syntax(found[1], gap.source, gap.start + found.start(1), end, (name,))
