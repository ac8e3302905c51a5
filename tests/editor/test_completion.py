"""Completion and signatures, in text that is half written."""

import pytest

pytestmark = pytest.mark.asyncio(loop_scope="module")

START = """source trial "A trial"
dim age: bands = "0-9", "10+"
dim year = 2027 to 2028
table t = "t.csv" by country
param price = 10 { label: "The price" }
outcome cost: USD { categories: drug, care }
fn scale(x, factor = 2) = x * factor
tree branch(risk, dose = 1) { cost += dose }
strategy usual { -> branch(0.1) }
"""
MARKOV = """markov m(hr) {
  cycle: 1 year; horizon: 1 year; count: end; start: well
  state well { %s }
  state ill { let hidden = 1 }
  let later = 2
}
markov other { state elsewhere }"""


@pytest.fixture
def typed(editor):
    editor.save("t.csv", "country,births,Both sexes\nPerú,1,2\nCosta Rica,3,4\n")
    return lambda text: editor.type(START + text)


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("let a = t.‸", ["births", "Both sexes"]),
        ("let a = age.‸", ["lower", "mid", "upper", "width"]),
        ("let a = cost.‸", ["drug", "care"]),
        ("let a = t.births[‸", ["age", "year", "country", "strategy"]),
        ('let a = t.births[country: "‸', ["Perú", "Costa Rica"]),
        ('let a = t.births[country: "Co‸"]', ["Perú", "Costa Rica"]),
        ('let a = if country == "‸', ["Perú", "Costa Rica"]),
        ('let a = cost[strategy: "‸"]', ["usual"]),
        ('let a = by age ("0-9": 1,\n  ‸', ["0-9", "10+"]),
        ("let a = sum(t.births, over: ‸)", ["age", "year", "country", "strategy"]),
        ("param a = 1 { source: ‸ }", ["trial"]),
        ("param a = 1 { source: trial, ‸ }", ["trial"]),
        ("param a = 1 { user: ‸ }", ["true", "false"]),
        ("param a = 1 { label.‸ }", ["en", "es", "pt"]),
        ("param a = 1 { label: ‸ }", []),
        ('param a = 1 { label: "pri‸" }', []),
        ("param ‸", []),
        ("fn f(a‸", []),
        (MARKOV % "cost += 1 on e‸", ["entry"]),
        ("markov n {\n  state a\n  state b { -> ‸", ["a", "b", "branch", "n"]),
        ("let a = 0.‸", []),
        (MARKOV % "" + "\nstrategy b { -> ‸", ["branch", "m", "other"]),
        ("# pri‸", []),
        ("import ‸", ["impact"]),
        ("markov n { count: ‸ }", ["start", "end", "half_cycle", "weights(w)"]),
        (MARKOV % "-> ‸", ["well", "ill", "branch", "m", "other"]),
        (MARKOV % "cost += headcount(‸", ["well", "ill", "alive"]),
        (MARKOV % "cost += 1 per ‸", ["year", "month", "week", "day", "cycle"]),
        ('card { notes: """As in\n [@‸]""" }', ["trial"]),
        ('card { notes: """Of {t.‸}""" }', ["births", "Both sexes"]),
        ('card { notes: """The pri‸""" }', []),
    ],
)
async def test_all_the_choices(typed, text, labels):
    assert list(await typed(text).completions()) == labels


@pytest.mark.parametrize(
    ("text", "offered", "left_out"),
    [
        ("par‸", {"param", "partition", "budget"}, {"price"}),
        ("let a = 2 * pr‸", {"price", "t", "scale", "rate_to_prob", "time"}, {"trial", "dose"}),
        ("fn f(own) = 1 + ‸", {"own", "price"}, {"factor"}),
        (MARKOV % "cost += (1 + ‸", {"hr", "later", "state_time"}, {"hidden"}),
        (MARKOV % "‸", {"cost", "let", "label"}, {"price", "cycle"}),
        (MARKOV % "-> ill: ‸", {"rest", "hr"}, set()),
        (MARKOV % "cost += 2 ‸", {"per", "on entry", "years"}, {"price"}),
        ('param a = 1 { label: "A"\n  ‸\n}', {"range", "source", "about"}, {"label", "headline"}),
        ("markov n {\n  ‸\n}", {"cycle", "start", "state", "while"}, {"crossing"}),
        ("partition n { state a { ‸ } }", {"until", "cost"}, set()),
        ("dim a: bands { ‸ }", {"beyond"}, set()),
        ("decision { threshold: ‸ }", {"price"}, {"better"}),
        ("scenario s { ‸ }", {"price"}, {"cost"}),
        ("scenario s { price = ‸ }", {"price", "exp"}, set()),
        ("param a: ‸", {"probability", "USD"}, {"price"}),
        ("param a = 1 ~ ‸", {"beta", "lognormal"}, {"price"}),
        ("param a = 1 ~ beta(‸", {"se:", "alpha:", "price"}, set()),
        ("let a = scale(x: 1, ‸", {"factor:"}, {"x:"}),
        ("strategy b { -> branch(‸) }", {"risk:", "dose:", "price"}, set()),
        ('card { notes: "It costs {pr‸" }', {"price"}, set()),
        ("param broken = (\nlet a = ‸", {"broken"}, set()),
    ],
)
async def test_some_of_the_choices(typed, text, offered, left_out):
    found = (await typed(text).completions()).keys()
    assert (offered - found, left_out & found) == (set(), set())


@pytest.mark.parametrize(
    ("text", "label", "result"),
    [
        ("let ñ = pri‸ + 1", "price", "let ñ = price + 1"),
        ("let a = t.Bo‸", "Both sexes", 'let a = t."Both sexes"'),
        ("let a = t.births[country: ‸]", "Perú", 'let a = t.births[country: "Perú"]'),
        ('let a = t.births[country: "Costa R‸"]', "Costa Rica", 'let a = t.births[country: "Costa Rica"]'),
        ("let a = year[year: ‸]", "2027", "let a = year[year: 2027]"),
        ("param a = 1 { sou‸ }", "source", "param a = 1 { source:  }"),
    ],
)  # fmt: skip
async def test_what_a_choice_writes(typed, text, label, result):
    editor = typed(text)
    assert editor.applied([(await editor.completions())[label].text_edit]) == START + result


async def test_a_choice_shows_its_label(typed):
    assert (await typed("let a = ‸").completions())["price"].detail == "The price"


@pytest.mark.parametrize(
    ("text", "usage", "argument"),
    [
        ("let a = scale(‸", "scale(x, factor = 2)", "x"),
        ("let a = scale(max(1, 2), ‸)", "scale(x, factor = 2)", "factor = 2"),
        ("let a = scale(factor: 1, x: (2 + ‸", "scale(x, factor = 2)", "x"),
        ("let a = sum(t.births,\n  keep: ‸", "sum(x, [over:], [keep:])", "[keep:]"),
        ("let a = max(1, 2, ‸", "max(x, [over:], [keep:])", "x"),
        ("strategy b { -> branch(1, ‸) }", "branch(risk, dose = 1)", "dose = 1"),
        ("param a = 1 ~ gamma(se: ‸", "gamma(se:)", "se:"),
    ],
)
async def test_signatures(typed, text, usage, argument):
    found = await typed(text).signature()
    shown = found.signatures[found.active_signature]
    start, end = shown.parameters[found.active_parameter].label
    assert (shown.label, shown.label[start:end]) == (usage, argument)


async def test_no_signature_outside_a_call(typed):
    assert await typed("let a = scale(1) + ‸").signature() is None
