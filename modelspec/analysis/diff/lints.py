"""Warnings on what makes two versions' numbers unlike, or keeps a change from being seen."""

from collections.abc import Iterator, Sequence

from modelspec import ir
from modelspec.diagnostics import Code, Diagnostic, phrase, quoted
from modelspec.functions.kinds import is_currency
from modelspec.results.base_case import Units
from modelspec.results.diff import Version
from modelspec.results.scale import COST, EFFECT


def shared_file_warnings(files: Sequence[str]) -> list[Diagnostic]:
    if not files:
        return []
    message = phrase(
        "what the two versions read from the very same file is not compared: {files}",
        files=quoted(files),
    )
    hint = phrase("put the old version in a folder of its own, with its own data and imports")
    return [Diagnostic(Code.TAKEN_AS_ALIKE.value, None, message, hint)]


def unit_warnings(old: Version, new: Version) -> list[Diagnostic]:
    messages = list(_unlike_kinds(old.spec, new.spec))
    if old.run.evaluation and new.run.evaluation:
        first, second = old.run.evaluation.units, new.run.evaluation.units
        messages += _unlike_scales(first, second)
        if old.spec.decision and new.spec.decision:
            before = first.currency, first.effect, old.spec.decision.better
            after = second.currency, second.effect, new.spec.decision.better
            if before[1:] != after[1:] or (before != after and not messages):
                messages.append(
                    phrase("the two decisions measure cost or effect in different units")
                )
    hint = phrase("nothing is converted, so the differences mix the two")
    return [Diagnostic(Code.DOUBTFUL_KIND.value, None, message, hint) for message in messages]


def _unlike_kinds(old: ir.Spec, new: ir.Spec) -> Iterator[str]:
    first, second = (str(spec.header.currency or "?") for spec in (old, new))
    if first != second:
        yield phrase(
            "the model's money was {old}, and is now {new}", old=f"`{first}`", new=f"`{second}`"
        )
    before, after = _kinds(old), _kinds(new)
    unlike = dict[tuple[str, str], list[str]]()
    for name in (name for name in after if name in before and before[name] != after[name]):
        unlike.setdefault((before[name], after[name]), []).append(name)
    for (a, b), names in unlike.items():
        if (a, b) != (first, second):
            yield phrase(
                "the unit of {names} was {old}, and is now {new}",
                names=quoted(names),
                old=f"`{a}`",
                new=f"`{b}`",
            )


def _kinds(spec: ir.Spec) -> dict[str, str]:
    """Of the results that state one. Money with no year of its own has the model's."""
    found, money = {}, spec.header.currency
    results: dict[str, ir.Outcome | ir.Value] = {**spec.outcomes, **spec.indicators}
    for name, result in results.items():
        if kind := result.kind:
            is_models = money and is_currency(kind.name) and str(kind) == money.name
            found[name] = str(money if is_models else kind)
    return found


def _unlike_scales(old: Units, new: Units) -> Iterator[str]:
    shared = (name for name in new.scales if name in old.scales)
    unlike = [n for n in shared if (old.scales[n] is None) != (new.scales[n] is None)]
    if names := list(dict.fromkeys("decision" if n in (COST, EFFECT) else n for n in unlike)):
        yield phrase(
            "one version gives amounts per person and the other totals, in {names}",
            names=quoted(names),
        )
