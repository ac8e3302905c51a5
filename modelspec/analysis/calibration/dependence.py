"""Finds the elements of the drawn parameters that the targets really depend on.

The graph overstates that. A target that selects one strategy has the other strategies' parameters
behind it too, and calibrating those would move their base values to the modes of their priors. So
each is given other values, to see whether the targets move.
"""

import numpy as np

from modelspec.analysis.posterior.elements import Elements, Given
from modelspec.analysis.posterior.likelihood import Predictor
from modelspec.analysis.posterior.priors import Priors, behind_targets, drawn_behind
from modelspec.arrays import Array
from modelspec.backends.engine import Run, sampling
from modelspec.diagnostics import Code, error, phrase

TRIALS = 256


class Dependence:
    def __init__(self, base: Run) -> None:
        self.base, self.program, names = base, base.program, behind_targets(base.program)
        self._priors, self._predictor = Priors(base, names), Predictor(base, names)
        self._others = self._priors.drawn(seed=1, count=TRIALS)
        self._read = {n: np.zeros_like(own[..., :1], bool) for n, own in self._others.items()}

    def under_priors(self) -> Elements:
        return self._elements(self._priors.drawn(seed=0, count=TRIALS))

    def under_posterior(self, elements: Elements, points: Array) -> Elements:
        """It adds any that matter only in a part of the priors which few of their draws reach."""
        return self._elements(self._priors.drawn_around(elements, points[:, :TRIALS], seed=0))

    def _elements(self, given: Given) -> Elements:
        # 1. Those that the targets read.
        unread = {name: ~own for name, own in self._read.items() if not own.all()}
        before = [*self._predictor(given).arguments()] if unread else []
        for name, own in unread.items():
            self._search(name, own, given, before)

        # 2. Those that their priors read, or that are drawn together with them.
        drawn = self.program.drawn
        nodes = [
            node for name, own in self._read.items() if own.any() for node in drawn[name].nodes
        ]
        marked = dict(self._read)
        for name in drawn_behind(self.program, nodes):
            marked[name] = np.ones_like(marked[name])
        marked = {name: self._with_spread(name, own) for name, own in marked.items()}
        return Elements(self.program, {name: own for name, own in marked.items() if own.any()})

    def _search(self, name: str, marked: Array, given: Given, before: list[Array]) -> None:
        """By halves, so that a large parameter that is not read costs one run."""
        changed = np.where(marked, self._others[name][..., : given[name].shape[-1]], given[name])
        after = self._predictor({**given, name: changed}).arguments()
        pairs = zip(before, after, strict=True)
        if all(np.allclose(a, b, rtol=1e-9, atol=0, equal_nan=True) for a, b in pairs):
            return
        if (count := marked.sum()) == 1:
            self._read[name] |= marked
            return
        is_early = marked.cumsum().reshape(marked.shape) <= count // 2
        for half in (is_early, ~is_early):
            self._search(name, marked & half, given, before)

    def _with_spread(self, name: str, marked: Array) -> Array:
        whole = self.program.drawn[name]
        for part in whole.parts:
            own = marked & sampling.applies(part, self.base)
            if part.is_resampled and own.any():
                message = phrase(
                    "a target depends on `{name}`, but a `resample` has no density to be a prior",
                    name=name,
                )
                hint = phrase("give it a distribution such as `normal` or `multinormal`")
                raise error(Code.NOT_CALIBRATED, part.span, message, hint)
            if part.over and not part.is_resampled:
                marked = marked | own.any(part.over.position, keepdims=True)
        low, high = (sampling.quantile(whole, self.base, share) for share in (0.001, 0.999))
        return marked & (low < high)
