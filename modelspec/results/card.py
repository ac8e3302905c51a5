"""All the results that one model card reports."""

from collections.abc import Sequence
from dataclasses import dataclass

from modelspec.results.base_case import BaseCase, PathTrace, Scenarios
from modelspec.results.psa.summary import PsaSummary
from modelspec.results.review import Check, Verdicts
from modelspec.results.sensitivity import OneWay


@dataclass(frozen=True)
class CardResults:
    """An analysis that the card leaves out is None or empty."""

    base_case: BaseCase
    checks: Sequence[Check]
    traces: Sequence[PathTrace]
    scenarios: Scenarios | None
    one_way: OneWay | None
    psa: PsaSummary | None
    verdicts: Verdicts | None
