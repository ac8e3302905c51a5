"""The base case and every scenario."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeVar

from modelspec.analysis.base_case import evaluate
from modelspec.diagnostics import Diagnostic, ModelError, Problems
from modelspec.results.base_case import Scenarios
from modelspec.results.request import Request

_Found = TypeVar("_Found")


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


def in_every_scenario(
    request: Request, analysis: Callable[[Request], _Found]
) -> dict[str | None, _Found]:
    """The analysis of the base case, under None, and of each scenario. A warning that the base case
    does not have names the first scenario that does."""
    found: dict[str | None, _Found] = {None: analysis(request)}
    for scenario in request.spec.scenarios:
        own = replace(request, problems=Problems())
        with under(own, scenario) as changed:
            found[scenario] = analysis(changed)
        request.problems.extend(
            d if d.severity == "error" else in_scenario(d, scenario) for d in own.problems.found
        )
    request.problems.stop_on_errors()
    return found


def side_by_side(request: Request) -> Scenarios:
    return in_every_scenario(request, evaluate)
