"""The library that a spec imports by name."""

import math

import pytest

import modelspec
from modelspec.files import bundled
from tests.support import failure

MODEL = """
import impact
model "M" { discount: 0% }
param people: count = 2_000
param price: USD = 30
outcome programme: USD
outcome care: USD
outcome cases: count
outcome qalys: qaly
strategy usual { programme += 10; care += 100; cases += 0.5; qalys += 1 }
strategy new { programme += price; care += 70; cases += 0.25; qalys += 1.5 }
"""
ROI = "roi_percent_of(net_cost_of(programme + care), net_cost_of(programme))"


def value(loaded, changes=None):
    return float(loaded.evaluate(changes, where={"strategy": "new"})["it"].values.flat[0])


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("averted_of(cases)", 0.25),
        ("averted_of(cases, people)", 500),
        ("gained_of(qalys, people: people)", 1_000),
        ("costs_averted_of(care, people)", 60_000),
        ("net_cost_of(programme + care, people)", -20_000),
        ("cost_per_averted_of(programme, cases)", 80),
        ("cost_per_gained_of(programme, qalys)", 40),
        (ROI, 50),
    ],
)
def test_each_function(model, formula, expected):
    loaded = model(f"{MODEL}indicator it = {formula}")
    assert value(loaded) == pytest.approx(expected, rel=1e-12) and not loaded.evaluate().warnings


@pytest.mark.parametrize("price", [10, 5])
def test_there_is_no_return_without_an_investment(model, price):
    assert math.isnan(value(model(f"{MODEL}indicator it = {ROI}"), {"price": price}))


def test_a_ratio_that_would_mislead_is_put_in_words(model):
    loaded = model(f"{MODEL}indicator it = cost_per_averted_of(programme + care, cases)")
    assert "dominant" in str(loaded.evaluate()) and "-40" not in str(loaded.evaluate())


@pytest.mark.parametrize(
    "own",
    [
        "fn averted_of(x) = 7\nindicator it = averted_of(cases)",
        "param net_cost_of = 7\nindicator it = net_cost_of",
        # The library still calls the built-in.
        "fn averted(x) = 0\nindicator it = 28 * averted_of(cases)",
    ],
)
def test_a_spec_keeps_its_own_names(model, own):
    assert value(model(MODEL + own)) == 7


def test_it_may_be_imported_again_by_an_imported_file(model, tmp_path):
    (tmp_path / "more.mspec").write_text("import impact\nindicator it = averted_of(cases)")
    assert value(model(f'{MODEL}import "more.mspec"')) == 0.25


@pytest.mark.parametrize(
    ("name", "hint"), [("impacto", "did you mean `impact`"), ("common", '`import "common.mspec"`')]
)
def test_an_unknown_library_has_a_hint(model, name, hint):
    with pytest.raises(modelspec.ModelError, match=f"there is no library `{name}`") as caught:
        model(MODEL.replace("impact", name))
    assert hint in str(caught.value)


def test_nothing_shows_where_it_is_installed(model):
    loaded = model(f"{MODEL}indicator it = averted_of(cases)")
    with pytest.raises(modelspec.ModelError, match=r"m\.mspec:12:16") as caught:
        model(f"{MODEL}indicator it = averted_of(price)").check()
    texts = [loaded._spec.to_json(), loaded.card(), loaded.evaluate().render("json")]
    for text in (*texts, str(caught.value)):
        assert "impact.mspec" not in text and str(bundled("templates")) not in text
    assert list(loaded._spec.functions_shown) == ["averted_of"]


@pytest.mark.slow
def test_new_copies_a_spec_that_imports_it(cli, tmp_path):
    assert cli("new", "sub/mine", "--from", "tuberculosis").exit_code == 0
    copied = sorted(path.name for path in (tmp_path / "sub").rglob("*.*"))
    assert copied == ["mine.mspec", "tuberculosis_countries.csv"]
    assert cli("check", "sub/mine.mspec").exit_code == 0


def test_a_library_holds_only_functions_with_texts_in_each_language(model):
    for path in (bundled("templates") / "library").glob("*.mspec"):
        spec = model(f"import {path.stem}")._spec
        assert spec.functions and not (spec.params or spec.lets or spec.tables or spec.indicators)
        keys = {f"{key}{lang}" for key in ("label", "about") for lang in ("", ".es", ".pt")}
        assert all(function.texts.keys() == keys for function in spec.functions.values())


def test_a_function_of_the_library_that_is_not_imported_gets_a_hint(model):
    (found,) = failure(lambda: model("indicator x = averted_of(1)")).diagnostics
    assert found.hint == "it is in a library: add the line `import impact`"


def test_a_librarys_name_in_quotes_gets_a_hint(model):
    (found,) = failure(lambda: model('import "impact"')).diagnostics
    assert found.hint == "a library's name takes no quotes: `import impact`"


def test_averting_what_is_already_averted_gets_a_warning(model):
    text = """
        import impact
        outcome deaths: count
        strategy usual { deaths += 0.3 }
        strategy new { deaths += 0.1 }
        indicator fewer = 10 * averted(deaths)
        indicator x = {}
    """

    def warned(formula):
        return [w.code for w in model(text.replace("{}", formula)).evaluate().warnings]

    assert warned("averted_of(fewer, 5)") == warned("averted(averted(deaths))") == ["W302"]
    assert warned("averted(incremental(deaths))") == warned("averted_of(deaths)") == []
