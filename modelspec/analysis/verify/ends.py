"""What a model does when each element of a parameter is set to its low end, and to its high end."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from modelspec.analysis.case import Case
from modelspec.analysis.dsa import alternatives, variations
from modelspec.analysis.dsa.variations import Variation
from modelspec.analysis.one_at_a_time import one_at_a_time
from modelspec.backends.engine import Run
from modelspec.diagnostics import Diagnostic
from modelspec.program import Node


@dataclass(frozen=True)
class Failure:
    elements: str  # that were varied, as they would be written
    end: str  # "low" or "high"
    error: Diagnostic


@dataclass(frozen=True)
class Response:
    failure: Failure | None  # the first, if the model does not run at some end
    moves_results: bool


def results(case: Case) -> list[Node]:
    return [*case.program.outputs.values(), *case.program.decision.values()]


class Ends:
    """It remembers each response, since two tests ask for most of them."""

    def __init__(self, case: Case, run: Run) -> None:
        self.case, self.run, self._known = case, run, dict[tuple[str, bytes, bytes], Response]()

    def responses(self, wholes: Sequence[Variation]) -> dict[str, Response]:
        """By the name of each parameter."""
        keys = {w.name: (w.name, w.low.tobytes(), w.high.tobytes()) for w in wholes}
        texts, points = {}, {}
        new = [whole for whole in wholes if keys[whole.name] not in self._known]
        for whole in alternatives.as_read(self.case, self.run, new):
            parts, ends = list(variations.by_element(whole, ())), whole.between(np.arange(2.0))
            texts[whole.name] = [part.text for part in parts]
            points[whole.name] = np.concatenate([part.set_to(ends) for part in parts], -1)
        watched = results(self.case)
        usual = [self.run.by_draw(node) for node in watched]
        for name, found, errors in one_at_a_time(self.run, watched, points):
            failures = (
                Failure(texts[name][i // 2], ("low", "high")[i % 2], e) for i, e in errors.items()
            )
            pairs = zip(found, usual, strict=True)
            is_same = all(np.allclose(a, b, 1e-12, 0, equal_nan=True) for a, b in pairs)
            self._known[keys[name]] = Response(next(failures, None), not is_same)
        return {name: self._known[key] for name, key in keys.items()}
