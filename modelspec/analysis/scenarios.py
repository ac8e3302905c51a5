"""The base case and every scenario."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from modelspec.analysis.base_case import evaluate
from modelspec.diagnostics import Diagnostic, ModelError, Problems
from modelspec.results.base_case import Scenarios
from modelspec.results.request import Request


def in_scenario(diagnostic: Diagnostic, scenario: str) -> Diagnostic:
    places = filter(None, [f"scenario `{scenario}`", diagnostic.where])
    return replace(diagnostic, where=", ".join(places))


@contextmanager
def under(request: Request, scenario: str | None) -> Iterator[Request]:
    """The request with a scenario applied first.

    Errors in the block name the scenario, and are left in `request.problems` instead of being raised.
    """
    if scenario is None:
        yield request
        return
    changes, problems = [*request.spec.scenarios[scenario].changes, *request.changes], Problems()
    try:
        yield replace(request, changes=changes, problems=problems)
        request.problems.extend(problems.found)
    except ModelError as failure:
        request.problems.extend(in_scenario(found, scenario) for found in failure.diagnostics)


def side_by_side(request: Request) -> Scenarios:
    found = {}
    for scenario in (None, *request.spec.scenarios):
        with under(request, scenario) as changed:
            found[scenario] = evaluate(changed)
    request.problems.stop_on_errors()
    return found
