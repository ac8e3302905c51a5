"""Probabilistic analysis of specs/transmission.mspec, against a hand-tuned numpy program of that model.

The program has no parsing or checks. It runs the 30 years that the strategies share only once, leaves
out the dead and those not at risk, whose number never changes, and allocates nothing in its loop.
Usage: python benchmarks/transmission.py, or with `numpy DRAWS` for that program alone.
"""

import sys
import timeit

import numpy as np
from measure import ROUNDS, SPECS, against_numpy

SPEC, DRAWS = SPECS / "transmission.mspec", 10_000
PEOPLE, BIRTHS, INFECTED, DEATH = 1e6, 15_000 / 12, 0.001, 0.015 / 12
BEFORE, AFTER = 360, 252  # months, on either side of the decision
RATES = {
    **{"r_contact": 0.5, "r_progress": 0.1, "r_treatment": 0.5},
    **{"r_death_early": 0.05, "r_death_late": 0.25, "r_death_treated": 0.025},
}


def sample(n):
    g = np.random.default_rng(1)
    x = {name: g.lognormal(np.log(mean) - 0.125, 0.5, n) for name, mean in RATES.items()}
    return x | {
        "p_at_risk": g.beta(2, 8, n),
        "c_treatment": g.lognormal(np.log(1e3) - 0.02, 0.2, n),
    }


def advance(people, x, born, months, treat_early=False, sums=None):
    """Steps the susceptible, early, late and treated in place, and adds each month's to `sums`."""
    contact, progress, treatment, *excess = (x[name] / 12 for name in RATES)
    leaving = [progress + treat_early * treatment, treatment, 0]
    stay_early, stay_late, stay_treated = (
        1 - DEATH - dying - moving for dying, moving in zip(excess, leaving, strict=True)
    )
    susceptible, early, late, treated = people
    infected, other = np.empty((2, len(born)))
    for _ in range(months):
        np.add(early, late, out=infected)
        np.add(infected, susceptible, out=other)
        other += treated
        infected /= other
        infected *= contact
        infected *= susceptible
        treated *= stay_treated
        starting = np.add(early, late, out=other) if treat_early else late
        treated += np.multiply(starting, treatment, out=other)
        late *= stay_late
        late += np.multiply(early, progress, out=other)
        early *= stay_early
        early += infected
        susceptible *= 1 - DEATH
        susceptible -= infected
        susceptible += born
        if sums is not None:
            sums += people


def tuned(x):
    """Cost and life years, by strategy and draw."""
    at_risk = np.maximum(x["p_at_risk"], INFECTED)
    born, people, sums = (
        BIRTHS * at_risk,
        np.zeros((4, len(at_risk))),
        np.zeros((2, 4, len(at_risk))),
    )
    people[0], people[1] = PEOPLE * (at_risk - INFECTED), PEOPLE * INFECTED
    advance(people, x, born, BEFORE)
    for treat_early, own in zip((False, True), sums, strict=True):
        advance(people.copy(), x, born, AFTER, treat_early, own)
    months = sums.sum(1) + AFTER * PEOPLE * (1 - at_risk)
    return {"cost": sums[:, 3] * x["c_treatment"] / 12, "life_years": months / 12}


def check_same_model():
    """Both give the same results for the same draws."""
    import modelspec

    found = modelspec.load(SPEC).psa(draws=100, seed=1)
    for name, values in tuned({name: found.samples(name).values for name in sample(1)}).items():
        np.testing.assert_allclose(found.samples(name).values, values, rtol=1e-9)


def draws_alone():
    """The same work in this process, without the start of Python, the imports and the parsing."""
    import modelspec

    model = modelspec.load(SPEC)
    runs = lambda: tuned(sample(DRAWS)), lambda: model.psa(draws=DRAWS, seed=1, jobs=1)
    numpy, psa = (min(timeit.repeat(run, number=1, repeat=ROUNDS)) for run in runs)
    print(f"once loaded, {psa:.2f} s against {numpy:.2f} s: {psa / numpy:.1f} times as long")


if __name__ == "__main__":
    if sys.argv[1:2] == ["numpy"]:
        for outcome, draws in tuned(sample(int(sys.argv[2]))).items():
            print(outcome, draws.mean(1), np.percentile(draws, [2.5, 97.5], axis=1).T.tolist())
    else:
        against_numpy(__file__, SPEC, DRAWS)
        check_same_model()  # after those, since a child's peak memory counts its parent's
        draws_alone()
