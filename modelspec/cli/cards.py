"""The command that writes model cards, or checks that written ones are current."""

from pathlib import Path
from typing import Any

import click

from modelspec.cli import options
from modelspec.cli.console import MODEL_IS_WRONG, print_stderr, print_written
from modelspec.cli.report_writer import load_model
from modelspec.diagnostics import phrase


@click.command()
@options.case
@options.compare
@options.lang
@click.option("--template", type=options.EXISTING_FILE, help="Your own Jinja template.")
@click.option("--dsa", is_flag=True, help="Add the one-way analysis.")
@click.option("--psa", is_flag=True, help="Add the probabilistic analysis.")
@click.option("--draws", type=int, metavar="N", help="Its draws.  [default: 10000]")
@click.option(
    "--seed", type=int, metavar="S", help="Its seed, and that of any individuals.  [default: 1]"
)
@options.individuals
@click.option("--verify", is_flag=True, help="Add the report of `verify`.")
@click.option("--cheers", is_flag=True, help="Add the CHEERS 2022 checklist.")
@click.option("--redact", is_flag=True, help="Blank out what is confidential, or depends on it.")
@click.option("--each", metavar="DIMENSION", help="Make a card for each label, named after -o.")
@click.option(
    "--plots", type=options.FOLDER, metavar="FOLDER", help="Put a Markdown card's pictures there."
)
@click.option("-o", "--output", type=options.NEW_FILE, help="Write a .md, .html or .docx file.")
@click.option(
    "--check", type=options.NEW_FILE, help="Write nothing, and fail if this card is out of date."
)
def card(spec: Path, output: Path | None, check: Path | None, **settings: Any) -> None:
    """Write the model card."""
    from modelspec.api.results import outputs_for

    settings = {key: value for key, value in settings.items() if value is not None}
    if (output and check) or (not (output or check) and settings.keys() & {"each", "plots"}):
        raise click.UsageError("give either -o or --check; --each and --plots need one of them")
    model = load_model(spec, settings)
    # A seed has no other use in a cohort model, so there it asks for the draws.
    settings["psa"] |= "draws" in settings or ("seed" in settings and not model._spec.individuals)
    if not (path := output or check):
        click.echo(model.card(**settings), nl=False)
        return
    if output:
        template = [settings["template"]] if "template" in settings else []
        outputs = outputs_for([*model._inputs, *template], settings.get("lang"))
        outputs.check([output])
        for file in outputs.write(model.card_files(path, **settings), make_folders=True):
            print_written(file)
        return
    stale = False
    for file, content in model.card_files(path, **settings).items():
        if not (file.is_file() and _is_same(file.read_bytes(), content)):
            print_stderr(
                phrase("{file} is out of date; run this with -o in place of --check", file=file)
                if file.is_file()
                else phrase("{file} is missing; run this with -o in place of --check", file=file)
            )
            stale = True
    if not stale:
        print_stderr(phrase("{file} is up to date", file=check))
    raise click.exceptions.Exit(MODEL_IS_WRONG if stale else 0)


def _is_same(saved: bytes, content: bytes) -> bool:
    """Git on Windows changes the line ends of a text, but not of a Word document."""
    return content in (saved, saved.replace(b"\r\n", b"\n"))
