"""The command line: parses arguments and prints results.

Each command imports the rest of the package only when it runs, so that starting up is fast.
"""

import gc
import logging
import os

import click

import modelspec
from modelspec.cli import (
    app,
    authoring,
    calibrating,
    cards,
    diffing,
    editing,
    fitting,
    formatting,
    portfolio,
    reviewing,
    running,
    valuing,
    workbook,
)
from modelspec.cli.jobs import CommandsByJob
from modelspec.cli.signals import stop_on_signals

_JOBS = {
    "Write a model": [authoring.new, authoring.check, formatting.fmt, editing.lsp],
    "Get its inputs from data": [authoring.data, fitting.fit, calibrating.calibrate],
    "Run it": [
        running.eval_,
        running.dsa,
        running.threshold,
        running.psa,
        valuing.evsi,
        portfolio.compare,
    ],
    "Review it": [reviewing.verify, reviewing.explain, diffing.diff],
    "Hand it over": [cards.card, workbook.workbook, app.app],
}


@click.group(
    cls=CommandsByJob,
    jobs=_JOBS,
    epilog="`modelspec COMMAND --help` lists a command's flags.",
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(modelspec.__version__, prog_name="modelspec")
def main() -> None:
    """Health-economic models as readable text.

    \b
    Start with:
      modelspec new my_model
      modelspec eval my_model.mspec
    """


def run() -> None:
    """Run the command line as its own process.

    This changes settings of the whole interpreter, which code that is used as a library must not
    do.
    """
    # Collect garbage rarely, since imports make many objects and no garbage. Use one BLAS thread,
    # since the arrays are too small to gain from more.
    gc.set_threshold(200_000)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Looking for pydantic's plugins reads the metadata of every installed package.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    # Dask logs a traceback for each connection that it loses, and we report the loss ourselves.
    for name in ("client", "comm", "batched", "core", "utils"):
        logging.getLogger(f"distributed.{name}").disabled = True
    stop_on_signals()
    try:
        main(prog_name="modelspec")
    finally:
        gc.freeze()  # skips the garbage collection at exit
