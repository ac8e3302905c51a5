"""Where stretches of draws are evaluated: here, in other processes, or on a Dask cluster."""

from collections.abc import Generator, Sequence
from functools import cache, partial

import numpy as np

from modelspec.analysis.psa.sampler import Sampler, Stretch


@cache
def reuse_memory() -> None:
    """Freeing a large block teaches glibc to reuse memory, and not to fault each array in afresh."""
    np.empty(30_000_000, dtype=np.uint8)


@np.errstate(all="ignore")
def _stretch(sampler: Sampler, ends: tuple[int, int]) -> Stretch:
    reuse_memory()
    return sampler.stretch(*ends)


def evaluated(
    sampler: Sampler, stretches: Sequence[tuple[int, int]], jobs: int, scheduler: str | None
) -> Generator[Stretch, None, None]:
    """The stretches' results, in order. Closing the generator stops whatever is still under way."""
    reuse_memory()  # here too, for the workers' messages and then the summaries
    work = partial(_stretch, sampler)
    if scheduler:
        from modelspec.analysis.psa.cluster import on_cluster

        yield from on_cluster(work, stretches, scheduler)
    elif min(jobs, len(stretches)) > 1:
        from modelspec.analysis.psa.processes import in_processes

        yield from in_processes(work, stretches, jobs)
    else:
        yield from map(work, stretches)
