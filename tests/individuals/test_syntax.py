"""How `person`, `track`, `set` and `individuals:` are read, laid out and refused."""

import math
from pathlib import Path

import pytest
from pytest import approx
from scipy import stats

from modelspec import ir
from modelspec.compiler import Reader, compile_spec
from modelspec.diagnostics import Problems
from modelspec.report.card.highlighting import highlighted
from modelspec.syntax.formatting import formatted
from tests.support import failure
from tests.support.diffs import edited

SPEC = """model "M" { discount: 0% }
dim id = 1 to 2
param p: probability = 0.1
outcome cost: USD
person who ~ pick(by id (1: 1, 2: 3), over: id)
person frailty: ratio ~ lognormal(meanlog: 0, sdlog: p) { label: "Frailty" }
markov life(first = 0) {
  cycle: 1 year; horizon: 5 years; count: start; start: well
  track n: count = first { label: "Attacks" }
  let risk = p * frailty * 1.5^n
  state well {
    cost += 600 * n per year
    attack: risk { set n = n + 1; -> well }
    -> well: rest
  }
}
strategy usual { -> life }
let both = who * frailty
"""
SET, PAYOFF, LOGNORMAL = (
    "set n = n + 1",
    "cost += 600 * n per year",
    "lognormal(meanlog: 0, sdlog: p)",
)
TIMING = "cycle: 1 year; horizon: 1 year; count: end"
PARTITION = f"partition s {{ {TIMING}; TRACK; state a {{ until: p; SET }}; state b }}"


def compiled(edits=None, more=""):
    """The IR, and the warnings."""
    Path("m.mspec").write_text(edited(SPEC, edits or {}) + more, encoding="utf-8")
    problems = Problems()
    return compile_spec(Reader(Path("m.mspec"), problems, []), {}), problems.found


def test_the_ir_has_persons_tracks_and_assignments():
    spec, warnings = compiled()
    life, pick = spec.parts["life"], spec.persons["who"].distribution
    assert not warnings and spec.individuals == 10_000
    assert (pick.name, [a.name for a in pick.arguments]) == ("pick", ["weights", "over"])
    assert spec.persons["frailty"].text("label") == "Frailty"
    assert [(t.name, t.kind.name, t.text("label")) for t in life.tracks] == [
        ("n", "count", "Attacks")
    ]
    assert list(ir.names_used(life.lets)) == ["p", "frailty"]
    assert list(ir.names_used(life.lets, local=True)) == ["n"]
    assert list(map(ir.assignment_text, life.states[0].body.branches[0].body.assignments)) == [SET]
    assert ir.Spec.from_json(spec.to_json()).to_json() == spec.to_json()


@pytest.mark.parametrize(
    ("edits", "more"),
    [
        ({SET + ";": "", PAYOFF: SET}, ""),
        ({PAYOFF: "set n = 0"}, ""),
        ({SET + ";": "", "-> well: rest": f"-> well: rest {{ {SET} }}"}, ""),
        ({SET + ";": "", "  state well": f"  state idle {{ {SET} }}\n  state well"}, ""),
        ({f"{SET}; -> well": "-> t"}, "tree t { a: rest { set n = 1; -> well } }"),
        ({f"{SET}; -> well": "-> t(n)"}, "tree t(j) { -> u(j) }\ntree u(k) { set k = k; -> well }"),
        ({"let risk": "track m = n + risk\n let risk", SET: f"{SET}; set m = n"}, ""),
        ({LOGNORMAL: 'gamma(lower: 1, upper: 2, fit: "interval")'}, ""),
        ({LOGNORMAL: "resample(by run (1: 1, 2: who), over: run)"}, "dim run = 1 to 2"),
        (
            {"dim id = 1 to 2": "", "param p: probability = 0.1": "param p = 0.1\ndim id = 1, 2,"},
            "",
        ),
        (
            {"outcome cost: USD\n": ""},
            "outcome cost: USD\ndim d = 1, 2,\nperson x ~ normal(0, 1)\nlet y = x",
        ),
    ],
)
def test_sound_specs_compile_in_silence(edits, more):
    assert compiled(edits, more)[1] == ()


@pytest.mark.parametrize(
    ("edits", "more", "code", "said"),
    [
        ({}, "person x = 1 ~ normal(se: 1)", "E102", "no base value"),
        ({}, "person x: count", "E102", "no base value"),
        ({}, "person x y ~ normal(0, 1)", "E102", "holds no spaces"),
        ({PAYOFF: "person x ~ normal(0, 1)"}, "", "E102", "outside every block"),
        ({}, "let x = max(1\nperson y ~ normal(0, 1)", "E103", "never closed"),
        ({LOGNORMAL: "normal(se: 1)"}, "", "E208", "write `normal(mean:, sd:)`"),
        ({LOGNORMAL: "beta(lower: 0.1, upper: 0.2)"}, "", "E208", 'fit: "interval"'),
        ({LOGNORMAL: "gamma(mean: 1, sd: 2)"}, "", "E208", "gamma(shape: (m / s)^2"),
        ({LOGNORMAL: "multinormal(cov: t)"}, "", "E208", "its own `person`"),
        ({LOGNORMAL: "dirichlet(p, over: id)"}, "", "E208", "pick(shares"),
        ({LOGNORMAL: "pick(p)"}, "", "E208", "pick(weights:, over:)"),
        ({LOGNORMAL: "pik(p, over: id)"}, "", "E201", "`pick`"),
        ({}, "param x ~ pick(p, over: id)", "E209", "resample"),
        ({'label: "Frailty"': "range: 1, 2"}, "", "E205", "no attribute `range`"),
        ({}, "let who = 1", "E202", "already declared"),
        ({}, "person time ~ normal(0, 1)", "E203", "a clock"),
        ({"sdlog: p": "sdlog: x"}, "let x = frailty", "E204", "frailty -> x -> frailty"),
        ({}, "scenario s { frailty = 1 }", "E209", "parameters that its distribution reads"),
        ({}, "scenario s { who ~ pick(1, over: id) }", "E209", "its distribution reads"),
        ({}, "track x = 0", "E102", "directly in a `markov`"),
        ({PAYOFF: "track x = 0"}, "", "E102", "directly in a `markov`"),
        ({}, "tree t { track x = 0 }", "E102", "directly in a `markov`"),
        ({}, PARTITION.replace("TRACK", "track x = 0").replace("SET", ""), "E405", "no `track`"),
        ({"let risk": "track x\n let risk"}, "", "E102", "a first value"),
        ({"let risk": "track x ~ normal(0, 1)\n let risk"}, "", "E102", "draw a `person`"),
        ({"let risk": "track first = 0\n let risk"}, "", "E202", "already declared"),
        ({"let risk": "let n = 0\n let risk"}, "", "E202", "already declared"),
        ({"let risk": "track cycle = 0\n let risk"}, "", "E203", "a clock"),
        ({"= first": "= risk"}, "", "E204", "n -> risk -> n"),
        ({}, "indicator i = n", "E201", "it is a track"),
        ({}, "tree t { set n = n + 1 }", "E201", "as an argument"),
        ({}, "tree t { set m = 1 }", "E201", "no `track` `m`"),
        ({SET: "set nn = 1"}, "", "E201", "`n`"),
        ({SET: "set p = 1"}, "", "E209", "holds for everyone"),
        ({SET: "set frailty = 1"}, "", "E209", "never changes"),
        ({SET: "set cost = 1"}, "", "E209", "with `+=`"),
        ({SET: "set risk = 1"}, "", "E209", "`track x = 0`"),
        ({SET: "set first = 1"}, "", "E209", "is not a `track`"),
        ({PAYOFF: "let n = 2"}, "", "E209", "hides the track"),
        (
            {},
            f"markov m {{ {TIMING}; start: a; state a {{ set n = 1 }} }}",
            "E209",
            "another model",
        ),
        ({SET: f"{SET}; set n = 0"}, "", "E202", "already set"),
        ({"{ -> life }": "{ a: 1 { set n = 1; -> life } }"}, "", "E405", "cannot stand here"),
        ({"let risk": "while well { set n = 1 }\n let risk"}, "", "E405", "cannot stand here"),
        ({}, PARTITION.replace("TRACK; ", "").replace("SET", "set n = 1"), "E405", "a `set`"),
        ({"let risk": "set n = 1\n let risk"}, "", "E102", "in a state"),
        ({}, "set p = 1", "E102", "in a state"),
        ({SET: "set n += 1"}, "", "E102", "whole new value"),
        ({SET: "set n: 1"}, "", "E102", "`set n = n + 1`"),
        ({SET: "n = n + 1"}, "", "E102", "`set n = ...`"),
        ({SET: "n += 1"}, "", "E209", "`set n = n + ...`"),
        ({PAYOFF: "n += 1"}, "", "E209", "`set n = n + ...`"),
        ({PAYOFF: "set n = 1 on entry"}, "", "E102", "moves into the state"),
        ({f"{SET}; -> well": SET}, "", "E401", "leads to no state"),
        ({}, "individuals: 100", "E102", "attribute of the model"),
        *(
            ({"discount: 0%": f"individuals: {count}"}, "", "E206", "a whole number from 2")
            for count in ("1", "2.5", "-5", "p", "10%", '"9"', "1e10", "1e999", "10 * 10")
        ),
    ],
)
def test_a_mistake_gets_one_error_with_a_hint(edits, more, code, said):
    (found,) = failure(lambda: compiled(edits, more)).diagnostics
    assert found.code == code and said in f"{found.message} {found.hint}", found


@pytest.mark.parametrize(
    ("family", "distribution"),
    [
        ("beta", stats.beta),
        ("gamma", lambda shape, scale: stats.gamma(shape, scale=scale)),
        ("lognormal", lambda meanlog, sdlog: stats.lognorm(sdlog, scale=math.exp(meanlog))),
    ],
)
def test_the_hint_for_a_mean_and_a_deviation_gives_them(value, family, distribution):
    (found,) = failure(lambda: compiled({LOGNORMAL: f"{family}(mean: 0.3, sd: 0.1)"})).diagnostics
    arguments = found.hint.split("`")[1].removeprefix(f"{family}(")[:-1].split(", ")
    drawn = distribution(*(value(a.split(": ")[1], "let m = 0.3; let s = 0.1") for a in arguments))
    assert (drawn.mean(), drawn.std()) == approx((0.3, 0.1))


def test_a_person_cannot_be_changed_from_the_command_line(cli):
    compiled()
    run = cli("eval", "m.mspec", "--set", "frailty=2")
    assert run.exit_code == 2 and "parameters that its distribution reads" in run.stderr


@pytest.mark.parametrize(
    ("written", "count", "warned"),
    [("2", 2, []), ("100_000", 100_000, []), ("1e5", 100_000, []), ("100.000", 100, ["W101"])],
)
def test_the_number_of_individuals(written, count, warned):
    spec, warnings = compiled({"discount: 0%": f"individuals: {written}"})
    assert (spec.individuals, [found.code for found in warnings]) == (count, warned)


@pytest.mark.parametrize("more", ["", "tree unentered { set n = 1 }"])
def test_a_track_that_nothing_sets_is_warned_of(more):
    (found,) = compiled({f"{SET}; ": ""}, more)[1]
    assert found.code == "W412" and "nothing sets `n`" in found.message


def test_a_person_that_nothing_reads_is_warned_of():
    (found,) = compiled({"who * frailty": "frailty"})[1]
    assert found.code == "W412" and "nothing reads `who`" in found.message


@pytest.mark.parametrize("word", ["set", "track", "person", "pick", "individuals"])
def test_the_new_words_still_serve_as_names(model, value, word):
    text = """model "M" { discount: 0% }
outcome W: USD { categories: drug, W }
tree t(W) {
W += W
W .drug += 2
W.W += 4
W "Title": 0.5 { W += 16 }
other: rest { W: 1 { W += 32 } }
}
markov m {
  cycle: 1 year; horizon: 1 year; count: start; start: W
  let W = 64
  state W { W += W per year; -> W: 1 }
}
strategy W { -> t(W: 1) }
strategy other { -> m }
""".replace("W", word)
    loaded = model(text)
    assert loaded.evaluate()[word].values.tolist() == [1 + 2 + 4 + 8 + 16, 64]
    assert formatted(text, "m").count(f"  {word}.drug += 2\n") == 1
    assert value(f"(if\n{word} and\n{word} then\n{word} else 0)", f"param {word} = 3") == 3
    assert value(f"{word}(2)", f"fn {word}(x) = x + 1") == 3
    assert value(word, f"param {word} = 3\nscenario s {{\n{word} = 4\n}}") == 3


def test_fmt_lays_them_out():
    untidy = {
        "person who ~": "person  who~",
        "  track n: count =": "track n :count=",
        SET: "set  n=n+1",
    }
    assert formatted(edited(SPEC, untidy), "m") == SPEC
    assert formatted("tree t {\nset n=1\n}\n", "m") == "tree t {\n  set n = 1\n}\n"


def test_a_card_colours_set_only_as_a_keyword():
    assert highlighted("set n = n") == '<span class="keyword">set</span> n = n'
    assert highlighted("set += set") == "set += set"
