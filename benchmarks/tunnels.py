"""Weekly models with time in a state, against hand-tuned numpy programs of the same models.

The programs have no parsing or checks. The specs beside this file have made-up figures.
Usage: python benchmarks/tunnels.py, or with `tunnel DRAWS` or `sequence DRAWS` for one program alone.
"""

import sys
from itertools import permutations
from pathlib import Path

import numpy as np
from measure import in_turns, psa_command, report, written

HERE = Path(__file__).parent
WEEK, CYCLES = 7 / 365.25, 1560
DRAWS = {"tunnel": 10_000, "sequence": 2_000}


def sample(name, n):
    g = np.random.default_rng(1)
    if name == "sequence":
        return {"scale": g.lognormal(np.log([[1.2], [1.7], [0.75]]), 0.1, (3, n))}
    means = {"r_ill": 0.1, "r_die": 0.02, "r_early": 0.3, "r_late": 0.1, "price": 1000}
    x = {name: g.gamma(100, mean / 100, n) for name, mean in means.items()}
    return x | {"rr": g.lognormal(np.log(0.7), 0.07, n), "u": g.beta(320, 80, n)}


def tunnel(x, held=53):
    """A hazard that changes after a year in a state. It keeps a year of entrants, and running sums."""
    rr = np.stack([np.ones_like(x["rr"]), x["rr"]])
    fall, die = -np.expm1(-x["r_ill"] * rr * WEEK), -np.expm1(-x["r_die"] * WEEK)
    early, late = np.exp(-x["r_early"] * WEEK), np.exp(-x["r_late"] * WEEK)
    stay, through = 1 - fall - die, early**held
    well, recent, settled = np.ones_like(rr), np.zeros_like(rr), np.zeros_like(rr)
    entered, well_years, ill_years = np.zeros((held, *rr.shape)), 0 * rr, 0 * rr
    for k in range(CYCLES):
        weight = WEEK * 1.03 ** (-k * WEEK)
        well_years += weight * well
        ill_years += weight * (recent + settled)
        leaving = entered[k % held] * through
        entered[k % held] = well * fall
        recent = recent * early - leaving + entered[k % held]
        well, settled = well * stay, settled * late + leaving
    return {"cost": x["price"] * ill_years, "qalys": x["u"] * (well_years + ill_years / 2)}


def sequence(x, chunk=32, size=4096):
    """Three lines of treatment in six orders. A line's exits are its entrants convolved with survival."""
    t, draws = np.arange(CYCLES + 1) * WEEK, x["scale"].shape[1]
    prices = np.array([12_000, 36_000, 5_000])
    alive = np.exp(-0.03 * t[:-1]) * WEEK * 1.035 ** -t[:-1]
    cost, qalys = np.zeros((2, 6, draws))
    for some in (slice(first, first + chunk) for first in range(0, draws, chunk)):
        staying = np.exp(-(t**1.4) * x["scale"][:, some, None] ** -1.4)
        leaving = -np.diff(staying, prepend=1)
        stays, leaves = np.fft.rfft(staying[..., :-1], size), np.fft.rfft(leaving[..., :-1], size)
        for i, (a, b, c) in enumerate(permutations(range(3))):
            third = np.fft.rfft(np.fft.irfft(leaves[a] * leaves[b], size)[:, :CYCLES], size)
            spectra = leaves[a] * stays[b], third * stays[c]
            later = (np.fft.irfft(spectrum, size)[:, :CYCLES] for spectrum in spectra)
            years = np.array([people @ alive for people in (staying[a, :, :-1], *later)])
            cost[i, some], qalys[i, some] = prices[[a, b, c]] @ years, [0.8, 0.7, 0.6] @ years
    return {"cost": cost, "qalys": qalys}


PROGRAMS = {"tunnel": tunnel, "sequence": sequence}


def side_by_side(name):
    draws, spec = DRAWS[name], HERE / f"{name}.mspec"
    commands = {"tuned numpy": (__file__, name, draws), "modelspec": psa_command(spec, draws)}
    best = in_turns(commands)
    for label, (seconds, peak) in best.items():
        print(f"{f'{name}, {draws:,} draws, {label}':<58}{seconds:7.2f} s{peak:7.0f} MiB")
    print(f"modelspec takes {best['modelspec'][0] / best['tuned numpy'][0]:.1f} times as long")


def variants():
    tunnel, sequence = ((HERE / f"{name}.mspec").read_text("utf-8") for name in PROGRAMS)
    by_age = sequence.replace("rate_to_prob(0.03)", "rate_to_prob(0.01 * exp(0.09 * time))")
    second_line = "-> three: fails(second); -> two: rest"
    specs = {
        "tunnel, one week": (tunnel.replace("1560 weeks", "1 week"), 10_000),
        "tunnel": (tunnel, 10_000),
        "tunnel, ten times the horizon": (tunnel.replace("1560 weeks", "15600 weeks"), 10_000),
        "sequence, mortality by age": (by_age, 2_000),
        "and back to the first line": (by_age.replace("dead: fails", "one: fails"), 2_000),
        "or with one flat `rest`": (
            by_age.replace(f"alive: rest {{ {second_line} }}", second_line),
            64,
        ),
    }
    with written({str(i): text for i, (text, _) in enumerate(specs.values())}) as paths:
        for (label, (_, draws)), path in zip(specs.items(), paths.values(), strict=True):
            report(f"{label}, {draws:,} draws", *psa_command(path, draws)[2:])


def check_same_model(name):
    """Both give the same results for the same draws."""
    import modelspec

    found = modelspec.load(HERE / f"{name}.mspec").psa(draws=100, seed=1)
    drawn = {parameter: found.samples(parameter).values for parameter in sample(name, 1)}
    for outcome, values in PROGRAMS[name](drawn).items():
        np.testing.assert_allclose(found.samples(outcome).values, values, rtol=1e-9)


if __name__ == "__main__":
    if sys.argv[1:]:
        for outcome, draws in PROGRAMS[sys.argv[1]](sample(sys.argv[1], int(sys.argv[2]))).items():
            print(outcome, draws.mean(1))
    else:
        for name in PROGRAMS:
            side_by_side(name)
        variants()
        for name in PROGRAMS:
            check_same_model(name)  # last, since a child's peak memory counts its parent's
