"""Random numbers that depend only on the seed, a key, the cycle and the individual's number.

Each key has one stream, in which each cycle begins at a far place of its own, and the individuals
follow in order. A generator goes straight to any place, so the order of the work changes nothing.
"""

import numpy as np

from modelspec.arrays import Array
from modelspec.backends.engine.sampling import seed_sequence

# The step of numpy's own `jumped`: 2^128 over the golden ratio. Changing it changes every seed's numbers.
_CYCLES_APART, _PERIOD = 0x9E3779B97F4A7C15F39CC0605CEDC835, 1 << 128


class RandomNumbers:
    def __init__(self, seed: int) -> None:
        self._seed = seed
        self._streams: dict[str, tuple[np.random.PCG64DXSM, np.random.Generator]] = {}
        self._places: dict[str, int] = {}

    def uniform(self, key: str, cycle: int, individuals: range) -> Array:
        """`cycle` is 0 for a number that lasts for life."""
        if key not in self._streams:
            bits = np.random.PCG64DXSM(seed_sequence(self._seed, f"individuals: {key}", 0))
            self._streams[key], self._places[key] = (bits, np.random.Generator(bits)), 0
        (bits, generator), place = self._streams[key], cycle * _CYCLES_APART + individuals.start
        bits.advance((place - self._places[key]) % _PERIOD)
        self._places[key] = place + len(individuals)
        return generator.random(len(individuals))
