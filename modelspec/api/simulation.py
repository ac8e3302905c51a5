"""What a probabilistic analysis returns."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from modelspec.analysis.case import Request
from modelspec.analysis.psa.summary import Summary
from modelspec.api.results import Result
from modelspec.arrays import LabelledArray, narrowed
from modelspec.diagnostics import nearest
from modelspec.outputs import Outputs
from modelspec.report.psa import draws_csv
from modelspec.report.records import free_column
from modelspec.report.views import Views


class Simulation(Result):
    """The mean of each result, by name. `samples` gives its value in every draw."""

    def __init__(
        self, request: Request, provenance: Mapping[str, Any], views: Views, summary: Summary
    ) -> None:
        means = {name: columns["mean"] for name, columns in summary.rows.items()}
        super().__init__(request, provenance, views, means)
        self._summary = summary

    @property
    def seed(self) -> int:
        return self._summary.draws.sampler.seed

    def samples(self, name: str) -> LabelledArray:
        """A result, a parameter or a `let` that follows from them, with a last dimension `draw`."""
        draws, choice = self._summary.draws, self._summary.choice
        sampler, case = draws.sampler, draws.sampler.case
        if name in sampler.results:
            found = draws.of(sampler.results[name])
        elif name == "net_benefit" and choice and choice.threshold is not None:
            found = LabelledArray(choice.benefit, choice.labels)
        elif name in case.inputs and not case.inputs[name].kind.is_text:
            (values,) = sampler.gathered([case.inputs[name]], draws.count)
            found = LabelledArray(values, case.inputs[name].labels)
        else:
            raise KeyError(f"no draws of {name}: {nearest(name, [*sampler.results, *case.inputs])}")
        values = np.broadcast_to(found.values, (*found.values.shape[:-1], draws.count))
        numbers = {free_column("draw", found.dims): tuple(map(str, range(1, draws.count + 1)))}
        return narrowed(LabelledArray(values, {**found.labels, **numbers}), sampler.request.where)

    def save_draws(self, path: str | os.PathLike[str]) -> None:
        """Write a CSV file with a row for each draw, and a column for each input and result."""
        Outputs(self._request.inputs).write({Path(path): self._draws_csv()})

    def _draws_csv(self) -> Iterable[bytes]:
        return draws_csv(self._summary)
