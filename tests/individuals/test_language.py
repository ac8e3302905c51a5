"""What `person`, `track` and `set` mean. With no chance in a model, its results are exact."""

import math

import numpy as np
import pytest
from scipy import stats

import modelspec
from tests.individuals.simulating import assert_within_errors, simulated
from tests.support import codes, exactly, failure

HEAD = 'model "M" { discount: 0%; individuals: 50 }\noutcome x: count\n'


def markov(body, count="start", cycles=4, more="", declarations=""):
    return f"""{HEAD}{declarations}
        markov m {{ cycle: 1 year; horizon: {cycles} years; count: {count}; start: a; {more}
            track n = 10
            {body} }}
        strategy s {{ -> m }}"""


def only(text, formula="x", **options):
    ((value, error),) = simulated(text, [formula], **options)
    assert not error.any()
    return value.squeeze().tolist()


COUNTING = "state a { x += n per year; set n = n + 1 }"


@pytest.mark.parametrize(
    ("count", "wanted"),
    [("start", 10 + 11 + 12 + 13), ("end", 11 + 12 + 13 + 14), ("half_cycle", 48)],
)
def test_a_state_pays_for_the_values_in_the_count(count, wanted):
    assert only(markov(COUNTING, count)) == exactly(wanted)


@pytest.mark.parametrize(
    ("body", "wanted"),
    [
        pytest.param(
            "state a { go: 100% { x += n; set n = 0; -> a } }", 10, id="a move reads the start"
        ),
        pytest.param(
            "state a { x += n on entry; set n = 7; -> b }; state b { x += 100 * n on entry }",
            10 + 700,
            id="an entry reads the end",
        ),
        pytest.param(
            "state a { x += n per year; set n = 1; go: 100% { set n = n + 5; -> a } }",
            10 + 15 + 20 + 25,
            id="the deeper set wins, and does not read the other",
        ),
        pytest.param(
            "state a { x += n per year; set n = 1; no: 0% { set n = 1 / 0; -> a }; -> a: rest }",
            10 + 1 + 1 + 1,
            id="a set that nobody reaches does nothing",
        ),
        pytest.param(
            "track k = 2 * n; state a { x += k per year; set k = n; set n = k }",
            20 + 10 + 20 + 10,
            id="sets act at once",
        ),
        pytest.param(
            "state a { x += 1 per year; set n = n + 1; -> b: n == 11; -> a: rest }; state b",
            2,
            id="a chance reads the start",
        ),
        pytest.param(
            "state a { set n = n + 1 }; while a { x += n every 2 years }", 10 + 12, id="a dose"
        ),
        pytest.param(
            "state a { set n = state_cycle; -> b: time == 2; -> a: rest }\n"
            "state b { x += n + 100 * state_cycle per year }",
            3 + 100,
            id="state_cycle",
        ),
        pytest.param(
            "state a { set n = n - 7; go: 100% { x += 1 per year for max(n, 0) * 1 year; -> a } }",
            10 + 3,
            id="the length of a stream",
        ),
    ],
)
def test_when_a_set_acts(body, wanted):
    assert only(markov(body)) == exactly(wanted)


def test_categories_and_accrued_read_a_track():
    text = markov(COUNTING.replace("x +=", "x += 1 per year; x.own +=")).replace(
        "x: count", "x: count { categories: own }"
    )
    assert only(text, "accrued(x.own, from: 1 year, to: 2.5 years)") == exactly(11 + 12 / 2)


def test_next_reads_a_track_at_the_horizon():
    later = """markov later(n0) { cycle: 6 months; horizon: 1 year; count: start
        track n = n0; state a { x += n per cycle; set n = 2 * n } }"""
    text = markov("state a { set n = n + 1 }", more="next: later(n)", declarations=later)
    assert only(text) == exactly(14 + 28)


@pytest.mark.parametrize(
    ("tree", "call"),
    [("t(k) { set k = k + 1; -> a }", "t(n)"), ("t(k) { set n = k + 1; -> a }", "t(n)")],
)
def test_a_tree_sets_the_track_of_the_model_that_comes_to_it(tree, call):
    text = markov(f"state a {{ x += n per year; -> {call} }}", declarations=f"tree {tree}")
    assert only(text) == exactly(10 + 11 + 12 + 13)


def test_each_label_has_its_own_history():
    body = 'state a { x += by sex ("f": n, "m": -n) per year; set n = n + by sex ("f": 1, "m": 2) }'
    assert only(markov(body, declarations='dim sex = "f", "m"')) == [46, -52]


@pytest.mark.parametrize(
    ("written", "law"),
    [
        ("normal(3, 2)", stats.norm(3, 2)),
        ("lognormal(meanlog: -0.18, sdlog: 0.6)", stats.lognorm(0.6, scale=math.exp(-0.18))),
        ("gamma(shape: 2, rate: 4)", stats.gamma(2, scale=0.25)),
        ("beta(2, 5)", stats.beta(2, 5)),
        ("uniform(1, 4)", stats.uniform(1, 3)),
        ("triangular(0, 1, 4)", stats.triang(0.25, 0, 4)),
        ("pert(0, 1, 4)", stats.beta(2, 4, 0, 4)),
        ('normal(lower: -1.959964, upper: 1.959964, fit: "interval")', stats.norm()),
    ],
)
def test_a_person_has_its_distribution(written, law):
    text = f"""{HEAD}outcome low: count\nperson z ~ {written}
        strategy s {{ x += z; low += z < {law.ppf(0.1)} }}\nstrategy t {{ x += z }}"""
    mean, low, difference = simulated(text, ["x", 'low[strategy: "s"]', "incremental(x)"], 40_000)
    assert_within_errors(mean, law.mean())
    assert mean[1] == pytest.approx(law.std() / 200, rel=0.05)
    assert_within_errors(low, 0.1)
    assert not difference[0].any() and not difference[1].any()


def test_persons_and_their_elements_are_independent_unless_one_reads_another():
    text = f"""{HEAD}dim k = 1, 2
        person a ~ normal(0 * k, 1)\nperson b ~ normal(0, 1)\nperson c ~ normal(2 * b, 1)
        strategy elements {{ x += a[k: 1] * a[k: 2] }}\nstrategy two {{ x += a[k: 1] * b }}
        strategy chained {{ x += b * c }}"""
    assert_within_errors(simulated(text, ["x"], 20_000)[0], [0, 0, 2])


PATIENTS = [("ana", 60, 0, 5), ("bo", 70, 2, 3), ("cy", 75, 1, 2), ("di", 200, 9, 0)]
TABLE = 'table patients = "patients.csv" by id\nperson who ~ pick(patients.weight, over: id)\n'


def patients(order=PATIENTS):
    return "id,age,earlier,weight\n" + "".join(",".join(map(str, row)) + "\n" for row in order)


def test_a_patient_keeps_all_their_own_columns_whatever_the_order_of_the_rows():
    text = HEAD + TABLE + "strategy s { x += patients.age[id: who] * patients.earlier[id: who] }"
    (found,) = simulated(text, ["x"], 20_000, patients=patients())
    assert_within_errors(found, 0.3 * 140 + 0.2 * 75)
    assert simulated(text, ["x"], 20_000, patients=patients(PATIENTS[::-1]))[0][0] == found[0]


def test_the_weights_of_a_pick_may_read_a_person():
    text = f"""{HEAD}dim grade = 1, 2\nperson p ~ uniform(0, 1)
        person g ~ pick(by grade (1: 1 - p, 2: p), over: grade)\nstrategy s {{ x += p * (g == 2) }}"""
    assert_within_errors(simulated(text, ["x"], 20_000)[0], 1 / 3)


def test_persons_that_resample_one_dimension_take_one_label():
    text = f"""{HEAD}dim k = 1, 2, 3\nperson a ~ resample(k, over: k)\nperson b ~ resample(-k, over: k)
        strategy s {{ x += a }}\nstrategy t {{ x += a + b }}"""
    assert_within_errors(simulated(text, ["x"], 5_000)[0], [2, 0])


ATTACKS = f"""model "Attacks" {{ discount: 3% }}\n{TABLE}
    outcome cost: USD\noutcome life: life_years
    markov course(rr) {{
      cycle: 1 year; horizon: (80 - patients.age[id: who]) * 1 year; count: half_cycle; start: living
      track attacks = patients.earlier[id: who]
      let age = patients.age[id: who] + time
      state living {{
        life += 1 per year; cost += 600 * attacks per year
        -> dead: rate_to_prob(0.0005 * age * (1 + attacks))
        survives: rest {{
          attack: rate_to_prob(0.05 * rr * 1.5^min(attacks, 3)) {{
            cost += 5_000; set attacks = attacks + 1; -> living
          }}
          -> living: rest
        }}
      }}
      state dead: death
    }}
    strategy usual {{ -> course(1) }}
    strategy drug {{
      takes: 1 / (1 + patients.earlier[id: who]) {{ -> course(0.6) }}
      refuses: rest {{ -> course(1) }}
    }}"""


def by_recursion(age, earlier, rr):
    """Cost and life years of one patient, from the chance of each count of attacks."""
    alive, cost, life = {earlier: 1.0}, 0.0, 0.0
    for k in range(80 - age):
        start, end, later = (
            1.03**-k,
            1.03 ** -(k + 1),
            dict.fromkeys(range(earlier, earlier + k + 2), 0.0),
        )
        for n, share in alive.items():
            survives = share * math.exp(-0.0005 * (age + k) * (1 + n))
            attacked = survives * -math.expm1(-0.05 * rr * 1.5 ** min(n, 3))
            later[n] += survives - attacked
            later[n + 1] += attacked
            cost += 5_000 * attacked * end
        for held, factor in ((alive, start / 2), (later, end / 2)):
            cost += factor * sum(600 * n * share for n, share in held.items())
            life += factor * sum(held.values())
        alive = later
    return np.array([cost, life])


def test_event_counters_with_a_table_of_patients_and_a_horizon_for_each():
    usual = drug = 0
    for _, age, earlier, weight in PATIENTS[:3]:
        untreated, treated = by_recursion(age, earlier, 1), by_recursion(age, earlier, 0.6)
        usual += weight / 10 * untreated
        drug += weight / 10 * (untreated + (treated - untreated) / (1 + earlier))
    formulas = ["cost", "life", "incremental(cost)", "incremental(life)"]
    found = simulated(ATTACKS, formulas, 60_000, patients=patients())
    for i in (0, 1):
        assert_within_errors(found[i], [usual[i], drug[i]])
        assert_within_errors(found[2 + i], [0, drug[i] - usual[i]])
        if_apart = np.hypot(*found[i][1])  # the increment's error, with no shared random numbers
        assert found[2 + i][1][1] < if_apart / 2


def test_a_partition_whose_curves_read_a_person():
    text = f"""{HEAD}person z ~ gamma(shape: 2, rate: 2)
        let os = apply_hr(exponential_curve(rate: 0.2), z)
        partition p {{ cycle: 1 year; horizon: 10 years; count: end
          state a {{ until: max_hazard(os, exponential_curve(rate: 0), step: 1 year); x += 1 per year }}
          state d: death }}
        strategy s {{ -> p }}"""
    wanted = sum((1 + 0.1 * t) ** -2 for t in range(1, 11))  # the gamma's Laplace transform
    assert_within_errors(simulated(text, ["x"], 20_000)[0], wanted)


def test_a_curve_by_state_time_under_a_frailty():
    text = markov(
        "state a { x += 1 per year; -> d: risk(c, at: state_time); -> a: rest }; state d",
        declarations="person z ~ gamma(shape: 2, rate: 2)\n"
        "let c = max_hazard(weibull_ph_curve(shape: 2, rate: z / 10), "
        "exponential_curve(rate: 0), step: 1 year)",
    )
    wanted = sum((1 + t**2 / 20) ** -2 for t in range(4))
    assert_within_errors(simulated(text, ["x"], 20_000)[0], wanted)


def test_a_budget_with_a_delay_and_a_horizon_for_each():
    text = """model "M" { discount: 0% }\noutcome cost: USD\ndim k = 1, 2\nperson z ~ pick(1, over: k)
        markov m { cycle: 1 year; horizon: z * 1 year; count: start; start: a
          state a { cost += 10 per year; cost += 1 every 1 year } }
        strategy s { -> m }\nstrategy t { -> m after (z - 1) * 1 year }
        budget { cost: cost; years: 3; starting: 100; entering: 0; every: 1 year
          without: by strategy ("s": 1, "t": 0); with: by strategy ("s": 0, "t": 1) }"""
    without, with_ = simulated(text, ["budget_without", "budget_with"], 5_000)
    assert_within_errors(without, [1_100, 550, 0])
    assert_within_errors(with_, [550, 550, 550])


def test_a_chance_node_that_comes_twice_has_new_numbers():
    text = f"""{HEAD}tree second {{ ill: 50% {{ x += 1 }}; well: rest }}
        strategy s {{ ill: 50% {{ -> second }}; well: rest }}"""
    assert_within_errors(simulated(text, ["x"], 5_000)[0], 0.25)


PERSON = "person z ~ uniform(1, 2)\n"


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (markov(COUNTING, declarations=PERSON + "indicator y = z"), "E214"),
        (markov(COUNTING, declarations=PERSON + "let w = 2 * z\nindicator y = x * w"), "E214"),
        (markov(COUNTING, declarations=PERSON + "param y = z"), "E214"),
        (markov(COUNTING, declarations=PERSON + "fn f(a) = a * z\nindicator y = f(x)"), "E214"),
        (markov(COUNTING, declarations=PERSON).replace("cycle: 1", "cycle: z * 1"), "E214"),
        (markov(COUNTING, declarations=PERSON).replace("0%;", "0%; people: z;"), "E214"),
        (markov(COUNTING, cycles="n * 1"), "E214"),
        (markov("state a { x += base_case(z) per year; set n = 1 }", declarations=PERSON), "E214"),
        (markov(COUNTING, declarations="person z ~ normal(time, 1)"), "E211"),
        (markov(COUNTING, declarations="person z ~ normal(x, 1)"), "E210"),
        (markov("state a { x += headcount(a) per year; set n = 1 }"), "E405"),
        (
            markov(COUNTING, more='arrivals: by state ("a": 1)').replace("0%;", "0%; people: 1;"),
            "E405",
        ),
        (markov("state a { -> t(n + 1) }", declarations="tree t(k) { set k = 1; -> a }"), "E405"),
        (markov(COUNTING, declarations="tree t { set n = 1 }\nstrategy u { -> t }"), "E405"),
        (
            markov(
                "state a { x += sum(n * k, over: k) per year; set n = k }",
                declarations="dim k = 1, 2",
            ),
            "E405",
        ),
        (markov(COUNTING).replace("track n = 10", "track n: probability = 0"), "E603"),
        (HEAD + "person z ~ normal(0, -1)\nstrategy s { x += z }", "E608"),
        (HEAD + "dim k = 1, 2\nperson z ~ pick(0 * k, over: k)\nstrategy s { x += z }", "E603"),
        (HEAD + "dim k = 1, 2\nperson z ~ pick(k - 2, over: k)\nstrategy s { x += z }", "E603"),
    ],
)
def test_refused(model, text, code):
    assert set(codes(lambda: model(text).evaluate())) == {code}


def test_a_fault_names_the_individual_and_the_cycle(model):
    text = markov("state a { x += 1 per year; set n = n + 1; -> a: n / 12; -> b: rest }; state b")
    (found,) = failure(lambda: model(text).evaluate()).diagnostics
    assert found.code == "E601" and "1.08" in found.message
    assert "state `a`, cycle 4, individual " in found.where


def test_a_fault_in_a_state_that_nobody_is_in_is_none():
    assert only(markov(COUNTING + "; state b { x += 1 / 0 per year; -> a: n; -> b: rest }")) == 46


def test_a_column_that_is_not_read_at_the_picked_label_is_warned_of(model):
    text = HEAD + TABLE + "strategy s { x += patients.age[id: who] * patients.earlier }"
    warnings = model(text, patients=patients()).evaluate().warnings
    (found,) = [found for found in warnings if found.code == "W412"]
    assert "`who`" in found.message and "[id: who]" in found.hint
    sound = model(text.replace("earlier", "earlier[id: who]")).evaluate()
    assert "W412" not in [found.code for found in sound.warnings]


def test_a_weight_may_equal_the_sum_of_the_others(model):
    text = HEAD + TABLE + "strategy s { x += patients.age[id: who] }"
    assert not model(text, patients=patients()).evaluate().warnings


def test_an_event_that_changes_no_state_leaves_survival_exactly_alike(model):
    text = """model "M" { discount: 0%; individuals: 2_000 }\noutcome life: life_years
        markov m(p) { cycle: 1 year; horizon: 5 years; count: end; start: a
          state a { life += 1 per year; fall: p { -> a }; -> d: 10%; -> a: rest }; state d: death }
        strategy s { -> m(0.2) }\nstrategy t { -> m(0.4) }"""
    result = model(text).evaluate(show="incremental(life)")
    assert not result.warnings and not result["mc_se(incremental(life))"].values.any()


def test_a_picked_label_is_no_subgroup_to_show(model):
    loaded = model(HEAD + TABLE + "strategy s { x += patients.age[id: who] }", patients=patients())
    assert codes(lambda: loaded.evaluate(where={"id": "bo"})) == ["E701"]


@pytest.mark.parametrize(("chance", "is_warned"), [("1e-6", True), ("0", False), ("0.3", False)])
@pytest.mark.parametrize("in_state", [False, True])
def test_a_branch_that_nobody_takes_is_warned_of(model, chance, is_warned, in_state):
    text = f"{HEAD}strategy s {{ rare: {chance} {{ x += 1e9 }}; usual: rest }}"
    if in_state:
        text = markov(f"state a {{ set n = 1; rare: {chance} {{ x += 1e9; -> a }}; -> a: rest }}")
    warnings = [found for found in model(text).evaluate().warnings if "`rare`" in found.message]
    assert [found.code for found in warnings] == ["W716"] * is_warned


@pytest.mark.parametrize(
    ("text", "word"),
    [
        (HEAD + "strategy s { x += 1 }", "individuals"),
        (HEAD + PERSON + "strategy s { x += z }", "person"),
        (markov(COUNTING), "track"),
    ],
)
def test_a_workbook_and_a_page_are_refused_by_name(model, tmp_path, text, word):
    loaded = model(text)
    for write in (lambda: loaded.workbook("m.xlsx"), lambda: modelspec.app("m.mspec", "m.html")):
        (found,) = failure(write).diagnostics
        assert found.code == "E710" and f"`{word}`" in found.message
    assert [path.name for path in tmp_path.iterdir()] == ["m.mspec"]
