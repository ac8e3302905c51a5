"""All that a card is written from, with the secrets blanked out."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from modelspec import ir
from modelspec.arrays import LabelledArray, narrowed
from modelspec.diagnostics import Code, phrase, quoted
from modelspec.report.card.confidential.blank_results import ResultBlanker
from modelspec.report.card.confidential.blank_spec import SpecBlanker
from modelspec.report.card.confidential.figures import SecretFigures, is_telling
from modelspec.report.card.material import Material
from modelspec.report.decision import DecisionWords
from modelspec.report.noise import with_error
from modelspec.report.pairs import place_columns
from modelspec.report.scenarios import scenario_title
from modelspec.report.tables import Table, from_columns
from modelspec.results.base_case import Scenarios
from modelspec.results.card import CardResults
from modelspec.results.request import Request
from modelspec.results.secrets import Dependents, Secrets

_MOST_FIGURES = 200  # of one result; with more, any number in a text would match one by chance


def redacted(material: Material, secrets: Secrets) -> Material:
    results, request, labeller = material.results, material.request, material.labeller
    words, blank = labeller.words, labeller.words("redact.blank")
    figures = SecretFigures(
        _secret_inputs(results, request, secrets), _secret_results(results, secrets), blank
    )
    blanker = SpecBlanker(secrets, figures, blank)
    public = blanker.request(request)
    _warn_of_copies(public, figures)
    labeller = replace(labeller, spec=public.spec)
    blanked = ResultBlanker(secrets, words).results(results)
    decision = DecisionWords(labeller, blanked.base_case.evaluation.units)
    base: Scenarios = {None: results.base_case.evaluation}
    return replace(
        material,
        results=replace(blanked, node_values=blanker.node_values(blanked.node_values)),
        request=public,
        provenance=blanker.provenance(material.provenance, request),
        labeller=labeller,
        increments=_increments(base, secrets, decision),
        scenario_increments=_increments(results.scenarios or {}, secrets, decision),
        lacks_robustness=bool(results.robustness and not blanked.robustness),
    )


def _warn_of_copies(public: Request, figures: SecretFigures) -> None:
    """Of a secret's figures that are still in the spec, and may or may not stand for it."""
    hint = phrase("if it stands for that input, write the input's name, so that it is blanked out")
    if figures.doubts:
        message = phrase(
            "a text of {names} has the same number as a confidential input, and the card shows it",
            names=quoted(figures.doubts),
        )
        public.problems.add(Code.DOUBTFUL_REDACTION, None, message, hint)
    for record in public.spec.records():
        if isinstance(record, ir.Number) and figures.is_input(record.value):
            message = phrase(
                "this is the same number as a confidential input, and the card shows it"
            )
            public.problems.add(Code.DOUBTFUL_REDACTION, record.span, message, hint)


def _numbers(array: LabelledArray) -> list[float]:
    return [x for x in array.values.ravel().tolist() if not isinstance(x, str)]


def _secret_inputs(results: CardResults, request: Request, secrets: Secrets) -> Iterator[float]:
    """Their values, and those that the declarations and the scenarios write for them."""
    spec, inputs = request.spec, results.base_case.inputs
    marked = [param for param in spec.params.values() if param.confidential]
    yield from (x for param in marked if param.name in inputs for x in _numbers(inputs[param.name]))
    changes = (change for scenario in spec.scenarios.values() for change in scenario.changes)
    written: list[ir.Param | ir.Change] = [
        *marked,
        *(change for change in changes if change.name in secrets.declarations),
    ]
    for record in written:
        value = record.base if isinstance(record, ir.Param) else record.formula
        for part in (part for part in ir.descendants(record) if isinstance(part, ir.Number)):
            # The 1 of `1 - discount` is no secret.
            if part is value or is_telling(part.value):
                yield part.value / (100 if part.unit == "%" else 1)


def _secret_results(results: CardResults, secrets: Secrets) -> Iterator[float]:
    yield from _dependent(results.base_case.inputs, secrets.base)
    every: Scenarios = results.scenarios or {None: results.base_case.evaluation}
    for name, found in every.items():
        yield from _dependent(found.results, dependents := secrets.dependents[name])
        pairs = [pair for one in found.comparisons[:_MOST_FIGURES] for pair in one.pairs]
        if "cost" in dependents.decision:
            yield from (x for pair in pairs for x in (pair.extra_cost, pair.icer))
        if "effect" in dependents.decision:
            yield from (x for pair in pairs for x in (pair.gain, pair.icer))


def _dependent(arrays: Mapping[str, LabelledArray], dependents: Dependents) -> Iterator[float]:
    for name, array in arrays.items():
        if name in dependents.values and array.values.size <= _MOST_FIGURES:
            strategies = dependents.values[name]
            yield from _numbers(narrowed(array, {"strategy": strategies}) if strategies else array)


def _increments(found: Scenarios, secrets: Secrets, decision: DecisionWords) -> Table | None:
    """Each strategy against its comparator, with whichever of its cost and its gain can be shown."""
    hidden = {side for name in found for side in secrets.dependents[name].decision}
    rows = [
        (n, one, pair) for n, own in found.items() for one in own.comparisons for pair in one.pairs
    ]
    if not (hidden and rows):
        return None
    labeller, words, pairs = decision.labeller, decision.words, [pair for *_, pair in rows]
    blank = words("redact.blank")
    each = [(secrets.dependents[name].decision, pair) for name, _, pair in rows]
    scenarios = [scenario_title(name, labeller) if len(found) > 1 else "" for name, *_ in rows]
    keys = place_columns([one for _, one, _ in rows], scenarios, labeller)
    keys.append((labeller.name("strategy"), [labeller.strategy(pair.strategy) for pair in pairs]))

    def column(side: str, name: str) -> list[str]:
        if not labeller.spec.individuals:
            return words.numbers([blank if side in own else getattr(p, name) for own, p in each])
        return [
            blank if side in own else with_error(getattr(p, name), p.errors.get(name, 0), words)
            for own, p in each
        ]

    costs, gains = column("cost", "extra_cost"), column("effect", "gain")
    verdicts = [blank if {*own} - {"threshold"} else decision.verdict(p) for own, p in each]
    key = "redact.scenario_increments" if len(found) > 1 else "decision.against"
    title = words(key, comparator=labeller.strategy(pairs[0].other))
    numbers = [(decision.money("decision.extra_cost"), costs), (decision.effect("gains"), gains)]
    return from_columns(
        decision.titled(title), keys, numbers, [(words("decision.verdict"), verdicts)]
    )
