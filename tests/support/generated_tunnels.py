"""Writes specs whose states read `state_time`, each from a seed.

A test of these must say how many took each way through the engine, so they are numbered and not left
to Hypothesis. In the formulas below, `#` is a number near 1, `@` a time within the horizon, and `?`
the number of a cycle.
"""

import re
from dataclasses import dataclass
from random import Random

TABLES = {
    "stay": "years_in,hazard\n0,0.9\n0.25,0.2\n0.5,0.2\n0.75,0\n1,0.5\n2,0.1\n",
    "life": "age,q\n60,0.02\n61,0.2\n62,0.9\n63,1\n",
    "early": "month,hazard\n0,0.3\n6,0.4\n12,0.5\n",  # it ends at 18 months
}
DRAWN = ("r", "hr", "shape", "mortality", "price", "spike")
FIXED = ("switch", "steady", "length")  # with no distribution

DECLARATIONS = """
dim sex = "f", "m"
dim years_in: bands { beyond: hold }
dim age: bands { beyond: hold }
dim month: bands
table stay = "stay.csv" by years_in
table life = "life.csv" by age
table early = "early.csv" by month
param r = 0.6 ~ gamma(se: 0.2)
param hr = 0.7 ~ gamma(se: 0.1)
param shape = 1.3 ~ gamma(se: 0.1)
param mortality = 0.05 ~ gamma(se: 0.01)
param price = 100 ~ gamma(se: 20)
param spike = 0.8 ~ gamma(se: 0.2)
param steady = 0.4
let by_sex = by sex ("f": 0.8, "m": 1.25)
outcome cost: USD
outcome qalys: qaly
outcome events: count
fn simpson(t) = if t == 0 then 1 / 3 else if mod(t, 2) == 1 then 4 / 3 else 2 / 3
"""

CHANCES = ["rate_to_prob(# * r)", "rate_to_prob(# * effect)", "# * 0.02", "rate_to_prob(steady)"]
STEPPED_CHANCES = [
    "rate_to_prob(if state_time < @ then # * r else # * effect)",
    "rate_to_prob(if state_time < switch then # else # * steady)",
    "rate_to_prob(r * (if state_time < @ then 0 else if state_time < @ then # else 0.1))",
    "rate_to_prob(effect * stay.hazard[years_in: state_time])",
    "rate_to_prob(by_sex * (if state_time < switch * by_sex then # else r))",
    "(if state_cycle == 1 then # * 0.2 else 0.01)",
    "(if state_cycle == ? then 1 else # * 0.01)",
    "(if state_cycle < ? then 0 else # * 0.1)",
    "rate_to_prob(# * r * min(state_time, @))",
    "rate_to_prob(if state_time < base_case(r) then # else r)",
]
SMOOTH_CHANCES = [
    "weibull_prob(shape: shape, scale: # / effect, at: state_time)",
    "weibull_prob(shape: 3, scale: # * 0.6, at: state_time)",
    "risk(apply_hr(loglogistic_curve(shape: shape, scale: #), effect), at: state_time)",
    "risk(stop(lognormal_curve(meanlog: # * r, sdlog: 1), at: @), at: state_time)",
    "rate_to_prob(# * r * by_sex * exp(-state_time))",
    "rate_to_prob(# * steady / (1 + state_time))",
    "rate_to_prob(if state_time < # * r then # else 0.1)",
    "(1 - 0.1 * r / state_cycle)",
    "rate_to_prob(# * 40 * r * (1 + state_time))",
    "(1e-30 * r * state_cycle)",
    "rate_to_prob(mortality * exp(# * time) + r / (1 + state_time) + # * by_sex)",
    "rate_to_prob(# + mortality * time + (state_time - @) * effect / 9)",  # a part is negative
]
CYCLE_CHANCES = [
    "rate_to_prob(mortality * exp(# * 0.2 * time))",
    "rate_to_prob(mortality * by_sex * (1 + elapsed))",
    "rescale_prob(life.q[age: 60 + # * 0.6 * time])",
    "(if mod(cycle, ?) == 0 then # * 0.3 else 0)",
    "(if cycle == ? then 1 else mortality / 10)",
    "(if cycle < ? then 0 else # * mortality)",
    "rate_to_prob(mortality * exp(# * 3 * time))",
]
JOINT_CHANCES = [
    "rate_to_prob(mortality * (1 + time) * (if state_time < @ then 3 else 1))",
    "rate_to_prob(mortality * time + stay.hazard[years_in: state_time])",
]
INFECTIONS = [
    "rate_to_prob(# * r * headcount(s1) / (1 + headcount(alive)))",
    "rate_to_prob((if state_time < @ then r else #) * headcount(s0) / (1 + headcount(alive)))",
]
FAULTY_CHANCES = [
    "(if state_cycle < ? then 0.01 else spike)",
    "(if state_cycle < ? then 0.01 else 1.5)",
    "(if state_cycle == ? then 1 - spike else 0.01)",
    "(spike * min(state_cycle / ?, 1))",
    "(if cycle < ? then 0.01 else spike)",
    "rate_to_prob(early.hazard[month: 12 * spike * state_time])",
    "rate_to_prob(early.hazard[month: 12 * state_time])",
    "rate_to_prob(early.hazard[month: 12 * spike * time])",
    "(0.1 / abs(state_cycle - ?))",
    "(if state_cycle == ? then sqrt(1 - spike) / 9 else if state_cycle > ? then spike else 0)",
]

AMOUNTS = ["#", "# * price", "-# * effect", "# * by_sex"]
STEPPED_AMOUNTS = [
    "(if state_time < @ then # * price else #)",
    "(if state_time < switch then # else 0)",
    "(if state_cycle == ? then -# * price else 0)",
    "stay.hazard[years_in: state_time]",
    "sum(by_sex * (if state_time < @ then # else effect), over: sex)",
]
SMOOTH_AMOUNTS = ["(price * exp(-# * state_time))", "(# - state_time)", "(by_sex / state_cycle)"]
CYCLE_AMOUNTS = [
    "(1 + # * time)",
    "(price * 0.9 ^ elapsed)",
    "(if cycle < ? then 0.001 else # * by_sex)",
    "exp(-# * 12 * time)",
]
STEEP_AMOUNT = "exp(# * 12 * time)"  # it swamps all other payoffs, so few specs have it
FAULTY_AMOUNTS = [
    "(1 / (state_cycle - ?))",
    "(1 / (cycle - ?))",
    "(if state_cycle > ? then sqrt(1 - spike) else 1)",
    "(if cycle > ? then ln(1 - spike) else 1)",
    "early.hazard[month: 12 * spike * state_time]",
    "(if cycle == ? then 1 - floor(spike) else 1)",  # a fault as a divisor
]
JOINED = [
    "if time < @ then {} else {}",
    "if state_time < @ then {} * {} else 0",
    "{} + {}",
    "{} - {}",
    "{} * {}",
    "{} / {}",
    "-({} * {})",
    "2 * ({} + {}) - 0.1",
]
PAYMENTS = ["{}", "{}", "{} after 18 months", "{} per year for 2 years"]
COUNTS = ["start", "end", "half_cycle", "half_cycle; discount_at: middle", "weights(simpson)"]


@dataclass(frozen=True)
class Generated:
    text: str
    cycles: int  # the value of `length`


def generated(seed, *, smooth, faults=False, cycles=(24, 33, 48, 70)) -> Generated:
    """If it is `smooth`, its formulas may change in every slot. If not, they may join the two clocks
    in ways that cannot be convolved."""
    writer = _Writer(Random(seed), smooth, faults, cycles)
    return Generated(writer.spec(), writer.cycles)


class _Writer:
    def __init__(self, random, smooth, faults, cycles):
        self.random, self.pick, self.faults = random, random.choice, faults
        self.cycles, self.is_smooth = self.pick(cycles), smooth
        self.is_joint = not self.is_smooth and self.sometimes(0.6)
        self.is_open = self.sometimes(0.3)
        self.has_headcount = self.sometimes(0.2)
        self.states = [f"s{i}" for i in range(self.pick([2, 2, 3]))]
        self.goes_back, self.is_steep = self.sometimes(0.7), self.sometimes(0.2)

    def sometimes(self, chance):
        return self.random.random() < chance

    def spec(self):
        has_people = self.is_open or self.sometimes(0.15)
        has_next = self.sometimes(0.15)
        parts = [
            f'model "m" {{ discount: 3%{"; people: 1_000 * by_sex" * has_people} }}',
            DECLARATIONS,
            f"param length = {self.cycles}\nparam switch = @",
            self.markov("m", "next: later(effect)" * has_next),
            *([self.markov("later", "")] if has_next else []),
            *self.strategies(),
            *self.indicators(),
        ]
        if not (has_people or self.has_headcount) and self.sometimes(0.25):
            parts.append(
                "budget { cost: cost; years: 3; entering: 100 * r; every: 1 month\n"
                '  without: a; with: by strategy ("a": rest, "b": 30%) }'
            )
        return re.sub(r"[#@?]", self.number, "\n".join(parts)) + "\n"

    def number(self, mark):
        if mark[0] == "#":
            return f"{self.random.uniform(0.5, 1.5):.4f}"
        cycle = self.random.randint(2, self.cycles + 3)
        return str(cycle) if mark[0] == "?" else f"({cycle} months)"

    def strategies(self):
        yield "strategy a { -> m(1) }"
        if self.is_open or self.has_headcount or self.sometimes(0.6):
            yield "strategy b { cost += price; -> m(hr) }"
            return
        yield (
            "partition p { cycle: 1 month; horizon: length * 1 month; count: half_cycle\n"
            "  state s0 { until: weibull_curve(shape: shape, scale: 2); qalys += 1 per year }\n"
            "  state dead: death }"
        )
        other = self.pick(["m(1)", "p", "m(steady) after 6 months"])
        yield f"strategy b {{ one: 0.3 {{ -> m(hr) }}; two: rest {{ -> {other} }} }}"

    def indicators(self):
        first, second = self.pick(self.states), self.pick(self.states)
        late = [
            f'occupancy(m, "{state}", at: {self.cycles // 2 * 2 - 6} months)'
            for state in (first, second)
        ]
        formulas = [
            late[0],
            f"{late[0]} / {late[1]}",
            "accrued(cost, from: @)",
            "undiscounted(accrued(qalys, to: @))",
            f'accrued(cost, state: "{first}")',
            'accrued(qalys, to: 1 month, state: "s1")',  # often exactly 0
            "base_case(cost) + cost",
        ]
        return (f"indicator i{i} = {x}" for i, x in enumerate(formulas) if self.sometimes(0.4))

    def markov(self, name, following):
        length = self.pick(
            [
                *["cycle: 1 month; horizon: length * 1 month"] * 5,
                'cycle: 1 month; horizon: (length - by sex ("f": 0, "m": 5)) * 1 month',
                'cycle: 1 month; horizon: (length + by strategy ("a": 0, "b": 7)) * 1 month',
                'cycle: by sex ("f": 1 month, "m": 0.5 months); horizon: length * 1 month',
                'cycle: by strategy ("a": 0.5 months, "b": 1 month); horizon: length * 1 month',
            ]
        )
        start = self.pick(["s0", "s0", 'by state ("s0": rest, "s1": # * 0.2 * effect)'])
        lines = [length, f"count: {self.pick(COUNTS)}", f"start: {start}", following]
        if self.is_open:
            joining = self.pick(
                ["# * r", "if cycle < ? then 0 else #", "if cycle == ? then 9 else 0"]
            )
            lines.append(f'arrivals: by state ("{self.pick(self.states)}": {joining})')
        lines += map(self.state, self.states)
        lines.append(f"state dead: death {{ {self.pick(['', 'cost += # * price on entry'])} }}")
        if self.sometimes(0.3):
            lines.append(f"while alive {{ cost += {self.pick(CYCLE_AMOUNTS)} per year }}")
        return f"markov {name}(effect) {{\n  " + "\n  ".join(filter(None, lines)) + "\n}"

    def state(self, name):
        self.is_tunnel = name == "s1" or self.sometimes(0.6)
        payoffs = [f"qalys += {self.amount()} per year"]
        for payoff in ("{} per cycle", "{} on entry", "{} every 3 months for 1 year"):
            if self.sometimes(0.25):
                amount = self.pick(AMOUNTS) if "entry" in payoff else self.amount()
                payoffs.append(f"cost += {payoff.format(amount)}")
        if self.has_headcount:
            payoffs.append(f"events += {self.amount()} * headcount(s1) per year")
        return f"state {name} {{\n    " + "\n    ".join([*payoffs, self.moves(name)]) + "\n  }"

    def moves(self, name):
        """From the innermost branch outwards."""
        others = self.states if self.goes_back else self.states[self.states.index(name) + 1 :]
        last = name if self.sometimes(0.88) else self.pick([*others, "dead"])
        body, kinds = f"-> {last}", [self.chance_by_slot] * self.is_tunnel
        kinds += [self.chance_by_cycle] * self.sometimes(0.6) + [self.chance] * self.sometimes(0.5)
        self.random.shuffle(kinds)
        for kind in kinds:
            target = "dead" if not others or self.sometimes(0.2) else self.pick(others)
            if target == name and self.is_smooth and self.sometimes(0.8):  # seldom convolved
                target = self.states[self.states.index(name) - 1]
            ways = [f"go: {kind()} {{ {self.on_move()}-> {target} }}"]
            if self.sometimes(0.2):  # a flat `rest`
                also = self.chance_by_cycle if self.is_joint else kind
                ways = [f"go: 0.5 * {kind()} {{ -> {target} }}"]
                ways.append(f"also: 0.5 * {also()} {{ -> {self.pick([name, target, 'dead'])} }}")
            body = f"{'; '.join(ways)}; other: rest {{ {self.on_move(0.1)}{body} }}"
        return body

    def on_move(self, chance=0.3):
        if not self.sometimes(chance):
            return ""
        delayed = ["{} after (if state_time < @ then 1 year else 0 years)"] * self.is_joint
        return f"cost += {self.pick(PAYMENTS + delayed).format(self.amount())}; events += 1; "

    def fault(self, faulty, chance):
        if not (self.faults and self.sometimes(chance)):
            return None
        # A base case that fails has no batches, so most faults need a `spike` above 1.
        by_draws = [formula for formula in faulty if "spike" in formula and "early" not in formula]
        return self.pick(faulty + by_draws * 3)

    def chance(self):
        infections = INFECTIONS * 2 * (self.has_headcount and not self.is_smooth)
        return self.pick(CHANCES + infections)

    def chance_by_slot(self):
        smooth, joint = SMOOTH_CHANCES * 2 * self.is_smooth, JOINT_CHANCES * 2 * self.is_joint
        return self.fault(FAULTY_CHANCES, 0.3) or self.pick(STEPPED_CHANCES + smooth + joint)

    def chance_by_cycle(self):
        return self.pick(CYCLE_CHANCES)

    def amount(self):
        amounts = CYCLE_AMOUNTS + AMOUNTS + [STEEP_AMOUNT] * 3 * self.is_steep
        by_cycle = self.fault(FAULTY_AMOUNTS, 0.05) or self.pick(amounts)
        if not self.is_tunnel or self.sometimes(0.3):
            return f"({by_cycle})"
        by_slot = self.pick(STEPPED_AMOUNTS + SMOOTH_AMOUNTS * 2 * self.is_smooth)
        by_slot = self.fault(FAULTY_AMOUNTS, 0.1) or by_slot
        joined = self.pick(["{}", *JOINED, *["max({}, {})"] * 2 * self.is_joint])
        return f"({joined.format(by_slot, f'({by_cycle})')})"
