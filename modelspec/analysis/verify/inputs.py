"""Tests of each parameter's range, effect and distribution."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from modelspec import ir
from modelspec.analysis.case import Case
from modelspec.analysis.dsa import alternatives, variations
from modelspec.analysis.dsa.one_way import variable
from modelspec.analysis.verify.lints import unused_parameters
from modelspec.analysis.verify.tested_model import TestedModel
from modelspec.analysis.verify.verdicts import judged, skipped
from modelspec.arrays import Array
from modelspec.backends.engine import BatchFunction, Run, sampling
from modelspec.diagnostics import Diagnostic, Problems
from modelspec.functions.kinds import is_currency
from modelspec.program import Distribution, Node
from modelspec.program.reach import parameters_behind
from modelspec.results.review import Note, Verdict

_RARE = 1e-4  # one draw in an analysis of the usual size
_NEVER = 1e-12
_FAR, _OFF = 0.25, 0.05  # a mean's distance from the base value, as a share of it
_POINTS = 400


def _results(case: Case) -> list[Node]:
    return [*case.program.outputs.values(), *case.program.decision.values()]


def _at_ends(
    case: Case, run: Run, whole: variations.Variation
) -> tuple[list[variations.Variation], list[Array], dict[int, Diagnostic]]:
    """Every result, with each element of a parameter at its low end and then at its high end."""
    parts = list(variations.by_element(alternatives.as_read(case, run, whole), ()))
    ends = whole.between(np.array([0.0, 1.0]))
    function = BatchFunction(run, [whole.name], _results(case))
    return parts, *function({whole.name: np.concatenate([part.set_to(ends) for part in parts], -1)})


def ranges_valid(model: TestedModel) -> Verdict:
    case, fails, warnings = model.case, list[Note](), list[Note]()
    wholes = [variations.of_whole(case, model.base, name) for name in variable(case)]
    if not (stated := [whole for whole in wholes if whole.basis != "percent"]):
        return skipped("no_ranges")
    for whole in stated:
        if (
            whole.basis == "range"
            and (np.isnan(whole.low + whole.high) & np.isfinite(whole.base)).any()
        ):
            fails.append(Note("range_outside_kind", {"name": whole.name}, whole.node.span))
            continue
        parts, _, errors = _at_ends(case, model.base, whole)
        for i, failure in list(errors.items())[:1]:
            said = Note(
                f"{whole.basis}_{('low', 'high')[i % 2]}_fails", {"name": parts[i // 2].text}
            )
            (fails if whole.basis == "range" else warnings).extend([said, Note.of(failure)])
        if whole.basis == "range" and ((whole.base < whole.low) | (whole.base > whole.high)).any():
            warnings.append(Note("base_outside_range", {"name": whole.name}, whole.node.span))
    return judged(fails, warnings)


def _without_effect(case: Case, run: Run, names: list[str]) -> Iterator[str]:
    """Those of these parameters that change no result."""
    for name in names:
        whole = variations.of_whole(case, run, name)
        stuck, (least, most) = ~(whole.low < whole.high), variations.bounds(case.spec.params[name])
        low, high = (
            np.clip(whole.base + side * np.maximum(abs(whole.base) / 2, 0.5), least, most)
            for side in (-1, 1)
        )
        whole = replace(
            whole, low=np.where(stuck, low, whole.low), high=np.where(stuck, high, whole.high)
        )
        _, results, errors = _at_ends(case, run, whole)
        usual = (run.by_draw(root) for root in _results(case))
        if not errors and all(
            np.allclose(a, b, 1e-12, 0, equal_nan=True) for a, b in zip(results, usual, strict=True)
        ):
            yield name


def inputs_matter(model: TestedModel) -> Verdict:
    spec, request = model.spec, model.request
    program, in_spreads = model.program, set[str]()
    spreads = [
        (n, part.arguments) for n, one in program.distributions.items() for part in one.parts
    ]
    for name, nodes in (*spreads, *program.ranges.items()):
        in_spreads |= parameters_behind(*nodes) - {name}
    brought = (c.distribution for s in spec.scenarios.values() for c in s.changes if c.distribution)
    in_spreads |= set(ir.names_used(brought))
    only_compared = model.life_tables.parameters - parameters_behind(*_results(model.case))
    names = [name for name in variable(model.case) if name not in in_spreads | only_compared]
    if not names:
        return skipped("no_parameters")
    unused = set(unused_parameters(model))
    offered = alternatives.unchosen(model.case) - unused
    idle = list(_without_effect(model.case, model.base, [n for n in names if n not in offered]))
    for scenario in spec.scenarios.values():
        if set(idle) - unused:
            changes = [*scenario.changes, *request.changes]
            case = Case.of(replace(request, changes=changes, problems=Problems()))
            idle = list(
                _without_effect(
                    case, case.bare_run(), [n for n in idle if n in case.program.variables]
                )
            )
    return judged(
        warnings=[Note("no_effect", {"name": name}, spec.params[name].span) for name in idle],
        facts=[Note("unchosen", {"count": len(offered)})] if offered else [],
    )


def _drawn(model: TestedModel) -> list[tuple[ir.Param, Distribution]]:
    drawn = model.program.drawn
    return [
        (p, drawn[n])
        for n, p in model.spec.params.items()
        if n in drawn and n in model.program.inputs
    ]


def distributions_fit(model: TestedModel) -> Verdict:
    fails, warnings = list[Note](), list[Note]()
    for param, distribution in (drawn := _drawn(model)):
        if not param.kind:
            continue
        (least, most), base = variations.bounds(param), model.base.value(distribution.base)
        priced = is_currency(param.kind.name) and (base > 0).all()
        values = {"name": param.name, "family": distribution.name, "kind": str(param.kind)}
        for tail in (_RARE, _NEVER):
            low, high = (sampling.quantile(distribution, model.base, q) for q in (tail, 1 - tail))
            if (
                (low < least).any()
                or (high > most).any()
                or (tail == _RARE and priced and (low < 0).any())
            ):
                key = (
                    "negative_price"
                    if priced
                    else "leaves_kind"
                    if tail == _RARE
                    else "could_leave_kind"
                )
                (fails if key == "leaves_kind" else warnings).append(
                    Note(key, values, distribution.span)
                )
                break
    return judged(fails, warnings) if drawn else skipped("no_distributions")


def means_near_base(model: TestedModel) -> Verdict:
    fails, warnings = list[Note](), list[Note]()
    for param, distribution in (drawn := _drawn(model)):
        if not param.base or distribution.argument_names in (("se",), ("cov",)):
            continue  # the base value is the mean
        if {"mode", "fit"} & set(distribution.argument_names):
            continue  # the base value need not be near the mean, and W602 says if it is out of place
        base = model.base.value(distribution.base)
        shares = (np.arange(_POINTS) + 0.5) / _POINTS
        values = np.concatenate(
            [sampling.quantile(distribution, model.base, q) for q in shares], -1
        )
        mean, (low, high) = (
            values.mean(-1, keepdims=True),
            np.quantile(values, [0.025, 0.975], -1, keepdims=True),
        )
        gap = np.abs(mean - base)
        far = (gap > _FAR * np.abs(base)) & ((base < low) | (base > high))
        off = (gap > _OFF * np.abs(base)) & (gap > values.std(-1, keepdims=True) / 4)
        if (which := far if far.any() else off).any():
            found = {"found": mean[which][0], "wanted": np.broadcast_to(base, mean.shape)[which][0]}
            note = Note("mean_differs", {"name": param.name, **found}, param.span)
            (fails if far.any() else warnings).append(note)
    return judged(fails, warnings) if drawn else skipped("no_distributions")
