"""Which random inputs some values depend on, and which draws share a row of a table of draws."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from modelspec.arrays import Array
from modelspec.backends.engine import sampling
from modelspec.program import Distribution, Node, Program
from modelspec.program.reach import parameters_behind

# A table with fewer rows is taken to list all that is possible, and not to be a sample.
FEWEST_IN_SAMPLE = 50
_POSTERIOR = "the posterior"


@dataclass(frozen=True)
class Rows:
    """A posterior or a resampled table, and which of its rows each draw takes."""

    dimension: str | None  # None for the posterior
    count: int  # of distinct rows
    taken: Array


def sources(program: Program, nodes: Iterable[Node]) -> set[str]:
    """Values that share none of these are independent."""
    found, seen, new = set[str](), set[str](), parameters_behind(*nodes)
    while new := (new - seen) & program.drawn.keys():
        seen |= new
        found |= {_source(name, part) for name in new for part in program.drawn[name].parts}
        new = parameters_behind(*(node for name in new for node in program.drawn[name].nodes))
    return found


def _source(name: str, part: Distribution) -> str:
    if part.is_posterior:
        return _POSTERIOR
    return f"over {part.over.name}" if part.over and part.is_resampled else name


def tables_of_draws(program: Program, seed: int, count: int) -> dict[str, Rows]:
    """By the names that `sources` gives them."""
    found = dict[str, Rows]()
    parts = [
        (name, *one) for name, whole in program.drawn.items() for one in enumerate(whole.parts)
    ]
    posterior = [p.draws.reshape(-1, p.draws.shape[-1]) for *_, p in parts if p.draws is not None]
    for name, number, part in parts:
        if (source := _source(name, part)) == name or source in found or part.is_dropped:
            continue
        if part.over and not part.is_posterior:
            dimension, distinct = part.over.name, np.arange(len(part.over.labels))
        else:  # a calibration may have taken one point several times
            values = np.nan_to_num(np.concatenate(posterior))
            dimension, distinct = None, np.unique(values, axis=1, return_inverse=True)[1].ravel()
        blocks = range(-(-count // sampling.BLOCK))
        streams = (sampling.streams(seed, name, program.drawn[name], b)[number] for b in blocks)
        taken = np.concatenate(
            [part.family.draw(r, len(distinct), sampling.BLOCK) for r in streams]
        )
        found[source] = Rows(dimension, int(distinct.max()) + 1, distinct[taken[:count]])
    return found
