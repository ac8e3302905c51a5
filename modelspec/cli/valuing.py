"""The command that values proposed studies."""

import sys
from pathlib import Path
from typing import Any

import click

from modelspec.cli import options
from modelspec.cli.console import print_stderr
from modelspec.cli.language import wording
from modelspec.cli.report_writer import ReportWriter
from modelspec.diagnostics import phrase


@click.command()
@options.case
@click.option("--study", multiple=True, metavar="NAME", help="Value only this study.")
@click.option("--compare", nargs=2, metavar="A B", help="Choose between only these two strategies.")
@click.option("--draws", type=int, default=10_000, show_default=True, metavar="N", help="How many.")
@click.option("--seed", type=int, metavar="S", help="The same seed gives the same numbers.")
@click.option("--jobs", type=int, default=1, metavar="N", help="Use N processes.")
@options.plots
@options.lang
@options.output
def evsi(spec: Path, **case: Any) -> None:
    """Find what each study is worth, and its best size."""
    model, writer = ReportWriter.prepare(spec, case)
    label, hidden = wording().message(phrase("valuing the studies")), not sys.stderr.isatty()
    with click.progressbar(length=100, label=label, file=sys.stderr, hidden=hidden) as bar:
        report = model.evsi(progress=bar.update, **case)
    if case["seed"] is None:
        seed = report._provenance["seed"]
        print_stderr(phrase("repeat these numbers with --seed {seed}", seed=seed))
    writer.write(report)
