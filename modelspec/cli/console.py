"""Prints messages to standard error, and turns failures into exit statuses."""

import errno
import io
import logging
import os
import sys
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import click

from modelspec.cli.signals import Stopped

if TYPE_CHECKING:
    from modelspec import Diagnostic

MODEL_IS_WRONG, COMMAND_IS_WRONG, INTERRUPTED = 1, 2, 130
_MOST_ERRORS = 30
_CANNOT_WRITE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EBADF)


class _WarningHandler(logging.Handler):
    """Prints the package's logged warnings to standard error."""

    def emit(self, record: logging.LogRecord) -> None:
        print_stderr(record.getMessage() + "\n")


class CommandGroup(click.Group):
    """The `modelspec` group of commands, which reports errors and interrupts without tracebacks."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        """List the commands in the order in which they were added, not alphabetically."""
        return list(self.commands)

    def main(self, *args: Any, **settings: Any) -> Any:
        # Windows gives a pipe the old code page, which cannot hold every label.
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(encoding="utf-8", errors="replace")
        try:
            return super().main(*args, **settings)
        except OSError as failure:
            if failure.errno not in _CANNOT_WRITE or failure.filename:
                raise
            _report_lost_output(failure)
            sys.exit(MODEL_IS_WRONG)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, rest = super().resolve_command(ctx, args)
        if command:
            _warn_of_repeats(command, ctx, rest)
        return name, command, rest

    def invoke(self, ctx: click.Context) -> Any:
        from modelspec.diagnostics import ModelError

        log, handler = logging.getLogger("modelspec"), _WarningHandler()
        log.addHandler(handler)
        try:
            return super().invoke(ctx)
        except ModelError as failure:
            ctx.exit(print_diagnostics(failure.diagnostics))
        except KeyboardInterrupt as stop:
            print_stderr("stopped")
            ctx.exit(stop.status if isinstance(stop, Stopped) else INTERRUPTED)
        finally:
            log.removeHandler(handler)


def _warn_of_repeats(command: click.Command, ctx: click.Context, arguments: list[str]) -> None:
    """Warn if an option that takes one value is repeated, since Click silently uses the last."""
    from modelspec.diagnostics import Code, Diagnostic

    with suppress(click.UsageError):  # which the command's own parsing reports
        _, _, given = command.make_parser(click.Context(command, ctx)).parse_args(arguments[:])
        for option, times in Counter(given).items():
            if (
                times > 1
                and isinstance(option, click.Option)
                and not (option.multiple or option.is_flag)
            ):
                message = f"`{option.opts[-1]}` is given {times} times, and only the last counts"
                warning = Diagnostic(Code.REPEATED_FLAG.value, None, message, "give it once")
                print_stderr(f"{warning}\n")


def _report_lost_output(failure: OSError) -> None:
    """Report that the output cannot be written, as on a full disk, and discard the rest."""
    from modelspec.diagnostics import Code, Diagnostic

    message = f"the output cannot be written: {failure.strerror}"
    hint = "make room, or send it elsewhere"
    with suppress(OSError):
        print_stderr(str(Diagnostic(Code.FILE.value, None, message, hint)))
    # Python would try again to write what is left as it exits.
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def print_stderr(message: str) -> None:
    click.echo(message, err=True)


def print_diagnostics(diagnostics: Sequence["Diagnostic"]) -> int:
    """Print the diagnostics, up to a limit, and return the exit status for their errors."""
    errors = [found for found in diagnostics if found.severity == "error"]
    for found in diagnostics[:_MOST_ERRORS]:
        print_stderr(f"{found}\n")
    if len(diagnostics) > _MOST_ERRORS:
        print_stderr(f"... and {len(diagnostics) - _MOST_ERRORS} more")
    return COMMAND_IS_WRONG if all(map(_is_usage_error, errors)) else MODEL_IS_WRONG


def _is_usage_error(found: "Diagnostic") -> bool:
    """Whether an error is in the command line and not in the model.

    A well-formed option that gives the model an impossible value (an E6 code) counts as an error in
    the model.
    """
    in_option = found.span is not None and found.span.file.startswith("--")
    return found.code.startswith("E7") or (in_option and not found.code.startswith("E6"))
