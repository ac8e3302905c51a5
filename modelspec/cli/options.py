"""The arguments and flags that commands share."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

_Command = TypeVar("_Command", bound=Callable[..., Any])

EXISTING_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
FOLDER = click.Path(file_okay=False, path_type=Path)
NEW_FILE = click.Path(dir_okay=False, path_type=Path)


def number(text: str) -> float:
    """Parse a number or a percentage. Refuse `1,5` and `20.000`, which are ambiguous."""
    if re.fullmatch(r"-?[1-9]\d{0,2}\.\d\d0", text) or "," in text:
        raise click.BadParameter(
            f"write {text} with no mark for thousands, and a point for decimals"
        )
    return float(text[:-1]) / 100 if text.endswith("%") else float(text)


def _pairs(option: click.Parameter, values: tuple[str, ...]) -> list[tuple[str, str]]:
    """Split each `NAME=VALUE` of a repeated option into its name and its value."""
    for value in values:
        if not all(value.partition("=")):
            raise click.BadParameter(f"write {option.metavar}, not {value!r}")
    return [(name.strip(), rest.strip()) for name, _, rest in (v.partition("=") for v in values)]


def _parse_data(
    ctx: click.Context, option: click.Parameter, values: tuple[str, ...]
) -> dict[str, Any]:
    """Parse the `--data` options into a file for each table."""
    pairs = _pairs(option, values)
    if len(dict(pairs)) < len(pairs):
        raise click.BadParameter("a table can be read from only one file")
    return {name: EXISTING_FILE.convert(file, option, ctx) for name, file in pairs}


def _parse_where(
    _: click.Context, option: click.Parameter, values: tuple[str, ...]
) -> dict[str, Any]:
    """Parse the `--where` options into a list of labels for each dimension."""
    where: dict[str, list[str]] = {}
    for name, label in _pairs(option, values):
        where.setdefault(name, []).append(label.strip('"'))
    return where


def combined(*decorators: Callable[[Any], Any]) -> Callable[[_Command], _Command]:
    """Combine decorators into one, as if they were stacked in this order."""

    def decorate(command: _Command) -> _Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


spec = click.argument("spec", type=EXISTING_FILE)
changes = click.option(
    "--set",
    "changes",
    multiple=True,
    metavar="NAME=FORMULA",
    help="Change a parameter, or one element of it.",
)
scenario = click.option(
    "--scenario",
    multiple=True,
    metavar="NAME",
    help="Apply one of the spec's scenarios, or several in order.",
)
allow = click.option(
    "--allow",
    multiple=True,
    type=FOLDER,
    metavar="FOLDER",
    help="Let the spec read files there too.",
)
data = combined(
    click.option(
        "--data",
        multiple=True,
        metavar="TABLE=FILE",
        callback=_parse_data,
        help="Read a table from another file.",
    ),
    allow,
)


def where_option(help: str) -> Callable[[Any], Any]:
    return click.option(
        "--where", multiple=True, metavar="DIMENSION=LABEL", callback=_parse_where, help=help
    )


where = where_option("Print only that slice. Sums still run over all labels.")
show = click.option(
    "--show", multiple=True, metavar="NAME", help="Also print a named value, or a formula."
)
compare = click.option(
    "--compare", nargs=2, metavar="A B", help="Judge the strategy B against the strategy A."
)
case = combined(spec, changes, scenario, data, where)
individuals = click.option(
    "--individuals",
    type=int,
    metavar="N",
    help="Simulate N individuals, even in a cohort model.",
)
simulation = combined(
    individuals,
    click.option(
        "--seed",
        "individuals_seed",
        type=int,
        metavar="S",
        help="The seed of any individuals.  [default: 1]",
    ),
)
format_ = click.option(
    "--format",
    type=click.Choice(["table", "csv", "json"]),
    help="A table is rounded for reading; the others keep every digit.",
)
output = combined(
    format_,
    click.option(
        "-o",
        "--output",
        type=NEW_FILE,
        help="Write a file, in the format of its ending: .txt, .csv, .json or .xlsx.",
    ),
)
plots = click.option(
    "--plots", type=FOLDER, metavar="FOLDER", help="Also write pictures there, as SVG and PNG."
)
lang = click.option(
    "--lang", metavar="CODE", help="en, es, pt, or a file of wording. By default, the spec's."
)
on = click.option(
    "--on", metavar="RESULT", help="The result to watch, or a formula. Net benefit by default."
)
