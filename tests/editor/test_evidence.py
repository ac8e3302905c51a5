"""Targets, studies and calibrated specs, as an editor gets them."""

import pytest
from pygls.exceptions import JsonRpcException
from scipy import stats

from tests.support.diffs import edited
from tests.support.editors import CURSOR
from tests.support.written_posteriors import posterior_text

pytestmark = pytest.mark.asyncio(loop_scope="module")

MODEL = """model "M" { calibration: "p.csv"; source: trial }
source trial "A trial"
param p: probability = 10% ~ beta(1, 9)
param n = 50
let seen = 30
indicator cases = 1000 * p
indicator twice = 2 * n
target cases = seen ~ binomial(n: 100, p: p) { label: "Cases seen" }
study trial(n) {
  sizes: n, 200
  p ~ binomial(n: n, p: p)
  cost: 10 * n; population: 1000 - n
}
"""
CASES = "indicator cases = 1000 * p"
LIKELIHOODS = ["binomial", "poisson", "normal"]


def fitted(best):
    def logs(p):
        return stats.binom.logpmf(30, 100, p), stats.beta.logpdf(p, 1, 9)

    return posterior_text({"p": best}, logs=logs)


@pytest.fixture
def at(editor):
    """Opens the model, with the cursor where the mark stands in a piece of its text."""
    editor.save("p.csv", fitted(0.28))

    def place(marked="", edits=None):
        text, piece = edited(MODEL, edits or {}), marked.replace(CURSOR, "")
        assert not marked or text.count(piece) == 1
        return editor.type(text.replace(piece, marked))

    return place


async def test_values_in_line_are_at_the_best_fit(at):
    assert await at().problems() == []
    assert await at().hints() == {
        "param p: probability = 10% ~ beta(1, 9)": "best fit: 28%",
        CASES: "= 280",
        "indicator twice = 2 * n": "= 100",
    }


@pytest.mark.parametrize(
    ("marked", "said", "unsaid"),
    [
        ("param p‸", ["**Value:** 28%", "calibration's best fit"], "calibrated parameters"),
        ("indicator ca‸ses", ["**Value:** 280", "parameters at their best fit"], "prior"),
        ("indicator tw‸ice", ["**Value:** 100"], "best fit"),
        ("target ca‸ses", ["seen ~ binomial(n: 100, p: p)\n", "**Cases seen**"], "Value"),
        ("study tr‸ial", ["study trial(n)\n"], "A trial"),
        ("10 * n‸", ["depends on where it is read"], "50"),
        ("seen ~ bino‸mial", ["binomial(n:, p:)", "How many of `n`"], "Value"),
    ],
)
async def test_hover(at, marked, said, unsaid):
    text = await at(marked).hover()
    assert [own for own in said if own not in text] == [] and unsaid not in text, text


async def test_the_file_is_read_again_when_it_comes_changes_or_is_damaged(at):
    editor = at('"q.c‸sv"', {"p.csv": "q.csv"})
    (missing,) = await editor.diagnostics()
    assert editor.covered(missing.range) == '"q.csv"' and "modelspec calibrate" in missing.message
    assert await editor.hints() == {}
    for best, shown in [(0.28, "= 280"), (0.3125, "= 312.5")]:
        editor.save("q.csv", fitted(best))
        assert (await editor.hints())[CASES] == shown and await editor.problems() == []
    assert await editor.definition() == ("q.csv", 1, "")
    editor.save("q.csv", fitted(0.3125).replace("0.3125", "x", 1))
    assert await editor.problems() == [("E709", '"q.csv"')] and await editor.hints() == {}
    assert (await editor.diagnostics())[0].message.startswith("q.csv:2")


@pytest.mark.parametrize(
    "slip",
    [
        {"seen = 30": "seen = 30 *"},
        {"seen = 30": "seen = 300"},
        {"seen ~ binomial": "seen binomial"},
        {"seen ~ binomial": "seen ~ beta"},
        {"p: p) {": "p: p {"},
        {"target cases": "target"},
        {"trial(n)": "trial"},
        {"p ~ binomial": "p = binomial"},
        {"param n = 50": "param n = nothing"},
    ],
)
async def test_an_error_elsewhere_leaves_the_calibration_in_use(at, slip):
    editor = at(edits=slip)
    assert {code[0] for code, _ in await editor.problems()} == {"E"}
    assert (await editor.hints())[CASES] == "= 280"


@pytest.mark.parametrize(
    "slip",
    [
        {"calibration:": "calibration"},
        {"calibration:": "calibraton:"},
        {'"p.csv"': '"p.csv'},
        {'"p.csv"': "p.csv"},
        {'{ calibration: "p.csv"; source: trial }': '\ncalibration: "p.csv"'},
        {"source: trial": "source: none"},
        {"model": "modl"},
        {"beta(1, 9)": "beta(1, 9"},
    ],
)
async def test_no_value_is_shown_that_an_error_would_leave_uncalibrated(at, slip):
    editor = at(edits=slip)
    assert {code[0] for code, _ in await editor.problems()} == {"E"}
    assert CASES not in await editor.hints()


async def test_a_stale_calibration_is_marked_beside_an_error(at):
    assert ("W714", '"p.csv"') in await at(edits={"= 30": "= 31", "2 * n": "2 *"}).problems()
    editor = at(edits={"seen = 30": "seen = 30 *"})
    editor.save("p.csv", posterior_text({"old_name": 0.28}))
    assert ("W714", '"p.csv"') in await editor.problems()


@pytest.mark.parametrize(
    ("marked", "line"),
    [("sizes: n‸", 4), ("n: n‸", 9), ("10 * n‸", 9), ("1000 - n‸", 9), ("n, p: p‸", 3)],
)
async def test_a_studys_size_is_local_except_in_its_sizes(at, marked, line):
    assert (await at(marked).definition())[:2] == ("m.mspec", line)


async def test_a_datums_name_is_only_a_label(at):
    assert await at("  p‸ ~ bino").definition() is None
    found = {(e.name, e.detail): e.children for e in await at().outline()}
    assert ("cases", "target: Cases seen") in found
    assert [(e.name, e.detail) for e in found["trial", "study"]] == [("p", "~ binomial")]


@pytest.mark.parametrize(
    ("marked", "edits"),
    [
        ("target ca‸ses", {"target cases": "target x"}),
        ("indicator ca‸ses", {"indicator cases": "indicator x"}),
        ("study tr‸ial", {"study trial": "study x"}),
        ("param n‸", {"param n": "param x", "2 * n": "2 * x", "sizes: n": "sizes: x"}),
        ("trial(n‸)", {"(n)": "(x)", "n: n": "n: x", "10 * n": "10 * x", "- n": "- x"}),
    ],
)
async def test_renaming(at, marked, edits):
    assert await at(marked).renamed("x") == {"m.mspec": edited(MODEL, edits)}


BY_LABEL = """model "M" { calibration: "p.csv" }
dim sex = "f", "m"
strategy usual {}
strategy new {}
param p = repeat(repeat(0.1, over: sex), over: strategy) ~ beta(se: 0.05)
target t = 3 ~ binomial(n: 10, p: p[sex: "f", strategy: "usual"])
"""


@pytest.mark.parametrize("marked", ["param p‸", "dim s‸ex", "strategy us‸ual"])
async def test_a_name_in_a_calibrations_heading_is_not_renamed(editor, marked):
    editor.save("p.csv", posterior_text({'p[sex: "f", strategy: "usual"]': 0.2}))
    text = BY_LABEL.replace(marked.replace(CURSOR, ""), marked)
    assert [hint[:17] for hint in (await editor.type(text).hints()).values()] == [
        "partly calibrated"
    ]
    with pytest.raises(JsonRpcException, match="would lose its calibration of `p"):
        await editor.renamed("x")
    assert await editor.type(text.replace('calibration: "p.csv"', "")).renamed("x")


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("target t = 1 ~ ‸", LIKELIHOODS),
        ("study s(m) { x ~ ‸ }", LIKELIHOODS),
        ("target t ‸", []),
        ("study s(‸", []),
        ("study s(m) { x ‸", []),
    ],
)
async def test_all_the_choices(editor, text, labels):
    assert list(await editor.type(text).completions()) == labels


@pytest.mark.parametrize(
    ("text", "offered", "not_offered"),
    [
        ("‸", ["target", "study"], []),
        ('model "M" { ‸', ["calibration"], []),
        ("param target = 1 ~ ‸", ["beta", "normal"], ["poisson"]),
        ("target t = ‸", ["a"], ["t"]),
        ("target t = 1 ~ normal(‸", ["mean:", "sd:"], ["se:"]),
        ("target t = 1 ~ poisson(mean: 1) { ‸", ["source", "label"], ["sizes"]),
        ("study s(m) { sizes: 1; ‸", ["cost", "population"], ["sizes"]),
        ("study s(m) { x ~ poisson(mean: ‸", ["m", "a"], ["x", "s"]),
        ("study s(m) { cost: ‸ }", ["m"], []),
        ("study s(m) { sizes: 1, max(‸) }", ["a"], ["m"]),
        ("let b = (study * (‸", ["a"], []),
    ],
)
async def test_some_choices(editor, text, offered, not_offered):
    found = (await editor.type(f"param a = 1\n{text}").completions()).keys()
    assert found >= set(offered) and found.isdisjoint(not_offered)


async def test_normal_has_one_signature_in_a_study_and_others_in_a_parameter(editor):
    found = await editor.type("study s(m) { x ~ normal(mean: 1, ‸").signature()
    assert [own.label for own in found.signatures] == ["normal(mean:, sd:)"]
    assert found.active_parameter == 1
    found = await editor.type("param study = 1 ~ normal(‸").signature()
    assert "normal(se:)" in [own.label for own in found.signatures]


async def test_a_quick_fix_gives_a_datum_its_tilde(at):
    assert await at(edits={"p ~ binomial": "p = binomial"}).fixed() == [MODEL]
