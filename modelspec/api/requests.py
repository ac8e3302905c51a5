"""Compiles what a caller asks for: changes, a scenario, values to show, and a slice."""

import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Literal, SupportsFloat, TypeAlias

from modelspec import ir
from modelspec.arrays import Dimension, as_label, unaccented
from modelspec.compiler import check_circles, compile_change, compile_formula
from modelspec.diagnostics import Code, Problems, error, grouped, nearest, phrase, quoted
from modelspec.files import readable
from modelspec.functions.frontier import POOLED
from modelspec.results.budget import TOTAL_FORMULAS
from modelspec.results.disaggregation import WAYS
from modelspec.results.request import Request, Where

Changes: TypeAlias = Mapping[str, SupportsFloat | str] | Iterable[str] | None
Slice: TypeAlias = Mapping[str, str | float | Iterable[str | float]] | None
Compare: TypeAlias = Sequence[str] | None  # a comparator, and the strategy to judge against it
Names: TypeAlias = str | Iterable[str]


def several(names: Names) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def change_texts(changes: Changes) -> list[str]:
    """Each as `name=formula`, or as `name~distribution`."""
    if not isinstance(changes, Mapping):
        return list(map(readable, several(changes or ())))
    texts = {k: v if isinstance(v, str) else repr(float(v)) for k, v in changes.items()}
    return [k + v if v.lstrip().startswith("~") else f"{k}={v}" for k, v in texts.items()]


def known(
    name: str, sort: Literal["scenario", "strategy", "dimension"], names: Iterable[str]
) -> str:
    if name not in names:
        messages = {
            "scenario": phrase("the spec has no scenario `{name}`", name=name),
            "strategy": phrase("the spec has no strategy `{name}`", name=name),
            "dimension": phrase("the spec has no dimension `{name}`", name=name),
        }
        raise error(Code.REQUEST, None, messages[sort], nearest(name, names))
    return name


def compile_request(
    spec: ir.Spec,
    changes: list[str],
    scenarios: list[str],
    show: Names,
    where: Slice,
    replaced: list[str],
    compare: Compare = None,
) -> Request:
    problems, shown = Problems(), {}
    chosen = [spec.scenarios[known(name, "scenario", spec.scenarios)] for name in scenarios]
    made = [change for scenario in chosen for change in scenario.changes]
    for text in changes:
        with problems.catching():
            made.append(compile_change(text, spec, problems))
    for text in map(readable, several(show)):
        if _budget_total(text, spec):
            continue  # it is always reported
        with problems.catching():
            shown[text] = compile_formula(text, spec, problems, "--show")
    problems.stop_on_errors()
    if made:
        check_circles(spec, made, problems)
        problems.stop_on_errors()
    labels = _slice(spec, where)
    return Request(
        spec, problems, made, shown, labels, replaced, compare=_pair(spec, compare, labels)
    )


def _pair(spec: ir.Spec, compare: Compare, where: Where) -> tuple[str, str] | None:
    if compare is None:
        return None
    names = [known(name, "strategy", spec.strategies) for name in several(compare)]
    if len(names) != 2 or names[0] == names[1]:
        hint = phrase("name the comparator, and then the strategy to judge against it")
        raise error(Code.REQUEST, None, phrase("`--compare` needs two different strategies"), hint)
    if names[1] not in where.get("strategy", names):
        message = phrase(
            "`--where` leaves out `{name}`, which `--compare` is to judge", name=names[1]
        )
        hint = phrase("`--compare` is enough to choose the strategies")
        raise error(Code.REQUEST, None, message, hint)
    return names[0], names[1]


def ways_to_split(by: Names, request: Request) -> list[str]:
    """What `by` names, one at a time or with commas."""
    ways = list(dict.fromkeys(word.strip() for text in several(by) for word in text.split(",")))
    for way in (way for way in ways if way not in WAYS):
        hint = nearest(way, WAYS)
        if way in request.spec.dims:
            hint = phrase(
                "results are always given for each `{way}` that they vary by; {hint}",
                way=way,
                hint=hint,
            )
        raise error(
            Code.REQUEST, None, phrase("outcomes cannot be split by `{way}`", way=way), hint
        )
    if request.shown:
        hint = phrase(
            'a formula can read one part, as in `accrued(cost, state: "ill", to: 1 year)`'
        )
        message = phrase("`--by` splits only outcomes, so it takes no `--show`")
        raise error(Code.REQUEST, None, message, hint)
    require_a_subgroup(request, "`--by`")
    return ways


def require_decision_to_compare(request: Request) -> None:
    if request.compare and not request.spec.decision:
        hint = phrase("add `decision { cost: ...; effect: ... }`")
        raise error(
            Code.REQUEST, None, phrase("there is no decision in which to compare them"), hint
        )


def require_a_subgroup(request: Request, what: str) -> None:
    """Inputs, traces and formulas have no pooled label, so it alone would leave nothing of them."""
    for dim in request.spec.decision.subgroups if request.spec.decision else ():
        if {*request.where.get(dim, ())} == {POOLED}:
            message = phrase(
                "only the decision is pooled, and {what} needs the subgroups themselves", what=what
            )
            hint = phrase("leave out `--where {dim}={label}`", dim=dim, label=POOLED)
            raise error(Code.REQUEST, None, message, hint)


def _resampled(spec: ir.Spec) -> set[str]:
    written = (param.distribution for param in spec.params.values())
    return {name for one in written if one and one.name == "resample" for name in one.over}


def refuse_picked(spec: ir.Spec, dimension: str) -> None:
    """No result varies by a dimension from which each individual draws a label."""
    if dimension in spec.picked:
        message = phrase(
            "each individual has one label of `{name}`, and every result is a mean over them all",
            name=dimension,
        )
        hint = phrase("for a subgroup, set the weights of the other labels to 0")
        raise error(Code.REQUEST, None, message, hint)


def _slice(spec: ir.Spec, where: Slice) -> Where:
    found = {}
    for name, wanted in (where or {}).items():
        dimensions, labels = spec.dimensions_named(known(name, "dimension", spec.dims)), set()
        if name in _resampled(spec):
            message = phrase(
                "`{name}` is resampled, so every result rests on all its labels", name=name
            )
            hint = phrase("to run one of them, give the parameters its values with `--set`")
            raise error(Code.REQUEST, None, message, hint)
        refuse_picked(spec, name)
        if spec.decision and name in spec.decision.subgroups:
            dimensions = [*dimensions, Dimension(name, (POOLED,))]
        one = isinstance(wanted, str) or not isinstance(wanted, Iterable)
        for label in map(as_label, [wanted] if one else wanted):  # type: ignore[arg-type]
            matches = {d.labels[at] for d in dimensions if (at := d.find(label)) is not None}
            if not (matches := matches or _labels_shown_as(label, spec.dims[name])):
                hint = nearest(label, [x for d in dimensions for x in d.labels], mark='"')
                message = phrase('"{label}" is not a label of `{name}`', label=label, name=name)
                raise error(Code.REQUEST, None, message, hint)
            labels |= matches
        found[name] = labels
    return found


def _labels_shown_as(text: str, dim: ir.Dim) -> set[str]:
    """The label that readers see as this text, in any language."""
    for spelling in (str, unaccented):
        found = {
            label
            for label, title in dim.titles.items()
            if spelling(text) in map(spelling, title.texts.values())
        }
        if len(found) > 1:
            message = phrase(
                '"{text}" is shown for more than one label of `{name}`', text=text, name=dim.name
            )
            hint = phrase("use {labels}", labels=quoted(sorted(found), '"', "or"))
            raise error(Code.REQUEST, None, message, hint)
        if found:
            break
    return found


def _budget_total(text: str, spec: ir.Spec) -> str | None:
    """The formula of a budget's total, if the text is the name of its row."""
    is_free = spec.budget and "total" not in spec.functions
    return TOTAL_FORMULAS.get("".join(text.split())) if is_free else None


def formula(request: Request, text: str, option: str) -> ir.Formula:
    text = _budget_total(text, request.spec) or text
    compiled = compile_formula(text, request.spec, request.problems, option)
    request.problems.stop_on_errors()
    return compiled


def whole(name: str, value: int, least: int, most: float = math.inf) -> int:
    if not isinstance(value, Integral) or not least <= value <= most:
        hint = phrase("give a whole number from {least} up", least=least)
        if most < math.inf:
            hint = phrase(
                "give a whole number from {least} to {most}", least=least, most=grouped(int(most))
            )
        raise error(
            Code.REQUEST,
            None,
            phrase("`{name}` cannot be {value}", name=name, value=repr(value)),
            hint,
        )
    return int(value)
