"""Warns if a base case rests on events so rare that no Monte Carlo error near it can be trusted."""

from modelspec.analysis import noise_warnings
from modelspec.analysis.case import Case
from modelspec.analysis.noisy_decision import noisy_comparisons
from modelspec.analysis.sampling import Sampling
from modelspec.analysis.unseen import unseen_differences
from modelspec.backends.engine import Run
from modelspec.results.comparison import compare


def warn_of_rare_events(case: Case, run: Run) -> None:
    """For the analyses that run the same individuals again, and judge their own results."""
    sampling, program, request = Sampling(run), case.program, case.request
    unseen = list(unseen_differences(sampling, case.spec.outcomes))
    noise_warnings.warn_of_unseen(case, unseen)
    decision = {name: run.labelled(node) for name, node in program.decision.items()}
    noisy = noisy_comparisons(
        case, sampling, compare(decision, request.where, request.compare), unseen
    )
    outcomes = {name: sampling.labelled(program.outputs[name]) for name in case.spec.outcomes}
    noise_warnings.warn_of_results(case, sampling, outcomes, noisy)
