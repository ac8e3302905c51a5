"""What a probabilistic analysis returns."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from modelspec.analysis.psa.sampler import Sampler
from modelspec.api.results import Result
from modelspec.arrays import LabelledArray, narrowed
from modelspec.diagnostics import nearest
from modelspec.outputs import Outputs
from modelspec.program import Program
from modelspec.report import views
from modelspec.report.arrays import numbered
from modelspec.report.psa import draws_csv
from modelspec.report.records import free_column
from modelspec.results.budget import all_sums
from modelspec.results.psa.summary import PsaSummary
from modelspec.results.request import Request


class Simulation(Result):
    """The mean of each result, by name. `samples` gives its value in every draw."""

    def __init__(
        self, request: Request, provenance: Mapping[str, Any], summary: PsaSummary, program: Program
    ) -> None:
        super().__init__(request, provenance, summary, views.of_psa)
        # The draws of the inputs are not kept. The Program and the seed give them again.
        self._summary, self._program = summary, program

    @property
    def seed(self) -> int:
        return self._summary.seed

    def samples(self, name: str) -> LabelledArray:
        """A result, a parameter or a `let` that follows from them, with a last dimension `draw`."""
        summary, decision, inputs = self._summary, self._summary.decision, self._program.inputs
        if name in summary.draws:
            found = summary.draws[name]
        elif summary.budget and name in summary.budget.rows:
            found = all_sums(summary.draws, summary.budget.groups)[name]
        elif name == "net_benefit" and decision and decision.threshold is not None:
            found = LabelledArray(decision.benefit, decision.labels)
        elif name in inputs and not inputs[name].kind.is_text:
            (values,) = Sampler(self._program, self.seed).gathered([inputs[name]], summary.count)
            found = LabelledArray(values, inputs[name].labels)
        else:
            raise KeyError(f"no draws of {name}: {nearest(name, [*summary.draws, *inputs])}")
        values = np.broadcast_to(found.values, (*found.values.shape[:-1], summary.count))
        numbers = {free_column("draw", found.dims): numbered(summary.count)}
        return narrowed(LabelledArray(values, {**found.labels, **numbers}), self._request.where)

    def save_draws(self, path: str | os.PathLike[str]) -> None:
        """Write a CSV file with a row for each draw, and a column for each input and result."""
        Outputs(self._request.inputs).write({Path(path): self._draws_csv()})

    def _draws_csv(self) -> Iterable[bytes]:
        drawn = {name: self._program.inputs[name] for name in self._program.drawn}
        batches = Sampler(self._program, self.seed).inputs([*drawn.values()], self._summary.count)
        return draws_csv(
            self._summary, {name: node.labels for name, node in drawn.items()}, batches
        )
