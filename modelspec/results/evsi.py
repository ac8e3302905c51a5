"""What proposed studies are worth."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from modelspec.results.base_case import Units


@dataclass(frozen=True)
class Amount:
    value: float
    mc_se: float


@dataclass(frozen=True)
class AtSize:
    """A study at one size. The amounts after `evsi` need a population, and the last two a cost."""

    size: float
    evsi: Amount  # on the scale of the decision's own cost
    population: Amount | None = None
    population_evsi: Amount | None = None
    population_evpi: Amount | None = None
    cost: Amount | None = None
    enbs: Amount | None = None  # the expected net benefit of sampling


@dataclass(frozen=True)
class BestSize:
    size: float  # with the greatest net benefit, of those tried
    close: tuple[float, ...]  # the other sizes that are within two errors of it
    is_worth_doing: bool


@dataclass(frozen=True)
class Appraisal:
    """The value of one study to one decision."""

    study: str
    at: Mapping[str, str]  # the decision's labels, if there is one for each of several
    evpi: Amount
    sizes: Sequence[AtSize]  # the smallest first
    best: BestSize | None  # if the study has a cost


@dataclass(frozen=True)
class StudyValues:
    seed: int
    count: int  # of draws
    appraisals: Sequence[Appraisal]  # by study, and then by decision
    units: Units
