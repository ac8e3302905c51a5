"""Tests of each parameter's range, effect and distribution."""

from dataclasses import replace

import numpy as np

from modelspec import ir
from modelspec.analysis.case import Case
from modelspec.analysis.dsa import alternatives, calibrated, variations
from modelspec.analysis.dsa.one_way import variable
from modelspec.analysis.verify.ends import Ends, results
from modelspec.analysis.verify.lints import unused_parameters
from modelspec.analysis.verify.tested_model import TestedModel
from modelspec.analysis.verify.verdicts import judged, skipped
from modelspec.arrays import Array
from modelspec.backends.engine import Run, sampling
from modelspec.diagnostics import Problems
from modelspec.functions.kinds import is_currency
from modelspec.program import Distribution
from modelspec.program.reach import parameters_behind
from modelspec.results.review import Note, Verdict

_RARE = 1e-4  # one draw in an analysis of the usual size
_NEVER = 1e-12
_FAR, _OFF = 0.25, 0.05  # a mean's distance from the base value, as a share of it
_POINTS = 400


def _leaves_kind(whole: variations.Variation) -> bool:
    is_invalid = np.isnan(whole.low + whole.high) & np.isfinite(whole.base)
    return whole.basis == "range" and bool(is_invalid.any())


def ranges_valid(model: TestedModel) -> Verdict:
    case, fails, warnings = model.case, list[Note](), list[Note]()
    wholes = [variations.of_whole(case, model.base, name) for name in variable(case)]
    if not (stated := [whole for whole in wholes if whole.basis != "percent"]):
        return skipped("no_ranges")
    responses = model.ends.responses([whole for whole in stated if not _leaves_kind(whole)])
    for whole in stated:
        if _leaves_kind(whole):
            fails.append(Note("range_outside_kind", {"name": whole.name}, whole.node.span))
            continue
        if failure := responses[whole.name].failure:
            said = Note(f"{whole.basis}_{failure.end}_fails", {"name": failure.elements})
            (fails if whole.basis == "range" else warnings).extend([said, Note.of(failure.error)])
        if whole.basis == "range" and ((whole.base < whole.low) | (whole.base > whole.high)).any():
            warnings.append(Note("base_outside_range", {"name": whole.name}, whole.node.span))
    return judged(fails, warnings)


def _without_effect(ends: Ends, names: list[str]) -> list[str]:
    """Those of these parameters that change no result."""
    responses = ends.responses([variations.with_room(ends.case, ends.run, name) for name in names])
    return [name for name, one in responses.items() if not (one.failure or one.moves_results)]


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
    only_compared = model.life_tables.parameters - parameters_behind(*results(model.case))
    evidence = [*calibrated.calibration_reads(program), *calibrated.studies_read(program)]
    only_evidence = parameters_behind(*evidence) - parameters_behind(*results(model.case))
    exempt = in_spreads | only_compared | only_evidence
    names = [name for name in variable(model.case) if name not in exempt]
    if not names:
        return skipped("no_parameters")
    unused = set(unused_parameters(model))
    offered = alternatives.unchosen(model.case) - unused
    idle = [name for name in names if name not in offered]
    if model.with_fewer is not model:  # which is enough to show that most have an effect
        idle = _without_effect(model.with_fewer.ends, idle)
    idle = _without_effect(model.ends, idle)
    for scenario in spec.scenarios.values():
        if set(idle) - unused:
            changes = [*scenario.changes, *request.changes]
            case = Case.of(replace(request, changes=changes, problems=Problems()))
            idle = [name for name in idle if name in case.program.variables]
            idle = _without_effect(Ends(case, case.bare_run()), idle)
    # One that the results read may act so rarely that it changes nobody's life.
    read = parameters_behind(*results(model.case)) if spec.individuals else set()
    notes = (
        Note("no_effect_on_sample", {"name": name, "count": spec.individuals or 0})
        if name in read
        else Note("no_effect", {"name": name})
        for name in idle
    )
    return judged(
        warnings=[
            replace(note, span=spec.params[n].span) for n, note in zip(idle, notes, strict=True)
        ],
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
        family = model.program.priors.get(param.name, distribution).name
        values = {"name": param.name, "family": family, "kind": str(param.kind)}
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


def _quantiles(distribution: Distribution, run: Run, shares: Array) -> Array:
    """Along the last axis. All but a resampled table can give them in one call."""
    is_resampled = any(part.is_resampled for part in distribution.parts)
    each = list(shares) if is_resampled else [shares]
    return np.concatenate([sampling.quantile(distribution, run, share) for share in each], -1)


def means_near_base(model: TestedModel) -> Verdict:
    fails, warnings = list[Note](), list[Note]()
    for param, distribution in (drawn := _drawn(model)):
        if not param.base or distribution.argument_names in (("se",), ("cov",)):
            continue  # the base value is the mean
        if {"mode", "fit"} & set(distribution.argument_names):
            continue  # the base value need not be near the mean, and W602 says if it is out of place
        base = model.base.value(distribution.base)
        shares = (np.arange(_POINTS) + 0.5) / _POINTS
        values = _quantiles(distribution, model.base, shares)
        mean, (low, high) = (
            values.mean(-1, keepdims=True),
            np.quantile(values, [0.025, 0.975], -1, keepdims=True),
        )
        gap = np.abs(mean - base)
        for part in (part for part in distribution.parts if part.is_posterior):
            # A best fit need not be near the mean, and W713 says if it is out of place.
            gap = np.where(sampling.applies(part, model.base), 0, gap)
        far = (gap > _FAR * np.abs(base)) & ((base < low) | (base > high))
        off = (gap > _OFF * np.abs(base)) & (gap > values.std(-1, keepdims=True) / 4)
        if (which := far if far.any() else off).any():
            found = {"found": mean[which][0], "wanted": np.broadcast_to(base, mean.shape)[which][0]}
            note = Note("mean_differs", {"name": param.name, **found}, param.span)
            (fails if far.any() else warnings).append(note)
    return judged(fails, warnings) if drawn else skipped("no_distributions")
