"""The likelihood of a model's targets, at many values of its parameters at once."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from modelspec.analysis.posterior.elements import Given
from modelspec.arrays import Array, LabelledArray, aligned
from modelspec.backends.engine import BatchFunction, Run
from modelspec.diagnostics import Diagnostic
from modelspec.functions.likelihoods import LikelihoodFamily
from modelspec.program import Requirement


@dataclass(frozen=True)
class Prediction:
    """What the model says of one target. Its arrays are by the data's dimensions, and then by point."""

    family: LikelihoodFamily
    observed: Array
    arguments: list[Array]

    @np.errstate(all="ignore")
    def log_likelihoods(self) -> Array:
        terms = self.family.log_density(self.observed, *self.arguments)
        return terms.reshape(-1, terms.shape[-1]).sum(0)

    @np.errstate(all="ignore")
    def residuals(self) -> Array:
        return self.family.residual(self.observed, *self.arguments)


@dataclass(frozen=True)
class Predictions:
    """They are NaN at the points that have `errors`."""

    targets: dict[str, Prediction]
    errors: dict[int, Diagnostic]
    count: int

    def log_likelihoods(self) -> Array:
        total = sum((one.log_likelihoods() for one in self.targets.values()), np.zeros(self.count))
        total[[*self.errors]] = np.nan
        return total

    def arguments(self) -> Iterator[Array]:
        return (array for one in self.targets.values() for array in one.arguments)


class Predictor:
    """Runs the model as far as its targets and these requirements need."""

    def __init__(
        self, base: Run, parameters: Collection[str], requirements: Iterable[Requirement] = ()
    ) -> None:
        self.base, self.targets = base, base.program.targets
        nodes = [node for one in self.targets.values() for node in one.likelihood.arguments]
        self.function = BatchFunction(base, parameters, nodes, requirements, are_draws=True)

    def __call__(self, given: Given) -> Predictions:
        outputs, errors = self.function(given)
        varied, found = dict(zip(self.function.outputs, outputs, strict=True)), {}
        for name, target in self.targets.items():
            # What does not vary keeps one point, which spares most of a count's log factorials.
            arrays = (
                (varied[node] if self.function.varies(node) else self.base.by_draw(node), node)
                for node in target.likelihood.arguments
            )
            labels = target.observed.labels
            arguments = [aligned(LabelledArray(own, node.labels), labels) for own, node in arrays]
            observed = self.base.by_draw(target.observed)
            found[name] = Prediction(target.likelihood.family, observed, arguments)
        return Predictions(found, errors, max(values.shape[-1] for values in given.values()))
