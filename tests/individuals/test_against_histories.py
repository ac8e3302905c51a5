"""Generated models with persons and tracks, against the exact chance of every history."""

from collections import defaultdict
from dataclasses import dataclass, field
from random import Random

import pytest

from tests.individuals.simulating import assert_within_errors, simulated
from tests.support import quick_one_in

STATES, CYCLES, WEIGHTS = ("a", "b", "c"), 5, {1: 0.5, 2: 0.3, 3: 0.2}  # the last, of the person z
# Formulas that mean the same in a spec and in Python.
AMOUNTS = ["7", "n", "n * k", "z * n + 1", "state_cycle * n", "z * state_cycle", "cycle + k"]
CHANCES = ["0.3", "0.4 / (1 + n)", "0.15 * z", "0.45 / (z * state_cycle)", "0.4 / (cycle + k)"]
VALUES = ["0", "n + 1", "k", "k + z", "state_cycle", "n * 2"]


@dataclass
class Body:
    sets: dict
    paid: str
    branches: list = field(default_factory=list)  # of a chance, or None for the rest, and a Body
    target: str = ""

    def text(self, is_state=False):
        lines = [f"set {name} = {value}" for name, value in self.sets.items()]
        lines.append(f"x += {self.paid}" + " per year" * is_state)
        lines += [
            f"way{i}: {p or 'rest'} {{ {b.text()} }}" for i, (p, b) in enumerate(self.branches)
        ]
        return "; ".join(lines + [f"-> {self.target}"] * (not self.branches))

    def routes(self, held, is_state=False):
        """Each route's chance, payoff, new values and target. Every formula reads `held`."""
        own = {name: eval(value, {}, held) for name, value in self.sets.items()}
        paid = 0 if is_state else eval(self.paid, {}, held)
        if not self.branches:
            yield 1, paid, own, self.target
        stated = sum(eval(p, {}, held) for p, _ in self.branches if p)
        for p, body in self.branches:
            chance = eval(p, {}, held) if p else 1 - stated
            for inner, more, deeper, target in body.routes(held):
                yield chance * inner, paid + more, own | deeper, target


def body(random, depth):
    sets = {name: random.choice(VALUES) for name in "nk" if random.random() < 0.4}
    if not depth:
        return Body(sets, random.choice(AMOUNTS), target=random.choice(STATES))
    chances = [*random.choices(CHANCES, k=random.randint(1, 2)), None]
    random.shuffle(chances)
    return Body(
        sets, random.choice(AMOUNTS), [(p, body(random, random.randrange(depth))) for p in chances]
    )


def exact(bodies, entries, doses, at_start):
    """The mean of x, discounted at 10%. `at_start` is the weight of the count before each cycle."""
    people = {(z, "a", 1, z, 0): share for z, share in WEIGHTS.items()}
    total = sum(
        share * eval(entries["a"], {}, {"z": z, "n": z, "k": 0, "cycle": 1, "state_cycle": 1})
        for z, share in WEIGHTS.items()
    )
    for cycle in range(1, CYCLES + 1):
        later, early, late = defaultdict(float), 1.1 ** (1 - cycle), 1.1**-cycle
        for (z, state, slot, n, k), share in people.items():
            held = {"z": z, "n": n, "k": k, "cycle": cycle, "state_cycle": slot}
            total += share * early * at_start * eval(bodies[state].paid, {}, held)
            total += share * early * (slot % 2) * eval(doses[state], {}, held)
            for chance, paid, new, target in bodies[state].routes(held, is_state=True):
                after = held | new | {"state_cycle": slot + 1 if target == state else 1}
                paid += (1 - at_start) * eval(bodies[target].paid, {}, after)
                paid += (target != state) * eval(entries[target], {}, after)
                total += share * chance * late * paid
                later[z, target, after["state_cycle"], after["n"], after["k"]] += share * chance
        people = later
    return total


@pytest.mark.parametrize("seed", quick_one_in(5, range(15)))
def test_generated(seed):
    random = Random(seed)
    bodies = {state: body(random, 2) for state in STATES}
    entries, doses = ({state: random.choice(AMOUNTS) for state in STATES} for _ in range(2))
    count, at_start = random.choice([("start", 1), ("end", 0), ("half_cycle", 0.5)])
    states = "\n".join(
        f"state {s} {{ x += {entries[s]} on entry; x += {doses[s]} every 2 years; {b.text(True)} }}"
        for s, b in bodies.items()
    )
    text = f"""model "M" {{ discount: 10% }}\noutcome x: USD\ndim size = 1, 2, 3
        person z ~ pick(by size (1: 5, 2: 3, 3: 2), over: size)
        markov m {{ cycle: 1 year; horizon: {CYCLES} years; count: {count}; start: a
            track n = z; track k = 0\n{states} }}
        strategy s {{ -> m }}"""
    (found,) = simulated(text, ["x"], 40_000, seed)
    assert_within_errors(found, exact(bodies, entries, doses, at_start))
    assert found[1] < 0.01 * found[0]  # so that a small fault would show
