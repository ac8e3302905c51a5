"""The file that `app` writes, and what it refuses. None of this needs a browser."""

import base64
import gzip
import re
from pathlib import Path

import pytest

import modelspec
from modelspec.files import bundled
from modelspec.report.wording import Wording
from tests.support import SPECS, failure
from tests.support.portfolios import write_spec

SMALL = 'dim sex = "f", "m"\nparam a = by sex ("f": 1, "m": 2) ~ normal(se: 0.1)\nindicator it = a'
SECRET = "param price = 1234.5 { confidential: true }\nindicator it = price"
FITTED = (
    'param low = 0.1\nparam p ~ beta(lower: low, upper: 0.3, fit: "interval")\nindicator it = p'
)
BREAKS = "param p: probability = 0.9 ~ normal(se: 0.1)\nindicator it = p"
TUNNEL = """
outcome years: life_years { discount: 0% }
markov m {
  cycle: 1 week; horizon: 2600 weeks; count: end; start: a
  state a { years += 1 per year; -> b: 0.1 / (1 + state_time); -> a: rest }
  state b: death
}
strategy usual { -> m }
"""


def carried(path):
    texts = re.findall('<script type="text/plain" id="([^"]*)">([^<]*)', path.read_text("utf-8"))
    return {name: gzip.decompress(base64.b64decode(text)).decode() for name, text in texts}


@pytest.mark.slow
def test_the_oxytocin_page_is_one_small_file_with_a_card_in_each_language(cli):
    run = cli("app", SPECS / "pph_oxytocin.mspec", "-o", "tool.html")
    assert (run.exit_code, run.stderr) == (0, "wrote tool.html\n")
    path = Path("tool.html")
    assert path.stat().st_size < 1_000_000
    assert [*Path().iterdir()] == [path]
    parts = carried(path)
    assert [*parts] == ["content", "worker", "card-0-0", "card-0-1", "card-0-2"]
    assert not any("<script" in parts[f"card-0-{i}"] for i in range(3))
    assert str(SPECS) not in "".join(parts.values())


def test_the_comments_of_a_spec_stay_out_of_its_page(model):
    model('param p: probability = 0.5 { label: "No. #1" }  # ask the minister\nindicator it = p')
    modelspec.app("m.mspec", "m.html", cards=False)
    content = carried(Path("m.html"))["content"]
    assert "minister" not in content and 'probability = 0.5 { label: \\"No. #1\\" }' in content


@pytest.mark.slow
def test_the_same_spec_gives_the_same_bytes(model):
    model(SMALL)
    for name in ("a.html", "b.html"):
        modelspec.app("m.mspec", name)
    assert Path("a.html").read_bytes() == Path("b.html").read_bytes()


def test_confidential_inputs_need_a_flag_and_are_then_named(model, cli):
    model(SECRET)
    run = cli("app", "m.mspec", "-o", "m.html")
    assert run.exit_code == 2 and "E708" in run.stderr and "--confidential" in run.stderr
    assert not Path("m.html").exists()
    run = cli("app", "m.mspec", "-o", "m.html", "--confidential", "--no-cards")
    assert run.exit_code == 0 and "W711" in run.stderr
    assert "Anyone who has this file can read: price" in carried(Path("m.html"))["content"]


@pytest.mark.parametrize(
    ("text", "options", "code", "words"),
    [
        (TUNNEL, {}, "E708", "`state_time`"),
        (FITTED, {}, "E708", "cannot fit"),
        (SMALL, {"draws": 1_500_000}, "E708", "--draws 1000000"),
        (BREAKS, {}, "E603", "--draws 0"),
        (SMALL, {"draws": 1}, "E701", "from 2 up"),
        (SMALL, {"where": {"sex": ["f", "m"]}}, "E701", "one label"),
        (SMALL, {"where": {"sex": "x"}}, "E701", "not a label"),
        (SMALL, {"inflate": {2020: 0.1}}, "E701", "several specs"),
        (SMALL, {"scenario": "none"}, "E701", "no scenario"),
        (SMALL, {"lang": "xx"}, "E701", "no wording"),
        (SMALL, {"path": "m.xlsx"}, "E701", "-o m.html"),
        ("indicator it = ln(0)", {}, "E603", "must be above 0"),
    ],
)
def test_what_a_page_cannot_run_is_refused_and_nothing_is_written(
    text, options, code, words, model
):
    model(text)
    found = failure(
        lambda: modelspec.app("m.mspec", **{"path": "m.html", "cards": False, **options})
    )
    assert code in str(found) and words in str(found)
    assert [path.name for path in Path().iterdir()] == ["m.mspec"]


def test_specs_that_compare_refuses_make_no_portfolio():
    specs = [write_spec("a"), write_spec("b", money="BRL 2025")]
    assert "differ in currency" in str(failure(lambda: modelspec.app(specs, "m.html")))


@pytest.mark.slow
def test_changes_that_the_page_is_written_with_are_built_in_and_named(model, cli):
    model(SMALL + "\nscenario high { a = 9 }\nscenario low { a = 0 }")
    assert (
        cli("app", "m.mspec", "-o", "m.html", "--scenario", "high", "--set", "a=a*2").exit_code == 0
    )
    content = carried(Path("m.html"))["content"]
    assert "changes to the model: Scenario: high; a=a*2." in content
    assert '"scenario":"low"' not in content


def test_the_script_and_the_wording_have_the_same_phrases():
    folder, package = bundled("templates") / "app", Path(modelspec.__file__).parent
    script = "".join(file.read_text("utf-8") for file in folder.rglob("*.js"))
    source = script + "".join(x.read_text("utf-8") for x in package.glob("export/page/*.py"))
    phrases = Wording().phrases
    assert {*re.findall(r'(?:say|phrase)\(\s*"([\w.]+)"', script)} <= phrases.keys()
    # A key may also be a prefix and a word, as in `app.tab_${tab}`.
    prefixes = re.findall(r"`(app\.\w*)\$\{", script)
    for key in (key for key in phrases if key.startswith("app.") and f'"{key}"' not in source):
        assert any(f'"{key.removeprefix(prefix)}"' in script for prefix in prefixes), key
