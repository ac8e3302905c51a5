"""The commands for those who review a model."""

import re
from pathlib import Path
from typing import Any

import click

import modelspec
from modelspec.cli import options
from modelspec.cli.console import MODEL_IS_WRONG
from modelspec.cli.language import wording
from modelspec.cli.report_writer import ReportWriter


@click.command()
@options.combined(options.spec, options.changes, options.scenario, options.data, options.where)
@options.simulation
@options.lang
@options.output
def verify(spec: Path, **case: Any) -> None:
    """Run a reviewer's tests. Only a failure exits with 1."""
    model, writer = ReportWriter.prepare(spec, case)
    report = model.verify(**case)
    writer.write(report)
    raise click.exceptions.Exit(MODEL_IS_WRONG if "fail" in report.statuses.values() else 0)


@click.command()
@click.argument("spec", metavar="SPEC|CODE")
@click.argument("name", required=False)
@options.combined(options.changes, options.scenario, options.data, options.where)
@click.option("--depth", type=int, metavar="N", help="Show only N levels of parts.")
@options.simulation
@options.lang
@options.output
def explain(spec: str, name: str | None, **case: Any) -> None:
    """Show where a number comes from, or what a code such as E602 means."""
    if re.fullmatch(r"[EW]\d{3}", spec.upper()) and name is None:
        _explain_code(spec.upper())
        return
    if name is None:
        raise click.UsageError("give a spec and the name of a value, or a code such as E602")
    model, writer = ReportWriter.prepare(options.EXISTING_FILE.convert(spec, None, None), case)
    try:
        writer.write(model.explain(name, **case))
    except modelspec.ModelError:
        if not re.fullmatch(r"[EW]\d{3}", name):
            raise
        _explain_code(name)


def _explain_code(code: str) -> None:
    from modelspec.diagnostics.advice import explained

    words = wording()
    click.echo(words.message(explained(code, words.meaning)))
