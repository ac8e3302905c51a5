"""Simulated individuals against hand-written numpy and heormodel, and how they scale.

Usage: python benchmarks/individuals.py

All three run the bundled Sick-Sicker model with memory. Its treatment changes no chance, so modelspec
walks each individual once for both strategies. A second variant makes it walk them twice, as the
other two always do.
"""

import sys

import numpy as np
from measure import SPECS, in_turns, process_measured, report, written

COUNT, CYCLES = 1_000_000, 30
MEMORY = (SPECS / "sick_sicker_memory.mspec").read_text(encoding="utf-8")
# The exact costs and QALYs of the two strategies. Every program must come within 0.3% of them.
EXACT = [[62_706.618, 117_544.569], [15.297738, 15.805552]]
DEATH_RATE = -np.log(0.995)


def by_hand(count, chunk=16_384):
    """About the best that numpy can do, with no parsing, checks or errors."""
    rng, totals = np.random.default_rng(1), np.zeros((2, 2))
    for first in range(0, count, chunk):
        n = min(chunk, count - first)
        modifier, chances = rng.uniform(0.95, 1.05, n), rng.random((CYCLES, n))
        for treated in (0, 1):
            state, spell = np.zeros(n, np.intp), np.zeros(n)
            costs = np.array([2000, 4000 + 12000 * treated, 15000 + 12000 * treated, 0])
            for k in range(CYCLES + 1):
                utility = np.array([1, 0.75, 0.5, 0])[state]
                if treated:
                    utility = np.where(state == 1, modifier * (0.95 - 0.03 * spell), utility)
                totals[:, treated] += np.array([costs[state].sum(), utility.sum()]) * 1.03**-k
                if k < CYCLES:
                    rate = np.array([DEATH_RATE, 3 * DEATH_RATE, 10 * DEATH_RATE, 1e9])[state]
                    dies = -np.expm1(-rate * np.where(state == 0, 1, 1.2 + 0.2 * spell))
                    u = chances[k] - dies
                    worse = u < np.array([0.15, 0.105, 0, 0])[state]
                    better = (state == 1) & ~worse & (u < 0.605)
                    spell = np.where(state == 0, 0, spell + 1)
                    state = np.where(u < 0, 3, state + worse - better)
    return totals / count


def in_heormodel(count):
    import pandas
    from heormodel.models import MicrosimModel

    moves = np.array([[0, 0.15, 0, 0], [0.5, 0, 0.105, 0], [0, 0, 0, 0], [0, 0, 0, 0]])

    def chances(params, intervention, state, attrs, rng):
        found, worsening = moves[state], 1.2 + 0.2 * attrs["spell"].to_numpy()
        ratio = np.array([1, 3, 10, 0])[state] * np.where(state == 0, 1, worsening)
        found[:, 3] = -np.expm1(-DEATH_RATE * ratio)
        found[np.arange(len(state)), state] += 1 - found.sum(1)
        return found

    def rewards(params, intervention, state, attrs):
        treated = intervention == "treatment"
        cost = np.array([2000, 4000 + 12000 * treated, 15000 + 12000 * treated, 0])[state]
        utility = np.array([1, 0.75, 0.5, 0])[state]
        if treated:
            own = attrs["modifier"].to_numpy() * (0.95 - 0.03 * attrs["spell"].to_numpy())
            utility = np.where(state == 1, own, utility)
        return cost, utility

    strategies = ["no_treatment", "treatment"]
    engine = MicrosimModel.discrete(
        states=("H", "S1", "S2", "D"),
        transition_probabilities=chances,
        state_rewards=rewards,
        interventions=strategies,
        n_cycles=CYCLES,
        population=lambda rng, n: pandas.DataFrame({"modifier": rng.uniform(0.95, 1.05, n)}),
        n_individuals=count,
        cycle_correction="none",
        duration_groups={"spell": ("S1", "S2")},
    )
    found = engine.evaluate(pandas.DataFrame({"none": [0]}, pandas.RangeIndex(1, name="iteration")))
    return [own[strategies].to_numpy()[0] for own in (found.costs_wide(), found.effects_wide())]


def side_by_side(paths):
    def evaluated(name):
        return "-m", "modelspec", "eval", paths[name], "--individuals", COUNT

    best = in_turns(
        {
            "tuned numpy": (__file__, "by_hand"),
            "modelspec eval": evaluated("memory"),
            "modelspec eval, with a walk for each strategy": evaluated("apart"),
        }
    )
    best["heormodel"] = process_measured(__file__, "in_heormodel", repeat=1)
    for label, (seconds, peak) in best.items():
        times = seconds / best["tuned numpy"][0]
        print(f"{label:<58}{seconds:7.2f} s{peak:7.0f} MiB{times:7.2f} times numpy", flush=True)


def main():
    specs = {
        "memory": MEMORY,
        "apart": MEMORY.replace("-> S2: p_S1S2", "-> S2: p_S1S2 * (1 - 0.4 * treated)"),
        "drawn": MEMORY.replace("= 0.15 {", "= 0.15 ~ beta(se: 0.02) {"),
    }
    with written(specs) as paths:
        side_by_side(paths)
        for count in (10_000, 100_000, 10_000_000):
            report(
                f"{count:,} individuals", "eval", paths["memory"], "--individuals", count, repeat=1
            )
        for jobs in (1, 2):
            label = f"psa, 1,000 draws of 10,000 individuals, --jobs {jobs}"
            sizes = "--draws", 1_000, "--individuals", 10_000
            report(label, "psa", paths["drawn"], *sizes, "--jobs", jobs, repeat=1)


if __name__ == "__main__":
    if peer := {"by_hand": by_hand, "in_heormodel": in_heormodel}.get(sys.argv[-1]):
        np.testing.assert_allclose(peer(COUNT), EXACT, rtol=0.003)
    else:
        main()
