"""The commands that run a model."""

import sys
from pathlib import Path
from typing import Any

import click

from modelspec.cli import options
from modelspec.cli.console import print_stderr
from modelspec.cli.language import wording
from modelspec.cli.progress import giving_way
from modelspec.cli.report_writer import ReportWriter
from modelspec.diagnostics import grouped, phrase


@click.command("eval")
@options.case
@options.show
@options.compare
@click.option(
    "--by",
    multiple=True,
    metavar="state|category|year",
    help="Print the outcomes split in this way instead, or in several: --by state,year.",
)
@click.option("--trace", is_flag=True, help="Print tree paths and Markov occupancy instead.")
@click.option(
    "--individual",
    type=int,
    metavar="K",
    help="With --trace, print the history of the Kth simulated individual.",
)
@options.simulation
@options.plots
@options.lang
@options.output
def eval_(
    spec: Path,
    show: tuple[str, ...],
    compare: tuple[str, str] | None,
    by: tuple[str, ...],
    trace: bool,
    individual: int | None,
    **case: Any,
) -> None:
    """Print outcomes, cost-effectiveness, indicators and any budget."""
    if trace and (show or compare or by):
        flag = "--show" if show else "--compare" if compare else "--by"
        raise click.UsageError(f"--trace prints instead of the results, so it takes no {flag}")
    if individual is not None and not trace:
        raise click.UsageError(
            f"--individual goes with --trace, and picks one. To simulate {individual}, "
            f"write --individuals {individual}"
        )
    count = case["individuals"]
    model, writer = ReportWriter.prepare(spec, case)
    if trace:
        writer.write(model.trace(individual=individual, **case))
        if count and individual is None:
            print_stderr(
                phrase(
                    "this is the trace of {count} individuals together; "
                    "`--individual K` gives the history of one",
                    count=grouped(count),
                )
            )
        return
    writer.write(model.evaluate(show=show, compare=compare, by=by, **case))


@click.command()
@options.case
@options.show
@options.compare
@click.option("--draws", type=int, default=10_000, show_default=True, metavar="N", help="How many.")
@click.option("--seed", type=int, metavar="S", help="The same seed gives the same numbers.")
@options.individuals
@click.option(
    "--evppi",
    multiple=True,
    metavar="NAMES",
    help="The value of learning a parameter, several (a,b), a `group` of them, or `all` one by one.",
)
@click.option("--scenarios", is_flag=True, help="Run every scenario too, on the same draws.")
@click.option("--curves", is_flag=True, help="Report every point of the acceptability curves.")
@click.option("--save-draws", type=options.NEW_FILE, help="Write every draw to this CSV file.")
@click.option("--jobs", type=int, default=1, metavar="N", help="Use N processes.")
@click.option("--scheduler", metavar="ADDRESS", help="Use the Dask cluster at this address.")
@options.plots
@options.lang
@options.output
def psa(spec: Path, scenarios: bool, **case: Any) -> None:
    """Run the probabilistic analysis."""
    if case["save_draws"] and case["save_draws"].suffix.lower() in (".xlsx", ".json"):
        raise click.UsageError("--save-draws writes CSV, so end the file's name with .csv")
    for key in ("scenario", "curves", "save_draws") if scenarios else ():
        if case.pop(key):
            flag = "--" + key.replace("_", "-")
            raise click.UsageError(f"{flag} is for one scenario, so it cannot go with --scenarios")
    model, writer = ReportWriter.prepare(spec, case)
    length = case["draws"] * (1 + scenarios * len(model._spec.scenarios))
    hidden, analysis = not sys.stderr.isatty(), model.psa_scenarios if scenarios else model.psa
    label = wording().message(phrase("draws"))
    bar = click.progressbar(length=length, label=label, file=sys.stderr, hidden=hidden)
    with giving_way(), bar:
        report = analysis(progress=bar.update, **case)
    if case["seed"] is None and not model._spec.individuals:
        seed = report._provenance["seed"]
        print_stderr(phrase("repeat these numbers with --seed {seed}", seed=seed))
    writer.write(report)


@click.command()
@options.case
@options.on
@options.compare
@click.option("--param", "params", multiple=True, metavar="NAME", help="Vary only this parameter.")
@click.option("--grid", nargs=2, metavar="NAME NAME", help="Vary two parameters together.")
@click.option(
    "--steps", type=int, metavar="N", help="The grid's values along each side.  [default: 7]"
)
@click.option("--scenarios", is_flag=True, help="Put all the scenarios side by side.")
@options.simulation
@options.plots
@options.lang
@options.output
def dsa(
    spec: Path,
    params: tuple[str, ...],
    grid: tuple[str, str] | None,
    steps: int | None,
    scenarios: bool,
    **case: Any,
) -> None:
    """Run one-way, two-way or scenario analysis."""
    if sum(map(bool, (params, grid, scenarios))) > 1 or (scenarios and case["scenario"]):
        raise click.UsageError("--param, --grid and --scenarios are separate analyses; choose one")
    if steps is not None and not grid:
        raise click.UsageError("--steps goes with --grid")
    model, writer = ReportWriter.prepare(spec, case)
    if scenarios:
        del case["scenario"]
        writer.write(model.scenarios(show=case.pop("on") or (), **case))
    elif grid:
        case |= {} if steps is None else {"steps": steps}
        writer.write(model.grid(grid[0], grid[1], **case))
    else:
        writer.write(model.dsa(params=params, **case))


@click.command()
@options.case
@click.argument("param")
@options.on
@options.compare
@click.option(
    "--equals",
    type=options.number,
    metavar="VALUE",
    help="The level for the result to pass.  [default: 0]",
)
@click.option(
    "--between", type=options.number, nargs=2, metavar="LOW HIGH", help="Search only here."
)
@options.simulation
@options.lang
@options.output
def threshold(spec: Path, **case: Any) -> None:
    """Find the value of PARAM at which the decision changes."""
    model, writer = ReportWriter.prepare(spec, case)
    writer.write(model.threshold(**case))
