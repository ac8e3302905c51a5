"""The command that serves an editor."""

from pathlib import Path

import click

from modelspec.cli import options
from modelspec.cli.signals import end_on_signals


@click.command()
@options.allow
@click.option(
    "--time-limit",
    type=click.FloatRange(0.1, 3600),
    default=5,
    show_default=True,
    metavar="SECONDS",
    help="Stop checking a spec after this long.",
)
@options.lang
@click.option("--stdio", is_flag=True, hidden=True, expose_value=False)  # some editors add it
def lsp(allow: tuple[Path, ...], time_limit: float, lang: str | None) -> None:
    """Run the language server for an editor, on standard input and output."""
    from modelspec.editor.server import serve

    end_on_signals()
    serve(allow, lang, time_limit)
