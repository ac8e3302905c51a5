"""A compiled model, and the analyses that can be run on it.

The larger analyses are imported when they are asked for, so that `eval` starts sooner.
"""

import math
import os
import secrets
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from modelspec import ir
from modelspec.analysis import expectations, traces
from modelspec.analysis.base_case import evaluate
from modelspec.analysis.case import Case
from modelspec.analysis.scenarios import in_every_scenario, side_by_side
from modelspec.api.cards import CardSettings, card_files, make_card
from modelspec.api.guard import MOST_ERRORS, guarded
from modelspec.api.requests import (
    Changes,
    Compare,
    Names,
    Slice,
    change_texts,
    compile_request,
    formula,
    require_a_subgroup,
    require_decision_to_compare,
    several,
    ways_to_split,
    whole,
)
from modelspec.api.results import Report, Result, Verification, log
from modelspec.api.simulation import Simulation
from modelspec.compiler import Reader, compile_spec
from modelspec.diagnostics import Diagnostic, Problems, phrase
from modelspec.files import shown_path
from modelspec.report import views
from modelspec.results.request import Request
from modelspec.results.review import Check
from modelspec.version import __version__

if TYPE_CHECKING:
    from modelspec.api.posterior import Posterior


def load(
    path: str | os.PathLike[str],
    *,
    data: Mapping[str, str | os.PathLike[str]] | None = None,
    allow: Iterable[str | os.PathLike[str]] = (),
    individuals: int | None = None,
    seed: int | None = None,
) -> "Model":
    """Compile a spec. `data` names other files to read its tables from. It may read only within its
    own folder, the working folder, and those in `allow`. With `individuals`, so many are simulated,
    whatever the spec says. `seed` is that of any individuals, and is 1 unless given."""
    if individuals is not None:
        individuals = whole("individuals", individuals, 2, ir.MOST_INDIVIDUALS)
    seed = None if seed is None else whole("seed", seed, 0)
    problems = Problems(MOST_ERRORS)
    files = {name: Path(file) for name, file in (data or {}).items()}
    folders = [Path(allow)] if isinstance(allow, str | os.PathLike) else list(map(Path, allow))
    with guarded():
        reader = Reader(Path(path), problems, [*folders, *files.values()])
        spec = compile_spec(reader, files).simulating(individuals, seed)
        return Model(spec, files, problems.found, reader.inputs, reader.posterior)


class Model:
    """Made by `load`. Warnings go to the logger `modelspec`, each once, and into every report.

    `changes` maps parameters, or elements such as `births[country: "Peru"]`, to numbers or
    formulas, and is applied after `scenario`, which may be several, in order.
    `where` narrows what is reported to some labels. `compare=(a, b)` judges the strategy b
    against a.
    """

    def __init__(
        self,
        spec: ir.Spec,
        data: Mapping[str, Path],
        warnings: tuple[Diagnostic, ...],
        inputs: Iterable[Path] = (),
        posterior: Path | None = None,
    ) -> None:
        self._spec, self._data, self._warnings = spec, data, warnings
        self._inputs, self._posterior = tuple(inputs), posterior
        self._logged: set[Diagnostic] = set()

    def _request(
        self,
        changes: Changes,
        scenario: Names | None,
        show: Names = (),
        where: Slice = None,
        compare: Compare = None,
    ) -> tuple[Request, dict[str, Any]]:
        """The compiled request, and the record of where its results come from."""
        texts, data = change_texts(changes), {n: shown_path(f) for n, f in self._data.items()}
        scenarios, tables = several(scenario or ()), self._spec.tables
        named = scenarios if len(scenarios) > 1 else next(iter(scenarios), None)
        provenance: dict[str, Any] = {
            "modelspec": __version__,
            "model": self._spec.header.text("label"),
            "seed": None,
            "overrides": {"scenario": named, "set": texts, "data": data},
            "hashes": self._spec.hashes,
            "numpy": np.__version__,
            "tables": {
                name: {"rows_read": table.rows_read, "rows_left_out": table.rows_left_out}
                for name, table in tables.items()
            },
        }
        if count := self._spec.individuals:
            provenance |= {"seed": self._spec.header.seed, "individuals": count}
        request = compile_request(self._spec, texts, scenarios, show, where, list(data), compare)
        provenance |= {"compare": list(request.compare)} if request.compare else {}
        request.problems.extend(self._warnings)
        return replace(request, inputs=self._inputs), provenance

    @contextmanager
    def _asking(
        self,
        changes: Changes,
        scenario: Names | None,
        show: Names = (),
        where: Slice = None,
        compare: Compare = None,
    ) -> Iterator[tuple[Request, dict[str, Any]]]:
        """The same for a block, after which its warnings are logged."""
        with guarded():
            request, provenance = self._request(changes, scenario, show, where, compare)
            yield request, provenance
        for warning in request.problems.found:
            if warning not in self._logged:
                self._logged.add(warning)
                log.warning("%s", warning)

    def _seeded(self, given: int | None) -> tuple["Model", int]:
        """The seed for some draws, and the model with any individuals on that seed too."""
        if not self._spec.individuals:
            return self, _seed(given)
        seed, model = self._spec.header.seed if given is None else _seed(given), copy(self)
        model._spec = self._spec.simulating(None, seed)
        return model, seed

    def evaluate(
        self,
        changes: Changes = None,
        *,
        scenario: Names | None = None,
        show: Names = (),
        where: Slice = None,
        compare: Compare = None,
        by: Names = (),
    ) -> Result:
        """The base case. `show` adds any named values or formulas to the results. `by` gives instead
        the outcomes split by any of `state`, `category` and `year`."""
        asking = self._asking(changes, scenario, show, where, compare)
        if ways := several(by or ()):
            from modelspec.analysis.disaggregation import disaggregate
            from modelspec.api.disaggregation import Disaggregated

            with asking as (request, provenance):
                split = disaggregate(request, ways_to_split(ways, request))
            return Disaggregated(request, provenance, split)
        with asking as (request, provenance):
            require_decision_to_compare(request)
            found = evaluate(request)
        return Result(request, provenance, found, views.of_base_case)

    def trace(
        self,
        changes: Changes = None,
        *,
        scenario: Names | None = None,
        where: Slice = None,
        individual: int | None = None,
    ) -> Report:
        """Each tree path's chance and payoffs, and Markov occupancy by cycle from time 0. With
        `individual`, which counts from 1, the history of that one of the simulated individuals."""
        if individual is not None:
            from modelspec.analysis.history import history

            number = whole("individual", individual, 1)
            with self._asking(changes, scenario, where=where) as (request, provenance):
                require_a_subgroup(request, phrase("a trace"))
                life = history(request, number)
            return Report(request, provenance | {"individual": number}, life, views.of_history)
        with self._asking(changes, scenario, where=where) as (request, provenance):
            require_a_subgroup(request, phrase("a trace"))
            paths = traces.trace(request)
        return Report(request, provenance, paths, views.of_trace)

    def psa(
        self,
        changes: Changes = None,
        *,
        scenario: Names | None = None,
        show: Names = (),
        where: Slice = None,
        compare: Compare = None,
        draws: int = 10_000,
        seed: int | None = None,
        evppi: Names = (),
        curves: bool = False,
        jobs: int = 1,
        scheduler: str | None = None,
        progress: Callable[[int], None] | None = None,
    ) -> Simulation:
        """The probabilistic analysis. `progress` is told how many more draws are done."""
        from modelspec.analysis.psa.summary import probabilistic

        (model, seed), draws = self._seeded(seed), whole("draws", draws, 2)
        jobs = whole("jobs", jobs, 1)
        with model._asking(changes, scenario, show, where, compare) as (request, provenance):
            require_decision_to_compare(request)
            summary, program = probabilistic(
                request,
                seed,
                draws,
                evppi_of=several(evppi),
                with_curves=curves,
                jobs=jobs,
                scheduler=scheduler,
                progress=progress,
            )
        provenance |= {"seed": seed, "draws": draws}
        return Simulation(request, provenance, summary, program)

    def psa_scenarios(
        self,
        changes: Changes = None,
        *,
        show: Names = (),
        where: Slice = None,
        compare: Compare = None,
        draws: int = 10_000,
        seed: int | None = None,
        evppi: Names = (),
        jobs: int = 1,
        scheduler: str | None = None,
        progress: Callable[[int], None] | None = None,
    ) -> Result:
        """The probabilistic analysis of the base case and of every scenario, on the same draws."""
        from modelspec.analysis.psa.summary import probabilistic

        (model, seed), draws = self._seeded(seed), whole("draws", draws, 2)
        jobs = whole("jobs", jobs, 1)
        analysis = partial(
            probabilistic,
            seed=seed,
            count=draws,
            evppi_of=several(evppi),
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
        with model._asking(changes, None, show, where, compare) as (request, provenance):
            require_decision_to_compare(request)
            found = in_every_scenario(request, lambda own: analysis(own)[0].without_draws())
        provenance |= {"seed": seed, "draws": draws}
        return Result(request, provenance, found, views.of_psa_scenarios)

    def evsi(
        self,
        changes: Changes = None,
        *,
        study: Names = (),
        scenario: Names | None = None,
        where: Slice = None,
        compare: Compare = None,
        draws: int = 10_000,
        seed: int | None = None,
        jobs: int = 1,
        progress: Callable[[int], None] | None = None,
    ) -> Result:
        """The value of every study, or of `study`, at each of its sizes. With `compare`, the choice
        is between only those two. `progress` is told how many more hundredths of the work are done."""
        from modelspec.analysis.evsi.valuation import FEWEST_DRAWS, MOST_DRAWS, value_studies
        from modelspec.report.evsi import of_studies

        draws = whole("draws", draws, FEWEST_DRAWS, MOST_DRAWS)
        seed, jobs, names = _seed(seed), whole("jobs", jobs, 1), several(study or ())
        with self._asking(changes, scenario, where=where, compare=compare) as (request, provenance):
            found = value_studies(request, seed, draws, names, jobs, progress or (lambda _: None))
        return Result(request, provenance | {"seed": seed, "draws": draws}, found, of_studies)

    def calibrate(
        self,
        changes: Changes = None,
        *,
        scenario: Names | None = None,
        draws: int = 4_000,
        seed: int | None = None,
        jobs: int = 1,
        progress: Callable[[int], None] | None = None,
    ) -> "Posterior":
        """Fit the parameters to the targets, whatever `calibration:` says. `progress` is told how
        many more hundredths of the work are done."""
        from modelspec.analysis.calibration import FEWEST_DRAWS, MOST_DRAWS, calibrate
        from modelspec.api.posterior import Posterior

        draws = whole("draws", draws, FEWEST_DRAWS, MOST_DRAWS)
        seed, jobs = _seed(seed), whole("jobs", jobs, 1)
        with self._uncalibrated()._asking(changes, scenario) as (request, provenance):
            found = calibrate(request, seed, draws, jobs, progress or (lambda _: None))
        return Posterior(request, provenance | {"seed": seed, "draws": draws}, found)

    def _uncalibrated(self) -> "Model":
        """The model without its file of draws, which is then free to be replaced."""
        own = self._posterior and self._posterior.absolute()
        inputs = (path for path in self._inputs if path != own)
        return Model(self._spec.uncalibrated(), self._data, self._warnings, inputs)

    def dsa(
        self,
        changes: Changes = None,
        *,
        scenario: Names | None = None,
        where: Slice = None,
        compare: Compare = None,
        on: str | None = None,
        params: Names = (),
    ) -> Result:
        """One-way sensitivity of the result `on`, to all parameters or to `params`."""
        from modelspec.analysis.dsa.one_way import one_way

        with self._asking(changes, scenario, where=where, compare=compare) as (request, provenance):
            chosen = [formula(request, text, "--param") for text in several(params)]
            found = one_way(request, _watched(request, on), chosen)
        return Result(request, provenance, found, views.of_one_way)

    def grid(
        self,
        first: str,
        second: str,
        changes: Changes = None,
        *,
        scenario: Names | None = None,
        where: Slice = None,
        compare: Compare = None,
        on: str | None = None,
        steps: int = 7,
    ) -> Result:
        """Two-way sensitivity: the result `on`, over `steps` values of each of two parameters."""
        from modelspec.analysis.dsa.two_way import MAX_STEPS, two_way

        with self._asking(changes, scenario, where=where, compare=compare) as (request, provenance):
            a, b = (formula(request, text, "--grid") for text in (first, second))
            found = two_way(
                request, _watched(request, on), a, b, whole("steps", steps, 2, MAX_STEPS)
            )
        return Result(request, provenance, found, views.of_two_way)

    def scenarios(
        self,
        changes: Changes = None,
        *,
        show: Names = (),
        where: Slice = None,
        compare: Compare = None,
    ) -> Result:
        """The base case and every scenario, side by side."""
        with self._asking(changes, None, show, where, compare) as (request, provenance):
            require_decision_to_compare(request)
            found = side_by_side(request)
        return Result(request, provenance, found, views.of_scenarios)

    def threshold(
        self,
        param: str,
        changes: Changes = None,
        *,
        scenario: Names | None = None,
        where: Slice = None,
        compare: Compare = None,
        on: str | None = None,
        equals: float | None = None,
        between: tuple[float, float] | None = None,
    ) -> Result:
        """The values of `param` at which the decision changes, or the result `on` `equals` a level."""
        from modelspec.analysis.dsa.break_even import break_even

        with self._asking(changes, scenario, where=where, compare=compare) as (request, provenance):
            level, varied = (
                0.0 if on and equals is None else equals,
                formula(request, param, "--param"),
            )
            found = break_even(request, _watched(request, on), varied, level, between)
        return Result(request, provenance, found, views.of_break_even)

    def check(self, changes: Changes = None) -> list[Check]:
        """Evaluate the base case and every scenario, and say how each `expect` line came out."""
        with self._asking(changes, None) as (request, _):
            return expectations.check(request)

    def verify(
        self, changes: Changes = None, *, scenario: Names | None = None, where: Slice = None
    ) -> Verification:
        """A reviewer's tests."""
        from modelspec.analysis.verify import verify

        with self._asking(changes, scenario, where=where) as (request, provenance):
            found = verify(request)
        return Verification(request, provenance, found)

    def explain(
        self,
        name: str,
        changes: Changes = None,
        *,
        scenario: Names | None = None,
        where: Slice = None,
        depth: int | None = None,
    ) -> Report:
        """Where a named value, or any formula, comes from."""
        from modelspec.analysis.explain import explain

        levels = math.inf if depth is None else whole("depth", depth, 0)
        with self._asking(changes, scenario, where=where) as (request, provenance):
            require_a_subgroup(request, phrase("an explanation"))
            steps = explain(request, formula(request, name, "--name"), levels)
        return Report(request, provenance, steps, views.of_explanation)

    def card(
        self,
        changes: Changes = None,
        *,
        scenario: Names | None = None,
        where: Slice = None,
        compare: Compare = None,
        html: bool = False,
        **settings: Unpack[CardSettings],
    ) -> str:
        """The model card, as Markdown with no pictures, or as a whole page of HTML."""
        with self._asking(changes, scenario, where=where, compare=compare) as (request, provenance):
            require_decision_to_compare(request)
            require_a_subgroup(request, phrase("a card"))
            return make_card(request, provenance, "html" if html else "markdown", None, settings)[
                0
            ].decode()

    def card_files(
        self,
        path: str | os.PathLike[str],
        changes: Changes = None,
        *,
        scenario: Names | None = None,
        where: Slice = None,
        compare: Compare = None,
        each: str | None = None,
        plots: str | os.PathLike[str] | None = None,
        **settings: Unpack[CardSettings],
    ) -> dict[Path, bytes]:
        """What to write for a card at `path`, or for one at `each` label of a dimension."""
        with self._asking(changes, scenario, where=where, compare=compare) as (request, provenance):
            require_decision_to_compare(request)
            require_a_subgroup(request, phrase("a card"))
            folder = None if plots is None else Path(plots)
            return card_files(request, provenance, Path(path), each, folder, settings)

    def workbook(
        self,
        path: str | os.PathLike[str],
        changes: Changes = None,
        *,
        scenario: Names | None = None,
        where: Slice = None,
        draws: int | None = None,
        seed: int = 1,
        lang: str | None = None,
    ) -> None:
        """Write the model as an Excel workbook of live formulas, with any `draws` of `psa`."""
        from modelspec.api.workbook import write_workbook

        count = 0 if draws is None else whole("draws", draws, 1)
        with self._asking(changes, scenario, where=where) as (request, provenance):
            provenance |= {"seed": whole("seed", seed, 0), "draws": count} if count else {}
            write_workbook(request, provenance, Path(path), lang)

    def to_json(self) -> str:
        """The checked spec, as the later stages see it."""
        with guarded():
            return self._spec.to_json() + "\n"

    def _program_listing(self, changes: Changes = None) -> str:
        """What `check --program` prints. Its layout may change, so it is not public."""
        from modelspec.program.listing import listing

        with self._asking(changes, None) as (request, _):
            return listing(Case.of(request).program)


def _seed(given: int | None) -> int:
    return secrets.randbelow(10**9) if given is None else whole("seed", given, 0)


def _watched(request: Request, on: str | None) -> ir.Formula | None:
    return formula(request, on, "--on") if on else None
