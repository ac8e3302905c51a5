"""What a reviewer does to a live workbook, recalculated by LibreOffice Calc."""

import math
from itertools import chain

import openpyxl
import pytest

import modelspec
from tests.support import SPECS, exactly
from tests.support.editable import every_built_in, every_family, traps
from tests.support.spreadsheets import DASH, Workbook, assert_same, is_error, recalculated

AGEING = """
model "Ageing" { discount: 3% }
dim age: bands
table life = "life.csv" by age
param start_age: years = 60
param years: years = 5 { range: 3, 8 }
param sick: probability = 0.1
param price = 10
outcome cost: USD
markov m {
  cycle: 1 year; horizon: years * 1 year; count: end; start: well
  state well { -> dead: life.q[age: start_age + time]; -> ill: sick; -> well: rest }
  state ill { cost += price per year; -> dead: life.q[age: start_age + time]; -> ill: rest }
  state dead: death
}
strategy usual { -> m }
"""
LIFE = "age,q\n60-64,0.1\n65-69,0.2\n"


def each_case(loaded, *typed, **settings):
    loaded.workbook("m.xlsx", **settings)
    return recalculated(*(("m.xlsx", own) for own in typed))


@pytest.mark.slow
def test_a_reviewer_changes_the_price_of_the_hip_and_gets_the_engines_icer():
    """The file is saved by another program in between, as it would be."""
    model = modelspec.load(SPECS / "thr.mspec")
    model.workbook("m.xlsx")
    book, ((sheet, *place),) = openpyxl.load_workbook("m.xlsx"), Workbook("m.xlsx").cells("c_np1")
    book[sheet].cell(*place).value = 779
    book.save("saved.xlsx")
    (found,) = recalculated(("saved.xlsx", {}))
    # The book's ICER, with 200 more for its gain of 14.6977099 - 14.6531896 QALYs.
    assert found["icer"] == [DASH, pytest.approx(2198.486665 + 200 / 0.0445203, rel=2e-6)]
    assert_same(found, model.evaluate({"c_np1": 779}))
    assert found.one("model_status") == "Inputs have been changed, and all checks pass"


@pytest.mark.slow
@pytest.mark.parametrize("name", ["thr", "pph_oxytocin", "tanzania", "quintiles"])
def test_every_saved_result_is_what_calc_finds(name):
    (found,) = each_case(modelspec.load(SPECS / f"{name}.mspec"), {})
    for sheet in openpyxl.load_workbook("m.xlsx", data_only=True):
        for saved, again in zip(sheet.values, found.rows(sheet.title), strict=False):
            numbers = [
                (x, y) for x, y in zip(saved, again, strict=False) if isinstance(x, int | float)
            ]
            assert [y for _, y in numbers] == pytest.approx(
                [x for x, _ in numbers], rel=1e-9, abs=1e-12
            )
    assert "does not apply" not in {v for k, v in found.verdicts.items() if k.startswith("Same as")}


@pytest.mark.slow
def test_inputs_that_the_engine_would_refuse_stop_the_results(model):
    wrong = [
        ({"sick": 0.95}, "The chances are valid"),
        ({"start_age": 67}, "The chances are valid"),  # past the table
        ({"start_age": 50}, "The chances are valid"),
        ({"sick": -0.1}, "Every parameter"),
        ({"price": None}, "Every parameter"),
        ({"price": "1,5"}, "Every parameter"),
        ({("life_q", 0): None}, "A table's column"),
        ({("life_q", 1): 2}, "A table's column"),
        ({"years": 9}, "The horizon fits"),
        ({"years": 4.5}, "No error"),
        ({"m_cycle_length": 0.5}, "What fixes the layout"),
        ({"m_cycles": 4}, "What fixes the layout"),
        ({"discount_rate": -2}, "Every parameter"),
    ]
    each = each_case(model(AGEING, life=LIFE), *(typed for typed, _ in wrong))
    for found, (typed, check) in zip(each, wrong, strict=True):
        assert found["cost"] == ["#N/A"], typed
        assert any(text.startswith(check) for text in found.failing), (typed, found.failing)
        assert found.rows("Results")[1][0].startswith("THE MODEL IS INVALID")


@pytest.mark.slow
def test_a_horizon_within_the_rows_and_an_error_that_affects_nobody_give_numbers(model):
    loaded = model(AGEING, life=LIFE)
    changes = [{"years": 8}, {"years": 2, "start_age": 68}, {"years": 0}]
    *each, edited = each_case(loaded, *changes, {("life_q", 1): 1, "sick": 0, "start_age": 67})
    for found, own in zip(each, changes, strict=True):
        assert_same(found, loaded.evaluate(own))
    assert (edited["cost"], edited.failing, edited.one("changed_inputs")) == ([0], [], 3)


@pytest.mark.slow
def test_typing_over_a_formula_of_the_trace_fails_the_check_of_the_cohort(model):
    model(AGEING, life=LIFE).workbook("m.xlsx")
    headings = openpyxl.load_workbook("m.xlsx")["m usual"][5]
    (ill,) = (cell.column_letter for cell in headings if cell.value == "ill")
    (found,) = recalculated(("m.xlsx", {f"'m usual'!{ill}9": 0.5}))
    assert any("conserved" in text for text in found.failing) and found["cost"] == ["#N/A"]


@pytest.mark.slow
def test_a_lookup_past_a_table_in_a_formula_is_an_error(model):
    text = (
        'dim age: bands\ntable life = "life.csv" by age\nparam a = 62\nindicator q = life.q[age: a]'
    )
    each = each_case(model(text, life=LIFE), {"a": 69.9}, {"a": 70}, {"a": 59})
    assert [found.one("q") for found in each] == [0.2, "#N/A", "#N/A"]


DRAWN = """
dim country = "A", "B"
dim kind = "x", "y"
param level = by country ("A": 10, "B": 30) ~ gamma(se: 3)
param mix ~ dirichlet(alpha: by kind ("x": 3, "y": 5), over: kind)
param twice = 2 * level
param price = 4
outcome cost: USD
outcome qalys: qaly
strategy usual { qalys += 1 }
strategy new { cost += twice + price; qalys += 1 + mix[kind: "x"] }
decision { cost: cost; effect: qalys; threshold: 100 }
indicator overrun = cost - base_case(cost)
scenario cheap { price = price / 2; level[country: "B"] = 20 }
"""


def test_a_chosen_draw_gives_the_results_of_that_draw_of_psa(model):
    loaded = model(DRAWN)
    typed = [{"draw": 1}, {"draw": 7, "country": "B"}, {"draw": 7, "price": 9}]
    *each, past, other = each_case(
        loaded, *typed, {"draw": 8}, {"draw": 1, "scenario": "cheap"}, draws=7, seed=5
    )
    for found, own in zip(each, typed, strict=True):
        drawn = loaded.psa({"price": own.get("price", 4)}, draws=7, seed=5)
        for name in ("cost", "qalys", "overrun"):
            samples = drawn.samples(name)
            at = {"country": own.get("country", "A")} if "country" in samples.dims else {}
            assert found[name] == exactly(samples.sel(**at, draw=own["draw"]).values.tolist())
        assert not found.failing
    assert all(map(is_error, [*past["cost"], *other["cost"]]))


@pytest.mark.slow
def test_what_is_typed_comes_before_a_scenario_or_a_draw_as_with_set(model):
    loaded = model(DRAWN)
    typed = {"scenario": "cheap", "price": 10, ("level_by_country", 0): 12}
    cases = [
        (typed, 2 * 12 + 10),
        (typed | {"country": "B"}, 2 * 20 + 10),
        ({"scenario": "cheap", "country": "B", ("twice_by_country", 1): 7}, 7 + 4 / 2),
        ({"draw": 2, ("level_by_country", 0): 12}, 2 * 12 + 4),
    ]
    each = each_case(loaded, *(own for own, _ in cases), draws=2)
    assert [found["cost"] for found in each] == [[0, cost] for _, cost in cases]
    changes = {"price": 10, 'level[country: "A"]': 12}
    assert_same(each[0], loaded.evaluate(changes, scenario="cheap"), {"country": "A"})
    assert all("come before the scenario" in found.one("model_status") for found in each)


@pytest.mark.slow
def test_every_edit_of_a_table_is_seen_and_a_gap_is_never_taken_for_0(model):
    text = 'table t = "t.csv" by k\nparam least = 5\n'
    text += 'indicator it = sum(if t.n > least and t.region == "north" then t.v else 0)'
    loaded = model(text, t="k,n,v,region\na,9,1400000000,north\nb,8,10,north\nc,1,,north\n")
    edits = [{("t_v", 1): -10}, {("t_region", 0): "south"}, {("t_v", 2): 4, "least": 0}]
    wrong = [
        {("t_v", 2): None, "least": 0},
        {("t_v", 2): 4, ("t_v", 1): None},
        {("t_region", 0): None},
    ]
    each = each_case(loaded, *edits, *wrong, {"least": 0})
    assert [found.one("it") for found in each[:3]] == [1399999990, 10, 1400000014]
    assert [(found.one("changed_inputs"), found.failing) for found in each[:3]] == [
        (1, []),
        (1, []),
        (2, []),
    ]
    assert all(is_error(found.one("it")) for found in each[3:])


@pytest.mark.slow
def test_a_discount_rate_and_a_threshold_that_are_plain_numbers_can_be_changed(model):
    text = """
    model "m" { discount: 3% }
    let threshold = 1
    outcome cost: USD
    outcome qalys: qaly { discount: 2% }
    strategy usual { cost += 0 }
    strategy new { cost += 121 after 2 years; qalys += 1.25 after 1 year }
    strategy dear { cost += 900; qalys += 3 }
    decision { cost: cost; effect: qalys; threshold: 200 }
    """
    typed = {"discount_rate": 0.1, "qalys_discount_rate": 0.25, "threshold_": 500}
    (found,) = each_case(model(text), typed)
    assert found["net_benefit"] == exactly([0, 500 * 1 - 100, 500 * 3 - 900])
    rows = {row[0]: row for row in reversed(found.rows("Results"))}
    assert rows["Strategy"][5].startswith("ICER") and rows["dear"][5] == exactly(900 / 3)


@pytest.mark.slow
def test_shares_that_no_longer_sum_to_one_fail_a_check_and_still_give_results(model):
    off, kept = each_case(model(DRAWN), {("mix", 0): 0.5}, {"mix": 0.5})
    assert (off.failing, kept.failing) == (["These shares sum to 1: mix"], [])
    assert off["qalys"] == kept["qalys"] == [1, 1.5]


@pytest.mark.slow
def test_a_typed_label_is_no_pattern(model):
    text = 'dim sex = "male", "female"\nparam who = "male"\nparam v = by sex ("male": 1, "female": 2)\n'
    each = each_case(model(text + "indicator it = v[sex: who]"), {"who": "female"}, {"who": "f*"})
    assert [found.one("it") for found in each] == [2, "#N/A"]


@pytest.mark.slow
def test_a_parameter_that_reads_a_clock_can_be_replaced(model):
    loaded = model(AGEING.replace("price = 10", "price = 10 + time"), life=LIFE)
    empty, typed = each_case(loaded, {}, {"price": 3})
    assert_same(empty, loaded.evaluate())
    ((sheet, *place),) = empty.book.cells("cost")
    saved = openpyxl.load_workbook("m.xlsx", data_only=True)[sheet].cell(*place).value
    assert [saved] == exactly(empty["cost"])
    assert_same(typed, loaded.evaluate({"price": 3}))


@pytest.mark.slow
@pytest.mark.parametrize("better", ["more", "less"])
def test_the_frontier_follows_any_costs_and_effects(model, better):
    names = "abcde"
    text = "\n".join(
        f"param cost_{n} = {i}\nparam gain_{n} = {i}\nstrategy {n} {{ cost += cost_{n}; e += gain_{n} }}"
        for i, n in enumerate(names)
    )
    decision = f"decision {{ cost: cost; effect: e; better: {better}; threshold: 2 }}"
    loaded = model(f"outcome cost: USD\noutcome e: count\n{text}\n{decision}")
    points = [
        [(0, 0), (10, 1), (11, 3), (30, 4), (5, -1)],  # one is extendedly dominated
        [(5, 2), (5, 2), (0, 2), (0, 2), (9, 9)],  # ties
        [(0, 0), (1, 1), (2, 2), (3, 3), (0.1 + 0.2, 0.3)],  # on one line
        [(9, 0), (7, -1), (1, -3), (0, -4), (-2, -9)],
    ]
    keys = [f"{key}_{n}" for n in names for key in ("cost", "gain")]
    changes = [dict(zip(keys, chain(*own), strict=True)) for own in points]
    for found, own in zip(each_case(loaded, *changes), changes, strict=True):
        assert_same(found, loaded.evaluate(own))


@pytest.mark.slow
def test_operators_keep_the_languages_meaning(model):
    text, typed, cases = traps()
    (found,) = each_case(model(text), typed)
    for i, (formula, x, y, wanted) in enumerate(cases):
        cell = found.one(f"it_{i}")
        assert is_error(cell) if wanted is None else cell == exactly(wanted), (formula, x, y)


@pytest.mark.slow
def test_every_built_in_with_its_own_source_gives_the_engines_values(model):
    loaded = model(every_built_in())
    changes = [{"k": 0.7}, {"k": 1.3}]
    for found, own in zip(each_case(loaded, *changes), changes, strict=True):
        assert_same(found, loaded.evaluate(own))


@pytest.mark.slow
def test_a_lognormal_keeps_its_digits_where_normsdist_has_none(model):
    text = "param t = 1\nindicator it = lognormal_prob(meanlog: 0, sdlog: 0.1, at: t, period: 0.01)"
    changes = [{"t": t} for t in (33, 33.11, 40, 900)]  # 35 deviations are at 33.115
    for found, own in zip(each_case(loaded := model(text), *changes), changes, strict=True):
        assert_same(found, loaded.evaluate(own))


@pytest.mark.slow
def test_every_family_of_curves_is_read_as_the_engine_reads_it(model):
    """A small hazard ratio brings a far tail into view, where 1 - GAMMADIST has no digits left."""
    loaded = model(every_family())
    changes = [{"a": 1, "b": 1.5, "link": "hazard"}, {"a": 1.4, "b": 2.5, "link": "normal"}]
    for found, own in zip(each_case(loaded, *changes), changes, strict=True):
        assert_same(found, loaded.evaluate(own | {"link": f'"{own["link"]}"'}))
        assert math.isfinite(found["it_0"][0])
