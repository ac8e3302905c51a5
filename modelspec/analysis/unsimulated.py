"""A run for reading a model's inputs, once its base case has passed."""

from modelspec.analysis.case import Case
from modelspec.backends.engine import Run, run_base_case


def run_for_inputs(case: Case) -> Run:
    """Checking the requirements again would simulate everyone, for values that are the same for all."""
    return run_base_case(case.program, ()) if case.program.individuals else case.bare_run()
