"""What no result reads is checked too, and stops nothing."""

import pytest

SPEC = """
dim sex = "m", "f"
table t = "t.csv" by sex
param r: rate = 0.2; param c: USD = 1; param b: BRL = 2
outcome cost: USD
strategy s { cost += c }
"""
MARKOV = "markov m{} {{ cycle: 1 year; horizon: 2 years; count: end; start: a; state a {{ {} }} }}"


def warnings(model, text):
    found = model(SPEC + text, t="sex,n\nm,1\nf,2\n").evaluate()
    assert float(found["cost"]) == 1
    return found.warnings


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("fn f(x) = c + b + x", "one side is USD, and the other is BRL"),
        ("fn f(x) = x * t.absent", "no column of values `absent`"),
        ("fn f(x) = x + c\nfn g() = f(b)", "one side is BRL, and the other is USD"),
        ("tree spare { a: r; z: rest }", "this is a rate, but a chance"),
        ("tree spare(p) { a: p { cost += b }; z: rest }", "this is BRL, but `cost` is USD"),
        ('tree spare { cost += t.n[sex: "x"] }', '"x" is not a label'),
        (MARKOV.format("(x)", "cost += b * r per year"), "this is BRL"),
        ("let later = if time > 1 year then c else b", "one side is USD"),
    ],
)
def test_a_mistake_gets_a_warning(model, text, said):
    assert [(w.code, said in w.message) for w in warnings(model, text)] == [("W305", True)]


@pytest.mark.parametrize(
    "text",
    [
        "fn f(x, d) = sum(x, over: d) + c",
        "fn f(t) = t.other + 1",
        'fn f(x, which) = if which == "m" then x[sex: which] else 0',
        "fn f(x) = weibull_prob(shape: x, scale: 2) * (state_time > 3 cycles)",
        "fn f(x) = x * incremental(cost)",
        "tree spare(p, n) { a: p { cost += c per year for n }; z: rest }",
        MARKOV.format("(x)", "cost += x * c per year"),
    ],
)
def test_a_sound_one_gets_none(model, text):
    assert warnings(model, text) == ()
