"""The command that writes models as a web page."""

from pathlib import Path
from typing import Any

import click

import modelspec
from modelspec.cli import options
from modelspec.cli.console import print_written
from modelspec.cli.portfolio import league_options


@click.command()
@click.argument("specs", metavar="SPEC...", nargs=-1, required=True, type=options.EXISTING_FILE)
@click.option(
    "-o", "--output", type=options.NEW_FILE, required=True, help="The .html file to write."
)
@options.where_option("Open the page at this label of one of its lists.")
@options.lang
@click.option("--title", metavar="TEXT", help="The page's title. By default, the model's.")
@click.option(
    "--draws", default=1_000, metavar="N", help="Of `psa`, or 0 for none.", show_default=True
)
@click.option("--seed", default=1, metavar="S", help="Their seed.", show_default=True)
@click.option("--no-cards", is_flag=True, help="Leave out the model cards.")
@click.option("--confidential", is_flag=True, help="Let the page hold confidential inputs.")
@league_options
@options.data
def app(specs: tuple[Path, ...], output: Path, no_cards: bool, **settings: Any) -> None:
    """Write one web page in which readers run the models."""
    modelspec.app(specs, output, cards=not no_cards, **settings)
    print_written(output)
