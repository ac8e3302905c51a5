"""The command that fits a model's parameters to its targets."""

import os
import sys
from pathlib import Path
from typing import Any

import click

from modelspec.cli import options
from modelspec.cli.console import print_stderr
from modelspec.cli.language import wording
from modelspec.cli.report_writer import ReportWriter, load_model
from modelspec.diagnostics import phrase
from modelspec.files import shown_path


@click.command()
@options.spec
@options.changes
@options.scenario
@options.data
@click.option("--draws", type=int, default=4_000, show_default=True, metavar="N", help="How many.")
@click.option("--seed", type=int, metavar="S", help="The same seed gives the same numbers.")
@click.option("--jobs", type=int, default=1, metavar="N", help="Use N processes.")
@click.option(
    "-o",
    "--output",
    type=options.NEW_FILE,
    help="Write the posterior draws to this CSV file, for `calibration:` to name.",
)
@click.option(
    "--report",
    type=options.NEW_FILE,
    help="Write the report to a file, in the format of its ending: .txt, .csv, .json or .xlsx.",
)
@options.format_
@options.plots
@options.lang
def calibrate(
    spec: Path,
    output: Path | None,
    report: Path | None,
    format: str | None,
    plots: Path | None,
    lang: str | None,
    **case: Any,
) -> None:
    """Fit the parameters to the spec's targets."""
    if output and output.suffix.lower() in (".xlsx", ".json"):
        raise click.UsageError("-o writes the draws as CSV; for the report, use --report")
    model = load_model(spec, case)
    writer = ReportWriter.of(model._uncalibrated()._inputs, format, report, plots, output, lang)
    label, hidden = wording().message(phrase("calibrating")), not sys.stderr.isatty()
    with click.progressbar(length=100, label=label, file=sys.stderr, hidden=hidden) as bar:
        found = model.calibrate(progress=bar.update, **case)
    if case["seed"] is None:
        print_stderr(phrase("repeat these numbers with --seed {seed}", seed=found.seed))
    writer.write(found)
    if not output:
        print_stderr(phrase("the draws are not saved; to use them, add `-o posterior.csv`"))
    elif not (model._posterior and model._posterior.resolve() == output.resolve()):
        hint = phrase(
            'to use them, add `calibration: "{file}"` to `model`', file=_from(spec, output)
        )
        print_stderr(hint)


def _from(spec: Path, file: Path) -> str:
    """A path as the spec would write it."""
    try:
        return shown_path(Path(os.path.relpath(file, spec.parent)))
    except ValueError:  # it is on another drive
        return shown_path(file.absolute())
