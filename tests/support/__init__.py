"""Paths and helpers that tests share."""

import csv
import io
from pathlib import Path

import pytest
from hypothesis import settings

import modelspec
from modelspec.analysis.case import Case

ROOT = Path(__file__).parents[2]
SPECS = ROOT / "specs"
BUNDLED = sorted([*SPECS.glob("*.mspec"), *(ROOT / "templates" / "new").glob("*.mspec")])
# A simulated model has no workbook and no page.
COHORTS = [path for path in BUNDLED if path.stem != "sick_sicker_memory"]
# The specs that take longest to load and run.
HEAVY = {
    *("brazil_psf", "epidemic", "markov", "oncology", "pph_oxytocin", "syphilis", "transmission"),
    *("sick_sicker", "sick_sicker_age", "sick_sicker_memory", "tuberculosis"),
}
EVERY_CURVE = Path(__file__).with_name("every_curve.mspec")
EVERY_POPULATION = Path(__file__).with_name("every_population.mspec")
EVERY_BUDGET = Path(__file__).with_name("every_budget.mspec")
# Even with no dashboard, a scheduler takes port 8787 unless it is given another.
CLUSTER = {
    "threads_per_worker": 1,
    "host": "127.0.0.1",
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
}


def exactly(value):
    return pytest.approx(value, rel=1e-9, abs=1e-15)


def fewer(times):
    """For a property test whose examples are slow."""
    return settings(max_examples=settings().max_examples // times)


def each_spec(paths, quick=None):
    """A case for each spec. The heavy ones are slow, or all but those that `quick` names."""
    quick = quick or {path.stem for path in paths} - HEAVY
    return [
        pytest.param(path, id=path.stem, marks=() if path.stem in quick else pytest.mark.slow)
        for path in paths
    ]


def quick_one_in(step, cases):
    """For many cases of one kind: the first of every `step` is quick, and the others are slow."""
    return [
        pytest.param(
            *(case if isinstance(case, tuple) else [case]),
            marks=pytest.mark.slow if i % step else (),
        )
        for i, case in enumerate(cases)
    ]


def program_of(model, changes=None):
    with model._asking(changes, None) as (request, _):
        return Case.of(request).program


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def failure(action):
    """The error that a call raises."""
    with pytest.raises(modelspec.ModelError) as caught:
        action()
    return caught.value


def codes(action):
    return [found.code for found in failure(action).diagnostics if found.severity == "error"]
