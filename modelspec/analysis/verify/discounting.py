"""The test that nothing is discounted twice."""

from modelspec import ir
from modelspec.analysis.verify.tested_model import TestedModel, edited, number
from modelspec.analysis.verify.verdicts import judged, mismatch, skipped
from modelspec.diagnostics import Code
from modelspec.results.review import Note, Verdict


def zero_discount(model: TestedModel) -> Verdict:
    """With the discount rates at 0, each outcome equals its undiscounted total."""
    spec, header = model.spec, model.spec.header
    rates = [
        rate for rate in (header.discount, *(o.discount for o in spec.outcomes.values())) if rate
    ]
    if not rates or not spec.outcomes:
        return skipped("no_discount" if spec.outcomes else "no_strategies")
    names = {r.name for r in rates if isinstance(r, ir.Name) and r.name in spec.params}
    zero = number(header, 0)
    run = model.variant(
        changes=[ir.Change(span=header.span, name=name, formula=zero) for name in sorted(names)],
        header=edited(header, discount=zero),
        outcomes={name: edited(outcome, discount=None) for name, outcome in spec.outcomes.items()},
        **model.outcomes_only,
    )
    fails, warnings = list[Note](), list[Note]()
    twice = {w.span for w in model.timing.warnings if w.code == Code.DISCOUNTED_TWICE.value}
    for name, plain in model.undiscounted.items():
        if gap := mismatch(model.value(run.program.outputs[name], run), plain):
            # The rate may rightly have other uses, such as to spread the cost of equipment.
            again = [f.span for f in model.flows if f.outcome == name and f.span in twice]
            note = Note(
                "discounted_twice" if again else "rate_in_formulas",
                {"name": name, **gap},
                next(iter(again), None),
            )
            (fails if again else warnings).append(note)
    return judged(fails, warnings)
