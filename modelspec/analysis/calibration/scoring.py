"""The likelihood of points that are given as the normal scores of the calibrated elements."""

import pickle
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from modelspec.analysis.posterior.elements import Elements, Given
from modelspec.analysis.posterior.likelihood import Predictor
from modelspec.analysis.posterior.priors import Priors
from modelspec.analysis.psa.workers import reuse_memory
from modelspec.arrays import Array
from modelspec.backends.engine import Run, run_base_case
from modelspec.diagnostics import Diagnostic

# Batches are the same whatever the number of processes, so that the numbers are too.
_BATCH = 1_024
_FARTHEST = 35  # a score beyond this has a chance too small for a float


@dataclass(frozen=True)
class Scores:
    log_likelihoods: Array  # -inf at a point that breaks the model, or cannot give the data
    failures: Counter[Diagnostic]  # an example of each way in which points break the model


class Scorer:
    """A point must pass all the model's checks, in every strategy, since `psa` will run it whole."""

    def __init__(self, base: Run, elements: Elements) -> None:
        program, self.elements = base.program, elements
        required = [*program.requirements, *program.distribution_requirements]
        required += program.target_requirements
        self.priors = Priors(base, elements.marked)
        self.predictor = Predictor(base, elements.marked, required)

    def __reduce__(self) -> tuple[Any, ...]:
        return _received, (pickle.dumps(self.elements),)

    def parameters(self, scores: Array) -> Given:
        return self.priors.at_scores(self.elements, scores)

    @np.errstate(all="ignore")
    def __call__(self, scores: Array) -> Scores:
        reuse_memory()
        predictions = self.predictor(self.parameters(scores.clip(-_FARTHEST, _FARTHEST)))
        found = predictions.log_likelihoods()
        is_sound = np.isfinite(found) & (np.abs(scores).max(0) < _FARTHEST)
        return Scores(np.where(is_sound, found, -np.inf), Counter(predictions.errors.values()))

    def log_priors(self, scores: Array) -> Array:
        return self.priors.log_density(self.elements, self.parameters(scores))


def _received(pickled: bytes) -> Scorer:
    elements = pickle.loads(pickled)
    return Scorer(run_base_case(elements.program, ()), elements)


@contextmanager
def scoring(scorer: Scorer, jobs: int, count: int) -> Iterator[Callable[[Array], Scores]]:
    """A function that scores any number of points, in processes that last as long as the block."""
    size = min(_BATCH, scorer.predictor.function.size)

    def score(each: Callable[[list[Array]], Iterator[Scores]], points: Array) -> Scores:
        found = [*each([points[:, i : i + size] for i in range(0, points.shape[-1], size)])]
        failures = sum((own.failures for own in found), Counter[Diagnostic]())
        return Scores(np.concatenate([own.log_likelihoods for own in found]), failures)

    if (jobs := min(jobs, -(-count // size))) == 1:
        yield partial(score, partial(map, scorer))
        return
    from modelspec.analysis.psa.processes import pool

    with pool(scorer, jobs) as each:
        yield partial(score, each)
