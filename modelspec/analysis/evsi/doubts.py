"""The warnings on the value of a study."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from modelspec import ir
from modelspec.analysis.case import Case
from modelspec.analysis.evsi.dependence import FEWEST_IN_SAMPLE, Rows
from modelspec.analysis.evsi.estimate import Doubt
from modelspec.analysis.evsi.regression import MOST_INPUTS
from modelspec.analysis.psa.regression import DRAWS_A_TERM
from modelspec.diagnostics import (
    Code,
    Diagnostic,
    ModelError,
    error,
    figure,
    grouped,
    listed,
    phrase,
)
from modelspec.results.evsi import Appraisal
from modelspec.results.scale import COST, EFFECT

_MOST_COHORTS = 100  # a `population` above this is hardly a number of years
_MOST_PLACES = 3
_MORE_DRAWS = phrase("use more draws")
_FEWER_DATA = phrase("if you can, give the study fewer data that say the same, such as a total")


def warn_of_appraisals(
    case: Case,
    study: ir.Study,
    appraisals: Sequence[Appraisal],
    doubts: Sequence[Mapping[float, Doubt | None]],
) -> None:
    """`doubts` has those of each appraisal, by size. Decisions with the same warning share it."""
    places = defaultdict[tuple[str, str], list[str]](list)
    for appraisal, own in zip(appraisals, doubts, strict=True):
        place = ", ".join(f'{dim} "{label}"' for dim, label in appraisal.at.items())
        found = [*_of_estimates(study.name, own), *_of_trend(appraisal), *_of_best_size(appraisal)]
        for texts in found:
            places[texts].append(place)
    for (message, hint), own_places in places.items():
        where = "; ".join(own_places[:_MOST_PLACES])
        if (more := len(own_places) - _MOST_PLACES) > 0:
            where = phrase("{places}; and {count} more", places=where, count=more)
        warning = Diagnostic(Code.DOUBTFUL_STUDY.value, study.span, message, hint, where=where)
        case.request.problems.extend([warning])


def _sizes(sizes: Iterable[float]) -> str:
    return listed(map(figure, sizes))


def _of_estimates(name: str, doubts: Mapping[float, Doubt | None]) -> Iterator[tuple[str, str]]:
    def having(doubt: Doubt) -> str:
        sizes = [size for size, own in doubts.items() if own == doubt]
        return _sizes(sizes) if sizes else ""

    if sizes := having("missed"):
        message = phrase(
            "the regression misses some of what `{name}` would show, so its value is too low at size {sizes}",
            name=name,
            sizes=sizes,
        )
        yield message, _FEWER_DATA
    if sizes := having("unchecked"):
        message = phrase(
            "`{name}` has too many interacting data to check, so its value may be too low at size {sizes}",
            name=name,
            sizes=sizes,
        )
        yield message, _FEWER_DATA
    if sizes := having("overfitted"):
        message = phrase(
            "the regression fits much noise in the data of `{name}`, so its value is rough at size {sizes}",
            name=name,
            sizes=sizes,
        )
        yield message, _MORE_DRAWS
    if sizes := having("few_draws"):
        message = phrase(
            "a few draws give most of the value of `{name}` at size {sizes}, so its error is rough",
            name=name,
            sizes=sizes,
        )
        yield message, _MORE_DRAWS


def _of_trend(appraisal: Appraisal) -> Iterator[tuple[str, str]]:
    for i, small in enumerate(appraisal.sizes):
        for large in appraisal.sizes[i + 1 :]:
            if small.evsi.value - large.evsi.value > 3 * (small.evsi.mc_se + large.evsi.mc_se):
                message = phrase(
                    "`{name}` is worth less at size {large} than at size {small}",
                    name=appraisal.study,
                    large=figure(large.size),
                    small=figure(small.size),
                )
                yield message, phrase("check that its data grow more precise with its size")
                return


def _of_best_size(appraisal: Appraisal) -> Iterator[tuple[str, str]]:
    if not (best := appraisal.best):
        return
    name, sizes = appraisal.study, [one.size for one in appraisal.sizes]
    net = appraisal.sizes[sizes.index(best.size)].enbs
    assert net
    each = (one.enbs for one in appraisal.sizes if one.enbs)
    if net.value < 2 * net.mc_se and any(one.value > -2 * one.mc_se for one in each):
        message = phrase("the draws cannot tell whether `{name}` is worth its cost", name=name)
        yield message, _MORE_DRAWS
    elif best.is_worth_doing and best.close:
        message = phrase(
            "the draws cannot tell the best size of `{name}`, {size}, from {others}",
            name=name,
            size=figure(best.size),
            others=_sizes(best.close),
        )
        yield message, phrase("these sizes are about as good; more draws may tell them apart")
    if len(sizes) > 1 and best.size == sizes[-1] and (best.is_worth_doing or not best.close):
        message = phrase(
            "the net benefit of `{name}` is greatest at the largest size tried", name=name
        )
        yield message, phrase("add larger `sizes`")
    elif len(sizes) > 1 and best.size == sizes[0] and best.is_worth_doing:
        message = phrase(
            "the net benefit of `{name}` is greatest at the smallest size tried", name=name
        )
        yield message, phrase("add smaller `sizes`")


def warn_of_irrelevance(case: Case, study: ir.Study) -> None:
    message = phrase(
        "the data of `{name}` share no drawn parameter with the decision, so it is worth 0",
        name=study.name,
    )
    hint = phrase("let the data's distributions read the parameters that the study would measure")
    case.request.problems.add(Code.DOUBTFUL_STUDY, study.span, message, hint)


def warn_of_double_counting(case: Case, study: ir.Study, population: float) -> None:
    """`population` is the largest that the study has."""
    totals = [people for side in (COST, EFFECT) if (people := case.units.scales.get(side))]
    # The number of people is NaN if all that is known is that the amounts are totals.
    is_many = any(one.is_open or not (one.start.values <= 1).all() for one in totals)
    if not (study.population and is_many):
        return
    counted = {name for one in totals for name in one.parameters.get("start", ())}
    if population > _MOST_COHORTS or counted & set(ir.names_used([study.population])):
        message = phrase(
            "the decision's cost and effect are already totals, and this counts them {times} times",
            times=grouped(round(population)),
        )
        hint = phrase(
            "give the number of such groups, as in `annuity(10, rate: 3.5%)`, and not of people"
        )
        case.request.problems.add(Code.DOUBTFUL_STUDY, study.population.span, message, hint)


def warn_of_rows(
    case: Case, study: ir.Study, tables: Iterable[Rows], allowed_for: Rows | None
) -> None:
    """Of the tables of draws that the study's data read, but whose rows its value takes as exact."""
    for table in (table for table in tables if table is not allowed_for):
        message = phrase(
            "the {count} rows of {table} count as all that is possible, so `{name}` may reveal a whole row",
            count=grouped(table.count),
            table=f"`{table.dimension}`" if table.dimension else "`calibration:`",
            name=study.name,
        )
        hint = phrase(
            "if they are a sample, the value is too high: use one table, of far more than {count} rows",
            count=FEWEST_IN_SAMPLE,
        )
        case.request.problems.add(Code.DOUBTFUL_STUDY, study.span, message, hint)


def too_many_data(study: ir.Study, inputs: int) -> ModelError:
    if inputs > MOST_INPUTS:
        message = phrase(
            "`{name}` has {inputs} separate data, and the limit is {most}",
            name=study.name,
            inputs=grouped(inputs),
            most=grouped(MOST_INPUTS),
        )
        return error(Code.LIMIT, study.span, message, _FEWER_DATA)
    message = phrase(
        "`{name}` needs {needed} draws, for {inputs} separate data",
        name=study.name,
        needed=grouped((inputs + 1) * DRAWS_A_TERM),
        inputs=grouped(inputs),
    )
    return error(Code.REQUEST, study.span, message, _MORE_DRAWS)
