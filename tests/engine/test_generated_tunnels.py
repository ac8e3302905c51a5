"""Pools, convolution and the Fourier transform give what stepping every slot gives."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import settings

from modelspec.backends.engine import estimates, tunnels
from tests.engine.plain import Comparison
from tests.support.generated_tunnels import DRAWN, FIXED, TABLES, generated

DRAWS = 4


@pytest.fixture
def compare(model, monkeypatch):
    """Compares some generated specs, and gives the share of them that took each way."""
    monkeypatch.setattr(estimates, "_SHORTEST", 4)
    transforms, verdicts = [], []
    transform, is_accurate = np.fft.irfft, estimates.Estimates.is_accurate

    def counted(*arguments, **options):
        transforms.append(1)
        return transform(*arguments, **options)

    def recorded(*arguments):
        verdicts.append(is_accurate(*arguments))
        return verdicts[-1]

    monkeypatch.setattr(np.fft, "irfft", counted)
    monkeypatch.setattr(estimates.Estimates, "is_accurate", recorded)

    def shares(seeds, way, *, faults=False):
        seen, smooth = Counter(), way == "convolution"
        monkeypatch.setattr(tunnels, "MOST_STEPPED", 0 if smooth else 1_000)
        for seed in seeds:
            spec = generated(seed, smooth=smooth, faults=faults)
            del transforms[:], verdicts[:]
            try:
                seen += compared(model(spec.text, **TABLES), spec.cycles, seed)
            except Exception as failure:
                failure.add_note(f"seed {seed}:\n{spec.text}")
                raise
            seen.update(fft=bool(transforms), fft_refused=not all(verdicts))
        return Counter({name: count / len(seeds) for name, count in seen.items()})

    return shares


def compared(model, cycles, seed):
    """The base case, a batch of draws, and one that varies a parameter with no distribution."""
    comparison, random = Comparison(model), np.random.default_rng(seed)
    if comparison.fails:
        return comparison.seen

    def around(name):
        if name == "length":
            return cycles + random.integers(-4, 9, DRAWS)
        base = comparison.plain.value(comparison.program.variables[name]).item()
        return base * random.uniform(0.5, 1.6, DRAWS)

    comparison.batch(**{name: around(name) for name in DRAWN})
    varied = FIXED[seed % len(FIXED)], DRAWN[seed % 5]
    comparison.batch(are_draws=False, **{name: around(name) for name in varied})
    return comparison.seen


def seeds(first, count):
    """There are more under Hypothesis's profile for long searches."""
    return range(first, first + count * settings().max_examples // 60)


def test_pools_give_the_results_and_traces_of_plain_stepping(compare):
    assert compare(seeds(0, 8), "pools")["pools"] >= 0.6


@pytest.mark.slow
def test_convolution_gives_the_results_and_traces_of_plain_stepping(compare):
    shares = compare(seeds(10_000, 12), "convolution")
    assert min(shares["convolution"], shares["fft"]) >= 0.5
    assert min(shares["renewal"], shares["fft_refused"]) >= 0.15


@pytest.mark.slow
@pytest.mark.parametrize("way", ["pools", "convolution"])
def test_faults_are_those_of_plain_stepping(compare, way):
    shares = compare(seeds(20_000, 12), way, faults=True)
    assert shares[way] >= 0.4
    assert min(shares["failed_base"], shares["failed_batch"]) >= 0.1
