"""Renames a symbol in every spec that shares it, or refuses where that could change a model."""

import unicodedata
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from modelspec import ir
from modelspec.compiler.mentions import Mentions
from modelspec.compiler.names import KEYWORDS, Names
from modelspec.diagnostics import ModelError, phrase
from modelspec.editor.checks import Check, Checks
from modelspec.editor.findings import Edit, Findings, Stage
from modelspec.editor.project import Project, identity
from modelspec.editor.symbols import NAMESPACES, Mention, Symbol
from modelspec.editor.workspace import Workspace

# A formula or a table may hold these names as text, which only a run can tell from other text.
_ALSO_TEXT = ("strategy", "state", "dim")


class Refused(Exception):
    """Its one argument is the reason, as a phrase."""


def require_renamable(symbol: Symbol) -> None:
    if symbol.sort == "column":
        raise Refused(phrase("`{name}` is a column of a data file", name=symbol.name))
    if not symbol.token:
        raise Refused(phrase("`{name}` is a part of modelspec", name=symbol.name))


def mentions_everywhere(symbol: Symbol, project: Project, workspace: Workspace) -> list[Mention]:
    """In the project, and in every other spec that imports the symbol's file."""
    found = {(identity(m.file), m.start): m for m in project.index.mentions_of(symbol)}
    if not (token := symbol.token) or symbol.sort == "column":
        return list(found.values())
    for other in map(workspace.project, workspace.specs_with(path := Path(token.source.file))):
        declared = other.index.at(other.file_of(path) or "", token.start)
        for m in other.index.mentions_of(declared.symbol) if declared and declared.symbol else ():
            found.setdefault((identity(m.file), m.start), m)
    return list(found.values())


async def renamed(
    symbol: Symbol, name: str, project: Project, workspace: Workspace, checks: Checks
) -> list[Edit]:
    """The edits, once every spec that they touch is seen to mean the same with them as without."""
    require_renamable(symbol)
    name = unicodedata.normalize("NFC", name.strip())
    if not name.isidentifier() or name in (*KEYWORDS, *ir.CLOCKS):
        raise Refused(phrase("`{name}` cannot be a name", name=name))
    if name == symbol.name:
        return []
    edits = [edit_for(mention, name) for mention in mentions_everywhere(symbol, project, workspace)]
    texts = _edited_texts(edits, workspace)
    specs = dict.fromkeys(main for file in texts for main in workspace.specs_with(Path(file)))
    pairs = [(workspace.project(main), Project(workspace.sources(main, texts))) for main in specs]
    for before, after in pairs:
        _require_same_names(before, after, name)
        _require_not_calibrated(symbol, before)
    for before, after in pairs:
        runs = [checks.start(Check(own.sources)) for own in (before, after)]
        old, new = [await run.reached(Stage.FINISHED) or Findings() for run in runs]
        _require_same_results(old, new, before)
        if symbol.sort in _ALSO_TEXT and not (old.is_whole and new.is_whole):
            raise Refused(
                phrase(
                    "`{name}` may also stand in data or text, so {spec} must first run without "
                    "errors, within the time limit",
                    name=symbol.name,
                    spec=before.sources.main.name,
                )
            )
        if symbol.sort == "strategy":
            _require_not_in_text(symbol.name, after, old)
            _require_not_in_text(name, before, new)
    return edits


def edit_for(mention: Mention, name: str) -> Edit:
    """After a table's `by`, the name is also the heading of a column, which must stay."""
    columns = (c for c in mention.within.all("column") if len(c.parts) == 1)
    is_heading = any(column.start == mention.start for column in columns)
    text = f'{name} = "{mention.name}"' if is_heading else name
    return Edit(mention.file, mention.start, mention.end, text)


def _edited_texts(edits: Iterable[Edit], workspace: Workspace) -> dict[str, str]:
    texts: dict[str, str] = {}
    for edit in sorted(edits, key=lambda edit: -edit.start):
        text = texts.get(key := identity(edit.file)) or workspace.document(edit.file).normal
        texts[key] = text[: edit.start] + edit.text + text[edit.end :]
    return texts


def _require_same_names(before: Project, after: Project, name: str) -> None:
    spec = before.sources.main.name
    if before.errors:
        raise Refused(phrase("{spec} has text that cannot be read; mend that first", spec=spec))
    if after.errors or _bindings(before) != _bindings(after):
        raise Refused(phrase("in {spec}, `{name}` would mean something else", spec=spec, name=name))


def _require_not_calibrated(symbol: Symbol, project: Project) -> None:
    """A calibration's columns are headed by names, as in `p[strategy: "usual"]`."""
    from modelspec.compiler.posterior import read_posterior  # the reader of files is slow to import

    for model, file in project.stated("calibration"):
        try:
            posterior = read_posterior(
                project.reader, model, ir.Text(span=file.span, value=file.text)
            )
        except ModelError:  # it must be written again in any case
            continue
        for column in posterior.columns:
            names = {
                "param": [column.name],
                "dim": [*column.keys],
                "strategy": [label for dim, label in column.keys.items() if dim == "strategy"],
            }
            if symbol.name in names.get(symbol.sort, ()):
                message = phrase(
                    "{spec} would lose its calibration of `{column}`, which {file} holds under "
                    "that name; take out `calibration:`, rename, and run `modelspec calibrate` again",
                    spec=project.sources.main.name,
                    column=column.text,
                    file=file.text,
                )
                raise Refused(message)


def _bindings(project: Project) -> list[int]:
    """For each mention, the number of the first that means the same. Spelling plays no part."""
    numbers: dict[object, int] = {}

    def meaning(symbol: Symbol | None) -> object:
        if symbol is None:
            return None
        # Two declarations of one name in one place are one symbol to the compiler.
        namespace = NAMESPACES.get(symbol.sort, symbol.sort)
        return namespace, symbol.name, id(symbol.scope), symbol.owner, bool(symbol.token)

    return [numbers.setdefault(meaning(m.symbol), len(numbers)) for m in project.index.mentions]


def _require_not_in_text(name: str, without: Project, findings: Findings) -> None:
    """`strategy == x` is no error for any text, and the base case may not show that it changed.

    `without` is the spec in which no strategy has that name, and `findings` are of the other.
    """
    if (
        name in findings.strategies_in_data
        or name in Mentions(without.declarations, Names()).quoted
    ):
        message = phrase(
            '{spec} also has "{name}" as text, which a formula may compare with `strategy`',
            spec=without.sources.main.name,
            name=name,
        )
        raise Refused(message)


def _require_same_results(old: Findings, new: Findings, project: Project) -> None:
    """A name may also stand in a data file, or in text that a formula compares, where no edit reaches."""
    spec = project.sources.main.name
    known = Counter(problem.code for problem in old.problems)
    for problem in (problem for problem in new.problems if problem.code.startswith("E")):
        known[problem.code] -= 1
        if known[problem.code] < 0:
            reason = problem.message.partition("\n")[0]
            raise Refused(phrase("{spec} would get an error: {reason}", spec=spec, reason=reason))
    for a, b in zip(old.numbers, new.numbers, strict=False):
        if a.shape != b.shape or not np.allclose(a, b, rtol=1e-9, atol=0, equal_nan=True):
            raise Refused(
                phrase(
                    "the results of {spec} would change, since the name also stands in its data or in text",
                    spec=spec,
                )
            )
