"""The process that checks specs. No model can hold up the server, since this can be killed.

It answers each message on its standard input with one step of a check. A message is either the
arguments of a new check, or None to go on with the present one.
"""

import faulthandler
import gc
import os
import pickle
import struct
import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

from modelspec.editor.findings import Findings

HEADER = struct.Struct("!Q")  # the length of the pickle that follows
_GRACE = 30  # seconds


def framed(message: object) -> bytes:
    content = pickle.dumps(message)
    return HEADER.pack(len(content)) + content


def main() -> None:
    from modelspec.editor.checking import check

    requests, answers = sys.stdin.buffer, sys.stdout.buffer
    sys.stdout = sys.stderr  # so that nothing else can write among the answers
    # Slow imports are done now, so that they count toward no spec's time.
    for module in ("scipy.special", "modelspec.compiler.table_files"):
        import_module(module)
    gc.freeze()
    gc.set_threshold(200_000)

    answer: Findings | None = None  # the first says only that it is ready
    steps: Iterator[Findings] = iter(())
    with Path(os.devnull).open("w") as nowhere:
        while True:
            answers.write(framed(answer))
            answers.flush()
            if len(header := requests.read(HEADER.size)) < HEADER.size:
                return
            if arguments := pickle.loads(requests.read(*HEADER.unpack(header))):
                sources, seconds, curve = arguments
                steps = check(sources, seconds / 2, curve)
            # If the server itself is killed, a long step must not run on without it.
            faulthandler.dump_traceback_later(seconds + _GRACE, exit=True, file=nowhere)
            answer = next(steps)
            faulthandler.cancel_dump_traceback_later()


if __name__ == "__main__":
    main()
