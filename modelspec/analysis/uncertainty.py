"""What a probabilistic analysis would draw, for the tables of parameters."""

from dataclasses import replace

import numpy as np

from modelspec.analysis.intervals import interval
from modelspec.arrays import Array, LabelledArray, narrowed
from modelspec.backends.engine import Run, sampling
from modelspec.backends.engine.run import arranged
from modelspec.program import Node, Program
from modelspec.program.reach import parameters_behind
from modelspec.results.base_case import Uncertainty
from modelspec.results.request import Where


def uncertainty(name: str, run: Run, where: Where) -> Uncertainty:
    """Of a parameter that has a distribution, or had one before it was changed."""
    program = run.program
    whole = program.distributions[name]
    if name not in program.inputs:  # it reads a clock, so it has no one value
        text = np.array(whole.text if name in program.drawn else "", object)
        nothing = LabelledArray(np.array(np.nan), {})
        return Uncertainty(LabelledArray(text, {}), nothing, nothing, False)

    def labelled(values: Array) -> LabelledArray:
        return narrowed(
            LabelledArray(arranged(whole.base, values)[..., 0], whole.base.labels), where
        )

    # An element with no spread is not drawn, unless that is only so at the others' base values.
    least, most = (sampling.quantile(whole, run, share) for share in (0, 1))
    written, is_drawn = np.full(least.shape, "", object), np.array(False)
    for part in whole.parts:
        has_spread = (least != most) | _follows_draws(program, *part.arguments)
        applies = sampling.applies(part, run)
        # A distribution that cannot exist stops the draws, so its element is not held fixed either.
        is_impossible = sampling.applies(replace(part, valid=None), run) & ~applies
        written = np.where((applies & has_spread) | is_impossible, part.text, written)
        is_drawn = is_drawn | (applies & has_spread)
    low, high = (labelled(np.where(is_drawn, end, np.nan)) for end in interval(whole, run))
    read = [node for part in whole.parts if not part.is_dropped for node in part.arguments]
    if (written == "").any() or any(part.form.is_around_base for part in whole.parts):
        read.append(whole.base)
    prior = program.priors[name].whole_text if name in program.priors else ""
    return Uncertainty(labelled(written), low, high, _follows_draws(program, *read), prior)


def _follows_draws(program: Program, *nodes: Node) -> bool:
    return not parameters_behind(*(n for n in nodes if n.drawn)).isdisjoint(program.drawn)
