"""QALY shortfall and the severity weight, on life tables whose sums are geometric series."""

import math

import pytest

from tests.support import codes, exactly, failure

RISKS = {"female": 0.08, "male": 0.11}
SETTING = """
model "m" { discount: 3.5% }
dim age: bands
table life = "life.csv" by age, sex
"""
BY_RISKS, BY_COUNTS = "qx: life.qx", "lx: life.lx, dx: life.dx"
TRIAL = """
model "m" { discount: rate }
param rate = 3.5%
param u: utility = 0.5 ~ beta(se: 0.2)
dim age: bands = 0 to 100
outcome qalys: qaly
markov m(utility) { cycle: 1 year; horizon: 2 years; count: start; start: alive
  state alive { qalys += utility per year } }
strategy usual { -> m(u) }
strategy new { -> m(1) }
let general = qale(0.8, qx: repeat(0.08, over: age), over: age, from: 60)
"""


def life_table(last=100, open_end=False):
    """A constant risk for each sex. Children have no utility."""
    lines = ["age,sex,qx,lx,dx,utility"]
    for sex, q in RISKS.items():
        for age in range(last + 1):
            label, lx = f"{age}+" if open_end and age == last else age, 1e5 * (1 - q) ** age
            lines.append(f"{label},{sex},{q},{lx:.14f},{lx * q:.14f},{0.8 if age >= 16 else ''}")
    return "\n".join(lines)


def series(q, age, rate=0.035, last=100):
    ratio = (1 - q) / (1 + rate)
    return 0.8 * (1 - q / 2) * (1 - ratio ** (last + 1 - age)) / (1 - ratio)


def warnings_of(loaded, **request):
    return [found.message for found in loaded.evaluate(**request).warnings]


@pytest.mark.parametrize("table", [BY_RISKS, BY_COUNTS])
@pytest.mark.parametrize(
    ("arguments", "wanted"),
    [
        ("from: 60", lambda q: series(q, 60)),
        ("from: 16, rate: 0%", lambda q: series(q, 16, 0)),
        ("from: 100, rate: 1.5%", lambda q: 0.8 * (1 - q / 2)),
        ("from: 93.4", lambda q: 0.6 * series(q, 93) + 0.4 * series(q, 94)),
    ],
)
def test_expectancy_keeps_each_sex_apart(model, table, arguments, wanted):
    formula = f"qale(life.utility, {table}, over: age, {arguments})"
    result = model(f"{SETTING}indicator it = {formula}", life=life_table()).evaluate()
    assert result["it"].values.tolist() == exactly([wanted(q) for q in RISKS.values()])
    assert not result.warnings


@pytest.mark.parametrize("table", [BY_RISKS, BY_COUNTS])
def test_a_model_can_pay_what_is_lost_at_each_death(model, table):
    text = f"""{SETTING}outcome lost: qaly
        markov m {{ cycle: 1 year; horizon: 3 years; count: end; start: well
          let left = qale(life.utility, {table}, over: age, from: 60 + time)
          state well {{ -> dead: 0.5 {{ lost += left }}; -> well: rest }}
          state dead: death }}
        strategy s {{ -> m }}"""
    result = model(text, life=life_table()).evaluate()
    wanted = [
        sum(series(q, 59 + k) * (0.5 / 1.035) ** k for k in (1, 2, 3)) for q in RISKS.values()
    ]
    assert result["lost"].values.ravel().tolist() == exactly(wanted)
    assert not result.warnings


def test_rounded_counts_are_used_as_they_stand(value):
    life = "age,sex,lx,dx\n98,f,1000,301\n99,f,700,400\n100,f,300,100"
    found = value(f"qale(1, {BY_COUNTS}, over: age, from: 98, rate: 25%)", SETTING, life=life)
    assert found == exactly([(850.5 + 500 / 1.25 + 250 / 1.25**2) / 1000])


def test_a_short_table_serves_if_few_outlive_it(value):
    found = value(f"qale(0.8, {BY_RISKS}, over: age, from: 20)", SETTING, life=life_table(80))
    assert found == exactly([series(q, 20, last=80) for q in RISKS.values()])


@pytest.mark.parametrize(
    ("arguments", "life", "code", "words"),
    [
        (f"{BY_RISKS}, from: 60", life_table(80), "E603", 'stops, at "80"'),
        (f"{BY_COUNTS}, from: 60", life_table(85, open_end=True), "E603", 'stops, at "85+"'),
        (f"{BY_RISKS}, from: 101", life_table(), "E604", "age 101 is in no band"),
        (f"{BY_RISKS}, from: 15", life_table(), "E505", "gives no number"),
        ("qx: life.lx, from: 60", life_table(), "E603", "lies from 0 to 1"),
        ("lx: life.lx, from: 60", life_table(), "E208", "both `lx:` and `dx:`"),
        (
            f"{BY_RISKS}, from: 0",
            "age,sex,qx,utility\n0,f,0.1,1\n1-4,f,0.2,1\n5+,f,1,1",
            "E303",
            '"1-4"',
        ),
    ],
    ids=["short", "open", "too old", "no utility", "counts as risks", "no deaths", "abridged"],
)
def test_a_table_that_cannot_give_the_answer_is_refused(value, arguments, life, code, words):
    formula = f"qale(life.utility, over: age, {arguments})"
    (found,) = failure(lambda: value(formula, SETTING, life=life)).diagnostics
    assert found.code == code
    assert words in found.message


def test_the_hint_for_an_abridged_table_works(value):
    life = "age,sex,mx\n0-59,f,0.001\n60-79,f,0.05\n80+,f,0.05"
    formula = "qale(0.8, qx: rate_to_prob(life.mx[age: single.lower]), over: single, from: 60)"
    found = value(formula, f"{SETTING}dim single: bands = 0 to 110", life=life)
    assert found == exactly([series(1 - math.exp(-0.05), 60, last=110)])


def test_risks_in_the_place_of_deaths_get_a_warning(model):
    text = f"{SETTING}indicator it = qale(1, lx: life.lx, dx: life.qx, over: age, from: 60)"
    (warning,) = warnings_of(model(text, life=life_table()))
    assert "does not fall by `dx`" in warning


@pytest.mark.parametrize(
    ("qalys", "qale", "weight"),
    [
        (8.001, 20, 1),
        (8.1, 20.1, 1.2),  # a shortfall of just 12, which subtraction does not give exactly
        (12.001, 30, 1.2),
        (12.3, 30.3, 1.7),
        (1.501, 10, 1),
        (1.05, 7, 1.2),
        (0.501, 10, 1.2),
        (0.35, 7, 1.7),
        (11, 10, 1),
    ],
)
def test_a_cut_off_belongs_to_the_higher_level(value, qalys, qale, weight):
    assert value(f"severity_weight({qalys}, qale: {qale})") == weight


def test_the_shortfall_is_the_comparators(model):
    names = "absolute_shortfall", "proportional_shortfall", "severity_weight"
    lines = (f"indicator {name[0]} = {name}(qalys, qale: general)\n" for name in names)
    result = model(TRIAL + "".join(lines)).evaluate()
    general = series(0.08, 60)
    lost = general - 0.5 * (1 + 1 / 1.035)
    assert [float(result[name]) for name in "aps"] == exactly([lost, lost / general, 1.2])
    assert not result.warnings


def test_the_weight_follows_a_change_but_no_draw(model):
    loaded = model(f"{TRIAL}indicator weight = severity_weight(qalys, qale: general)")
    assert float(loaded.evaluate(changes={"u": 0.9})["weight"]) == 1
    assert set(loaded.psa(draws=200, seed=1).samples("weight").values.ravel()) == {1.2}


@pytest.mark.parametrize(
    ("formula", "rate", "words"),
    [
        ("severity_weight(qalys, qale: general)", 0.015, "discounted at 3.5%"),
        ("severity_weight(undiscounted(qalys), qale: 12.7)", 0.035, "discounted at 3.5%"),
        ("absolute_shortfall(undiscounted(qalys), qale: general)", 0.035, "different rates"),
        ("absolute_shortfall(qalys, qale: annuity(20, rate: 3.5%))", 0.015, "different rates"),
        ("severity_weight(incremental(qalys), qale: general)", 0.035, "are 0"),
        ("proportional_shortfall(1_000 * qalys, qale: general)", 0.035, "over twice"),
    ],
)
def test_qalys_that_do_not_fit_get_a_warning(model, formula, rate, words):
    (warning,) = warnings_of(model(f"{TRIAL}indicator it = {formula}"), changes={"rate": rate})
    assert words in warning


def test_a_cost_has_no_shortfall(value):
    assert codes(lambda: value("severity_weight(c, qale: 12)", "param c: GBP = 1")) == ["E306"]
