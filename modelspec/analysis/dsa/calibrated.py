"""Which inputs a calibration gives, and which it rests on.

Nothing is fitted again when an input is varied, so moving either sort leaves the fit. The graph alone
cannot say which they are: a target that selects one strategy reads the inputs of them all. So the
inputs are moved, and the targets are watched.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from modelspec import ir
from modelspec.analysis.case import Case
from modelspec.analysis.dsa import variations
from modelspec.analysis.dsa.variations import Variation
from modelspec.analysis.one_at_a_time import one_at_a_time
from modelspec.analysis.posterior.elements import Elements
from modelspec.arrays import Array
from modelspec.backends.engine import Run
from modelspec.diagnostics import Code, Problems, phrase, quoted
from modelspec.program import Node, Program, ops
from modelspec.program.reach import parameters_behind, upstream
from modelspec.results.request import Request


def at_best_fit(spec: ir.Spec, run: Run) -> dict[str, Array]:
    """True at the elements that have their best fit, which no change has replaced."""
    if not spec.posterior:
        return {}
    elements, points = Elements.in_posterior(run.program, spec.posterior)
    found = {}
    for name, best in elements.scattered(points[:, :1]).items() if len(elements) else ():
        found[name] = elements.marked[name] & (run.value(run.program.variables[name]) == best)
    return {name: own for name, own in found.items() if own.any()}


def calibration_reads(program: Program) -> list[Node]:
    """The targets' data and distributions, and the priors."""
    nodes = [n for t in program.targets.values() for n in (t.observed, *t.likelihood.arguments)]
    return nodes + [n for prior in program.priors.values() for n in (prior.base, *prior.arguments)]


def studies_read(program: Program) -> list[Node]:
    designs = [design for own in program.studies.values() for design in own]
    nodes = [n for one in designs for n in (one.size, one.cost, one.population) if n]
    return nodes + [n for one in designs for data in one.data.values() for n in data.arguments]


def off_fit(run: Run, tried: Iterable[tuple[Variation, Array]]) -> list[Variation]:
    """Those that move a target or a prior at any of their values, which lie along the last axis."""
    watched = calibration_reads(run.program) if run.program.priors else []
    behind, each = parameters_behind(*watched), dict[str, list[tuple[Variation, Array]]]()
    for variation, values in (pair for pair in tried if pair[0].name in behind):
        each.setdefault(variation.name, []).append((variation, variation.set_to(values)))
    points = {name: np.concatenate([x for _, x in own], -1) for name, own in each.items()}
    moves, fails = {}, {}
    for name, outputs, errors in one_at_a_time(run, watched, points):
        fails[name] = np.isin(np.arange(points[name].shape[-1]), list(errors))
        pairs = zip(outputs, map(run.by_draw, watched), strict=True)
        same = [
            np.isclose(a, b, 1e-9, 0, equal_nan=True).reshape(-1, a.shape[-1]) for a, b in pairs
        ]
        moves[name] = ~np.concatenate(same).all(0) & ~fails[name]
    found = []
    for name, own in each.items():
        first = 0
        for variation, values in own:
            some = slice(first, first := first + values.shape[-1])
            if moves[name][some].any() or fails[name][some].all():
                found.append(variation)
    return found


def warn_of_varied(case: Case, run: Run, tried: Iterable[tuple[Variation, Array]]) -> None:
    if not (found := off_fit(run, tried)):
        return
    message = phrase(
        "varying {names} leaves the calibration: nothing is fitted again, "
        "so the model may not meet its targets at those values",
        names=quoted(list(dict.fromkeys(variation.text for variation in found))),
    )
    hint = phrase(
        "`psa` draws the calibrated parameters together; "
        "to refit at another value of a fixed input, `calibrate` with `--set`"
    )
    header = case.spec.header
    case.request.problems.add(
        Code.STALE_CALIBRATION, (header.calibration or header).span, message, hint
    )


@dataclass(frozen=True)
class Fit:
    """What a page or a workbook must know of a calibration. Arrays have all the Program's axes."""

    given: Mapping[str, Array]  # as from `at_best_fit`
    # True at the elements that a reader cannot change and keep the fit.
    rests_on: Mapping[str, Array]
    columns: Sequence[ops.Column]  # that the targets or the priors may read

    @classmethod
    def of(cls, request: Request, editable: ir.Spec) -> Self:
        """`editable` is the request's spec, in which more numbers may have become parameters."""
        if not editable.posterior:
            return cls({}, {}, ())
        case = Case.of(replace(request, spec=editable, problems=Problems(), shown={}))
        program, run = case.program, case.bare_run()
        watched = calibration_reads(program)
        nodes, behind = upstream(watched), parameters_behind(*watched)
        # Text that chooses a curve is settled in lowering, and so is behind nothing.
        has_curves = any(node.kind.is_curve for node in nodes)
        rests_on, tried = dict[str, Array](), []
        for name in editable.params:
            node = program.variables.get(name)
            if node and not node.kind.is_text:
                tried += _far_values(case, run, name) if name in behind else []
            elif name in behind or (node and has_curves):
                rests_on[name] = np.ones((1,) * program.rank, bool)
        for part in off_fit(run, tried):
            rests_on[part.name] = rests_on.get(part.name, False) | part.chosen
        constants = (node.op for node in nodes if isinstance(node.op, ops.Constant))
        columns = [op.column for op in constants if op.column]
        return cls(at_best_fit(editable, run), rests_on, columns)


def _far_values(case: Case, run: Run, name: str) -> list[tuple[Variation, Array]]:
    """Each element at its two ends, and at 0 or 1, which turns a switch."""
    whole = variations.with_room(case, run, name)
    values = np.concatenate([whole.between(np.arange(2.0)), whole.base == 0], -1)
    return [(part, values) for part in variations.by_element(whole, ())]
