"""Random specs of individuals. Each word in capitals stands for one of its forms."""

import re

SPEC = """model "Fuzz" { currency: USD; discount: 3%; individuals: COUNT; PEOPLE }
dim sex = "m", "f"
dim id = "a", "b", "c"
dim age: bands = "0-4", "5-9", "10+"
param p: probability = 0.2 ~ beta(se: 0.1) { SECRET }
param k = 1.5 ~ gamma(se: 0.3) { SECRET }
param price: USD = 40 ~ gamma(se: 4) { range: 0, 90 }
param x = GROUPS
param w = by id ("a": WEIGHT, "b": 2, "c": 1)
param ages = by id ("a": 1, "b": 4.5, "c": 11)
person u ~ uniform(min: 0, max: 1)
person f ~ FAMILY
person who ~ pick(WEIGHTS, over: id)
person born ~ resample(ages, over: id)
let own = OWN
let c = CURVE
outcome cost: USD { categories: drug, care }
outcome q: qaly
tree event(z) { bad: CHANCE { cost.care += z; set n = z + 1; -> b }; mild: rest { -> a } }
markov m(hr) {
  cycle: CYCLE; horizon: HORIZON; count: COUNTING; start: START
  track n = FIRST
  track v: utility = 0.8
  state a {
    q += v per year; PAYOFF; SETTING
    -> d: RISK * hr / 4
    hit: RISK / 2 { MOVING }
    -> a: rest
  }
  state b { PAYOFF; q += 0.5 per year; SETTING; -> d: RISK; -> STAYING: rest }
  state d: death
  WHILE
ENDING
partition part(os) {
  cycle: CYCLE; horizon: HORIZON; count: COUNTING; crossing: RULE
  state a { until: c; cost.drug += price * LIFELONG DOSING; q += CHANCE per year }
  state b { until: os; cost += LIFELONG on entry; q += 0.3 per year }; state d: death
  while c { cost.drug += f per year }
}
strategy s { cost += LIFELONG; USUAL }
strategy t { cost.drug += price; COURSE }
THIRD
decision { cost: cost; effect: q; threshold: 100 }
indicator y = READING
scenario other { CHANGE }
"""
LATER = """markov later(z) {
  cycle: 1 year; horizon: HORIZON; count: COUNTING
  track n = z
  state a { PAYOFF; set n = n + 1; -> d: RISK; -> a: rest }; state b { q += 1 per year }
  state d: death
}"""
BUDGET = """budget { cost: cost; years: 3; starting: 10 * NUMBER; entering: NUMBER; every: CYCLE
  without: strategy == "s"; with: p * (strategy == "t") + (1 - p) * (strategy == "s") }
"""
FORMS = {
    "COUNT": ["2", "3", "3", "5", "5", "40", "300"],
    "PEOPLE": [*[""] * 6, "people: 10", "people: 100 * x", "people: 10 * k"],
    "SECRET": ["", "", "", "confidential: true"],
    "GROUPS": ["1", "1", 'by sex ("m": 1, "f": 2)'],
    "NUMBER": [*["0.5", "(p * 2)", "x", "2", "k"] * 12, "0", "(-1)", "1e-308", "1e308", "(0/0)"],
    "WEIGHT": ["1", "0", "NUMBER"],
    "WEIGHTS": ["w", "w * k^ages", "w + x", "w + u"],
    "FAMILY": [
        *("beta(alpha: NUMBER, beta: NUMBER)", "gamma(shape: NUMBER + u, rate: NUMBER)"),
        *("gamma(shape: 2, scale: NUMBER)", "normal(mean: 3, sd: NUMBER / 4)"),
        *("lognormal(meanlog: p, sdlog: NUMBER / 2)", "uniform(min: 0, max: NUMBER)"),
        *(f"{name}(min: 0, mode: p, max: 1 + NUMBER)" for name in ("triangular", "pert")),
        *(f'{name}(lower: p / 2, upper: p, fit: "interval")' for name in ("gamma", "lognormal")),
        *("resample(w * NUMBER, over: id)", "uniform(min: NUMBER * 0, max: u)"),
    ],
    "OWN": [
        *("f", "f * u", "w[id: who]", "born / 5", "(if u < p then 0 else f)", "NUMBER"),
        *(
            '(if who == "a" then k else 1)',
            "sum(f * x + 0 * w, over: id) / 3",
            "age.lower[age: born]",
        ),
    ],
    "LIFELONG": ["own", "f", "u", "NUMBER", "own * NUMBER"],
    "VALUE": ["LIFELONG", "n", "n * LIFELONG", "time", "state_cycle", "(n + state_time)"],
    "CHANCE": [*["p", "u", "u * p", "1 / (1 + own)", "(u < p)", "0.5 / x"] * 3, "0", "1"],
    "RISK": [
        *("CHANCE", "CHANCE", "(1 - exp(-VALUE / 3))", "(if n > 1 then p else CHANCE)"),
        *("risk(c, at: time)", "risk(c, at: state_time)", "risk(apply_hr(c, 1 + n), at: time)"),
    ],
    "BASE": [
        *("exponential_curve(rate: 0.1 + own)", "weibull_curve(shape: NUMBER, scale: 1 + f)"),
        *("lognormal_curve(meanlog: u, sdlog: NUMBER)", "exponential_curve(rate: k / 9)"),
        "rates_curve(k / 9 + age.lower / 20, over: age, from: born)",
        "gompertz_curve(shape: p, rate: 0.1 + u)",
    ],
    "CURVE": [
        *["BASE"] * 6,
        *("apply_hr(CURVE, 0.1 + LIFELONG)", "max_hazard(BASE, BASE, step: 6 months)"),
        *("cap(BASE, BASE)", "mix(BASE, BASE, share: CHANCE)", "delay(BASE, after: DELAY)"),
        *("join(BASE, BASE, at: DELAY)", "(if u < p then BASE else BASE)", "cure(BASE, share: u)"),
        "blend(BASE, BASE, from: u * 1 year, to: 2 years, step: 6 months)",
    ],
    "CYCLE": ["1 year", "6 months"],
    "HORIZON": [
        *("2 years", "3 years", "3 years", "x * 1 year", "0 years", "2 years"),
        *("ceil(3 * u) * 1 year", "floor(3 * u * x) * 1 year", "floor(born / 3) * 1 year"),
    ],
    "DELAY": ["6 months", "u * 2 years", "LIFELONG * 1 year"],
    "COUNTING": ["start", "end", "half_cycle"],
    "RULE": ["cap", "cap_hazard"],
    "START": ["a", "a", 'by state ("a": CHANCE, "b": rest, "d": 0)'],
    "ENDING": ["}", "}", *(f"  next: later({z})\n}}\n{LATER}" for z in ("n", "LIFELONG"))],
    "FIRST": ["0", "0", "LIFELONG"],
    "DOSING": ["per year", "per cycle", "on entry", "every 1 year", "every 2 years"],
    "PAYOFF": [
        *("cost += VALUE DOSING", "cost.drug += price * VALUE DOSING", "q += VALUE per year"),
        "cost.care += VALUE every 1 year for ceil(3 * u) * 1 year",
    ],
    "SETTING": ["", "set n = n + 1", "set n = VALUE", "set v = v * CHANCE"],
    "MOVING": [
        *("SETTING; -> b", "cost += VALUE; SETTING; -> a", "-> event(n)", "-> event(VALUE)"),
        *("cost.care += VALUE after DELAY; -> b", "q += p per year for VALUE * 1 year; -> b"),
    ],
    "STAYING": ["a", "b", "b"],
    "WHILE": [
        "",
        "",
        "while alive { cost += n per year }",
        "while a { cost.drug += f every 1 year }",
    ],
    "MODEL": ["-> m(1)", "-> m(1)", "-> m(CHANCE)", "-> part(CURVE)", "-> m(p) after DELAY"],
    "COURSE": [
        *("MODEL", "MODEL", "one: CHANCE { MODEL }; two: rest { MODEL }"),
        "one: CHANCE { q += LIFELONG per year for DELAY }; two: rest { cost += f after DELAY; MODEL }",
    ],
    "USUAL": ["q += u", "-> m(1)", "COURSE"],
    "THIRD": ["", "", "", "", "strategy none { cost += 0 }", "strategy third { COURSE }"],
    "READING": [
        *("icer_of(incremental(cost), incremental(q))", "accrued(cost.drug, to: 18 months)"),
        *('accrued(q, from: 1 year, state: "a")', 'occupancy(m, "a", at: 0 years)', "cost / q"),
        *('occupancy(m, "b", at: 1 year)', "undiscounted(q) - base_case(q)", "q > 1", "cost.care"),
    ],
    "CHANGE": ["p = 0", "k = 2", "price = NUMBER", 'w[id: "b"] = 0'],
}
_WORD = re.compile(rf"\b({'|'.join(FORMS)})\b")


def expanded(text, random):
    return _WORD.sub(lambda word: expanded(random.choice(FORMS[word[0]]), random), text)


def any_spec(random):
    """A budget counts its own people."""
    return expanded(SPEC.replace("PEOPLE", "") + BUDGET if random.random() < 0.25 else SPEC, random)
