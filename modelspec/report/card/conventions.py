"""How the model counts time and discounts, in words."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from modelspec import ir
from modelspec.report.card.durations import duration, rough_duration, span
from modelspec.report.card.individuals import method
from modelspec.report.card.population import Population
from modelspec.report.card.selection import parts_shown
from modelspec.report.labeller import Labeller
from modelspec.results.base_case import BaseCase
from modelspec.results.request import Request
from modelspec.results.selection import strategies_shown


def conventions(
    base_case: BaseCase, request: Request, labeller: Labeller, population: Population
) -> list[str]:
    """Paragraphs on the timing of each Markov model and partition, of payoffs, and of discounting."""
    words, paragraphs = (
        labeller.words,
        [*method(request.spec, labeller.words), *population.people()],
    )
    parts = {part.name: part for part in parts_shown(request)}
    models = []
    for name, (lengths, counts) in base_case.timing.items():
        if isinstance(model := parts.get(name), ir.CohortModel):
            paragraphs.append(" ".join(_cycles(model, lengths, counts, population)))
            models.append(model)
    paragraphs += population.rules()
    if any(isinstance(model, ir.Markov) and model.tracks for model in models):
        paragraphs.append(words("microsimulation.set_rule"))
    paragraphs += dict.fromkeys(words(key) for model in models for key in _payoff_rules(model))
    bodies = [
        *strategies_shown(request),
        *(part for part in parts.values() if isinstance(part, ir.Tree)),
    ]
    if ir.payoffs_in(*bodies):
        paragraphs.append(words("timing.trees"))
    # In a state or a `while`, `for` ends a course of doses. On a move, it makes a stream.
    states = (s for part in parts.values() if isinstance(part, ir.Markov) for s in part.states)
    moves = (branch for state in states for branch in state.body.branches)
    if any(payoff.lasting for payoff in ir.payoffs_in(*bodies, *moves)):
        paragraphs.append(words("timing.streams"))
    return [*paragraphs, *_discounting(base_case, labeller)]


def _cycles(
    model: ir.CohortModel,
    lengths: Collection[float],
    counts: Collection[float],
    population: Population,
) -> Iterator[str]:
    """Yield sentences on a model's cycles, starting states, counting and discounting."""
    labeller, words, is_markov = population.labeller, population.words, isinstance(model, ir.Markov)
    name, has_own = labeller.title(model), model.name in population.dynamics.own_horizons
    length = span((duration(length, words) for length in sorted(lengths)), words)
    if has_own:
        horizon = ir.formula_text(model.horizon)
        yield words("microsimulation.own_horizon", name=name, length=length, horizon=horizon)
    else:
        count = span((words.number(count) for count in sorted(counts)), words)
        key = "timing.cycles" if is_markov else "timing.partition_cycles"
        yield words(key, name=name, count=count, length=length)
    if isinstance(model, ir.Markov):
        yield from population.start(model)
    elif not has_own and len(lengths) == 1 and min(lengths) != 1:
        horizons = (rough_duration(count * min(lengths), words) for count in sorted(counts))
        yield words("timing.horizon", horizon=span(horizons, words))
    yield words(
        f"timing.count_{model.count}",
        name=ir.formula_text(model.weights) if model.weights else "",
    )
    yield words(f"timing.discount_{model.discount_at or ('usual' if is_markov else 'partition')}")


def _payoff_rules(model: ir.CohortModel) -> Iterator[str]:
    """Yield the keys of the sentences on who is paid, and when, that this model's payoffs need."""
    in_states = [payoff for state in model.states for payoff in state.body.payoffs]
    shared, is_markov = ir.payoffs_in(*model.whiles), isinstance(model, ir.Markov)
    if not is_markov and any(payoff.on_entry for payoff in in_states):
        yield "timing.partition_entry"
    if any(one.states is None for one in model.whiles):
        yield "timing.while_curve"
    if any(payoff.every for payoff in (*in_states, *shared)):
        yield "timing.doses"
    if is_markov and any(payoff.every for payoff in in_states):
        yield "timing.doses_in_state"


def _discounting(base_case: BaseCase, labeller: Labeller) -> Iterator[str]:
    """Yield a sentence for each discount rate, which names the outcomes that use it."""
    spec, words, groups = labeller.spec, labeller.words, defaultdict(list)

    def rate(formula: ir.Formula | None) -> str:
        """Write a rate as a percentage if it has one value, or else as its formula.

        A rate that is zero or absent gives an empty string.
        """
        text = ir.formula_text(formula) if formula else ""
        values = (
            set(base_case.quoted[text].values.ravel().tolist()) if text in base_case.quoted else ()
        )
        if len(values) != 1:
            return text
        (value,) = values
        return value if isinstance(value, str) else words.percent(value, 5) if value else ""

    default_rate = rate(spec.header.discount)
    for name, outcome in spec.outcomes.items():
        ignores_default = outcome.discount or outcome.kind.name == "count"
        own = rate(outcome.discount) if ignores_default else default_rate
        groups[own].append(labeller.name(name))
    for own, names in groups.items():
        yield words(
            "timing.discounted" if own else "timing.undiscounted",
            rate=own,
            names=words.listed_labels(names),
        )
    if spec.header.discount and not groups:
        yield words("timing.rate", rate=default_rate or words.percent(0))
    if not spec.header.discount and not groups:
        yield words("timing.no_rate")
