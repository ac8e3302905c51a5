"""Titles, runs of labels, lists over several lines, undeclared names, and printed formulas."""

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from modelspec import ir
from modelspec.compiler.formulas import Formulas
from modelspec.compiler.names import Names
from modelspec.diagnostics import ModelError, Problems
from modelspec.syntax import SourceText, parse_piece
from tests.support import codes, failure


def test_a_branch_takes_a_title(model):
    loaded = model("""
        outcome cost: USD
        strategy s { cured "Cured at once": 60% { cost += 10 }; ill "Still ill": rest }
    """)
    assert loaded.evaluate()["cost"].values.tolist() == [6]
    assert "s › Cured at once" in loaded.card() and "s › Still ill" in loaded.card()


def test_a_run_of_labels_includes_both_ends(value):
    assert value("year", "dim year = 2027 to 2031") == [2027, 2028, 2029, 2030, 2031]
    assert value("to", "dim to = -1 to 1") == [-1, 0, 1]
    assert value("week.upper[week: 2088.5]", "dim week: bands = 0 to 2_088") == 2089


@pytest.mark.parametrize(
    ("run", "code"),
    [("5 to 1", "E102"), ("1 to 2.5", "E102"), ("1 to n", "E102"), ("1 to 999999999", "E108")],
)
def test_a_run_of_labels_that_cannot_be(model, run, code):
    assert codes(lambda: model(f"param n = 3\ndim k = {run}")) == [code]


def test_a_list_goes_on_after_a_comma(model):
    loaded = model(
        """
        source a "A"; source b "B"
        table t = "t.csv" by k,  # the keys
            source {
          columns: x = "First",
                   y = "Second"
        }
        dim shift = 1,
            -1
        param low = -3
        param p = -2 { source: a,
            b
          range: low,
            -low
        }
        indicator it = sum(t.x + t.y) * shift
        """,
        t="k,source,First,Second\nu,v,1,2",
    )
    assert loaded.evaluate()["it"].values.tolist() == [3, -3]
    assert loaded._spec.params["p"].sources == ("a", "b")


def test_a_comma_before_another_statement_only_trails(model):
    loaded = model("""
        model "Commas" { discount: 0%,
          label.es: "Comas", }
        dim k = "u", "v",
        param place = "u",
        param c = 1 { label: "C",
          note: "N" },
        outcome cost: USD,
        markov m { cycle: 1 year,
          horizon: 1 year,
          count: end; start: a,
          let twice = 2 * c,
          state a { cost += twice per year,
            cost += (place == "v") per year,
            stays "Stays": 1 { -> a },
            -> a: rest } },
        strategy s { -> m },
        scenario dear { label: "Dear",
          place = "v",
          c = 5 },
        decision
        { cost: cost; effect: cost; better: more }
    """)
    assert loaded.evaluate(scenario="dear")["cost"].values.tolist() == [11]


@pytest.mark.parametrize(
    "text",
    [
        "indicator a = gone\nparam b = gone * gone\nlet c = gone(1)",
        "strategy s { gone += 1 }\ndecision { cost: gone; effect: gone }",
        'let a = by gone ("u": 1)\nlet b = sum(a, over: gone) + a[gone: "u"] + gone.lower',
        "let a = gone.x\nlet b = gone.y",
        "param a = 1 { source: gone }\nparam b = 1 { source: gone }",
        "scenario a { gone = 1 }\nscenario b { gone = 2 }\nlet c = gone",
        "markov m { cycle: 1 year; horizon: 1 year; count: end; start: gone\nstate a { -> gone } }",
    ],
)
def test_one_undeclared_name_gives_one_error_at_its_first_use(model, text):
    (found,) = failure(lambda: model(text)).diagnostics
    assert (found.code, found.span.line) == ("E201", 1)
    assert found.where.startswith("here, and on line")


def test_so_it_does_in_options_and_for_columns_and_labels(model):
    loaded = model('table t = "t.csv" by k\nparam a = 1\nindicator y = a', t="k,v\nu,1")
    assert codes(lambda: loaded.evaluate({"a": "gone"}, show="2 * gone")) == ["E201"]
    assert codes(lambda: loaded.evaluate(show=["t.gone", "2 * t.gone"])) == ["E502"]
    assert codes(lambda: loaded.evaluate(show=['t.v[k: "w"]', '2 * t.v[k: "w"]'])) == ["E301"]


NUMBERS = st.sampled_from(["1", "2", "14", "0.5", "1e-7", "3e21", "5%", "2 months", "1 cycle"])
TEXTS = st.sampled_from(
    ['"a"', '"01"', '"1.50"', '"-1"', '"10-14"', '"a\\"b"', '"c:\\\\"', '"“”x"', '"a·b"', '"if"']
)
NAMES = st.sampled_from(["x", "x1", "year", "país"])
OPERATORS = st.sampled_from([*"+-*//^<", ">=", "==", "and", "or"])


def test_target_and_study_are_still_names(model):
    loaded = model(
        """
param target = 2
table t = "t.csv" by k,
study
outcome cost: USD
let both = sum(if
target and (
study > 1) then
target else
study, over: study)
strategy s {
target "On target": 50% { cost += both }
study: rest
}""",
        t="k,study,x\na,1,0\na,3,0\n",
    )
    assert loaded.evaluate()["cost"].values.tolist() == [0.5 * (1 + 2)]


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("target t ~ poisson(mean: 1)", "a target reads"),
        ("target t: count = 1 ~ poisson(mean: 1)", "a target reads"),
        ("target 5 ~ poisson(mean: 1)", "a target reads"),
        ("target t = ~ poisson(mean: 1)", "a target reads"),
        ("target t = 5", "a target reads"),
        ("target t = 5\n  ~ poisson(mean: 1)", "on one line"),
        ("target t = 5% +- 1% { assumed: true }", "a target reads"),
        ("target t = 5 poisson(mean: 1)", "a target reads"),
        ("target t = 5 = poisson(mean: 1)", "a target reads"),
        ("target t = 5 ~ poisson(mean = 1)", "with a colon"),
        ("target t = 5 000 ~ poisson(mean: 1)", "group digits"),
        ("targets t = 5 ~ poisson(mean: 1)", "`target`"),
        ("study s { sizes: 1 }", "names its size"),
        ("study (n) { sizes: 1 }", "names its size"),
        ("study s(n)", "names its size"),
        ("study s(n) { x = poisson(mean: n) }", "a name and no value"),
        ("study s(n) { x = 5 ~ poisson(mean: n) }", "a name and no value"),
        ("study s(n) { x: count ~ poisson(mean: n) }", "a name and no value"),
        ("study s(n) { ~ poisson(mean: n) }", "a name and no value"),
        ("study s(n) { poisson(mean: n) }", "a name and no value"),
        (f'study s(n) {{ note: "{"long " * 100}"; cost = n }}', "an attribute takes `:`"),
        ("study s(n) { let m = 2 * n }", "holds no `let`"),
        ("study s(n) { sizes: 50 to 100 }", "list the sizes"),
        ('calibration: "p.csv"', "attribute of the model"),
    ],
)
def test_a_slip_in_a_target_or_a_study(model, text, hint):
    found = failure(lambda: model(text)).diagnostics[0]
    assert found.code == "E102" and hint in found.hint


def test_a_bracket_left_open_ends_at_a_target_or_a_study(model):
    text = "let a = (1\ntarget t = 1 ~ poisson(mean: 1\nstudy s { sizes: 1 }"
    found = failure(lambda: model(text)).diagnostics
    assert [own.span.line for own in found] == [1, 2, 3]


def combined(inner):
    """Every part is in brackets, so that the printer must choose which of them to keep."""
    part = inner.map("({})".format)
    return st.one_of(
        st.builds("{} {} {}".format, part, OPERATORS, part),
        st.builds("{} {} {}".format, part, OPERATORS, part),
        st.builds("{} {}".format, st.sampled_from(["-", "+", "not"]), part),
        st.builds("if {} then {} else {}".format, part, part, part),
        st.builds("max({}, {}, over: k)".format, part, part),
        st.builds("{}[k: {}]".format, part, part),
        st.builds("by k ({}: {}, 7: {})".format, TEXTS, part, part),
    )


def compiled(text):
    """The formula, and its structure without the places in the text."""
    problems = Problems()
    formula = Formulas(Names(), problems).formula(parse_piece(SourceText("f", text), "expr"))
    if problems.found:
        raise ModelError(problems.found)
    fields = (vars(record).items() for record in ir.descendants(formula))
    return formula, [[(k, v) for k, v in own if isinstance(v, str | float)] for own in fields]


@pytest.mark.slow
@settings(max_examples=settings().max_examples * 5)
@given(st.recursive(NUMBERS | TEXTS | NAMES | TEXTS.map("t.{}".format), combined, max_leaves=8))
@example("1 / (2 months)")
@example("x * 3 / ((2 months) ^ 2)")
@example("x[k: (10) - (14)]")
def test_a_printed_formula_compiles_back_to_itself(text):
    formula, structure = compiled(text)
    assert compiled(ir.formula_text(formula))[1] == structure
