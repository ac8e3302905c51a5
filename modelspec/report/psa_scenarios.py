"""The probabilistic analyses of all the scenarios, side by side."""

from modelspec.arrays import places
from modelspec.ir import DECISION_ROWS
from modelspec.report import estimates, pairs, psa, scenarios
from modelspec.report.budget.records import without_budget_rows
from modelspec.report.crossings import repair_tables
from modelspec.report.decision import DecisionWords
from modelspec.report.labeller import Labeller
from modelspec.report.layout import has_full_titles, key_columns, too_many_note
from modelspec.report.records import Records, from_rows
from modelspec.report.scale import ScaleWords, units_across, with_scale
from modelspec.report.sections import other_sections, outcome_sections
from modelspec.report.tables import Table, from_columns
from modelspec.results.psa.estimates import COLUMNS
from modelspec.results.psa.summary import PsaScenarios
from modelspec.results.request import Request


def psa_scenario_tables(found: PsaScenarios, labeller: Labeller) -> list[Table]:
    spec, words, base = labeller.spec, labeller.words, found[None]
    run = psa.how_it_ran(base, labeller)
    tables = [Table("", notes=[f"{run} {words('psa.shared_draws')}"])]
    units = units_across(found)
    scale = ScaleWords(labeller, units)
    tables += scale.people_tables()
    left_out = [*DECISION_ROWS, "p_best", "evpi", *base.evppi_inputs] if spec.decision else []
    if spec.decision:
        comparisons = {name: summary.comparisons for name, summary in found.items()}
        decision = DecisionWords(labeller, units)
        rows = scenarios.contests_and_pairs(comparisons, labeller)
        tables += scenarios.decision_tables(comparisons, units, labeller)
        tables += pairs.spread_tables(*rows, decision)
        tables += [_choice_table(found, decision)] if "p_best" in base.rows else []
    if note := too_many_note({name: base.rows[name]["mean"] for name in spec.outcomes}, labeller):
        tables, left_out = tables + note, [*left_out, *spec.outcomes]
    results = {n: e for n, e in without_budget_rows(base.rows, spec).items() if n not in left_out}
    sections = outcome_sections(results, scale) + other_sections(results, labeller)
    names = (
        [n for group in sections for n in group.members] if has_full_titles(labeller) else results
    )
    tables += [table for name in names for table in _result_tables(found, name, scale)]
    tables.append(Table("", notes=estimates.averaging_notes(results, labeller)))
    return tables + repair_tables({name: own.repairs for name, own in found.items()}, labeller)


def _choice_table(found: PsaScenarios, decision: DecisionWords) -> Table:
    """Each strategy's chance of being best, and the value of information."""
    labeller, words, base = decision.labeller, decision.words, found[None]
    rows = scenarios.by_labels({name: summary.comparisons for name, summary in found.items()})

    def column(name: str, **more: str) -> list[tuple[float, float]]:
        """Blank for the EVPPI of a parameter that a scenario does not draw."""
        return [estimates.estimate_at(found[s].rows.get(name), c.labels | more) for s, c in rows]

    titles = [scenarios.scenario_title(name, labeller) for name, _ in rows]
    numbers = [
        (labeller.strategy(name), estimates.chances(column("p_best", strategy=name), labeller))
        for name in base.rows["p_best"]["mean"].labels["strategy"]
    ]
    numbers.append((decision.money("psa.evpi"), estimates.amounts(column("evpi"), labeller, 4)))
    for row, group in {n: g for own in found.values() for n, g in own.evppi_inputs.items()}.items():
        heading = words("psa.evppi_of", names=words.listed(map(labeller.name, group)))
        numbers.append((heading, estimates.amounts(column(row), labeller, 4)))
    keys = pairs.place_columns([comparison for _, comparison in rows], titles, labeller)
    return from_columns(decision.titled_evpi(words("psa.by_scenario")), keys, numbers)


def _result_tables(found: PsaScenarios, name: str, scale: ScaleWords) -> list[Table]:
    """One result, with the scenarios together at each of its labels."""
    labeller, rows = scale.labeller, []
    for scenario, summary in found.items():
        estimate = summary.rows[name]
        if name not in labeller.spec.outcomes:
            estimate = estimates.without_zero_estimate(estimate, labeller.spec.comparator)
        each, labels = estimates.each_element(estimate, labeller), estimate["mean"].labels
        rows += [(at, scenario, each[i]) for i, (at, _) in places(labels, {}).items()]
    order = {key: i for i, key in enumerate(dict.fromkeys((*at.items(),) for at, *_ in rows))}
    rows.sort(key=lambda row: order[*row[0].items(),])
    keys = key_columns([at for at, *_ in rows], labeller)
    titles = [scenarios.scenario_title(scenario, labeller) for _, scenario, _ in rows]
    keys.append((labeller.words("fact.scenario"), titles))
    cells = estimates.estimate_cells([estimate for *_, estimate in rows], labeller)
    numbers = zip(estimates.estimate_headings(labeller), zip(*cells, strict=True), strict=True)
    title = with_scale(labeller.heading(name), scale.of(name))
    return [from_columns(title, keys, numbers)] if rows else []


def psa_scenario_records(found: PsaScenarios, request: Request) -> Records:
    """The rows of `psa` for every scenario. The base case has no scenario name."""
    dims, rows = request.spec.dims, []
    for scenario, summary in found.items():
        for row in psa.psa_records(summary, request).rows:
            at = {dim: row[dim] for dim in dims if dim in row}
            rows.append((row["name"], at, [scenario, *map(row.get, COLUMNS)]))
    return from_rows(rows, dims, ("scenario", *COLUMNS))
