"""Prints messages to standard error, and turns failures into exit statuses."""

import errno
import io
import logging
import os
import sys
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from modelspec.cli.language import choose_language, wording
from modelspec.cli.signals import Stopped
from modelspec.diagnostics import Code, Diagnostic, ModelError, phrase
from modelspec.files import system_reason

MODEL_IS_WRONG, COMMAND_IS_WRONG, INTERRUPTED = 1, 2, 130
_MOST_ERRORS = 30
_CANNOT_WRITE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EBADF)


class _WarningHandler(logging.Handler):
    """Prints the package's logged warnings to standard error."""

    def emit(self, record: logging.LogRecord) -> None:
        match record.args:
            case (Diagnostic() as warning,):
                print_diagnostics([warning])
            case _:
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
        choose_language(None, None)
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
            with suppress(click.UsageError):  # which the command's own parsing reports
                parser = command.make_parser(click.Context(command, ctx))
                values, _, given = parser.parse_args(rest[:])
                _choose_language(values)
                _warn_of_repeats(given)
        return name, command, rest

    def invoke(self, ctx: click.Context) -> Any:
        log, handler = logging.getLogger("modelspec"), _WarningHandler()
        log.addHandler(handler)
        try:
            return super().invoke(ctx)
        except ModelError as failure:
            ctx.exit(print_diagnostics(failure.diagnostics))
        except KeyboardInterrupt as stop:
            print_stderr(phrase("stopped"))
            ctx.exit(stop.status if isinstance(stop, Stopped) else INTERRUPTED)
        finally:
            log.removeHandler(handler)


def _choose_language(values: Mapping[str, Any]) -> None:
    """Take the language from a command's unchecked arguments: `--lang`, or else its first spec."""
    specs = values.get("specs")  # if there are none, Click may give a marker of its own
    given = [values.get("spec"), *(specs if isinstance(specs, tuple | list) else ())]
    if str(values.get("file")).lower().endswith(".mspec"):
        given.append(values["file"])
    spec = next((Path(name) for name in given if isinstance(name, str)), None)
    choose_language(values.get("lang"), spec, [Path(x) for x in values.get("allow", ())])


def _warn_of_repeats(given: Sequence[click.Parameter]) -> None:
    """Warn if an option that takes one value is repeated, since Click silently uses the last."""
    for option, times in Counter(given).items():
        if (
            times > 1
            and isinstance(option, click.Option)
            and not (option.multiple or option.is_flag)
        ):
            message = phrase(
                "`{flag}` is given {times} times, and only the last counts",
                flag=option.opts[-1],
                times=times,
            )
            hint = phrase("give it once")
            print_diagnostics([Diagnostic(Code.REPEATED_FLAG.value, None, message, hint)])


def _report_lost_output(failure: OSError) -> None:
    """Report that the output cannot be written, as on a full disk, and discard the rest."""
    message = phrase("the output cannot be written: {reason}", reason=system_reason(failure))
    hint = phrase("make room, or send it elsewhere")
    with suppress(OSError):
        print_stderr(Diagnostic(Code.FILE.value, None, message, hint).written(wording().message))
    # Python would try again to write what is left as it exits.
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def print_stderr(message: str) -> None:
    """Print a message, in the command's language if it is a phrase."""
    click.echo(wording().message(message), err=True)


def print_written(path: Path) -> None:
    print_stderr(phrase("wrote {file}", file=path))


def print_diagnostics(diagnostics: Sequence[Diagnostic]) -> int:
    """Print the diagnostics, up to a limit, and return the exit status for their errors."""
    errors = [found for found in diagnostics if found.severity == "error"]
    for found in diagnostics[:_MOST_ERRORS]:
        print_stderr(found.written(wording().message) + "\n")
    if len(diagnostics) > _MOST_ERRORS:
        print_stderr(phrase("... and {count} more", count=len(diagnostics) - _MOST_ERRORS))
    return COMMAND_IS_WRONG if all(map(_is_usage_error, errors)) else MODEL_IS_WRONG


def _is_usage_error(found: Diagnostic) -> bool:
    """Whether an error is in the command line and not in the model.

    A well-formed option that gives the model an impossible value (an E6 code) counts as an error in
    the model.
    """
    in_option = found.span is not None and found.span.file.startswith("--")
    return found.code.startswith("E7") or (in_option and not found.code.startswith("E6"))
