"""Values each study at each of its sizes, on the draws of the probabilistic analysis."""

from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from modelspec import ir
from modelspec.analysis.case import Case
from modelspec.analysis.cohorts_only import require_cohort
from modelspec.analysis.evsi import doubts, net_benefit
from modelspec.analysis.evsi.dependence import FEWEST_IN_SAMPLE, Rows, sources, tables_of_draws
from modelspec.analysis.evsi.estimate import TooManyData, Value, perfect_value, sample_values
from modelspec.analysis.evsi.plans import Plan, data_nodes, planned, studies_asked
from modelspec.analysis.evsi.samples import DatumDraws, simulated
from modelspec.analysis.posterior.doubts import of_shares
from modelspec.analysis.psa.crossings import summarised_repairs, warn_of_repairs, with_repairs
from modelspec.analysis.psa.draws import simulate
from modelspec.analysis.psa.sampler import Sampler
from modelspec.analysis.psa.summary import decision_draws, warn_of_undrawn
from modelspec.arrays import Array, LabelledArray, aligned, as_label, places
from modelspec.diagnostics import Code, error, phrase
from modelspec.functions.likelihoods import LARGEST_COUNT, LIKELIHOODS
from modelspec.program import Node
from modelspec.program.evidence import Design
from modelspec.program.frozen import FrozenMap
from modelspec.results.evsi import Amount, Appraisal, AtSize, StudyValues
from modelspec.results.request import Request

FEWEST_DRAWS, MOST_DRAWS = 100, 1_000_000
_LARGEST = 1e30


@dataclass(frozen=True)
class _Draws:
    """What all the studies share."""

    seed: int
    count: int
    of: Callable[[Node], LabelledArray]
    places: Sequence[Mapping[str, str]]  # the labels of each decision that is shown
    benefits: Sequence[Array]  # for each of those, by strategy and draw
    tables: Mapping[str, Rows]


@dataclass(frozen=True)
class _Task:
    """A study at one size, in a form that another process can take."""

    study: ir.Study
    size: float
    data: Mapping[str, DatumDraws]  # empty if they say nothing of the decision
    rows: Array  # the same for draws that share a row of a table of draws
    # For each decision, in each draw.
    costs: Sequence[Array | None]
    populations: Sequence[Array | None]
    # Whether the population varies with the data or the net benefit, and so must weight the draws.
    is_entangled: bool


def value_studies(
    request: Request,
    seed: int,
    count: int,
    names: Iterable[str],
    jobs: int,
    progress: Callable[[int], None],
) -> StudyValues:
    """`progress` is told how many more hundredths of the work are done."""
    # 1. Run the base case, and check what is asked before the long part begins.
    hint = phrase("`psa --evppi` gives the most that learning some parameters could be worth")
    require_cohort(request.spec, "evsi", hint)
    case, ruled = with_repairs(Case.of(request))
    program, studies = case.program, studies_asked(case, names)
    required = [
        r for s in studies for design in program.studies[s.name] for r in design.requirements
    ]
    base = case.run([*program.distribution_requirements, *required])
    warn_of_undrawn(case, base)
    plans = [planned(case, study, base) for study in studies]

    # 2. Draw the decision, and the values from which the data arise.
    outputs = {f"#{node.id}": node for plan in plans for node in plan.nodes}
    outputs |= {name: program.outputs[name] for name in ruled.values()}
    needed = replace(
        program, outputs=FrozenMap(outputs), requirements=(*program.requirements, *required)
    )
    sampler = Sampler(needed, seed, base)
    by_node = simulate(sampler, count, jobs, None, _in_hundredths(progress, count, 30))

    def draws_of(node: Node) -> LabelledArray:
        return LabelledArray(by_node.get(node.id, base.by_draw(node)), node.labels)

    repairs = ((pair, draws_of(outputs[name])) for pair, name in ruled.items())
    warn_of_repairs([summarised_repairs(*one, request) for one in repairs], request)
    decision = decision_draws(case, {n: draws_of(x) for n, x in sampler.decision.items()}, jobs)
    decision = decision.of_pair(request.compare) if request.compare else decision
    benefit = np.broadcast_to(decision.benefit, (*decision.benefit.shape[:-1], count))
    shown = places(decision.others, request.where).values()
    benefits = [np.moveaxis(benefit, 0, -2)[index] for _, index in shown]
    tables = tables_of_draws(program, seed, count)
    draws = _Draws(seed, count, draws_of, [at for at, _ in shown], benefits, tables)

    # 3. Value each size of each study.
    tasks = [task for plan in plans for task in _tasks(case, plan, draws)]
    done, valued = _in_hundredths(progress, len(tasks), 70), list[list[_Valued]]()
    with closing(_each_valued(tasks, draws, jobs)) as results:
        for result in results:
            valued.append(result)
            done(1)

    # 4. Compare each study's sizes.
    appraisals = []
    for study in studies:
        own = [found for task, found in zip(tasks, valued, strict=True) if task.study is study]
        appraisals += _appraisals(case, study, draws.places, list(zip(*own, strict=True)))
    return StudyValues(seed, count, appraisals, case.units_varying(program.drawn))


def _in_hundredths(
    progress: Callable[[int], None], steps: int, worth: int
) -> Callable[[int], None]:
    """To be told of some steps, which together are worth so many hundredths."""
    done = 0

    def advance(more: int) -> None:
        nonlocal done
        progress((done + more) * worth // steps - done * worth // steps)
        done += more

    return advance


def _tasks(case: Case, plan: Plan, draws: _Draws) -> Iterator[_Task]:
    program, study, decision = case.program, plan.study, case.spec.decision
    assert decision
    decided = sources(program, [program.decision["net_benefit"]])
    measured = sources(program, (n for design in plan.designs.values() for n in data_nodes(design)))
    if not measured & decided:
        doubts.warn_of_irrelevance(case, study)
    rows = _shared_rows(case, study, draws, measured, decided)
    largest = 0.0
    for size, design in plan.designs.items():
        cost, people = (
            draws.of(node) if node else None for node in (design.cost, design.population)
        )
        costs = [net_benefit.cost_at(cost, at) if cost else None for at in draws.places]
        populations = [
            net_benefit.population_at(people, at, decision) if people else None
            for at in draws.places
        ]
        largest = max(largest, float(people.values.mean(-1).max()) if people else 0)
        counted = sources(program, filter(None, [design.population]))
        data = _data(case, study, design, draws) if measured & decided else {}
        yield _Task(
            study, size, data, rows, costs, populations, bool(counted & (decided | measured))
        )
    doubts.warn_of_double_counting(case, study, largest)


def _shared_rows(
    case: Case, study: ir.Study, draws: _Draws, measured: set[str], decided: set[str]
) -> Array:
    """A table of draws is itself a sample, so more draws of its rows do not remove its error.

    One table is allowed for: the shortest that the data read, or else that the decision reads.
    """
    read, others = ([t for n, t in draws.tables.items() if n in own] for own in (measured, decided))
    samples = ([t for t in tables if t.count >= FEWEST_IN_SAMPLE] for tables in (read, others))
    chosen = min(next(filter(None, samples), []), key=lambda table: table.count, default=None)
    doubts.warn_of_rows(case, study, read, chosen)
    return chosen.taken if chosen else np.arange(draws.count)


def _data(case: Case, study: ir.Study, design: Design, draws: _Draws) -> dict[str, DatumDraws]:
    found = {}
    for datum in study.data:
        likelihood = design.data[datum.name]
        arguments = list(map(draws.of, likelihood.arguments))
        most = LARGEST_COUNT if LIKELIHOODS[likelihood.name].is_count else _LARGEST
        is_tiny = likelihood.name == "normal" and arguments[1].values.min() < 1 / _LARGEST
        if is_tiny or max(np.abs(argument.values).max() for argument in arguments) > most:
            message = phrase("in some draws these data are too large or too precise to simulate")
            hint = phrase("check its powers and exponentials")
            raise error(Code.NO_VALUE, datum.likelihood.span, message, hint)
        if likelihood.name == "binomial":
            span, chances = datum.likelihood.span, arguments[1].values
            case.request.problems.extend(of_shares(span, chances, Code.DOUBTFUL_STUDY))
        labels = dict(sorted(item for argument in arguments for item in argument.labels.items()))
        spread = [LabelledArray(aligned(argument, labels), labels) for argument in arguments]
        found[datum.name] = DatumDraws(likelihood.name, spread)
    return found


@dataclass(frozen=True)
class _Valued:
    """One size of a study, for one decision."""

    shown: AtSize
    evsi: Value
    evpi: Value
    enbs: Value | None


def _each_valued(
    tasks: Sequence[_Task], draws: _Draws, jobs: int
) -> Generator[list[_Valued], None, None]:
    # Only a task's number goes down a pipe, since its arrays may be large.
    work = partial(_valued, tasks, draws.benefits, draws.seed)
    if min(jobs, len(tasks)) > 1:
        from modelspec.analysis.psa.processes import in_processes

        yield from in_processes(work, range(len(tasks)), jobs)
    else:
        yield from map(work, range(len(tasks)))


@np.errstate(all="ignore")
def _valued(
    tasks: Sequence[_Task], benefits: Sequence[Array], seed: int, number: int
) -> list[_Valued]:
    task = tasks[number]
    rows, each = task.rows, list(benefits)
    totals = {}  # for a decision whose population weights the draws, the position of its totals
    for i, people in enumerate(task.populations):
        if task.is_entangled and people is not None:
            totals[i] = len(each)
            each.append(benefits[i] * people)
    perfect = [perfect_value(benefit, rows) for benefit in each]
    sample = [Value.of(np.zeros(1), rows)] * len(each)
    if task.data:
        key = f"study {task.study.name} {as_label(task.size)}"
        try:
            sample = sample_values(simulated(task.data, seed, key, len(rows)), each, rows)
        except TooManyData as failure:
            raise doubts.too_many_data(task.study, failure.args[0]) from None

    found = []
    for i, (cost, people) in enumerate(zip(task.costs, task.populations, strict=True)):
        shown, evsi, enbs = AtSize(task.size, _amount(sample[i])), sample[i], None
        if people is not None:
            times = Value.of(people, rows)
            total, bound = (
                own[totals[i]] if i in totals else net_benefit.product(own[i], times)
                for own in (sample, perfect)
            )
            evsi = replace(evsi, doubt=evsi.doubt or total.doubt)
            shown = replace(
                shown,
                population=_amount(times),
                population_evsi=_amount(total),
                population_evpi=_amount(bound),
            )
            if cost is not None:
                enbs = net_benefit.less(total, spent := Value.of(cost, rows))
                shown = replace(shown, cost=_amount(spent), enbs=_amount(enbs))
        found.append(_Valued(shown, evsi, perfect[i], enbs))
    return found


def _amount(value: Value) -> Amount:
    return Amount(value.mean, value.error)


def _appraisals(
    case: Case,
    study: ir.Study,
    labels: Sequence[Mapping[str, str]],
    valued: Sequence[Sequence[_Valued]],
) -> list[Appraisal]:
    """`valued` is by decision, and then by size."""
    found = []
    for at, own in zip(labels, valued, strict=True):
        sizes, net = [one.shown for one in own], [one.enbs for one in own if one.enbs]
        best = net_benefit.best_size([one.size for one in sizes], net) if net else None
        found.append(Appraisal(study.name, at, _amount(own[0].evpi), sizes, best))
    each = [{one.shown.size: one.evsi.doubt for one in own} for own in valued]
    doubts.warn_of_appraisals(case, study, found, each)
    return found
