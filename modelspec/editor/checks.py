"""Runs checks in the worker process, one at a time, and stops any that is outdated or slow."""

import asyncio
import os
import pickle
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace

from modelspec.diagnostics import figure, phrase
from modelspec.editor import worker
from modelspec.editor.findings import Findings, Stage
from modelspec.editor.problems import at_top
from modelspec.editor.project import Project, Sources

# Seconds that a step may take once it is outdated. A new worker takes about as long to start.
_PATIENCE = 2.0


@dataclass(eq=False)
class Check:
    """One check of one version of a spec."""

    sources: Sources
    on_progress: Callable[["Check"], None] = lambda _: None
    curve: str = ""  # one to give a value, in place of running the scenarios
    findings: Findings | None = None
    is_outdated: bool = False
    asked_at: float = field(default_factory=time.monotonic)
    _changed: asyncio.Event = field(default_factory=asyncio.Event)

    def update(self, findings: Findings) -> None:
        self.findings = findings
        self._wake()
        if not self.is_outdated:
            self.on_progress(self)

    def outdate(self) -> None:
        self.is_outdated = True
        self._wake()

    def _wake(self) -> None:
        self._changed.set()
        self._changed = asyncio.Event()

    async def until(self, is_enough: Callable[[Findings], bool]) -> Findings | None:
        """The findings once they are enough, or are all there will be. None if the spec changes."""
        while not self.is_outdated:
            if (found := self.findings) and (found.stage is Stage.FINISHED or is_enough(found)):
                return found
            await self._changed.wait()
        return None

    async def reached(self, stage: Stage) -> Findings | None:
        return await self.until(lambda found: found.stage >= stage)


class Checks:
    def __init__(self, seconds: float) -> None:
        self._seconds = seconds  # that one check may take
        self._turn = asyncio.Lock()
        self._process: asyncio.subprocess.Process | None = None
        self._tasks: set[asyncio.Task[None]] = set()  # the loop itself would not keep them

    def start(self, check: Check) -> Check:
        self._tasks.add(task := asyncio.create_task(self._run(check)))
        task.add_done_callback(self._tasks.discard)
        return check

    async def _run(self, check: Check) -> None:
        async with self._turn:
            try:
                try:
                    await self._steps(check)
                except (ConnectionError, EOFError):  # the worker may have died before this check
                    await self.stop()
                    await self._steps(check)
            except TimeoutError:
                await self.stop()
                note = phrase(
                    "the editor stopped checking this spec after {seconds} seconds; "
                    "run `modelspec check`, or raise the time limit in the editor's settings",
                    seconds=figure(self._seconds),
                )
                _cut_short(check, note)
            except (OSError, EOFError):
                await self.stop()
                note = phrase("the editor could not check this spec; run `modelspec check`")
                _cut_short(check, note)

    async def _steps(self, check: Check) -> None:
        if not check.is_outdated and not (self._process and self._process.returncode is None):
            self._process = await _new_worker()
            await self._answer()
        message: object = check.sources, self._seconds, check.curve
        async with asyncio.timeout(self._seconds):
            while not check.is_outdated:
                check.update(findings := await self._step(check, message))
                if findings.stage is Stage.FINISHED:
                    break
                message = None

    async def _step(self, check: Check, message: object) -> Findings:
        assert self._process and self._process.stdin
        self._process.stdin.write(worker.framed(message))
        answer = asyncio.ensure_future(self._answer())
        try:
            while not (await asyncio.wait([answer], timeout=_PATIENCE))[0]:
                if check.is_outdated:
                    raise TimeoutError
        finally:
            answer.cancel()
        return answer.result()

    async def _answer(self) -> Findings:
        assert self._process and self._process.stdout
        header = await self._process.stdout.readexactly(worker.HEADER.size)
        return pickle.loads(await self._process.stdout.readexactly(*worker.HEADER.unpack(header)))

    async def stop(self) -> None:
        """End the worker. The next check starts another."""
        process, self._process = self._process, None
        if process:
            with suppress(ProcessLookupError):
                process.kill()
            await process.wait()


async def _new_worker() -> asyncio.subprocess.Process:
    """With `-P`, it finds modules only where the server does, and never in a stranger's folder."""
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    command, pipe = (sys.executable, "-P", "-m", worker.__name__), asyncio.subprocess.PIPE
    return await asyncio.create_subprocess_exec(*command, stdin=pipe, stdout=pipe, env=environment)


def _cut_short(check: Check, note: str) -> None:
    """Keep what was found, and say that it is not all."""
    if not check.is_outdated:
        project, found = Project(check.sources), check.findings or Findings()
        problem = at_top(project.main, "", project.words.message(note))
        check.update(replace(found, stage=Stage.FINISHED, problems=(*found.problems, problem)))
