"""Ways to follow a long chain of definitions without touching Python's recursion limit.

That limit belongs to the whole process, and reducing it again while another thread is deep in a
recursion aborts Python.
"""

import contextvars
import sys
import threading
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from concurrent.futures import Future
from functools import wraps
from typing import ParamSpec, TypeVar

_Item = TypeVar("_Item")
_Key = TypeVar("_Key", bound=Hashable)
_Result = TypeVar("_Result")
_Arguments = ParamSpec("_Arguments")

_FRAMES = 300  # on one thread; calls made from C count toward the limit too, and are not frames
_MOST_THREADS = 300
_threads = contextvars.ContextVar("threads", default=0)


def inputs_first(
    roots: Iterable[_Item],
    inputs: Callable[[_Item], Iterable[_Item]],
    key: Callable[[_Item], Hashable],
) -> list[_Item]:
    """The roots and all that they depend on, each after its inputs, and otherwise in the order in
    which they are met. Of the items with the same key, the first is kept."""
    ordered, seen = list[_Item](), set[Hashable]()
    waiting, unvisited = list[_Item](), [iter(roots)]
    while unvisited:
        for item in unvisited[-1]:
            if (known_by := key(item)) not in seen:
                seen.add(known_by)
                waiting.append(item)
                unvisited.append(iter(inputs(item)))
                break
        else:
            unvisited.pop()
            if waiting:
                ordered.append(waiting.pop())
    return ordered


def strongly_connected(
    items: Iterable[_Key], links: Iterable[tuple[_Key, _Key]]
) -> list[list[_Key]]:
    """The items, each grouped with those that it leads both to and from. A group comes after those
    that lead to it. Each link is a source and a target. This is Kosaraju's method."""
    targets, sources = defaultdict(list), defaultdict(list)
    for source, target in links:
        targets[source].append(target)
        sources[target].append(source)
    groups, placed = [], set[_Key]()

    def unplaced_sources(item: _Key) -> list[_Key]:
        return [source for source in sources[item] if source not in placed]

    for item in reversed(inputs_first(items, targets.__getitem__, lambda x: x)):
        if item not in placed:
            groups.append(inputs_first([item], unplaced_sources, lambda x: x))
            placed.update(groups[-1])
    return groups


def any_depth(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Lets a recursive function go far deeper than the limit.

    Python counts the depth of each thread by itself. So when the stack is long, the call goes on in
    a new thread, and this one waits for it. No two of them run at once.
    """

    @wraps(function)
    def call(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        if _is_stack_long():
            return _in_new_thread(lambda: function(*args, **kwargs))
        return function(*args, **kwargs)

    return call


def _is_stack_long() -> bool:
    try:
        sys._getframe(_FRAMES)
    except ValueError:
        return False
    return True


def _in_new_thread(work: Callable[[], _Result]) -> _Result:
    outcome = Future[_Result]()

    def run() -> None:
        _threads.set(_threads.get() + 1)
        try:
            outcome.set_result(work())
        except BaseException as failure:
            outcome.set_exception(failure)

    if _threads.get() >= _MOST_THREADS:
        raise RecursionError
    thread = threading.Thread(target=contextvars.copy_context().run, args=(run,), daemon=True)
    try:
        thread.start()
    except RuntimeError:  # the system allows no more threads
        raise RecursionError from None
    thread.join()
    return outcome.result()
