"""The command line: arguments and printing. Commands import the rest only when they run."""

import gc
import logging
import os

import click

import modelspec
from modelspec.cli import authoring, cards, reviewing, running
from modelspec.cli.console import CommandGroup
from modelspec.cli.signals import stop_on_signals


@click.group(cls=CommandGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(modelspec.__version__, prog_name="modelspec")
def main() -> None:
    """Health-economic models as readable text.

    Start with `modelspec new my_model`, and then `modelspec eval my_model.mspec`.
    """


for _command in (
    authoring.new,
    running.eval_,
    authoring.check,
    authoring.data,
    running.psa,
    running.dsa,
    running.threshold,
    reviewing.explain,
    reviewing.verify,
    cards.card,
):
    main.add_command(_command)


def run() -> None:
    """The command as a process of its own, which may tune the interpreter as a library may not."""
    # Imports make many objects and no garbage, and the arrays are too small for threads to pay.
    gc.set_threshold(200_000)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Dask logs a traceback for each connection that it loses, and we report the loss ourselves.
    for name in ("client", "comm", "batched", "core", "utils"):
        logging.getLogger(f"distributed.{name}").disabled = True
    stop_on_signals()
    try:
        main(prog_name="modelspec")
    finally:
        gc.freeze()  # spares the interpreter a last collection
