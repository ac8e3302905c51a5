"""Keeps a check going for each open spec, and tells the editor what the checks find."""

import asyncio
import time
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from modelspec.editor.checks import Check, Checks
from modelspec.editor.documents import Document
from modelspec.editor.findings import Findings, Hint, Problem, Stage
from modelspec.editor.project import Sources, identity, stamp_of
from modelspec.editor.workspace import Workspace
from modelspec.version import __version__

# Seconds from an edit until findings are shown that a later step may add to. Without the wait, a
# warning from that step would vanish and return at every key.
_WAITS = {Stage.COMPILED: 1.0, Stage.DIAGNOSED: 0.1, Stage.VALUED: 0.1, Stage.FINISHED: 0.0}
_LOOK_EVERY = 1.0  # seconds between looks at the files on the disk
_SEVERITIES = {"E": types.DiagnosticSeverity.Error, "W": types.DiagnosticSeverity.Warning}


class Session(LanguageServer):
    def __init__(self, allowed: Iterable[Path], lang: str | None, seconds: float) -> None:
        # Whole texts, since pygls would apply a part of one by other line ends than editors have.
        super().__init__("modelspec", __version__, types.TextDocumentSyncKind.Full)
        self.files, self.checks = Workspace(allowed, lang), Checks(seconds)
        self.current: dict[Path, Check] = {}  # by the spec's main file
        self._data: dict[Path, Findings] = {}  # the last that had labels and columns
        self._shown: dict[Path, Findings] = {}
        self._published: dict[str, tuple[int | None, list[types.Diagnostic]]] = {}  # by URI
        self._hints: list[Hint] = []
        self._timer: asyncio.TimerHandle | None = None

    @property
    def can_refresh_hints(self) -> bool:
        workspace = self.client_capabilities.workspace
        return bool(workspace and workspace.inlay_hint and workspace.inlay_hint.refresh_support)

    def changed(self, path: Path | None) -> None:
        """Check again each spec that the file may be a part of."""
        mains = dict.fromkeys(self.files.main_of(own.path) for own in self.files.open.values())
        for main in self.current.keys() - mains.keys():
            self.current.pop(main).outdate()
            self._data.pop(main, None)
            self._shown.pop(main, None)
            self._publish()
        for main in sorted(mains, key=lambda main: main != path):
            if main not in self.current or (path and self._reads(self.current[main], path)):
                self._check(main)

    def _reads(self, check: Check, path: Path) -> bool:
        found = check.findings
        is_known = found and found.stage is Stage.FINISHED and found.stamps
        return not (found and is_known) or identity(path) in map(identity, found.stamps)

    def _check(self, main: Path) -> None:
        if main in self.current:
            self.current[main].outdate()
        self.current[main] = self.checks.start(Check(self.files.sources(main), self._progressed))

    def look_at_disk(self) -> None:
        """Check again any spec whose tables or imports were saved by another program, such as Excel."""
        for main, check in list(self.current.items()):
            if check.findings and _is_stale(check.findings, check.sources):
                self.files.forget()
                self._check(main)

    def keep_looking(self) -> None:
        self._timer = asyncio.get_running_loop().call_later(_LOOK_EVERY, self.keep_looking)
        self.look_at_disk()

    async def finish(self) -> None:
        if self._timer:
            self._timer.cancel()
        while self.current:
            self.current.popitem()[1].outdate()
        await self.checks.stop()

    def check_of(self, main: Path) -> Check:
        self.look_at_disk()
        if main not in self.current:
            self._check(main)
        return self.current[main]

    async def values_of(self, main: Path, name: str) -> Findings | None:
        """Findings that have a name's value. That of a curve is worked out only when it is asked for."""
        check = self.check_of(main)
        found = await check.reached(Stage.VALUED)
        if not found or name not in found.curves:
            return found
        own = self.checks.start(Check(check.sources, curve=name))
        try:
            return await own.reached(Stage.FINISHED)
        finally:
            own.outdate()  # the pointer may have moved on

    async def data_of(self, main: Path) -> Findings:
        """The labels and columns of the spec as it is, or else as it last compiled."""
        await self.check_of(main).until(lambda found: bool(found.labels))
        return self._data.get(main, Findings())

    def _progressed(self, check: Check) -> None:
        found, main = check.findings, check.sources.main
        assert found
        if found.labels:
            self._data[main] = found

        def show() -> None:
            if check.findings is found and not check.is_outdated:
                self._shown[main] = found
                self._publish()

        wait = check.asked_at + _WAITS[found.stage] - time.monotonic()
        if wait > 0:
            asyncio.get_running_loop().call_later(wait, show)
        else:
            show()

    def _publish(self) -> None:
        """Send the diagnostics of each file for which they, or its version, are new."""
        by_uri = defaultdict[str, dict[Problem, None]](dict, {uri: {} for uri in self._published})
        outdated = set[str]()
        for main, found in self._shown.items():
            files = [
                str(path) for path in (main, *found.stamps) if identity(path) in self.files.open
            ]
            uris = set(map(self.files.uri_of, [*files, *(p.file for p in found.problems)]))
            by_uri.update({uri: by_uri[uri] for uri in uris})
            outdated |= uris if self.current[main].findings is not found else set()
            for problem in found.problems:
                by_uri[self.files.uri_of(problem.file)][replace(problem, file="")] = None
        for uri in by_uri.keys() - outdated:
            self._publish_file(uri, by_uri[uri])
        hints = [hint for found in self._shown.values() for hint in found.hints]
        is_valued = all(found.stage >= Stage.VALUED for found in self._shown.values())
        if is_valued and hints != self._hints and self.can_refresh_hints:
            self._hints = hints
            self.workspace_inlay_hint_refresh(None)

    def _publish_file(self, uri: str, problems: Iterable[Problem]) -> None:
        path = self.files.path_of(uri)
        own = self.files.open.get(identity(path))
        document = self.files.document(path) if problems else Document("")
        version, diagnostics = (
            own.version if own else None,
            [diagnostic(p, document) for p in problems],
        )
        if self._published.get(uri) != (version, diagnostics):
            self._published[uri] = version, diagnostics
            self.text_document_publish_diagnostics(
                types.PublishDiagnosticsParams(uri, diagnostics, version)
            )


def diagnostic(problem: Problem, document: Document) -> types.Diagnostic:
    return types.Diagnostic(
        range=document.range(problem.start, problem.end),
        message=problem.message,
        severity=_SEVERITIES.get(problem.code[:1], types.DiagnosticSeverity.Information),
        code=problem.code or None,
        source="modelspec",
    )


def _is_stale(found: Findings, sources: Sources) -> bool:
    saved = (path for path in found.stamps if identity(path) not in sources.unsaved)
    return any(stamp_of(path) != found.stamps[path] for path in saved)
