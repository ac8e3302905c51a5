"""The layout, by examples of texts before and after."""

import re

import pytest

from modelspec.diagnostics import Problems
from modelspec.syntax.formatting import formatted, spacing
from modelspec.syntax.formatting.comparison import require_same_meaning
from modelspec.syntax.formatting.document import Document
from tests.support import ROOT, codes, failure

SPACES = {
    "param   p:probability=10 %~beta (se : 1%){label:'a';label . es:'b'}": (
        "param p: probability = 10% ~ beta(se: 1%) { label: 'a'; label.es: 'b' }"
    ),
    "param e : BRL / USD=by year(2012:2.50 ,2017:3)": (
        "param e: BRL/USD = by year (2012: 2.50, 2017: 3)"
    ),
    "let a=- b*( c+d )/e ^ - 2- - f": "let a = -b * (c + d) / e^-2 - -f",
    "let a=+ -b+ - -c": "let a = + -b + - -c",
    "let a=if(x<=1)and not(y!=2)then 1else t . 'A b' [ k : 1 ]": (
        "let a = if (x <= 1) and not (y != 2) then 1 else t.'A b'[k: 1]"
    ),
    "let a=1_000.50+.5+1E+03+007+1e−3−2": "let a = 1_000.50 + .5 + 1E+03 + 007 + 1e−3 − 2",
    "fn f (x,y=1 ,)=max (x ,y)": "fn f(x, y = 1,) = max(x, y)",
    "expect a==b+-0.5{ }": "expect a == b +- 0.5 {}",
    "strategy s“Sí”{cost . drug+=5per year for 2years;−>m( )after 1\tday}": (
        "strategy s “Sí” { cost.drug += 5 per year for 2 years; −> m() after 1 day }"
    ),
    "markov m{state d'D' :death;while a,b{c+=1 on  entry}}": (
        "markov m { state d 'D': death; while a, b { c += 1 on entry } }"
    ),
    "target t=- x.a~binomial (n:9,p:p){ }": "target t = -x.a ~ binomial(n: 9, p: p) {}",
    "study s (n){sizes:1 ,2;x~poisson( mean:n )}": "study s(n) { sizes: 1, 2; x ~ poisson(mean: n) }",
    "let target=study*( target-study )": "let target = study * (target - study)",
    "scenario s{p [k:1]=2}": "scenario s { p[k: 1] = 2 }",
    "\xa0dim\u200bx=-5  to\t5 ;dim y:bands ": "dim x = -5 to 5; dim y: bands",
    "let a = x[age: 14   -10] + x[age: 2*3-1]": "let a = x[age: 14 - 10] + x[age: 2 * 3 - 1]",
    "model '  a  #  b{c}  '": "model '  a  #  b{c}  '",
}

LINES = {
    "indentation": (
        "  tree t {\na: 1 {\n\t\tc += 1\n      }\n b: rest\n }",
        "tree t {\n  a: 1 {\n    c += 1\n  }\n  b: rest\n}\n",
    ),
    "a brace on the next line": ("decision\n\n{ cost: c }", "decision { cost: c }\n"),
    "a block that spans lines": (
        "tree t { a: p { c += 1\n d += 1 }; b: rest { c += 2 } }",
        "tree t {\n  a: p {\n    c += 1\n    d += 1\n  }; b: rest { c += 2 }\n}\n",
    ),
    "blank lines": (
        "\n\nlet a = 1\n \n\n\ndecision { # c\n\n  cost: c\n\n\n  effect: e\n\n}\n\n\n",
        "let a = 1\n\ndecision {    # c\n  cost: c\n\n  effect: e\n}\n",
    ),
    "a list that goes on": (
        "dim d {\nlabels: a = 'A',\n# then\nb = 'B',\nlabel: 'D'\n}",
        "dim d {\n  labels: a = 'A',\n    # then\n    b = 'B',\n  label: 'D'\n}\n",
    ),
    "a study's data": (
        "study s(n)\n{ sizes: 1,\n2,\nx ~ poisson(\nmean: n)\n# then\nstudy ~ poisson(mean: n) }",
        "study s(n) {\n  sizes: 1,\n    2,\n  x ~ poisson(\n    mean: n)\n"
        "  # then\n  study ~ poisson(mean: n)\n}\n",
    ),
    "a header that goes on": (
        "table t = 't.csv' by a,\nb {\nassumed: true\n}",
        "table t = 't.csv' by a,\n  b {\n  assumed: true\n}\n",
    ),
    "brackets that open on one line": (
        "let a = f(x, by k (\n1: g(\n2\n),\n3: 4\n      )) {\nlabel: 'a'}",
        "let a = f(x, by k (\n  1: g(\n    2\n  ),\n  3: 4\n)) {\n  label: 'a'\n}\n",
    ),
    "a formula that goes on": (
        "let a = (1\n          + 2\n+ 3)",
        "let a = (1\n  + 2\n  + 3)\n",
    ),
    "comments at line ends": (
        "let a = 1 # one  \nlet año = 22#two\nlet b = 3\nlet cc = 4\t# 4\n\nlet d = 5 # 5",
        "let a = 1       # one\nlet año = 22    #two\nlet b = 3\nlet cc = 4    # 4\n\n"
        "let d = 5    # 5\n",
    ),
    "comments on their own lines": (
        "  #  a\ndecision {\n# b\ncost: c\n# d\n}\n    # e",
        "#  a\ndecision {\n  # b\n  cost: c\n  # d\n}\n# e\n",
    ),
    "comments before a brace": (
        "decision # a\n# b\n{ cost: c }\ncard # d\n{ # e\n}",
        "decision {    # a\n  # b\n  cost: c\n}\ncard {    # d\n  # e\n}\n",
    ),
    "prose": (
        "card {question:'''a  \n\n\n\t# b {1+2}\n   c'''} # d",
        "card { question: '''a  \n\n\n\t# b {1+2}\n   c''' }    # d\n",
    ),
    "nothing": (" \n\n", ""),
    "Windows": (
        "\ufeffcard {a:'''x\r\ny'''\r\nb:1} \r\n\r\n\r\nlet a=1",
        "\ufeffcard {\r\n  a: '''x\r\ny'''\r\n  b: 1\r\n}\r\n\r\nlet a = 1\r\n",
    ),
    "mixed line ends": (
        "let a=1\r\nlet b=2\rlet c=3\nlet d=4\r \nlet e=5\r\n",
        "let a = 1\r\nlet b = 2\rlet c = 3\nlet d = 4\r\rlet e = 5\r\n",
    ),
    "accents apart": (
        "let an\u0303o=1 # e\u0301\nlet niñ='i\u0301'# é",
        "let an\u0303o = 1      # e\u0301\nlet niñ = 'i\u0301'    # é\n",
    ),
}


def assert_becomes(before, after):
    """The examples have `'` for `"`."""
    before, after = before.replace("'", '"'), after.replace("'", '"')
    assert formatted(before, "m.mspec") == after
    assert formatted(after, "m.mspec") == after


@pytest.mark.parametrize(("before", "after"), SPACES.items())
def test_spaces(before, after):
    assert_becomes(before, after + "\n")


@pytest.mark.parametrize(("before", "after"), LINES.values(), ids=LINES)
def test_lines(before, after):
    assert_becomes(before, after)


def test_the_manual_s_example():
    page = (ROOT / "docs/reference/formatting.md").read_text(encoding="utf-8")
    assert_becomes(*re.findall(r"```mspec[^\n]*\n(.*?)```", page, re.DOTALL))


def test_errors_of_meaning_do_not_stop_it():
    assert_becomes("import 'absent.mspec'\nlet a=b", "import 'absent.mspec'\nlet a = b\n")


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("let a = max(1,500)", "E104"),
        ("let a = 1/2 month", "E106"),
        ("let a = 1 +- 2", "E102"),
        ("let a = 1 000", "E102"),
        ('tree t {\nmodel "x"', "E103"),
        ("let a = " + "(" * 300 + "1" + ")" * 300, "E108"),
    ],
    ids=lambda value: value[:20],
)
def test_a_syntax_error_is_raised(text, code):
    assert codes(lambda: formatted(text, "m.mspec")) == [code]


AGES = "dim age: bands = 0, 10\nlet x = age.lower\n"
BUDGET = "outcome c: USD\nstrategy s { c += 1 }\n"


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (AGES + "indicator y = x[age: 14-10]\n", "E107"),
        (AGES + "indicator y = x[age: 14− 10]\n", "E107"),
        (AGES + "indicator y = x[age: 10 - 14]\n", "E107"),
        ("dim d = - 5, 5\n", "E102"),
        ("dim d = - 5 to 5\n", "E102"),
        ('table t = "t.csv" by k { where: v > - 1 }\n', "E206"),
    ],
)
def test_an_error_that_rests_on_spaces_stays(model, text, code):
    assert codes(lambda: model(text, t="k,v\na,1\n")) == [code]
    assert formatted(text.replace(" = ", "  =  "), "m.mspec") == text


def test_a_layout_that_would_be_read_differently_is_refused():
    before = Document("let a = 1\nlet b = 1 + 2", "m", Problems())
    (found,) = failure(lambda: require_same_meaning(before, "let a = 1\nlet b = 1 - 2")).diagnostics
    assert "m is left as it is" in found.message
    assert found.span.line == 2


@pytest.mark.parametrize("blank", ["\t", "\xa0", "\u200b"])
def test_any_blank_means_what_a_space_does(model, blank):
    assert codes(lambda: model(AGES + f"indicator y = x[age: 10{blank}- 14]")) == ["E107"]
    assert codes(lambda: model(f"indicator y = 1{blank}/2 month")) == ["E106"]
    budget = f"budget {{ cost: c; years: 2{blank}years; starting: 1; with: s; without: s }}"
    assert model(BUDGET + budget).evaluate()["budget_impact"].labels["budget_year"] == ("1", "2")


@pytest.mark.parametrize("text", ["let a = x[age: 14 - 10]", "outcome a: USD 2023"])
def test_a_fault_in_the_layout_is_caught(monkeypatch, text):
    def between(self, left, right):
        return " " if left.start == 0 else ""

    monkeypatch.setattr(spacing.Spacing, "between", between)
    assert "left as it is" in str(failure(lambda: formatted(text, "m.mspec")))
