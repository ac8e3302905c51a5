"""Any input gives a result or a diagnostic. See docs/architecture.md for the long run."""

import io
import re
import shutil
from contextlib import suppress
from pathlib import Path
from random import Random

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

import modelspec
from modelspec.api.inspection import DataReport
from modelspec.functions import BUILTINS
from modelspec.report.wording import Wording
from tests.support import (
    BUNDLED,
    EVERY_BUDGET,
    EVERY_CURVE,
    EVERY_POPULATION,
    SPECS,
    fewer,
    generated,
    generated_populations,
    slow,
    slow_budgets,
)
from tests.support.dressing import dressed

TOKEN = re.compile(r'""".*?"""|"[^"\n]*"|\w+|->|\+=|\+-|\s+|.', re.DOTALL)
SEEDS = [
    TOKEN.findall(
        re.sub(r"(?m)#.*|^\s*(about|example|label\.\w+).*", "", spec.read_text(encoding="utf-8"))
    )
    for spec in (*BUNDLED, EVERY_BUDGET, EVERY_POPULATION, EVERY_CURVE)
    if "brazil" not in spec.name
]
NUMBERS = ["0", "1", "-1", "0.5", "2", "1e308", "1e-308", "0/0", "100%", "3 years", "2 cycles"]
ODD = [
    *NUMBERS,
    *'{}()[]";:,.=~\n\\',
    '""',
    "rest",
    "strategy",
    "time",
    "state_cycle",
    "icer",
    *("while", "alive", "every", "until", "partition", "crossing", "3 weeks"),
    *("people", "arrivals", "headcount", "next", "budget", "budget_year", "budget_impact", "with"),
    "é",
    "\ufeff",
    "²",
]
ALIKE = [["+", "-", "*", "/"], ["start", "end", "half_cycle"], ["sum", "mean", "max"], ["<", ">"]]
ALIKE += [["week", "weeks", "month", "months", "year", "years", "cycles"], ["cap", "add_hazards"]]
ALIKE += [
    ["survival", "hazard", "risk"],
    ["apply_hr", "apply_or", "accelerate"],
    ["time", "state_time"],
    ["starting", "entering"],
    ["with", "without"],
]
SOUND_FORMS = [
    *(f"({{}} {sign} {{}})" for sign in "+-*/^<"),
    *(f"{name}({{}})" for name in ("exp", "sqrt", "abs", "floor")),
    *("max({}, {})", "(if {} > {} then {} else x)", "(sum({}, over: age) + x)"),
    *('(({})[sex: "m"] + x)', "(mean({}, weights: 1 + {}) + x)", "cumsum({}, over: age)"),
]
PLACES = ["indicator y = {}", "param z = {}\nindicator y = z", "expect {}", "paid"]
CELLS = [
    "",
    " ",
    "1",
    "1,5",
    "1.234",
    "-",
    "NA",
    "Total",
    "0-4",
    "5+",
    "<1",
    "09-May",
    "a",
    '"',
    "1e999",
    "nan",
    "12%",
    "(3)",
    "k",
    "age",
    "v",
    "٣",
    "²",
    ".. a",
    "Ignorado",
]
CONTEXT = """
    model "Fuzz" { discount: 3% }
    dim age: bands = "0-4", "5-9", "10+"
    dim sex = "m", "f"
    param p: probability = 0.2 ~ beta(se: 0.1)
    param x = by sex ("m": 1, "f": 0) * age.lower
    outcome cost: USD
    outcome q: qaly
    markov m { cycle: 1 year; horizon: 3 years; count: end; start: a
      state a { cost += PAID per year; q += p per year; -> b: p; -> a: rest }; state b: death }
    let c = weibull_curve(shape: 1 + x, scale: 1 / p)
    strategy s { cost += 1 }
    strategy t { -> m }
    decision { cost: cost; effect: q; threshold: 10 }
"""
NAMES = [
    "p",
    "x",
    "age",
    "sex",
    "age.mid",
    "cost",
    "icer",
    "status",
    "strategy",
    "time",
    "state_cycle",
    "m",
    "c",
    '"m"',
    '"a"',
]


def write_in_context(formula, place):
    text = CONTEXT.replace("PAID", formula if place == "paid" else "1")
    Path("m.mspec").write_text(text if place == "paid" else text + place.format(formula))


def survives(*analyses):
    """Each analysis of m.mspec, in each form. It gives whether the model has a result at all."""
    try:
        model = modelspec.load("m.mspec")
        model.evaluate()
    except modelspec.ModelError:
        return False
    for analysis in analyses:
        with suppress(modelspec.ModelError):
            found = analysis(model)
            forms = (
                [found] if isinstance(found, str) else map(found.render, ("table", "csv", "json"))
            )
            assert all(forms)
    return True


def mostly_succeeds(*strategies, times_fewer=1):
    """Input that is refused at the first step tests nothing beyond it, so most must get a result."""

    def decorate(attempt):
        def test():
            reached = []
            each = given(st.tuples(*strategies))(lambda drawn: reached.append(attempt(*drawn)))
            fewer(times_fewer)(each)()
            assert sum(reached) > len(reached) / 2, f"{sum(reached)} of {len(reached)}"

        return test

    return decorate


RANDOM = st.integers(0, 2**32).map(Random)
ANALYSES = [
    lambda model: model.evaluate(),
    lambda model: model.evaluate(by="state,category,year"),
    lambda model: model.trace(),
    lambda model: model.psa(draws=5, seed=1, curves=True),
    lambda model: model.dsa(),
    lambda model: model.scenarios(),
    lambda model: model.verify(),
    lambda model: model.card(cheers=True, lang="es"),
    lambda model: model.explain([*model.evaluate(), "1"][0]),
    lambda model: model.explain(["1", *model.evaluate()][-1]),
]


@pytest.fixture(autouse=True)
def _data():
    shutil.copytree(SPECS / "data", "data")


@given(
    st.binary(max_size=60)
    | st.text(max_size=60).map(lambda t: t.encode(errors="replace"))
    | st.lists(st.sampled_from(ODD + SEEDS[-1]), max_size=30).map(lambda t: " ".join(t).encode())
)
def test_any_bytes_as_a_spec(content):
    Path("m.mspec").write_bytes(content)
    survives(*ANALYSES)


def slip(tokens, random):
    """Most are of the sorts that still compile: another number, operator or unit."""
    numbers = [i for i, token in enumerate(tokens) if token.isdigit()]
    swaps = [(i, sort) for i, token in enumerate(tokens) for sort in ALIKE if token in sort]
    chance = random.random()
    if chance < 0.5:
        at = random.choice(numbers)
        tokens[at] = random.choice([tokens[at] + "0", tokens[at][:-1] or "0", "0", "1", "2"])
    elif chance < 0.75 and swaps:
        at, sort = random.choice(swaps)
        tokens[at] = random.choice(sort)
    elif chance < 0.85:
        tokens[random.choice(numbers)] = random.choice(NUMBERS)
    else:
        at = random.choice([i for i, token in enumerate(tokens) if token.strip()])
        alike = [t for t in tokens if t[:1].isalpha() == tokens[at][0].isalpha() and t.strip()]
        tokens[at] = random.choice(random.choice([[""], ODD, alike, alike]))


@pytest.mark.slow
@mostly_succeeds(RANDOM)
def test_a_bundled_spec_with_slips(random):
    tokens = list(random.choice(SEEDS))
    slip(tokens, random)
    Path("m.mspec").write_text("".join(tokens), encoding="utf-8")
    return survives(random.choice(ANALYSES))


def sound_formula(random, depth):
    """A number by age and sex, whose parts have the right dimensions. It may still overflow."""
    if not depth:
        return f"({random.choice(['0', '1', '0.5', '2', '1e-308', '100%', 'p', 'x'])} + 0 * x)"
    form = random.choice(SOUND_FORMS)
    return form.format(*(sound_formula(random, random.randrange(depth)) for _ in range(3)))


@pytest.mark.slow
@mostly_succeeds(RANDOM)
def test_a_formula_that_compiles(random):
    write_in_context(
        sound_formula(random, 3), random.choice([p for p in PLACES if "expect" not in p])
    )
    return survives(*random.sample(ANALYSES, 3))


CURVE_CONTEXT = """
    model "Fuzz" { discount: 3% }
    dim age: bands = "0-4", "5-9", "10-14"
    dim sex = "m", "f"
    param p: probability = 0.2 ~ beta(se: 0.1)
    param x = by sex ("m": 1, "f": 2)
    let first = CURVE { follow_up: 2 years }
    let second = CURVE
    outcome cost: USD { categories: drug }
    outcome q: qaly
    partition m(os) { cycle: 6 months; horizon: x * 1 year; count: half_cycle; crossing: RULE
      state a { until: first; cost.drug += 1 every x * 6 months for TIME; q += p per year }
      state b { until: os; cost += 1 on entry }; state d: death
      while second { cost += 1 per year } }
    markov n { cycle: 1 year; horizon: 3 years; count: end; start: a
      state a { -> d: risk(first, at: state_time); -> a: rest }; state d: death
      while alive { q += 1 every 2 years } }
    strategy s { -> m(second) }
    strategy t { one: p { -> m(apply_hr(second, p)) after TIME }; other: rest { -> n } }
    decision { cost: cost; effect: q; threshold: 10 }
    indicator y = READING
"""
# Each word in capitals stands for one of its forms.
FORMS = {
    "RULE": ["cap", "cap_hazard"],
    "NUMBER": [*["0.5", "(p * 2)", "x", "2", "1"] * 8, "0", "-1", "1e-308", "1e308", "400", "0/0"],
    "SHARE": [*["p", "0.5", "1 / x"] * 4, "0", "1"],
    "TIME": [*["6 months", "x * 1 year", "p * 1 year"] * 6, "0 years", "1e-9 days", "1e9 years"],
    "STEP": [*["6 months", "x * 5 months"] * 6, "p * 9 years", "1e9 years"],
    "PEOPLE": [*["NUMBER", "100 * NUMBER", "(x - 1)"] * 8, "0", 'by strategy ("s": 1, "t": 2)'],
    "INTERVAL": [*["1 month", "1 week", "7 months"] * 5, "1e9 years", "1e-9 days", "STEP"],
    "HORIZON": [*["2 years"] * 20, "x * 1 year", "0 years"],
    "HEADS": [
        *("NUMBER", "headcount(a)", "headcount(b, d) * p", "headcount(alive) / (1 + time)"),
        *("sum(headcount(a) * x, over: sex)", 'headcount(b)[sex: "f"]'),
        "(if headcount(a) > 1 then 1 / headcount(a) else 0)",
    ],
    "READING": [
        *(f"{name}(first, at: TIME)" for name in ("survival", "hazard", "risk")),
        *("median_survival(second)", "restricted_mean(first, to: TIME)"),
        *("accrued(cost.drug, to: TIME)", 'accrued(q, from: TIME, state: "a")'),
    ],
    "FAMILY": [
        *(
            "exponential_curve(rate: NUMBER, unit: 1 month)",
            "gompertz_curve(shape: -NUMBER, rate: NUMBER)",
        ),
        *(f"{name}_curve(shape: NUMBER, scale: NUMBER)" for name in ("weibull", "loglogistic")),
        *(
            f"{name}_curve(shape: NUMBER, rate: NUMBER)"
            for name in ("weibull_ph", "gompertz", "gamma")
        ),
        "lognormal_curve(meanlog: NUMBER, sdlog: NUMBER)",
        "gengamma_curve(mu: NUMBER, sigma: NUMBER, q: NUMBER - 1)",
        'spline_curve(gamma: NUMBER / (1 + age.lower^3), knots: age.lower, over: age, scale: "odds")',
        "steps_curve(SHARE^age.lower, over: age)",
        "rates_curve(NUMBER / age.upper, over: age, from: NUMBER)",
    ],
    "CURVE": [
        *["FAMILY"] * 12,
        *(f"{name}(CURVE, NUMBER)" for name in ("apply_hr", "apply_or", "accelerate")),
        *("cap(CURVE, FAMILY)", "add_hazards(FAMILY, CURVE)", "mix(CURVE, FAMILY, share: SHARE)"),
        *("delay(CURVE, after: TIME)", "stop(CURVE, at: TIME)", "join(CURVE, FAMILY, at: TIME)"),
        *("cure(CURVE, share: SHARE, mixture: x > 1)", "max_hazard(CURVE, FAMILY, step: STEP)"),
        "blend(CURVE, FAMILY, from: TIME, to: 2 years, step: STEP)",
        *("(if NUMBER > p then CURVE else FAMILY)", '(by sex ("m": CURVE, "f": FAMILY))'),
        'apply_hr(CURVE, x)[sex: "f"]',
    ],
}


def expanded(text, random):
    return re.sub(
        "|".join(FORMS), lambda word: expanded(random.choice(FORMS[word[0]]), random), text
    )


@pytest.mark.slow
@mostly_succeeds(RANDOM, times_fewer=3)
def test_curves_with_any_arguments(random):
    Path("m.mspec").write_text(expanded(CURVE_CONTEXT, random))
    return survives(random.choice(ANALYSES))


@pytest.mark.slow
@fewer(6)
@given(generated.partition_models | generated.dosed_markov_models, RANDOM)
def test_any_partition_or_doses_in_any_analysis(described, random):
    Path("m.mspec").write_text(slow.text(described))
    survives(random.choice(ANALYSES))


@pytest.mark.slow
@fewer(10)
@given(
    generated_populations.any_population.map(slow.text)
    | generated_populations.budgets().map(slow_budgets.text),
    RANDOM,
)
def test_any_population_or_budget_in_any_analysis(text, random):
    Path("m.mspec").write_text(text)
    assert survives(random.choice(ANALYSES))


POPULATION_CONTEXT = """
    model "Fuzz" { discount: 3%; people: PEOPLE }
    dim sex = "m", "f"
    param p: probability = 0.2 ~ beta(se: 0.1)
    param x = by sex ("m": 1, "f": 2)
    outcome cost: USD { categories: drug }
    outcome q: qaly
    markov m(k) { cycle: 6 months; horizon: HORIZON; count: half_cycle; start: a; next: n(HEADS)
      arrivals: by state ("a": HEADS, "b": NUMBER)
      state a { cost.drug += HEADS on entry; -> b: p / (1 + HEADS); -> a: rest }
      state b { cost += k every 1 year; -> d: p; -> b: rest }; state d: death
      while alive { q += 1 per year } }
    markov n(k) { cycle: 1 year; horizon: HORIZON; count: end
      state a { -> d: p / (1 + k); -> a: rest }; state b { q += 1 per year }; state d: death }
    strategy s { -> m(HEADS) }
    strategy t { -> m(1) after TIME }
    decision { cost: cost; effect: q; threshold: 10 }
"""
BUDGET_CONTEXT = (
    CONTEXT.replace("PAID", "x")
    + """budget { cost: cost; years: 3; starting: PEOPLE; entering: PEOPLE + elapsed; every: INTERVAL
      without: by strategy ("s": 1, "t": 0); with: by strategy ("s": rest, "t": SHARE) }"""
).replace('("m": 1, "f": 0) * age.lower', '("m": 1, "f": 2)')


@pytest.mark.slow
@mostly_succeeds(st.sampled_from([POPULATION_CONTEXT, BUDGET_CONTEXT]), RANDOM, times_fewer=3)
def test_populations_and_budgets_with_any_numbers(text, random):
    Path("m.mspec").write_text(expanded(text, random))
    return survives(random.choice(ANALYSES))


@st.composite
def calls(draw, inner):
    builtin = BUILTINS[draw(st.sampled_from(sorted(BUILTINS)))]
    signature, arguments = builtin.signature, []
    for name in signature.names:
        if name not in signature.optional or draw(st.booleans()):
            value = (
                st.sampled_from(["age", "sex", "strategy"])
                if name in ("over", "keep", "into")
                else inner
            )
            arguments.append(f"{name}: {draw(value)}")
    return f"{builtin.name}({', '.join(arguments)})"


FORMULAS = st.recursive(
    st.sampled_from(NUMBERS + NAMES + ["p", "x", "c"] * 5),
    lambda inner: (
        calls(inner)
        | st.builds("({} {} {})".format, inner, st.sampled_from([*"+-*/^<", "==", "and"]), inner)
        | st.builds("(if {} then {} else {})".format, inner, inner, inner)
        | st.builds(
            "({})[{}: {}]".format, inner, st.sampled_from(["age", "sex", "strategy"]), inner
        )
    ),
    max_leaves=5,
)


@pytest.mark.slow
@given(FORMULAS, st.sampled_from(PLACES))
def test_any_formula(formula, place):
    write_in_context(formula, place)
    survives(*ANALYSES)


@pytest.mark.slow
@mostly_succeeds(RANDOM)
def test_a_table_with_slips(random):
    def damage(rows):
        for row in random.sample([row for row in rows if row], random.randint(0, 1)):
            row[random.randrange(len(row))] = random.choice(CELLS)

    table = dressed(random, hazards=int(random.random() < 0.2), damage=damage)
    Path("t.csv").write_bytes(table.content)
    Path("m.mspec").write_text(table.spec, encoding="utf-8")
    shows_its_reading("t.csv")
    return survives(ANALYSES[0], ANALYSES[-1], ANALYSES[-3])


def shows_its_reading(table):
    for path in ("m.mspec", table):
        with suppress(modelspec.ModelError):
            report = DataReport(Path(path), None, {}, [])
            assert report.render("table", Wording("es"), 80) or report.diagnostics
            assert report.render("json", Wording(), 80)


@given(
    st.lists(st.lists(st.sampled_from(CELLS), max_size=4), max_size=6),
    st.sampled_from([",", ";", "\t", "xlsx"]),
    st.sampled_from(
        [
            "by k",
            "by age",
            "by k, age",
            "by k, age { across: age }",
            "by age { rows: count; unknown: share }",
        ]
    ),
    st.booleans(),
)
def test_any_cells_as_a_table(cells, separator, layout, headed):
    cells = [["k", "age", "v"]] * headed + cells
    if separator == "xlsx":
        with xlsxwriter.Workbook(file := io.BytesIO()) as book:
            sheet = book.add_worksheet()
            for i, row in enumerate(cells):
                sheet.write_row(i, 0, row)
    else:
        file = io.BytesIO("\n".join(map(separator.join, cells)).encode())
    Path("t").write_bytes(file.getvalue())
    column = "value" if "across" in layout else "count" if "rows" in layout else "v"
    Path("m.mspec").write_text(f'dim age: bands\ntable t = "t" {layout}\nindicator y = t.{column}')
    shows_its_reading("t")
    survives(ANALYSES[0], ANALYSES[-1], ANALYSES[-3])


@pytest.mark.slow
@given(
    st.sampled_from([b"", b"k,v\n", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\xff\xfe"]),
    st.binary(max_size=80),
)
def test_any_bytes_as_a_table(start, content):
    Path("t").write_bytes(start + content)
    Path("m.mspec").write_text('table t = "t" by k\nindicator y = t.v')
    shows_its_reading("t")
    survives(ANALYSES[0])
