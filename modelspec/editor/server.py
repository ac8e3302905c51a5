"""The messages of the Language Server Protocol, each answered by the module that knows how."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from lsprotocol import types
from pygls.exceptions import JsonRpcException

from modelspec.diagnostics import ModelError, phrase
from modelspec.editor import completion, renaming, signatures
from modelspec.editor.cursor import cursor_at
from modelspec.editor.documents import Document
from modelspec.editor.findings import Edit, Findings, Stage
from modelspec.editor.hover import hover_text, summary
from modelspec.editor.outline import outline
from modelspec.editor.project import Project
from modelspec.editor.session import Session, diagnostic
from modelspec.editor.symbols import Mention
from modelspec.files import shown_path
from modelspec.report.card import markdown
from modelspec.syntax.formatting import formatted

_Handler = TypeVar("_Handler", bound=Callable[..., Any])
_HANDLERS: list[tuple[str, Any, Callable[..., Any]]] = []

_Kind = types.CompletionItemKind
_KINDS = {
    **dict.fromkeys(("fn", "function", "distribution", "variation", "likelihood"), _Kind.Function),
    **dict.fromkeys(("tree", "markov", "partition"), _Kind.Class),
    **dict.fromkeys(("label", "state", "strategy"), _Kind.EnumMember),
    **dict.fromkeys(("column", "category"), _Kind.Field),
    "keyword": _Kind.Keyword,
    "attribute": _Kind.Property,
    "dim": _Kind.Enum,
    "table": _Kind.Struct,
    "source": _Kind.Reference,
}


def serve(allowed: Iterable[Path], lang: str | None, seconds: float) -> None:
    """Answer an editor on standard input and output, until it says to exit or goes away."""
    logging.getLogger("pygls.protocol.json_rpc").addFilter(_is_fault)
    session = Session(allowed, lang, seconds)
    for method, options, handler in _HANDLERS:
        session.feature(method, options)(handler)
    session.start_io()


def _is_fault(record: logging.LogRecord) -> bool:
    """pygls also logs a refused rename, and a request that is cancelled too late."""
    is_refusal = record.exc_info and isinstance(record.exc_info[1], JsonRpcException)
    return record.levelno >= logging.ERROR and not is_refusal


def _handles(method: str, options: Any = None) -> Callable[[_Handler], _Handler]:
    """pygls gives the session to a handler whose first argument is called `ls`."""

    def register(handler: _Handler) -> _Handler:
        _HANDLERS.append((method, options, handler))
        return handler

    return register


@dataclass(frozen=True)
class _File:
    """The file that a request is about, within its spec."""

    name: str  # as the project's spans give it
    document: Document
    project: Project

    @classmethod
    def of(cls, ls: Session, asked: types.TextDocumentIdentifier) -> "_File":
        ls.look_at_disk()
        path = ls.files.path_of(asked.uri)
        project = ls.files.project(ls.files.main_of(path))
        return cls(project.file_of(path) or shown_path(path), ls.files.document(path), project)

    @property
    def main(self) -> Path:
        return self.project.sources.main

    def mention_at(self, position: types.Position) -> Mention | None:
        return self.project.index.at(self.name, self.document.offset(position))


# The life of the session and of its files


@_handles(types.INITIALIZE)
def _initialize(ls: Session, params: types.InitializeParams) -> None:
    ls.files.encoding = types.PositionEncodingKind(ls.workspace.position_encoding).value
    _folders_changed(ls, None)
    ls.keep_looking()


@_handles(types.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS)
def _folders_changed(ls: Session, _: object) -> None:
    uris = [folder.uri for folder in ls.workspace.folders.values()] or [ls.workspace.root_uri]
    ls.files.folders = [ls.files.path_of(uri) for uri in uris if uri and uri.startswith("file:")]
    ls.files.forget()


@_handles(types.SHUTDOWN)
async def _shutdown(ls: Session, _: object) -> None:
    await ls.finish()


@_handles(types.TEXT_DOCUMENT_DID_OPEN)
def _opened(ls: Session, params: types.DidOpenTextDocumentParams) -> None:
    opened = params.text_document
    ls.files.put(opened.uri, opened.version, opened.text)
    ls.files.search()
    ls.changed(ls.files.path_of(opened.uri))


@_handles(types.TEXT_DOCUMENT_DID_CHANGE)
def _edited(ls: Session, params: types.DidChangeTextDocumentParams) -> None:
    uri = params.text_document.uri
    ls.files.put(uri, params.text_document.version, ls.workspace.get_text_document(uri).source)
    ls.changed(ls.files.path_of(uri))


@_handles(types.TEXT_DOCUMENT_DID_SAVE)
def _saved(ls: Session, _: object) -> None:
    ls.files.search()
    ls.changed(None)


@_handles(types.TEXT_DOCUMENT_DID_CLOSE)
def _closed(ls: Session, params: types.DidCloseTextDocumentParams) -> None:
    ls.files.close(params.text_document.uri)
    ls.changed(ls.files.path_of(params.text_document.uri))


# Reading


@_handles(types.TEXT_DOCUMENT_HOVER)
async def _hover(ls: Session, params: types.HoverParams) -> types.Hover | None:
    file = _File.of(ls, params.text_document)
    if not (mention := file.mention_at(params.position)) or not mention.symbol:
        return None
    findings = await ls.values_of(file.main, mention.name)
    text = hover_text(mention.symbol, file.name, file.project, findings)
    contents = types.MarkupContent(types.MarkupKind.Markdown, text)
    return types.Hover(contents, file.document.range(mention.start, mention.end))


@_handles(types.TEXT_DOCUMENT_INLAY_HINT)
async def _results_in_line(ls: Session, params: types.InlayHintParams) -> list[types.InlayHint]:
    file = _File.of(ls, params.text_document)
    # An editor that cannot be told of the scenarios' results later must wait for them.
    stage = Stage.VALUED if ls.can_refresh_hints else Stage.FINISHED
    findings = await ls.check_of(file.main).reached(stage) or Findings()
    start, end = map(file.document.offset, (params.range.start, params.range.end))
    return [
        types.InlayHint(file.document.position(hint.offset), hint.text, padding_left=True)
        for hint in sorted(findings.hints, key=lambda hint: hint.offset)
        if hint.file == file.name and start <= hint.offset <= end
    ]


@_handles(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
def _outline(ls: Session, params: types.DocumentSymbolParams) -> list[types.DocumentSymbol]:
    file = _File.of(ls, params.text_document)
    return outline(file.name, file.project, file.document)


@_handles(types.TEXT_DOCUMENT_DEFINITION)
async def _definition(ls: Session, params: types.DefinitionParams) -> types.Location | None:
    file = _File.of(ls, params.text_document)
    mention = file.mention_at(params.position)
    if mention and mention.symbol and (token := mention.symbol.token):
        return _location(ls, token.source.file, token.start, token.end)
    # Within the name of a file that the spec reads, it is that file.
    offset, read = file.document.offset(params.position), file.project.reader
    for declaration, named in file.project.files_named:
        if named.source.file == file.name and named.start <= offset <= named.end:
            path, top = read.named_by(declaration, named.text), types.Position(0, 0)
            checked = await ls.check_of(file.main).reached(Stage.DIAGNOSED) or Findings()
            if (
                checked.stamps.get(path) and path.is_file()
            ):  # only a path that it may read has a stamp
                return types.Location(ls.files.uri_of(path), types.Range(top, top))
    return None


@_handles(types.TEXT_DOCUMENT_REFERENCES)
def _references(ls: Session, params: types.ReferenceParams) -> list[types.Location]:
    file = _File.of(ls, params.text_document)
    if not (mention := file.mention_at(params.position)) or not mention.symbol:
        return []
    found = renaming.mentions_everywhere(mention.symbol, file.project, ls.files)
    wanted = (m for m in found if params.context.include_declaration or not m.declares)
    return [_location(ls, m.file, m.start, m.end) for m in wanted]


def _location(ls: Session, file: str, start: int, end: int) -> types.Location:
    return types.Location(ls.files.uri_of(file), ls.files.document(file).range(start, end))


# Writing


@_handles(types.TEXT_DOCUMENT_COMPLETION, types.CompletionOptions(trigger_characters=[*'.["@~']))
async def _completion(ls: Session, params: types.CompletionParams) -> list[types.CompletionItem]:
    file = _File.of(ls, params.text_document)
    offset = file.document.offset(params.position)
    if not (cursor := cursor_at(file.document.normal, offset)):
        return []
    data = await ls.data_of(file.main) if completion.needs_data(cursor) else Findings()
    typed = file.document.range(cursor.start, offset)
    return [
        types.CompletionItem(
            label=choice.label,
            kind=_KINDS.get(choice.sort, _Kind.Variable),
            detail=(choice.symbol and summary(choice.symbol, file.project)) or None,
            sort_text=f"{i:06}",
            text_edit=types.TextEdit(typed, choice.text or choice.label),
        )
        for i, choice in enumerate(completion.choices_at(cursor, file.name, file.project, data))
    ]


@_handles(types.TEXT_DOCUMENT_SIGNATURE_HELP, types.SignatureHelpOptions([*"(,"], [":"]))
def _signature(ls: Session, params: types.SignatureHelpParams) -> types.SignatureHelp | None:
    file = _File.of(ls, params.text_document)
    cursor = cursor_at(file.document.normal, file.document.offset(params.position))
    for frame in reversed(cursor.frames if cursor else []):
        if callee := signatures.callee_of(frame, file.project.index):
            text = markdown.message(summary(callee, file.project))
            about = types.MarkupContent(types.MarkupKind.Markdown, text) if text else None
            usages = [
                types.SignatureInformation(
                    str(usage),
                    about,
                    [types.ParameterInformation(place) for place in usage.places()],
                )
                for usage in signatures.usages_of(callee)
            ]
            return types.SignatureHelp(usages, *signatures.in_progress(frame, callee))
    return None


@_handles(types.TEXT_DOCUMENT_CODE_ACTION, types.CodeActionOptions([types.CodeActionKind.QuickFix]))
async def _quick_fixes(ls: Session, params: types.CodeActionParams) -> list[types.CodeAction]:
    file = _File.of(ls, params.text_document)
    findings = await ls.check_of(file.main).reached(Stage.VALUED) or Findings()
    start, end = map(file.document.offset, (params.range.start, params.range.end))
    return [
        types.CodeAction(
            title=title,
            kind=types.CodeActionKind.QuickFix,
            diagnostics=[diagnostic(problem, file.document)],
            edit=_workspace_edit(ls, [edit]),
        )
        for problem in findings.problems
        if problem.file == file.name and problem.start <= end and start <= problem.end
        for title, edit in problem.fixes
    ]


@_handles(types.TEXT_DOCUMENT_PREPARE_RENAME)
def _prepare_rename(ls: Session, params: types.PrepareRenameParams) -> types.Range | None:
    file = _File.of(ls, params.text_document)
    if not (mention := file.mention_at(params.position)) or not mention.symbol:
        return None
    try:
        renaming.require_renamable(mention.symbol)
    except renaming.Refused as refusal:
        raise _failure(file, refusal.args[0]) from None
    return file.document.range(mention.start, mention.end)


@_handles(types.TEXT_DOCUMENT_RENAME)
async def _rename(ls: Session, params: types.RenameParams) -> types.WorkspaceEdit | None:
    ls.files.search()
    ls.files.forget()
    file, opened = _File.of(ls, params.text_document), dict(ls.files.open)
    if not (mention := file.mention_at(params.position)) or not mention.symbol:
        return None
    try:
        edits = await renaming.renamed(
            mention.symbol, params.new_name, file.project, ls.files, ls.checks
        )
    except renaming.Refused as refusal:
        raise _failure(file, refusal.args[0]) from None
    if opened != ls.files.open:
        raise _failure(file, phrase("the text was edited meanwhile"))
    return _workspace_edit(ls, edits)


@_handles(types.TEXT_DOCUMENT_FORMATTING)
def _format(ls: Session, params: types.DocumentFormattingParams) -> list[types.TextEdit] | None:
    path = ls.files.path_of(params.text_document.uri)
    document = ls.files.document(path)
    try:
        text = formatted(document.text, shown_path(path))
    except ModelError:  # which the diagnostics show
        return None
    return [] if text == document.text else [types.TextEdit(document.whole(), text)]


def _workspace_edit(ls: Session, edits: Iterable[Edit]) -> types.WorkspaceEdit:
    changes = defaultdict(list)
    for edit in edits:
        place = _location(ls, edit.file, edit.start, edit.end)
        text = edit.text.replace("\n", ls.files.document(edit.file).line_end)
        changes[place.uri].append(types.TextEdit(place.range, text))
    return types.WorkspaceEdit(changes=dict(changes))


def _failure(file: _File, reason: str) -> JsonRpcException:
    message = file.project.words.message(phrase("Nothing was renamed: {reason}", reason=reason))
    return JsonRpcException(message, types.LSPErrorCodes.RequestFailed.value)
