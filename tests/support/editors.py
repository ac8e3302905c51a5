"""An editor for tests: a real client that talks to `modelspec lsp` through pipes."""

import asyncio
import re
import sys
from contextlib import asynccontextmanager
from pathlib import Path

from lsprotocol import types
from pygls import uris
from pytest_lsp import ClientServerConfig

CURSOR = "‸"
_LINE_END = re.compile("\r\n|\r|\n")


def position(text, offset, codec="utf-16-le"):
    lines = _LINE_END.split(text[:offset])
    units = len(lines[-1].encode(codec, "surrogatepass")) // len("a".encode(codec))
    return types.Position(len(lines) - 1, units)


def offset(text, at, codec="utf-16-le"):
    start = [0, *(end.end() for end in _LINE_END.finditer(text))][at.line]
    before = text[start:].encode(codec, "surrogatepass")[: at.character * len("a".encode(codec))]
    return start + len(before.decode(codec, "surrogatepass"))


@asynccontextmanager
async def connected(root, *flags, encoding="utf-16"):
    command = [sys.executable, "-m", "modelspec", "lsp", *map(str, flags)]
    client = await ClientServerConfig(server_command=command).start()
    general = types.GeneralClientCapabilities(position_encodings=[encoding])
    folders = [types.WorkspaceFolder(root.as_uri(), "root")]
    await client.initialize_session(
        types.InitializeParams(types.ClientCapabilities(general=general), workspace_folders=folders)
    )
    try:
        yield client
    finally:
        await client.shutdown_session()
        await client.stop()


class Editor:
    """Files are named from `folder`. A `‸` in a text is where the cursor is."""

    def __init__(self, client, folder, codec="utf-16-le"):
        self.client, self.folder, self.codec = client, folder, codec
        self.texts, self.version = {}, 0
        self.name, self.cursor = None, None

    def uri(self, name):
        return name if ":" in name else (self.folder / name).as_uri()

    def name_of(self, uri):
        return Path(uris.to_fs_path(uri)).relative_to(self.folder).as_posix()

    def save(self, name, text):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())

    def text(self, name):
        if name in self.texts:
            return self.texts[name]
        return (self.folder / name).read_bytes().decode("utf-8-sig")

    def type(self, text, name="m.mspec"):
        """Open a file with this text, or change it to that. Nothing is saved."""
        self.name, self.cursor = name, position(text, max(0, text.find(CURSOR)), self.codec)
        text, uri = text.replace(CURSOR, ""), self.uri(name)
        self.version += 1
        if name in self.texts:
            document = types.VersionedTextDocumentIdentifier(self.version, uri)
            change = types.TextDocumentContentChangeWholeDocument(text)
            self.client.text_document_did_change(
                types.DidChangeTextDocumentParams(document, [change])
            )
        else:
            document = types.TextDocumentItem(uri, "mspec", self.version, text)
            self.client.text_document_did_open(types.DidOpenTextDocumentParams(document))
        self.texts[name] = text
        return self

    def close(self, *names):
        for name in names or list(self.texts):
            del self.texts[name]
            document = types.TextDocumentIdentifier(self.uri(name))
            self.client.text_document_did_close(types.DidCloseTextDocumentParams(document))

    async def ask(self, method, params, **more):
        document = types.TextDocumentIdentifier(self.uri(self.name))
        send = getattr(self.client, f"text_document_{method}_async")
        return await asyncio.wait_for(send(params(text_document=document, **more)), 120)

    async def at_cursor(self, method, params, **more):
        return await self.ask(method, params, position=self.cursor, **more)

    def covered(self, place, name=None):
        text = self.text(name or self.name)
        return text[offset(text, place.start, self.codec) : offset(text, place.end, self.codec)]

    def applied(self, edits, name=None):
        text = self.text(name or self.name)
        for edit in sorted(edits, key=lambda edit: edit.range.start, reverse=True):
            start, end = (offset(text, at, self.codec) for at in (edit.range.start, edit.range.end))
            text = text[:start] + edit.new_text + text[end:]
        return text

    @property
    def everything(self):
        text = self.text(self.name)
        return types.Range(types.Position(0, 0), position(text, len(text), self.codec))

    async def hints(self):
        """By the text that they follow on their lines. The server answers once its check has ended."""
        found = await self.ask("inlay_hint", types.InlayHintParams, range=self.everything)
        before = (types.Range(types.Position(x.position.line, 0), x.position) for x in found)
        return {self.covered(place): hint.label for place, hint in zip(before, found, strict=True)}

    async def diagnostics(self, name=None):
        await self.hints()
        return list(self.client.diagnostics.get(self.uri(name or self.name), []))

    async def problems(self, name=None):
        """Each one's code, and the text that it marks."""
        return [(d.code, self.covered(d.range, name)) for d in await self.diagnostics(name)]

    async def hover(self):
        found = await self.at_cursor("hover", types.HoverParams)
        return found and found.contents.value

    async def completions(self):
        return {
            item.label: item for item in await self.at_cursor("completion", types.CompletionParams)
        }

    async def signature(self):
        return await self.at_cursor("signature_help", types.SignatureHelpParams)

    async def definition(self):
        """The file, the line and the text."""
        found = await self.at_cursor("definition", types.DefinitionParams)
        return found and self.described(found)

    def described(self, location):
        name = self.name_of(location.uri)
        return name, location.range.start.line + 1, self.covered(location.range, name)

    async def references(self, *, with_declaration=True):
        context = types.ReferenceContext(with_declaration)
        found = await self.at_cursor("references", types.ReferenceParams, context=context)
        return sorted(map(self.described, found))

    async def renamed(self, name):
        """The new text of each file that changes."""
        return self.edited(await self.at_cursor("rename", types.RenameParams, new_name=name))

    def edited(self, edit):
        names = {self.name_of(uri): edits for uri, edits in edit.changes.items()}
        return {name: self.applied(edits, name) for name, edits in names.items()}

    async def fixed(self):
        """The text after each quick fix."""
        context = types.CodeActionContext(await self.diagnostics())
        found = await self.ask(
            "code_action", types.CodeActionParams, range=self.everything, context=context
        )
        return [self.edited(action.edit)[self.name] for action in found]

    async def outline(self):
        return await self.ask("document_symbol", types.DocumentSymbolParams)

    async def formatted(self):
        options = types.FormattingOptions(tab_size=8, insert_spaces=False)
        return self.applied(
            await self.ask("formatting", types.DocumentFormattingParams, options=options) or []
        )
