"""The commands that start a model, and check it and its data."""

from pathlib import Path
from typing import Any

import click

import modelspec
from modelspec.cli import options
from modelspec.cli.console import print_diagnostics, print_stderr, print_written
from modelspec.cli.language import choose_language, wording
from modelspec.cli.report_writer import load_model, terminal_width
from modelspec.diagnostics import phrase


@click.command()
@click.argument("name", type=click.Path(path_type=Path))
@click.option(
    "--from",
    "origin",
    default="tree",
    show_default=True,
    metavar="START",
    help="tree, markov, partition, cost, epidemic, budget, or the name of a bundled spec such as hiv.",
)
@options.lang
def new(name: Path, origin: str, lang: str | None) -> None:
    """Write a commented spec that runs, to start from."""
    from modelspec.api.starters import copy_starter

    written = copy_starter(origin, name)
    for path in written:
        print_written(path)
    print_stderr(phrase("next: {command}", command=f'modelspec eval "{written[0]}"'))


@click.command()
@click.argument("specs", nargs=-1, required=True, type=options.EXISTING_FILE)
@options.changes
@options.data
@options.simulation
@click.option("--ir", is_flag=True, help="Print the compiled spec as JSON.")
@click.option("--program", is_flag=True, help="Print every operation and flow that is computed.")
@options.lang
def check(
    specs: tuple[Path, ...],
    changes: tuple[str, ...],
    ir: bool,
    program: bool,
    lang: str | None,
    **read_options: Any,
) -> None:
    """Compile specs, and run their scenarios and `expect` lines."""
    if ir and program:
        raise click.UsageError("--ir and --program print different stages; choose one")
    if (prints_listing := ir or program) and len(specs) > 1:
        raise click.UsageError(f"{'--ir' if ir else '--program'} prints one spec at a time")
    status = 0
    for spec in specs:
        choose_language(lang, spec, read_options["allow"])
        try:
            model = load_model(spec, dict(read_options))
            if program:  # before it runs, so that a model that fails can be read too
                click.echo(model._program_listing(changes), nl=False)
            checks = model.check(changes)
        except modelspec.ModelError as failure:
            status = max(status, print_diagnostics(failure.diagnostics))
            click.echo(
                wording().message(phrase("{spec}: has errors", spec=spec)), err=prints_listing
            )
            continue
        if failed := [check.diagnostic for check in checks if check.diagnostic]:
            status = max(status, print_diagnostics(failed))
        click.echo(wording().message(_tally(spec, len(checks), len(failed))), err=prints_listing)
        if ir:
            click.echo(model.to_json(), nl=False)
    raise click.exceptions.Exit(status)


def _tally(spec: Path, count: int, failed: int) -> str:
    if not count:
        return phrase("{spec}: runs, and has no expectations", spec=spec)
    return phrase(
        "{spec}: {held} of {count} expectations hold", spec=spec, held=count - failed, count=count
    )


@click.command()
@click.argument("file", metavar="SPEC|FILE", type=options.EXISTING_FILE)
@click.argument("part", metavar="[TABLE|SHEET]", required=False)
@options.data
@options.format_
@click.option("-o", "--output", type=options.NEW_FILE, help="Write a .txt, .csv or .json file.")
@options.lang
def data(
    file: Path,
    part: str | None,
    format: str | None,
    output: Path | None,
    lang: str | None,
    **read_options: Any,
) -> None:
    """Show how a spec's tables, or a file on its own, are read."""
    from modelspec.api.inspection import DataReport
    from modelspec.api.results import format_of, outputs_for

    if output and (format := format_of(output, format)) == "xlsx":
        raise click.UsageError("`data` writes no workbook; end the name with .txt, .csv or .json")
    report = DataReport(file, part, **read_options)
    text = report.render(format or "table", wording(), 100 if output else terminal_width())
    if output:
        outputs_for(report.inputs, lang).write({output: text.encode()})
        print_written(output)
    else:
        click.echo(text, nl=False)
    if report.diagnostics:
        print_stderr("")
        status = print_diagnostics(report.diagnostics)
        failed = any(found.severity == "error" for found in report.diagnostics)
        raise click.exceptions.Exit(status if failed else 0)
