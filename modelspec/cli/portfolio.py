"""The command that ranks the interventions of several specs."""

import re
from pathlib import Path
from typing import Any

import click

import modelspec
from modelspec.cli import options
from modelspec.cli.console import print_stderr, print_written
from modelspec.cli.language import choose_language, stated_language
from modelspec.cli.progress import show_progress
from modelspec.cli.report_writer import is_redirected_to_file, terminal_width
from modelspec.diagnostics import Code, error, phrase


def _parse_inflate(
    _: click.Context, __: click.Parameter, values: tuple[str, ...]
) -> dict[int, float]:
    """The sign of a percentage is required, since 1.05 could be a factor, 1.05% or 105%."""
    rises = {}
    for value in values:
        if not (match := re.fullmatch(r"\s*(\d{4})\s*=\s*([-+]?\d+(?:\.\d+)?)\s*%\s*", value)):
            message = phrase("`--inflate` cannot read `{value}`", value=value)
            hint = phrase("write a year and a percentage with a point for decimals: `2023=5.7%`")
            raise error(Code.REQUEST, None, message, hint)
        if (year := int(match[1])) in rises:
            message = phrase("`--inflate` is given twice for {year}", year=year)
            raise error(Code.REQUEST, None, message, phrase("give the whole rise once"))
        rises[year] = float(f"{match[2]}e-2")
    return rises


league_options = options.combined(
    click.option(
        "--inflate",
        multiple=True,
        metavar="YEAR=RISE%",
        callback=_parse_inflate,
        help="Raise that year's prices to the latest price year, by this much in all.",
    ),
    click.option(
        "--cost",
        multiple=True,
        metavar="[SPEC:]NAME",
        help="With no decision, the indicator of net cost.",
    ),
    click.option(
        "--gain",
        multiple=True,
        metavar="[SPEC:]NAME",
        help="With no decision, that of health gained.",
    ),
    click.option(
        "--set",
        "changes",
        multiple=True,
        metavar="[SPEC:]NAME=FORMULA",
        help="Change a parameter, in one spec or in all.",
    ),
    click.option(
        "--scenario",
        multiple=True,
        metavar="[SPEC:]NAME",
        help="Apply a scenario, in one spec or in all.",
    ),
)


@click.command()
@click.argument("paths", metavar="SPEC...", nargs=-1, required=True, type=options.EXISTING_FILE)
@options.where
@league_options
@click.option(
    "--allow",
    multiple=True,
    type=options.FOLDER,
    metavar="FOLDER",
    help="Let the specs read files there too.",
)
@options.format_
@click.option(
    "-o",
    "--output",
    type=options.NEW_FILE,
    help="Write .txt, .csv, .json or .xlsx, or a card as .md, .html or .docx.",
)
@click.option("--each", metavar="DIMENSION", help="Write a file for each label, named after -o.")
@options.plots
@options.lang
@click.option("--redact", is_flag=True, hidden=True)
def compare(
    paths: tuple[Path, ...],
    format: str | None,
    output: Path | None,
    each: str | None,
    plots: Path | None,
    lang: str | None,
    redact: bool,
    **settings: Any,
) -> None:
    """Rank several specs' interventions in a league table."""
    from modelspec.results.warnings import travelling

    # Like the tables, the messages are in the specs' language only if they share one.
    allow = settings["allow"]
    if not lang and len({stated_language(path, allow) for path in paths}) == 1:
        choose_language(None, paths[0], allow)
    if redact:
        message = phrase("`compare` has no `--redact`, since a rank itself tells of what is hidden")
        hint = phrase("leave out the specs with confidential inputs, or publish their own cards")
        raise error(Code.REQUEST, None, message, hint)
    if each and not output:
        message = phrase("`--each` names its files after `-o`, which is not given")
        raise error(Code.REQUEST, None, message, phrase("add one, as in `-o league.docx`"))
    show_progress()
    report, is_saved = (
        modelspec.compare(paths, **settings),
        bool(output) or is_redirected_to_file(),
    )
    if output:
        written = report.save(output, format, lang=lang, each=each, plots=plots)
    else:
        written = report.save_plots(plots, lang=lang) if plots else []
        if format in (None, "table"):
            click.echo(report._text(terminal_width(), lang, with_warnings=is_saved), nl=False)
        else:
            click.echo(report.render(format), nl=False)
    for file in written:
        print_written(file)
    if format == "csv" or (not format and output and output.suffix.lower() == ".csv"):
        for caution in report._cautions(lang):
            print_stderr(caution)
        if is_saved and travelling(report.warnings):
            print_stderr(
                phrase("CSV has no place for the warnings above; .xlsx and .json keep them")
            )
