"""The forms in which each analysis can be reported. Each form is made only if it is asked for."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from modelspec.arrays import LabelledArray
from modelspec.report import (
    arrays,
    break_even,
    dsa,
    explanation,
    grid,
    history,
    noise,
    psa,
    psa_scenarios,
    results,
    scenarios,
    traces,
    verification,
)
from modelspec.report.budget.psa import budget_psa_scenario_tables, budget_psa_tables
from modelspec.report.budget.records import budget_sheets
from modelspec.report.budget.tables import budget_scenario_tables, budget_tables
from modelspec.report.labeller import Labeller
from modelspec.report.picture import Picture
from modelspec.report.records import Records, free_column
from modelspec.report.scale import units_across
from modelspec.report.tables import Table
from modelspec.results.base_case import Evaluation, Scenarios, Units
from modelspec.results.history import History
from modelspec.results.psa.summary import PsaScenarios, PsaSummary
from modelspec.results.request import Request
from modelspec.results.review import Step, Verdicts
from modelspec.results.sensitivity import BreakEven, OneWay, TwoWay
from modelspec.results.traces import PathTrace


@dataclass(frozen=True)
class Views:
    tables: Callable[[Labeller], list[Table]]  # rounded, for reading
    records: Callable[[], Records]  # one long table with every digit
    arrays: Callable[[], Mapping[str, LabelledArray]]
    pictures: Callable[[Labeller], list[Picture]] = lambda _: []
    # Every number of the records, where `arrays` has only the main ones.
    all_arrays: Callable[[], Mapping[str, LabelledArray]] | None = None
    # Sheets laid out for reading, by the keys of their titles. A workbook starts with them.
    sheets: Callable[[Labeller], dict[str, Records]] = lambda _: {}
    units: Units = field(default_factory=Units)  # which say whom the records count


def of_base_case(found: Evaluation, request: Request) -> Views:
    def pictures(labeller: Labeller) -> list[Picture]:
        from modelspec.report.plots.base_case import result_pictures
        from modelspec.report.plots.budget import budget_pictures

        general = result_pictures(found, request.shown, labeller)
        return general + budget_pictures(found.budget, labeller)

    def tables(labeller: Labeller) -> list[Table]:
        general = results.result_tables(found, labeller)
        sample = noise.sample_tables(found.sample, labeller.words)
        return sample + general + budget_tables(found.budget, request, labeller)

    records = partial(results.result_records, found, request.spec)
    values = partial(results.arrays_with_errors, found, request.spec)
    sheets = partial(budget_sheets, found.budget, request)
    return Views(tables, records, lambda: found.results, pictures, values, sheets, found.units)


def of_trace(paths: Sequence[PathTrace], request: Request) -> Views:
    def pictures(labeller: Labeller) -> list[Picture]:
        from modelspec.report.plots.traces import trace_pictures

        return trace_pictures(paths, labeller)

    records = partial(traces.trace_records, paths, request.spec)
    tables = partial(traces.trace_tables, paths)
    clocks, error = (
        ["time", "elapsed"],
        free_column("mc_se", [*request.spec.dims, *request.spec.outcomes]),
    )
    return Views(tables, records, lambda: arrays.by_name(records(), clocks, error), pictures)


def of_history(found: History, request: Request) -> Views:
    records = partial(history.history_records, found, request)
    tables = partial(history.history_tables, found, request)
    return Views(tables, records, lambda: arrays.by_row(records()))


def of_psa(found: PsaSummary, request: Request) -> Views:
    def pictures(labeller: Labeller) -> list[Picture]:
        from modelspec.report.plots.budget import budget_pictures
        from modelspec.report.plots.psa import psa_pictures

        general = psa_pictures(found, request.where, labeller)
        return general + budget_pictures(found.budget, labeller)

    def tables(labeller: Labeller) -> list[Table]:
        general = psa.psa_tables(found, request.where, labeller)
        return general + budget_psa_tables(found.budget, request, labeller)

    return Views(
        tables,
        partial(psa.psa_records, found, request),
        partial(_means, found),
        pictures,
        lambda: arrays.of_estimates(psa.all_estimates(found, request)),
        units=found.units,
    )


def _means(found: PsaSummary) -> dict[str, LabelledArray]:
    return {name: columns["mean"] for name, columns in found.rows.items()}


def of_psa_scenarios(found: PsaScenarios, request: Request) -> Views:
    def means() -> dict[str, LabelledArray]:
        return arrays.of_scenarios({n: _means(own) for n, own in found.items()}, request)

    def all_arrays() -> dict[str, LabelledArray]:
        each = {n: arrays.of_estimates(psa.all_estimates(own, request)) for n, own in found.items()}
        return arrays.of_scenarios(each, request)

    def tables(labeller: Labeller) -> list[Table]:
        general = psa_scenarios.psa_scenario_tables(found, labeller)
        return general + budget_psa_scenario_tables(found, request, labeller)

    records = partial(psa_scenarios.psa_scenario_records, found, request)
    return Views(tables, records, means, all_arrays=all_arrays, units=units_across(found))


def of_one_way(found: OneWay, request: Request) -> Views:
    def pictures(labeller: Labeller) -> list[Picture]:
        from modelspec.report.plots.dsa import tornado_pictures

        return tornado_pictures(found, request.where, labeller)

    return Views(
        partial(dsa.one_way_tables, found, request),
        partial(dsa.one_way_records, found, request),
        partial(arrays.of_one_way, OneWay(found.tornadoes[:1]), request),
        pictures,
        partial(arrays.of_one_way, found, request),
        units=found.tornadoes[0].target.units,
    )


def of_two_way(found: TwoWay, request: Request) -> Views:
    def pictures(labeller: Labeller) -> list[Picture]:
        from modelspec.report.plots.dsa import grid_pictures

        return grid_pictures(found, request.where, labeller)

    return Views(
        partial(grid.two_way_tables, found, request),
        partial(grid.two_way_records, found, request),
        partial(arrays.of_two_way, TwoWay(found.grids[:1]), request),
        pictures,
        partial(arrays.of_two_way, found, request),
        units=found.grids[0].target.units,
    )


def of_scenarios(found: Scenarios, request: Request) -> Views:
    def all_arrays() -> dict[str, LabelledArray]:
        each = {name: results.arrays_with_errors(own, request.spec) for name, own in found.items()}
        return arrays.of_scenarios(each, request)

    def tables(labeller: Labeller) -> list[Table]:
        general = scenarios.scenario_tables(found, labeller)
        sample = noise.sample_tables(found[None].sample, labeller.words)
        return sample + general + budget_scenario_tables(found, request, labeller)

    return Views(
        tables,
        partial(scenarios.scenario_records, found, request.spec),
        lambda: arrays.of_scenarios({name: own.results for name, own in found.items()}, request),
        all_arrays=all_arrays,
        units=units_across(found),
    )


def of_break_even(found: BreakEven, request: Request) -> Views:
    return Views(
        partial(break_even.break_even_tables, found),
        partial(break_even.break_even_records, found, request.spec),
        partial(arrays.of_break_even, found, request),
        units=found.target.units,
    )


def of_verification(found: Verdicts, request: Request) -> Views:
    records = partial(verification.verification_records, found, request.spec)
    tables = partial(verification.verification_list, found)
    return Views(tables, records, lambda: arrays.by_row(records()))


def of_explanation(steps: Sequence[Step], request: Request) -> Views:
    records = partial(explanation.explanation_records, steps, request.spec)
    tables = partial(explanation.explanation_tables, steps)
    return Views(tables, records, lambda: arrays.by_row(records()))
