"""The command that says what changed between two versions of a spec."""

from pathlib import Path
from typing import Any

import click

import modelspec
from modelspec.cli import options
from modelspec.cli.console import print_diagnostics
from modelspec.cli.language import choose_language
from modelspec.cli.progress import show_progress
from modelspec.cli.report_writer import ReportWriter
from modelspec.diagnostics import Code, error, phrase


@click.command()
@click.argument("old", type=options.EXISTING_FILE)
@click.argument("new", type=options.EXISTING_FILE)
@click.option(
    "--on", metavar="RESULT", help="The result to watch, or a formula. The increments by default."
)
@options.where_option("Print only that slice of the results. Every edit is still listed.")
@options.scenario
@options.simulation
@options.allow
@options.output
@options.lang
@click.option("--redact", is_flag=True, hidden=True)
def diff(
    old: Path,
    new: Path,
    format: str | None,
    output: Path | None,
    lang: str | None,
    redact: bool,
    individuals_seed: int | None,
    **settings: Any,
) -> None:
    """Say what changed between two versions of a spec, and what moves the results."""
    choose_language(lang, new, settings["allow"])
    if redact:
        message = phrase("`diff` has no `--redact`, since a difference tells of what is hidden")
        raise error(
            Code.REQUEST,
            None,
            message,
            phrase("publish a card of each version with `card --redact`"),
        )
    show_progress()
    report = modelspec.diff(old, new, seed=individuals_seed, **settings)
    ReportWriter.of(report._inputs, format, output, None, None, lang).write_text(report)
    if report.errors:
        click.get_current_context().exit(print_diagnostics(report.errors))
