# ruff: noqa: E501 (one case to a line)
"""Slips with time and with numbers of people get one warning, and their sound look-alikes none."""

import pytest

import modelspec
from tests.support import exactly, quick_one_in

TABLE = "year,births,births_per_year,monthly_births,uptake,population\n" + "".join(
    f"{year},1200,1200,100,0.3,500\n" for year in range(2025, 2040)
)
HEAD = """
model "m" {{ discount: 0%; {people} }}
dim year: bands; dim group = "a", "b"; dim other = "a", "b"
table t = "t.csv" by year
param n: count = 1000; param sizes: count = by group ("a": 600, "b": 400)
param r: rate = 0.1; param beta: rate = 0.5; param c: USD = 100; param share: probability = 0.2
outcome cost: USD; outcome ly: life_years
{top}
"""
OPEN = """
markov m {{
  cycle: {cycle}; horizon: 24 cycles; count: start; start: by state ("s": rest, "i": 0.01)
  {inside}
  state s {{ ly += 1 per year; {well}; -> i: {infection}; -> s: rest }}
  state i {{ {ill} }}
  state d: death
}}
strategy usual {{ {tree}; -> m }}
"""
CHAIN = """
markov early {{
  cycle: 1 month; horizon: 1 year; count: start; start: s; next: late; {early_joins}
  state s {{ ly += 1 per year; {early}; -> s: rest }}
  state d: death
}}
markov late {{
  cycle: {cycle}; horizon: 5 years; count: start; {late_joins}
  state s {{ ly += 1 per year; {late}; -> s: rest }}
  state d: death
}}
strategy usual {{ -> early }}
"""
BUDGET = """
strategy usual {{ cost += c }}
strategy new {{ cost += 2 * c }}
budget {{
  cost: cost; years: 5; first_year: 2027; entering: {entering}; every: {every}
  without: usual; with: by strategy ("usual": rest, "new": {uptake})
}}
"""
BLANK = ("top", "inside", "well", "ill", "tree", "early_joins", "late_joins")
USUAL = dict.fromkeys(BLANK, "") | {
    "people": "people: n",
    "cycle": "1 month",
    "infection": "0",
    "entering": "900",
    "every": "1 month",
    "uptake": "0.3",
}
SHARES, YEARLY = {"people": ""}, {"cycle": "1 year"}
ANNUAL = {"top": 'param births = 1200 { unit: "per year" }'}
MONTHLY = {"top": 'param cases: count = 75 { unit: "people per month" }'}
PREVALENCE = "headcount(i) / headcount(alive)"
MIXING = {"people": "people: sizes", "top": 'param contacts: rate = by other ("a": 2, "b": 1)'}
MIXED = f"sum(contacts * ({PREVALENCE})[group: other], over: other)"


def spec(body=OPEN, **parts):
    return (HEAD + body).format(**USUAL | parts)


def joins(formula, **parts):
    return spec(inside=f'arrivals: by state ("s": {formula})', **parts)


def infects(formula, **parts):
    return spec(infection=formula, **parts)


def budget(**parts):
    return spec(BUDGET, **SHARES | parts)


def chain(early="-> d: 0", late="-> d: 0", **parts):
    return spec(CHAIN, early=early, late=late, **YEARLY | parts)


def both_join(formula, **parts):
    line = f'arrivals: by state ("s": {formula})'
    return chain(early_joins=line, late_joins=line, **parts)


IN_CYCLE = "`arrivals` join in every cycle of 1 month"
SLIPS = [
    # Arrivals
    ('its unit "per year"', joins("births", **ANNUAL)),
    (IN_CYCLE, joins("births * share", **ANNUAL)),
    (IN_CYCLE, joins("births * (1 - share)", **ANNUAL)),
    (IN_CYCLE, joins("births * 1.01 ^ 2 * sizes / sum(sizes)", **ANNUAL)),
    (IN_CYCLE, joins("if time < 1 year then births else 0", **ANNUAL)),
    (IN_CYCLE, joins("births * exp(0.01 * time)", **ANNUAL)),
    (IN_CYCLE, joins("births * 1.01 ^ time", **ANNUAL)),
    (IN_CYCLE, joins("births * (1 + 0.01 * time)", **ANNUAL)),
    ("`annual_births`", joins("annual_births", top="param annual_births: count = 1200")),
    ("`nacimientos_por_ano`", joins("nacimientos_por_ano", top="param nacimientos_por_ano = 1200")),
    ("`Births a year`", joins("b * share", top='param b: count = 1200 { label: "Births a year" }')),
    ("`Nascimentos anuais`", joins("b", top='param b = 1200 { label: "Nascimentos anuais" }')),
    ("`births_per_year`", joins("t.births_per_year[year: 2025 + floor(time)] * share")),
    ("the table's `year`", joins("t.births[year: 2025 + floor(elapsed)]")),
    (IN_CYCLE, joins("r * headcount(alive)")),
    (IN_CYCLE, joins("r * (headcount(s) + headcount(i)) * share")),
    (IN_CYCLE, joins("r * n")),
    ("`birth_rate`", joins("birth_rate * headcount(alive)", top="param birth_rate = 0.02")),
    ("people in 2.5 days", joins("births / 12 * cycle_length", **ANNUAL)),
    ("people in 2.5 days", joins("cases * cycle_length", **MONTHLY)),
    ("cycle of 1 year", joins("cases", **MONTHLY, **YEARLY)),
    ("cycle of 1 week", joins("1200 / 12", cycle="1 week")),
    (IN_CYCLE, joins("round(births + 10 * time)", **ANNUAL)),
    ("`Births (per year)`", joins("b", top='param b = 1200 { label: "Births (per year)" }')),
    ('"births/yr"', joins("b", top='param b: count = 1200 { unit: "births/yr" }')),
    (IN_CYCLE, joins("b / 1000 * headcount(alive)", top='param b = 15 { unit: "per 1,000 people per year" }')),
    ("the table's `year`", joins("(1 - share) * t.births[year: 2025 + floor(time)]")),
    ("`birth_rate`", joins("birth_rate * n * share", top="param birth_rate = 0.02")),
    # A force of infection
    ("a rate per year", infects(f"beta * {PREVALENCE}")),
    ("a rate per year", infects(f"beta * ({PREVALENCE})", **SHARES)),
    ("a rate per year", infects("beta * headcount(i) / (headcount(s) + headcount(i))")),
    ("a rate per year", infects("beta * headcount(i) / max(headcount(alive), 1)")),
    ("a rate per year", infects("beta * headcount(i) / n")),
    ("a rate per year", infects("beta * headcount(i) / sizes", people="people: sizes")),
    ("a rate per year", infects(f"0.1 * {MIXED}", **MIXING)),
    ("a risk over 1 year", infects(f"1 - exp(-beta * {PREVALENCE})")),
    ("scaled twice", infects(f"rate_to_prob(beta * {PREVALENCE} * cycle_length)")),
    ("scaled twice", infects(f"rate_to_prob(beta / 12 * {PREVALENCE})")),
    ("scaled twice", infects(f"rate_to_prob(b * {PREVALENCE})", top='param b = 0.3 { unit: "per day" }')),
    ("paid `per cycle`", spec(well=f"cost += c * beta * {PREVALENCE} per cycle")),
    # A budget
    ("`entering` is people a year", budget(entering="cases", **MONTHLY)),
    ("`monthly_cases`", budget(entering="monthly_cases * share", top="param monthly_cases = 75")),
    ("`monthly_births`", budget(entering="t.monthly_births[year: 2027 + floor(elapsed)]")),
    ("`entering` is people a year", budget(entering="900 / 12")),
    ("`entering` is people a year", budget(entering="births / 12", **ANNUAL)),
    ("never reaches 6", budget(uptake="if elapsed < 6 then 0.1 else 0.3")),
    ("never reaches 2029", budget(uptake="if elapsed >= 2029 then 0.3 else 0.1")),
    ("switches at 3 years", budget(uptake="if elapsed <= 2 then 0.1 else 0.3", every="1 year")),
    ("switches at 1 year", budget(uptake="if 6 months > elapsed then 0.1 else 0.3", every="1 year")),
    ("only one starts", budget(uptake="if elapsed == 1 then 0.1 else 0.3")),
    ("in months", budget(uptake="u[month: elapsed]", top='dim month: bands = 0, 6, "12+"; let u = by month (0: 0.1, 6: 0.2, "12+": 0.3)')),
    ("in months", budget(uptake="min(elapsed / ramp, 1) * (elapsed < ramp)", top='param ramp = 18 { unit: "months" }')),
    # A chain
    ("a cycle of 1 year", chain(late="-> d: r / 12 * 1 month")),
    ("a cycle of 3 months", chain(late="-> d: 1 - exp(-r)", cycle="3 months")),
    ("`per cycle` of 1 year", chain(late="cost += fee per cycle; -> d: 0", top='param fee: USD = 9 { unit: "per month" }')),
    ("this chance is for a cycle of 1 year", chain("-> d: share", "-> d: share")),
    ("this chance is for a cycle of 1 year", chain("-> d: p", "-> d: p", top='param p = 0.01 { unit: "per cycle" }')),
    ("this payoff is for a cycle of 1 year", chain(*["cost += c per cycle; -> d: 0"] * 2)),
    ("this number of arrivals", both_join("100")),
    ("never equal", chain(late="cost += (elapsed == 30 months) * c per year; -> d: 0")),
    ("switches at 2 years", chain(late="cost += (elapsed < 18 months) * c per year; -> d: 0")),
    ("switches at 4 years", chain(late="cost += (elapsed <= 3 years) * c per year; -> d: 0")),
    (IN_CYCLE, both_join("births", **ANNUAL)),
]  # fmt: skip
COUNTS = [
    ("multiplies it again", spec(ill="cost += c * n per year")),
    ("multiplies it again", spec(tree="cost += 50 + share * n * c / 12")),
    ("multiplies it again", spec(ill="cost += c * t.births on entry", people="people: t.births")),
    ("`headcount` of them too", spec(ill="cost += c * headcount(i) per year")),
    ("`headcount` of them too", spec(ill="cost += c * headcount(i) per year", **SHARES)),
    ("`headcount` of them too", spec(inside="while alive { cost += headcount(alive) * c per year }")),
    ("an outcome is a total", spec(ill="cost += c per year", top="indicator all = n * undiscounted(cost)")),
    ("never reaches 50", infects("if headcount(i) > 50 then 0.1 else 0.2", **SHARES)),
    ("never reaches 1000", spec(ill="cost += c * max(headcount(s) - n, 0) per year", **SHARES)),
    ("divided by a number of people", infects("rate_to_prob(beta * headcount(i) / n)", **SHARES)),
    ("is divided by it", infects("0.1 * min(1, beds / headcount(i))", top="param beds: count = 20", **SHARES)),
]  # fmt: skip
SOUND = [
    joins("100"),
    joins("births", **ANNUAL, **YEARLY),
    joins("births * cycle_length * share", **ANNUAL),
    joins("births * (1 - share) / 12", **ANNUAL),
    joins("births / 12 * 1.01 ^ time", **ANNUAL),
    joins("births * exp(0.01 * time) * cycle_length", **ANNUAL),
    joins("births * 1 month", **ANNUAL),
    joins("births * dt", top=ANNUAL["top"] + "; param dt = 1 / 12"),
    joins("if mod(cycle, 12) == 1 then births else 0", **ANNUAL),
    joins("if mod(time, 1 year) < cycle_length then births else 0", **ANNUAL),
    joins("cases", **MONTHLY),
    joins("cases * 12", **MONTHLY, **YEARLY),
    joins("cases * cycle_length / (1 month)", **MONTHLY, cycle="1 week"),
    joins("cases * p", top=MONTHLY["top"] + '; param p: probability = 0.1 { unit: "over 1 year" }'),
    joins("100 * k", top='param k = 0.3 { label: "Share who attend annual screening" }'),
    joins("100 * uptake_rate", top="param uptake_rate = 0.3"),
    joins("g", top='param g: count = 900 { label: "12-year-old girls" }', **YEARLY),
    joins("t.births[year: 2025 + floor(time)]", cycle="1 year").replace("24 cycles", "9 cycles"),
    joins("t.births[year: 2025 + floor(time)] * cycle_length"),
    joins("t.births[year: 2025 + floor(time)] / 12"),
    joins("t.monthly_births[year: 2025 + floor(time)]"),
    joins("100 * t.uptake[year: 2025 + floor(time)]"),
    joins("r * headcount(alive) * cycle_length"),
    joins("headcount(alive) * rate_to_prob(r)"),
    joins("birth_rate * headcount(alive) / 12", top="param birth_rate = 0.02"),
    joins("n - headcount(alive)"),
    infects(f"rate_to_prob(beta * {PREVALENCE})"),
    infects(f"rate_to_prob(beta * {PREVALENCE})", **SHARES),
    infects("rate_to_prob(beta * headcount(i))", **SHARES),
    infects("rate_to_prob(beta * headcount(i) / n)"),
    infects(f"beta * {PREVALENCE} * cycle_length"),
    infects(f"beta * {PREVALENCE} / 12"),
    infects(f"beta * {PREVALENCE}", **YEARLY),
    infects(f"1 - exp(-beta * cycle_length * {PREVALENCE})"),
    infects(f"rate_to_prob({MIXED})", **MIXING),
    infects(f"rate_to_prob(b * {PREVALENCE} / (1 day))", top='param b = 0.3 { unit: "per day" }'),
    infects(f"b * {PREVALENCE}", top='param b = 0.3 { unit: "per day" }', cycle="1 day"),
    infects("1 - (1 - 0.001) ^ headcount(i)"),
    budget(),
    budget(entering="births * share", **ANNUAL),
    budget(entering="12 * cases", **MONTHLY),
    budget(entering="cases / (1 month)", **MONTHLY),
    budget(entering="r * n * 1.02 ^ floor(elapsed)"),
    budget(entering="t.births[year: 2027 + floor(elapsed)]", uptake="t.uptake[year: 2027 + floor(elapsed)]"),
    budget(uptake="if elapsed < 2 then 0.1 else 0.3"),
    budget(uptake="if elapsed < 6 months then 0.1 else 0.3"),
    budget(uptake="if elapsed <= 2 years then 0.1 else 0.3"),
    budget(uptake="if floor(elapsed) == 1 then 0.1 else 0.3"),
    budget(uptake="if elapsed == 1 then 0.1 else 0.3", every="1 year"),
    budget(uptake="0.5 * min(elapsed / (18 months), 1)"),
    budget(uptake="0.5 * (1 - exp(-r * elapsed))"),
    chain(*["cost += c per year; -> d: rate_to_prob(r)"] * 2),
    chain(*["cost += c * cycle_length per cycle; -> d: r * cycle_length"] * 2),
    chain(*["cost += c per cycle; -> d: share"] * 2, cycle="1 month"),
    chain("-> d: r / 12", "-> d: 1 - exp(-r)"),
    both_join("births * cycle_length", **ANNUAL),
    chain(late="cost += (elapsed < 3 years) * (elapsed != 2 years) * c per year; -> d: 0"),
    chain(*["cost += (elapsed < 6 months) * c per year; -> d: 0"] * 2),
    joins("b", top='param b = 100 { label: "Births (1,200 per year, shared among the months)" }'),
    joins("share * t.population[year: 2025 + floor(time)]"),
    spec(tree="cost += 5000 / n"),
    spec(tree="cost += c * 1000", people="people: 1000"),
    spec(tree="cost += c * n", **SHARES),
    spec(tree="cost += c * n / 500"),
    spec(ill="cost += 5000 / headcount(i) per year"),
    spec(ill="cost += c + 0.01 * headcount(i) per year"),
    spec(ill=f"cost += c * {PREVALENCE} per year"),
    spec(well="cost += 0.01 * headcount(i) per year"),
    spec(inside="while alive { cost += c * headcount(i) per year }", **SHARES),
    spec(ill="cost += c per year", top="indicator each = cost / n; indicator back = cost / n * n"),
    infects("if headcount(i) > 50 then 0.1 else 0.2"),
    infects("if headcount(i) > 5% then 0.1 else 0.2", **SHARES),
    infects("if n * headcount(i) > 50 then 0.1 else 0.2", **SHARES),
    infects("rate_to_prob(beta * (n * headcount(i)) / n)", **SHARES),
]  # fmt: skip


@pytest.fixture
def warnings(model):
    return lambda text: model(text, t=TABLE).evaluate().warnings


@pytest.mark.parametrize(("said", "text"), quick_one_in(3, SLIPS), ids=range(len(SLIPS)))
def test_a_slip_with_time_gets_one_warning(warnings, said, text):
    found = warnings(text)
    assert [said in warning.message for warning in found] == [True], found
    assert found[0].code in ("W403", "W405") and found[0].hint


@pytest.mark.parametrize(("said", "text"), COUNTS, ids=range(len(COUNTS)))
def test_a_slip_with_people_gets_one_warning(warnings, said, text):
    assert [(w.code, said in w.message) for w in warnings(text)] == [("W409", True)]


@pytest.mark.parametrize("text", quick_one_in(3, SOUND), ids=range(len(SOUND)))
def test_a_sound_spelling_gets_none(warnings, text):
    assert warnings(text) == ()


def test_the_hinted_mends_give_what_was_meant(model):
    def result(text, name):
        return model(text, t=TABLE).evaluate()[name].values

    # 990 are well at the start, and 100 join them in each of 24 months.
    lived = sum(990 + 100 * month for month in range(1, 25)) / 12
    assert result(joins("births * cycle_length", **ANNUAL), "ly") == exactly([lived])
    spent = result(budget(entering="cases / (1 month)", **MONTHLY), "budget_without")
    assert spent == exactly([75 * 12 * 100] * 5)


SEVERITY = """
    model "m" {{ discount: 3.5%; people: {people} }}
    dim sex = "f", "m"; param n: count = 3; param half = 1.5
    outcome qalys: qaly
    markov m {{ cycle: 1 year; horizon: 1 year; count: start; start: a; {joins}; state a {{ qalys += 0.9 per year }} }}
    strategy usual {{ {body} }}
    indicator it = {function}({qalys}, qale: 12)
"""


def severity(model, qalys, function="absolute_shortfall", people="n", body="-> m", joins=""):
    text = SEVERITY.format(qalys=qalys, function=function, people=people, body=body, joins=joins)
    return model(text).evaluate()


@pytest.mark.parametrize(
    "function", ["severity_weight", "absolute_shortfall", "proportional_shortfall"]
)
@pytest.mark.parametrize("body", ["-> m", "qalys += 9 / 10"])
def test_a_shortfall_refuses_a_total_however_small(model, function, body):
    with pytest.raises(modelspec.ModelError, match="needs the QALYs of one patient") as refusal:
        severity(model, "qalys", function, body=body)
    assert [(d.code, "`qalys / n`" in d.hint) for d in refusal.value.diagnostics] == [
        ("E404", True)
    ]


@pytest.mark.parametrize(
    ("qalys", "people"),
    [
        ("qalys / n", "n"),
        ("qalys / 3", "n"),
        ("qalys / 2 / half", "2 * half"),
        ("0.9", "n"),
        ("sum(qalys, over: sex) / 5", 'by sex ("f": 2, "m": 3)'),
    ],
)
def test_a_shortfall_takes_the_qalys_of_one_patient(model, qalys, people):
    found = severity(model, qalys, people=people)
    assert float(found["it"]) == exactly(12 - 0.9) and not found.warnings


@pytest.mark.parametrize(
    ("qalys", "joins"),
    [("qalys / 2", ""), ("qalys * 1.1", ""), ("qalys / n", 'arrivals: by state ("a": 1)')],
)
def test_a_shortfall_doubts_what_is_not_one_patients(model, qalys, joins):
    assert [w.code for w in severity(model, qalys, joins=joins).warnings] == ["W409"]
