import math
from pathlib import Path
from xml.etree import ElementTree

import pytest

import modelspec
from tests.support import SPECS, codes, exactly, quick_one_in, rows

QUADRANTS = """
    param gain = 0.02 { range: -0.1, 0.1 }
    param extra: USD = 1000
    outcome cost: USD
    outcome qalys: qaly
    strategy usual { cost += 0 }
    strategy new { cost += extra; qalys += gain }
    decision { cost: cost; effect: qalys; threshold: 20_000 }
    scenario free { extra = 0 }
"""


def table(report, *columns):
    def cell(text):
        return float(text) if text[-1:].isdigit() else text

    return [[cell(row[column]) for column in columns] for row in rows(report.render("csv"))]


def test_the_tornado_shows_net_benefit_where_an_icer_changes_quadrant(model):
    loaded = model(QUADRANTS)
    assert table(
        loaded.dsa(), "parameter", "basis", "low", "high", "at_low", "at_high", "value"
    ) == [
        ["gain", "range", -0.1, 0.1, -3000, 1000, -600],
        ["extra", "percent", 800, 1200, -400, -800, -600],
    ]
    assert "high: new" in str(loaded.dsa())
    assert table(loaded.threshold("gain"), "before", "after", "value") == [["usual", "new", 0.05]]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["sick_sicker_age", "pph_oxytocin", "cabo_verde"])
def test_each_swing_is_the_model_with_that_change(name):
    model = modelspec.load(SPECS / f"{name}.mspec")
    where = {"country": "Peru"} if "pph" in name else None
    for row in rows(model.dsa(where=where).render("csv"))[:8]:
        target = row["name"].replace("incremental_net_benefit", "incremental(net_benefit)")
        found = model.evaluate({row["parameter"]: row["high"]}, show=target)[target]
        assert float(found.sel(**{d: row[d] for d in found.dims})) == exactly(float(row["at_high"]))


def test_shares_make_room_for_the_one_that_is_turned(model):
    loaded = model("""
        dim k = "a", "b", "c"
        param p ~ dirichlet(by k ("a": 6, "b": 3, "c": 1), over: k)
        indicator y = p[k: "b"]
    """)
    ((high, result),) = table(loaded.dsa(params='p[k: "a"]'), "high", "at_high")
    assert result == exactly((1 - high) * 3 / 4)


def test_an_end_where_the_model_fails_is_empty_and_named(model):
    found = model("""
        param p: probability = 0.5
        outcome cost: USD
        strategy s { a: p { cost += 1 }; b: 0.45; c: rest }
    """).dsa()
    assert table(found, "at_low", "at_high") == [[0.4, ""]]
    assert [w.code for w in found.warnings] == ["W703"]


def test_a_horizon_can_be_varied(model):
    found = model("""
        model "Years" { discount: 0% }
        param n: years = 10
        outcome ly: life_years
        markov m { cycle: 1 year; horizon: n; count: end; start: a; state a { ly += 1 per year } }
        strategy s { -> m }
    """).dsa()
    assert table(found, "at_low", "at_high") == [[8, 12]]


def test_a_grid(model):
    found = table(
        model(QUADRANTS).grid("gain", "extra", steps=3), "strategy", "value_1", "value_2", "value"
    )
    assert len(found) == 18
    for strategy, gain, extra, value in found:
        assert value == exactly((20_000 * gain - extra) * (strategy == "new"))


def test_scenarios_side_by_side(model):
    found = table(model(QUADRANTS).scenarios(), "name", "strategy", "scenario", "value")
    benefits = [row[2:] for row in found if row[:2] == ["net_benefit", "new"]]
    assert benefits == [["", -600], ["free", 400]]


def test_break_even_says_when_there_is_none_or_several(model):
    loaded = model("param x = 1\nindicator y = (x - 2) * (x - 3)\nindicator pole = 1 / (x - pi)")
    assert table(loaded.threshold("x", on="y"), "value") == [[2], [3]]
    assert "There are 2 break-even values" in str(loaded.threshold("x", on="y"))
    assert "no such value" in str(loaded.threshold("x", on="y", equals=-1))
    assert table(loaded.threshold("x", on="y", between=(2.5, 9)), "value") == [[3]]
    assert table(loaded.threshold("x", on="pole"), "jump", "value") == [[1, exactly(math.pi)]]
    assert codes(lambda: loaded.threshold("x")) == codes(lambda: loaded.threshold("y")) == ["E701"]


def test_the_decision_changes_at_the_published_icers():
    found = table(
        modelspec.load(SPECS / "sick_sicker_age.mspec").threshold("threshold"), "after", "value"
    )
    assert found == [["B", pytest.approx(65_288, abs=0.5)], ["AB", pytest.approx(104_461, abs=0.5)]]


@pytest.mark.parametrize(
    ("command", "pictures"),
    quick_one_in(
        4,
        [
            (["eval", "hiv"], {"plane", "trace"}),
            (["psa", "hiv", "--draws", 50], {"plane", "acceptability", "evpi"}),
            (["dsa", "hiv"], {"tornado_comb"}),
            (["dsa", "hiv", "--grid", "rr", "threshold"], {"grid_comb", "preferred"}),
        ],
    ),
)
def test_each_command_draws_its_pictures(cli, command, pictures):
    assert (
        cli(command[0], SPECS / f"{command[1]}.mspec", *command[2:], "--plots", "p").exit_code == 0
    )
    assert {path.name for path in Path("p").iterdir()} == {
        f"{p}.{e}" for p in pictures for e in ("svg", "png")
    }
    for name in pictures:
        assert ElementTree.parse(f"p/{name}.svg").getroot().tag.endswith("svg")
        assert Path(f"p/{name}.png").read_bytes().startswith(b"\x89PNG")


def test_a_level_that_is_reached_and_held(model):
    found = model("param a = 5\nindicator s = max(20 - a, 0)").threshold("a", on="s")
    assert table(found, "before", "after", "value") == [["above", "at", 20]]


def test_elements_that_affect_one_another_move_apart(model):
    loaded = model(
        'dim g = "x", "y"\nparam n = by g ("x": 10, "y": 30)\nindicator share = n / sum(n)'
    )
    found = table(loaded.dsa(where={"g": "x"}), "parameter", "at_high")
    assert sorted(found) == [['n[g: "x"]', exactly(12 / 42)], ['n[g: "y"]', exactly(10 / 46)]]


def test_in_a_grid_the_other_elements_follow_their_formula(model):
    loaded = model("""
        dim g = "x", "y"
        param a = 10 { range: 10, 20 }
        param b = by g ("x": 10, "y": 100 * a)
        indicator total = sum(b)
    """)
    for a, b, total in table(loaded.grid("a", 'b[g: "x"]', steps=2), "value_1", "value_2", "value"):
        assert total == exactly(100 * a + b)


def test_a_parameter_that_discounts_is_left_out_where_it_is_read_both_ways(model):
    found = model("""
        model "Both" { discount: 5% }
        param a = 2
        param b = annuity(5)
        indicator y = a * b + undiscounted(b)
    """).dsa()
    assert table(found, "parameter") == [["a"]] and [w.code for w in found.warnings] == ["W703"]


def test_a_range_has_no_more_dimensions_than_its_parameter(model):
    assert codes(model("dim k = 1, 2\nparam a = 2 { range: k, 5 }").check) == ["E302"]


def test_a_flag_that_may_hold_thousands_is_refused(cli):
    run = cli("threshold", SPECS / "hiv.mspec", "threshold", "--between", "1.000", "20.000")
    assert run.exit_code == 2 and "thousands" in run.stderr
