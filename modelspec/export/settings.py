"""A discount rate or a threshold that is written as a plain number still becomes an input,
since it is among the first things that a reader changes."""

from modelspec import ir
from modelspec.report.labeller import Labeller


def with_settings_as_parameters(*labellers: Labeller) -> ir.Spec:
    """The labellers are of one spec, and give the new parameters' labels in their languages."""
    spec = labellers[0].spec
    params = dict(spec.params)
    declared = (spec.dims, spec.tables, spec.lets, spec.functions, spec.outcomes, spec.indicators)
    taken = {name for names in (*declared, spec.parts, spec.strategies) for name in names}

    def as_parameter(
        formula: ir.Formula | None, name: str, key: str, outcome: str = ""
    ) -> ir.Formula | None:
        if not isinstance(formula, ir.Number):
            return formula
        while name in taken or name in params:
            name += "_"
        texts = {f"label.{x.words.lang}": x.words(key, name=x.name(outcome)) for x in labellers}
        texts["label"] = next(iter(texts.values()))
        params[name] = ir.Param(span=formula.span, name=name, texts=texts, base=formula, user=True)
        return ir.Name(span=formula.span, name=name)

    rate = as_parameter(spec.header.discount, "discount_rate", "live.discount_rate")
    header = spec.header.model_copy(update={"discount": rate})
    outcomes, decision = dict(spec.outcomes), spec.decision
    for name, outcome in spec.outcomes.items():  # one with a rate of 0 is meant to be undiscounted
        if isinstance(outcome.discount, ir.Number) and outcome.discount.value:
            rate = as_parameter(
                outcome.discount, f"{name}_discount_rate", "live.own_discount_rate", name
            )
            outcomes[name] = outcome.model_copy(update={"discount": rate})
    if decision:
        threshold = as_parameter(decision.threshold, "threshold", "held.threshold")
        decision = decision.model_copy(update={"threshold": threshold})
    return spec.model_copy(
        update={"header": header, "params": params, "outcomes": outcomes, "decision": decision}
    )
