"""What a calibration returns."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from modelspec.api.results import Result
from modelspec.outputs import Outputs
from modelspec.report.calibration.posterior_file import posterior_csv
from modelspec.report.calibration_views import of_calibration
from modelspec.results.calibration import Calibration
from modelspec.results.request import Request


class Posterior(Result):
    """The best fit of each calibrated parameter, by name."""

    def __init__(self, request: Request, provenance: Mapping[str, Any], found: Calibration) -> None:
        # A workbook's sheet of inputs then shows the fitted values.
        spec = request.spec.model_copy(update={"posterior": found.posterior})
        super().__init__(replace(request, spec=spec), provenance, found, of_calibration)
        self._posterior = found.posterior

    @property
    def seed(self) -> int:
        return self._posterior.seed

    def save_draws(self, path: str | os.PathLike[str]) -> None:
        """Write the CSV file that `calibration:` names."""
        Outputs(self._request.inputs).write({Path(path): self._draws_csv()})

    def _draws_csv(self) -> bytes:
        return posterior_csv(self._posterior)
