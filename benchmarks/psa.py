"""Probabilistic analysis against hand-written numpy and heormodel, and how it scales.

Usage: python benchmarks/psa.py, with the `bench` extra installed.
"""

import shutil
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import limit
from measure import SPECS, in_turns, measured, report

SPEC = SPECS / "sick_sicker_age.mspec"
MILLION, ROUNDS = 1_000_000, 7
WEIBULL = "((0.08 * state_cycle)^1.1 - (0.08 * (state_cycle - 1))^1.1) * hr"


def psa(spec: Path, draws: int, *more: object) -> tuple[object, ...]:
    return "psa", spec, "--draws", draws, "--seed", 1, *more


def tuned_in_two() -> float:
    """What a second core is worth on this machine, with nothing to start or to gather."""
    with ProcessPoolExecutor(2) as pool:
        return max(pool.map(limit.seconds, [limit.tuned] * 2, [MILLION // 2] * 2))


def side_by_side(folder: Path) -> None:
    import peer  # only now, since a child's peak memory counts its parent's

    # In turns, and the best of each, since a shared machine's speed drifts.
    rounds = [
        (
            limit.seconds(limit.tuned, MILLION),
            *(measured(*psa(SPEC, MILLION, "--jobs", jobs), repeat=1)[0] for jobs in (1, 2)),
            tuned_in_two(),
        )
        for _ in range(ROUNDS)
    ]
    tuned, one, two, tuned_two = map(min, zip(*rounds, strict=True))
    measured(*psa(SPEC, 2_000, "--save-draws", folder / "draws.csv"), repeat=1)
    for label, seconds in {
        "modelspec, whole process": one,
        "modelspec, whole process, two workers": two,
        "tuned numpy": tuned,
        "tuned numpy, two processes": tuned_two,
        "dense numpy": limit.seconds(limit.dense, 100_000) * 10,
        "heormodel, on the same draws, with equal results": peer.seconds(folder / "draws.csv")
        * 500,
    }.items():
        print(f"{label:<50}{MILLION / seconds:10,.0f} draws a second{seconds / one:8.2f} x ours")


def two_workers() -> None:
    """On runs of about ten seconds."""
    for spec, draws in ((SPEC, 2 * MILLION), (Path(__file__).with_name("sequence.mspec"), 8_000)):
        best = in_turns(
            {f"{n}": ("-m", "modelspec", *psa(spec, draws, "--jobs", n)) for n in (1, 2)}
        )
        (one, _), (two, _) = best.values()
        print(f"{spec.stem}, {draws:,} draws: {one:.1f} s, or {two:.1f} s with two workers")


def chain(path: Path, states: int, cycles: int) -> Path:
    """Each state leads to the next, by a chance of its own."""
    lines = [f"param p{i} = 0.1 ~ beta(se: 0.01)" for i in range(states)]
    lines += ['model "Chain" { discount: 3% }', "outcome ly: life_years", "strategy s { -> m }"]
    lines += [f"markov m {{ cycle: 1 month; horizon: {cycles} cycles; count: end; start: s0"]
    lines += [
        f"state s{i} {{ ly += 1 per year; -> s{(i + 1) % states}: p{i}; -> s{i}: rest }}"
        for i in range(states)
    ]
    path.write_text("\n".join([*lines, "}"]))
    return path


def scaling(folder: Path) -> None:
    shutil.copytree(SPECS / "data", folder / "data")
    tunnel = folder / "tunnel.mspec"
    tunnel.write_text(SPEC.read_text("utf-8").replace("r_S1S2 * hr)", f"{WEIBULL})"), "utf-8")
    report("the tunnel variant, 10,000 draws", *psa(tunnel, 10_000))
    for draws in (2, MILLION // 10, MILLION):
        report(f"{draws:,} draws", *psa(SPEC, draws), repeat=5)
    for states, cycles, draws in [
        (5, 200, 2),
        (5, 200, 200_000),
        (50, 200, 200_000),
        (5, 2000, 200_000),
        (5, 200, 2_000_000),
    ]:
        spec = chain(folder / "chain.mspec", states, cycles)
        report(f"{states} states, {cycles:,} cycles, {draws:,} draws", *psa(spec, draws))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        scaling(Path(name))
        two_workers()
        side_by_side(Path(name))
