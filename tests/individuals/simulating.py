"""Runs a spec's individuals in the engine, with no report in between."""

from dataclasses import replace
from pathlib import Path

import numpy as np

import modelspec
from modelspec.analysis.case import Case
from modelspec.backends.engine import Jackknife


def simulated(text, formulas, individuals=None, seed=None, first=0, **tables):
    """For each formula, its elements and their Monte Carlo errors."""
    for name, content in tables.items():
        Path(f"{name}.csv").write_text(content, encoding="utf-8")
    Path("m.mspec").write_text(text, encoding="utf-8")
    model = modelspec.load("m.mspec", individuals=individuals, seed=seed)
    with model._asking(None, None, show=formulas) as (request, _):
        case = Case.of(request)
        program = replace(case.program, individuals=replace(case.program.individuals, first=first))
        run = replace(case, program=program).bare_run()
        nodes, jackknife = [program.outputs[formula] for formula in formulas], Jackknife(run)
        return [(run.labelled(node).values, jackknife.error(node).values) for node in nodes]


def assert_within_errors(found, wanted, errors=4):
    value, error = found
    assert np.all(np.abs(value - wanted) <= errors * error + 1e-9), (value, error, wanted)
