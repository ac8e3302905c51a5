"""A budget's sums over the years and over groups of people, in a probabilistic analysis."""

from collections.abc import Mapping

from modelspec import ir
from modelspec.analysis.budget import budget_currency, groups
from modelspec.analysis.case import Case
from modelspec.arrays import LabelledArray, narrowed
from modelspec.results.budget import all_sums
from modelspec.results.psa.budget import BudgetEstimates
from modelspec.results.psa.estimates import Estimate, summarised


def budget_estimates(
    case: Case, draws: Mapping[str, LabelledArray], shown: Mapping[str, Estimate], jobs: int
) -> BudgetEstimates | None:
    """`draws` has the results at all their labels, and `shown` their estimates at those asked for."""
    if not case.spec.budget:
        return None
    rows = {name: shown[name] for name in ir.BUDGET_ROWS}
    dims = groups(case)
    for name, sums in all_sums(draws, dims).items():
        columns = summarised(sums, jobs).items()
        rows[name] = {column: narrowed(array, case.request.where) for column, array in columns}
    return BudgetEstimates(budget_currency(case), rows, dims)
