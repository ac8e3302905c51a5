"""How soon the language server follows an edit, through pipes. Usage: python benchmarks/editor.py"""

import asyncio
import statistics
import sys
import time

from lsprotocol import types
from measure import SPECS
from pygls.lsp.client import LanguageClient

EDITS = 15
# Each adds a last line. Only a run of the whole model can find that the first one fails.
LINES = {
    "a check that fails": "expect {} < 0",
    "an unknown name": "let new = unknown_{}",
    "a broken line": "let new = {} +",
}


async def main() -> None:
    client, published = LanguageClient("benchmark", "1"), asyncio.Queue()
    client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)(lambda x: published.put_nowait(x))
    start = time.perf_counter()
    await client.start_io(sys.executable, "-m", "modelspec", "lsp")
    await client.initialize_async(types.InitializeParams(types.ClientCapabilities()))
    for name in ("pph_oxytocin", "thr", "oncology"):
        path, version = SPECS / f"{name}.mspec", 0
        uri, text = path.as_uri(), path.read_text(encoding="utf-8")
        opened = types.TextDocumentItem(uri, "mspec", version, text)
        client.text_document_did_open(types.DidOpenTextDocumentParams(opened))
        await published.get()
        if start:
            print(f"from starting to the first diagnostics: {time.perf_counter() - start:.1f} s")
            start = 0
        for label, line in LINES.items():
            times = []
            for _ in range(EDITS):
                await asyncio.sleep(0.5)  # a pause in typing
                version += 1
                change = types.TextDocumentContentChangeWholeDocument(text + line.format(version))
                document = types.VersionedTextDocumentIdentifier(version, uri)
                edited = time.perf_counter()
                client.text_document_did_change(
                    types.DidChangeTextDocumentParams(document, [change])
                )
                while (found := await published.get()).version != version or not found.diagnostics:
                    pass
                times.append(1000 * (time.perf_counter() - edited))
            median, longest = statistics.median(times), max(times)
            print(f"{name:<14}{label:<20}median {median:5.0f} ms, longest {longest:5.0f} ms")
        closed = types.TextDocumentIdentifier(uri)
        client.text_document_did_close(types.DidCloseTextDocumentParams(closed))
        while (await published.get()).version is not None:
            pass
    await client.shutdown_async(None)
    client.exit(None)
    await client.stop()


if __name__ == "__main__":
    asyncio.run(main())
