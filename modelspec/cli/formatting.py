"""The command that lays out specs in the standard way."""

import os
import sys
from pathlib import Path

import click

from modelspec.cli import options
from modelspec.cli.console import MODEL_IS_WRONG, print_diagnostics, print_stderr
from modelspec.cli.language import choose_language, wording
from modelspec.diagnostics import Code, ModelError, error, grouped, phrase
from modelspec.files import (
    MAX_TEXT,
    decode_exactly,
    is_spec,
    read_bytes,
    shown_path,
    specs_in,
    system_reason,
)

_STANDARD_INPUT = Path("<stdin>")


@click.command()
@click.argument(
    "paths",
    nargs=-1,
    required=True,
    metavar="PATH...",
    type=click.Path(allow_dash=True, readable=False),
)
@click.option("--check", is_flag=True, help="Write nothing. Name the files that would change.")
@options.lang
def fmt(paths: tuple[str, ...], check: bool, lang: str | None) -> None:
    """Lay out specs in the standard way.

    A PATH is a spec, a folder of them, or `-` for standard input and output.
    """
    if "" in paths:  # as from a script's unset variable; it would stand for the working folder
        raise click.UsageError("a PATH is empty")
    if "-" in paths and len(paths) > 1:
        raise click.UsageError("`-` reads standard input, and cannot be given with other paths")
    is_done = _format_input(check) if "-" in paths else _format_paths(paths, check, lang)
    raise click.exceptions.Exit(0 if is_done else MODEL_IS_WRONG)


def _format_input(check: bool) -> bool:
    """Format standard input. It gives False if `check` finds something to change."""
    content = sys.stdin.buffer.read(MAX_TEXT + 1) if sys.stdin else b""
    if len(content) > MAX_TEXT:
        message = phrase("the input has more than {most} bytes", most=grouped(MAX_TEXT))
        raise error(Code.LIMIT, None, message)
    result = _formatted_bytes(content, _STANDARD_INPUT)
    if not check:
        click.echo(result, nl=False)
    elif result != content:
        _print_change(_STANDARD_INPUT, check)
    return not check or result == content


def _format_paths(paths: tuple[str, ...], check: bool, lang: str | None) -> bool:
    """Format each file once, going on past errors. It gives whether all are now formatted."""
    failures: list[ModelError] = []
    specs: dict[str, Path] = {}
    for path in paths:
        for spec in _specs_at(Path(path), failures):
            specs.setdefault(os.path.realpath(spec), spec)
    for failure in failures:
        print_diagnostics(failure.diagnostics)

    any_changes = False
    for spec in specs.values():
        choose_language(lang, spec)
        try:
            any_changes |= _format_file(spec, check)
        except ModelError as failure:
            print_diagnostics(failure.diagnostics)
            failures.append(failure)
    if not failures and not any_changes:
        print_stderr(phrase("already formatted"))
    return not failures and not (check and any_changes)


def _specs_at(path: Path, failures: list[ModelError]) -> list[Path]:
    """The file at a path, or the specs in a folder. What goes wrong is added to `failures`."""
    if not os.path.isdir(path):  # noqa: PTH112, since `Path.is_dir` may raise
        return [path]

    def unreadable(failure: OSError) -> None:
        message = phrase(
            "{file} cannot be read: {reason}",
            file=shown_path(Path(failure.filename)),
            reason=system_reason(failure),
        )
        failures.append(error(Code.FILE, None, message))

    if not (found := list(specs_in(path, unreadable))):
        message = phrase("there is no `.mspec` file in {folder}", folder=shown_path(path))
        failures.append(error(Code.FILE, None, message, phrase("name a spec or its folder")))
    return found


def _format_file(path: Path, check: bool) -> bool:
    """Format a file unless `check` is set, and give whether it needed that."""
    from modelspec.outputs import rewrite

    if not is_spec(path) and os.path.lexists(path):
        message = phrase("{file} is not a spec", file=shown_path(path))
        raise error(Code.FILE, None, message, phrase("a spec's name ends in `.mspec`"))
    content = read_bytes(path, None)
    if (result := _formatted_bytes(content, path)) == content:
        return False
    if not check:
        rewrite(path, result)
    _print_change(path, check)
    return True


def _formatted_bytes(content: bytes, path: Path) -> bytes:
    """A file's content in the standard layout, and in the encoding that it had."""
    from modelspec.syntax.formatting import formatted

    text, codec = decode_exactly(content, path, None)
    text = formatted(text, shown_path(path))
    result = text.encode(codec)
    # A hard space that was removed may have been the only sign that the file is not in UTF-8.
    if decode_exactly(result, path, None)[0] != text:
        message = phrase(
            "{file} is left as it is, since it would be read differently once formatted",
            file=shown_path(path),
        )
        raise error(Code.FILE, None, message, phrase("save it as plain text in UTF-8"))
    return result


def _print_change(path: Path, check: bool) -> None:
    file = shown_path(path)
    message = (
        phrase("{file}: needs formatting", file=file)
        if check
        else phrase("{file}: formatted", file=file)
    )
    click.echo(wording().message(message))
