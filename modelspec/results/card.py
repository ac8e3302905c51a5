"""All the results that one model card reports."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from modelspec.diagnostics import Diagnostic
from modelspec.results.base_case import BaseCase, Scenarios
from modelspec.results.calibration import Calibration
from modelspec.results.curves import CurvesToDraw, DescribedCurves
from modelspec.results.disaggregation import Disaggregation
from modelspec.results.node_values import NodeValues
from modelspec.results.psa.summary import PsaSummary
from modelspec.results.review import Check, Verdicts
from modelspec.results.sensitivity import OneWay
from modelspec.results.traces import PathTrace


@dataclass(frozen=True)
class Reads:
    """What one or more values are computed from, through any number of steps."""

    values: Collection[str]  # parameters and `let`s
    tables: Collection[str]
    dimensions: Collection[str]  # those that the values, or any step on the way, vary by


@dataclass(frozen=True)
class Lineage:
    """What lies behind the numbers that a card describes."""

    results: Mapping[str, Reads]  # by the name of each outcome and indicator
    horizons: Reads  # of the Markov models and partitions
    costs: Reads  # the payoffs of money, and the indicators that are money
    weights: Reads  # the payoffs of QALYs and DALYs
    money_indicators: Mapping[str, str]  # declared so or not, with any currency that is certain


@dataclass(frozen=True)
class Feedback:
    """What depends on the numbers in the states of one Markov model."""

    counted: Sequence[str]  # the states that `headcount` reads
    moves: Sequence[tuple[str, str]]  # from one state to another
    has_arrivals: bool
    has_payoffs: bool
    mixed: Sequence[str]  # the dimensions whose groups bear on one another


@dataclass(frozen=True)
class Dynamics:
    """What sets a model apart from one static cohort."""

    feedback: Mapping[str, Feedback] = field(default_factory=dict)  # by the name of a model
    # In years, for each chain of models that `next` makes. Empty if individuals have their own.
    horizons: Mapping[tuple[str, ...], Collection[float]] = field(default_factory=dict)
    own_horizons: Collection[str] = ()  # the models whose horizon differs between individuals


@dataclass(frozen=True)
class CalibrationInUse:
    """What the base case takes from a calibration's file."""

    parameters: Sequence[str] = ()  # that have their values from it, unless they are changed
    is_stale: bool = False  # whether it does not hold for the model as the card has it
    fit: Calibration | None = None  # unless it is stale or redacted


@dataclass(frozen=True)
class CardResults:
    """An analysis that the card leaves out is None or empty."""

    base_case: BaseCase
    lineage: Lineage
    dynamics: Dynamics
    node_values: NodeValues
    checks: Sequence[Check]
    traces: Sequence[PathTrace]
    curves: DescribedCurves
    curves_to_draw: CurvesToDraw
    calibration: CalibrationInUse
    disaggregation: Disaggregation | None
    scenarios: Scenarios | None
    robustness: OneWay | None  # what the first page says of one input at a time
    one_way: OneWay | None
    psa: PsaSummary | None
    verdicts: Verdicts | None
    # The warnings of each analysis, under the key of its heading. The base case's are `results`.
    warnings: Mapping[str, Sequence[Diagnostic]]
