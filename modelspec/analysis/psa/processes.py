"""Runs tasks in worker processes, and leaves none behind however the run ends.

The standard library's pools share one pipe among their workers. A worker that is killed as it writes
leaves half a message there, and the parent waits for the rest for ever. Here each has its own pipe,
which ends when it does.
"""

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Any, TypeVar

from modelspec.diagnostics import Code, error, phrase

_Task = TypeVar("_Task")
_Done = TypeVar("_Done")

_MOST_PROCESSES = 61 if sys.platform == "win32" else 256
_QUEUED, _AHEAD = 2, 4  # tasks for each worker: sent to it, and done before their turn


def in_processes(
    work: Callable[[_Task], _Done], tasks: Sequence[_Task], jobs: int
) -> Iterator[_Done]:
    """The results in order. Only a few are under way at once, so that little is held."""
    with _workers(min(jobs, len(tasks), _MOST_PROCESSES), work) as pipes:
        yield from _results(pipes, _QUEUED, tasks)


@contextmanager
def pool(
    work: Callable[[_Task], _Done], jobs: int
) -> Iterator[Callable[[Sequence[_Task]], Iterator[_Done]]]:
    """The same for one list of tasks after another, with the same workers.

    These tasks may be large, so none waits in a pipe: its writer and a worker that had a result to
    write could each wait for the other.
    """
    with _workers(min(jobs, _MOST_PROCESSES), work) as pipes:
        yield partial(_results, pipes, 1)


def _results(pipes: list[Connection], most_queued: int, tasks: Sequence[object]) -> Iterator[Any]:
    queued = {pipe: deque[int]() for pipe in pipes}  # the numbers of the tasks that each has
    done, sent = dict[int, object](), 0
    for turn in range(len(tasks)):
        while turn not in done:
            while sent < min(len(tasks), turn + _AHEAD * len(pipes)):
                pipe = min(pipes, key=lambda pipe: len(queued[pipe]))
                if len(queued[pipe]) == most_queued:
                    break
                pipe.send(tasks[sent])
                queued[pipe].append(sent)
                sent += 1
            ready = wait(pipes, timeout=0.5)  # on Windows, Ctrl-C cannot break into a wait
            for pipe in (pipe for pipe in pipes if pipe in ready):
                result = pipe.recv()
                done[queued[pipe].popleft()] = result
        if isinstance(result := done.pop(turn), Exception):
            raise result
        yield result


@contextmanager
def _workers(count: int, work: Callable[..., object]) -> Iterator[list[Connection]]:
    # Forking spares each worker its imports and its own base case, but is safe only with one thread.
    forks = sys.platform == "linux" and threading.active_count() == 1
    context: Any = multiprocessing.get_context("fork" if forks else "spawn")
    inherited = work if forks else None
    processes: list[BaseProcess] = []
    pipes: list[Connection] = []
    try:
        for _ in range(count):
            ours, theirs = context.Pipe()
            pipes.append(ours)
            with theirs, _signals_held():
                process = context.Process(target=_serve, args=(theirs, inherited), daemon=True)
                process.start()
                processes.append(process)
        for pipe in () if inherited else pipes:
            pipe.send(work)
        yield pipes
    except (EOFError, OSError):
        hint = phrase(
            'it may have run out of memory; a script must call `psa` under `if __name__ == "__main__":`'
        )
        raise error(
            Code.WORKERS, None, phrase("a worker process ended without warning"), hint
        ) from None
    finally:
        with _signals_held():
            for process in processes:
                process.kill()  # they write no files, so there is nothing for them to finish
            for process in processes:
                process.join()
            for pipe in pipes:
                pipe.close()


@contextmanager
def _signals_held() -> Iterator[None]:
    """They arrive afterwards, so no worker is half started, or left out when the rest are stopped."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, (signal.SIGINT, signal.SIGTERM))
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(pipe: Connection, inherited: Callable[..., object] | None) -> None:
    """A worker's whole life. It leaves Ctrl-C to its parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform != "win32":
        for number in (signal.SIGTERM, signal.SIGHUP):
            if callable(signal.getsignal(number)):
                signal.signal(number, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_SETMASK, ())
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        try:
            work = inherited or pipe.recv()
            while True:
                pipe.send(work(pipe.recv()))
        except Exception as failure:
            pipe.send(failure)
            _end_with_parent()  # which raises the failure in its turn


def _end_with_parent() -> None:
    """Even one that is killed outright, and so stops nobody."""
    if parent := multiprocessing.parent_process():
        parent.join()
    os._exit(1)
