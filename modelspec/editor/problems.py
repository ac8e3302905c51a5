"""Puts diagnostics into the user's language, at places that an editor can show, with their fixes."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from posixpath import dirname

from modelspec.diagnostics import Code, Diagnostic, edited, phrase
from modelspec.diagnostics.phrases import Fix, fixes_in
from modelspec.editor.findings import Edit, Problem
from modelspec.editor.project import Project
from modelspec.files import shown_path
from modelspec.syntax import Syntax, descendants


def problems_of(diagnostics: Iterable[Diagnostic], project: Project) -> tuple[Problem, ...]:
    each = (own for found in diagnostics for own in _at_every_use(found, project))
    placed = [_problem(found, project) for found in each]
    return tuple(dict.fromkeys([*placed, *_faulty_imports(placed, project)]))


def _at_every_use(found: Diagnostic, project: Project) -> list[Diagnostic]:
    """The compiler reports an undeclared name once, and lists the lines of its other uses."""
    if found.code != Code.UNKNOWN_NAME.value or not (span := found.span):
        return [found]
    first = project.index.at(span.file, project.offset_of(span) or 0)
    if not first or first.symbol or first.end - first.start != span.length:
        return [found]
    # A hint that names an argument or a local value holds only where it was given.
    local = {symbol.name for symbol in project.index.locals}
    hint = found.hint if local.isdisjoint(fix.new for fix in fixes_in(found.hint)) else ""
    uses = (m for m in project.index.mentions if not m.symbol and m.name == first.name)
    spans = (project.reader.texts[use.file].span(use.start, use.end) for use in uses)
    return [replace(found, span=x, where="", hint=found.hint if x == span else hint) for x in spans]


def _problem(found: Diagnostic, project: Project) -> Problem:
    def worded(text: str) -> str:
        """Messages name files from the spec's folder, as `eval` does when it is run there."""
        folder = dirname(project.main).rstrip("/") + "/"
        short = edited(text, lambda plain: plain.replace(folder, "")) if folder != "/" else text
        return project.words.message(short)

    lines = [found.message]
    lines += [phrase("where: {where}", where=found.where)] if found.where else []
    lines += [phrase("hint: {hint}", hint=found.hint)] if found.hint else []
    message, span = "\n".join(map(worded, lines)), found.span
    start = project.offset_of(span)
    if span and start is not None and not _is_library(span.file, project):
        place = Edit(span.file, start, start + span.length, "")
        edits = (edit for fix in fixes_in(found.hint) for edit in _edits(fix, place, project))
        fixes = tuple((project.words.message(_title(edit)), edit) for edit in edits)
        return Problem(place.file, place.start, place.end, found.code, message, fixes)
    # It lies in a file of data or a library, so it is shown where the spec names that file.
    if span and span.file != project.main:
        message = f"{worded(str(span))}: {message}"
    if span and (named := next(_names_of(span.file, project), None)):
        return Problem(named.source.file, named.start, named.end, found.code, message)
    return at_top(project.main, found.code, message)


def at_top(file: str, code: str, message: str) -> Problem:
    return Problem(file, 0, 1, code, message)


def _is_library(file: str, project: Project) -> bool:
    return any(f"library {d.name}" == file for d in project.reader.imports)


def _names_of(file: str, project: Project) -> Iterator[Syntax]:
    """The tokens by which the spec asks for a file. A span in a workbook also names its sheet."""
    for declaration, token in project.files_named:
        path = shown_path(project.reader.named_by(declaration, token.text))
        if re.match(rf"{re.escape(path)}(?![\w.])", file) or file == f"library {token.text}":
            yield token


def _faulty_imports(problems: list[Problem], project: Project) -> Iterator[Problem]:
    """An imported file may not be open, so its `import` is marked too."""
    firsts = {p.file: p for p in reversed(problems) if p.code.startswith("E")}
    while firsts:
        file, first = firsts.popitem()
        importing = None if file == project.main else next(_names_of(file, project), None)
        if importing:
            text = phrase("{spec}: has errors", spec=importing.text)
            own = importing.source.file, importing.start, importing.end
            yield (marked := Problem(*own, first.code, project.words.message(text)))
            firsts[marked.file] = marked


def _title(edit: Edit) -> str:
    return phrase("Write `{text}`", text=edit.text.strip())


def _edits(fix: Fix, place: Edit, project: Project) -> list[Edit]:
    """The edit that makes a fix, or none if it is not plain which text it would replace."""
    text = project.reader.texts[place.file].text
    start, end = place.start, place.end
    line_start, line_end = text.rfind("\n", 0, start) + 1, (text + "\n").index("\n", start)
    if fix.old is None:
        is_cut = end == line_end and _runs_past(place, project)
        return [] if is_cut else [replace(place, text=fix.new)]
    if not fix.old:
        own = [*project.reader.imports, *project.declarations]
        first = next(d.start for d in own if d.source.file == place.file)
        return [Edit(place.file, first, first, f"{fix.new}\n")]
    # Never a part of a longer name or number.
    before = r"(?<![\w.])" if fix.old[0].isdigit() else r"(?<!\w)" * fix.old[0].isidentifier()
    after = r"(?!\w|\.\d)" if re.match(r"\w", fix.old[-1]) else ""
    whole = re.compile(before + re.escape(fix.old) + after)
    found = [match.span() for match in whole.finditer(text, line_start, line_end)]
    overlapping = [(a, b) for a, b in found if a < end and b > start]
    strings = [(a, b) for a, b in found if a >= end and text[a - 1] + text[b : b + 1] == '""']
    if len(chosen := overlapping or strings[:1]) != 1:
        return []
    (start, end), new = chosen[0], fix.new
    if text[start - 1 : start] == "." and not new.isidentifier():
        new = f'"{new}"'  # a column such as `t."Both sexes"`
    return [Edit(place.file, start, end, new)]


def _runs_past(place: Edit, project: Project) -> bool:
    """A span is cut off at the end of its first line."""
    own = [d for d in project.declarations if d.source.file == place.file]
    return any(node.start == place.start and node.end > place.end for node in descendants(own))
