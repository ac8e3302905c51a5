"""The model at its parameters' base values."""

from dataclasses import replace

from modelspec import ir
from modelspec.analysis.budget import budget_impact
from modelspec.analysis.case import Case
from modelspec.analysis.ratios import reported
from modelspec.analysis.sampling import Sampling, sample_of
from modelspec.analysis.uncertainty import uncertainty
from modelspec.arrays import LabelledArray, narrowed
from modelspec.backends.engine import Run
from modelspec.functions.frontier import POOLED
from modelspec.lower import Extras
from modelspec.program import Node
from modelspec.results.base_case import BaseCase, Evaluation
from modelspec.results.comparison import compare
from modelspec.results.evidence import direct_columns
from modelspec.results.request import Request


def evaluate(request: Request) -> Evaluation:
    case = Case.of(request)
    return evaluation(case, case.run(check_intervals=False))


def evaluation(case: Case, run: Run) -> Evaluation:
    decision = {name: run.labelled(node) for name, node in case.program.decision.items()}
    found = Evaluation(
        reported(case, run, case.program.outputs),
        compare(decision, case.request.where, case.request.compare),
        case.units,
        budget_impact(case, run),
        sample_of(case.program),
    )
    return _judged_against_chance(case, run, found) if found.sample else found


def _judged_against_chance(case: Case, run: Run, found: Evaluation) -> Evaluation:
    """Gives the decision its errors, and warns of whatever chance could change."""
    from modelspec.analysis import noise_warnings  # which a cohort does without
    from modelspec.analysis.noisy_decision import noisy_comparisons
    from modelspec.analysis.unseen import unseen_differences

    sampling = Sampling(run)
    unseen = list(unseen_differences(sampling, case.spec.outcomes))
    noisy = noisy_comparisons(case, sampling, found.comparisons, unseen)
    comparisons = [one.with_errors() for one in noisy]
    noise_warnings.warn_of_unseen(case, unseen)
    noise_warnings.warn_of_decision(case, comparisons)
    noise_warnings.warn_of_results(case, sampling, found.results, noisy)
    return replace(found, comparisons=comparisons)


def quoted_formulas(spec: ir.Spec) -> list[ir.Formula]:
    """The formulas whose values the card's prose quotes."""
    pieces = (piece for prose in spec.card.values() for piece in prose.pieces)
    return [piece.formula for piece in pieces if isinstance(piece, ir.Quotation)]


def stated_rates(spec: ir.Spec) -> list[ir.Formula]:
    """The discount rates of the model and of its outcomes."""
    return [r for r in (spec.header.discount, *(o.discount for o in spec.outcomes.values())) if r]


def described_formulas(spec: ir.Spec) -> Extras:
    """Those whose values a card states, besides the named ones."""
    # A rate may read `elapsed`, and a column in a part that nobody enters need not exist.
    optional = [*stated_rates(spec), *direct_columns(spec)]
    return Extras(formulas=quoted_formulas(spec), optional=optional)


def describe_base_case(request: Request) -> BaseCase:
    """The results, and with them the value of every input."""
    from modelspec.analysis.dynamics import mixed_dimensions  # which `eval` does without

    spec, extras = request.spec, described_formulas(request.spec)
    case, columns = Case.of(request, extras), direct_columns(spec)
    program, run = case.program, case.run()
    # The pooled decision rests on the inputs of every subgroup, and so do groups that mix.
    subgroups = spec.decision.subgroups if spec.decision else ()
    where = {d: own for d, own in request.where.items() if not (d in subgroups and POOLED in own)}
    mixed = mixed_dimensions(program)
    where = {d: own for d, own in where.items() if d not in mixed}
    of_inputs = replace(case, request=replace(request, where=where))

    def value(node: Node) -> LabelledArray:
        return narrowed(run.labelled(node), where)

    def values(formulas: list[ir.Formula], shown: Case) -> dict[str, LabelledArray]:
        texts = map(ir.formula_text, formulas)
        return reported(
            shown, run, {t: program.formulas[t] for t in texts if t in program.formulas}
        )

    timing: dict[str, tuple[set[float], set[float]]] = {}
    for *_, process in program.entries:
        lengths, counts = timing.setdefault(process.name, (set(), set()))
        lengths.update(value(process.timeline.cycle_length).values.ravel().tolist())
        if not process.timeline.count.individual:
            counts.update(value(process.timeline.count).values.ravel().tolist())
    return BaseCase(
        evaluation(case, run),
        reported(of_inputs, run, program.inputs),
        {name: (value(low), value(high)) for name, (low, high) in program.ranges.items()},
        values([*extras.formulas, *stated_rates(spec)], case),
        timing,
        values([*columns], of_inputs),
        {name: uncertainty(name, run, where) for name in program.distributions},
    )
