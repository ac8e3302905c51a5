"""That a field takes a number in the unit which it shows, and offers what the model can read."""

import pytest

import modelspec
from tests.support import exactly
from tests.support.portfolios import write_spec

DRUGS = 'dim drug = "a", "b"\n'


@pytest.mark.slow
@pytest.mark.parametrize(
    ("declared", "shown", "unit", "value"),
    [
        ('= by drug ("a": 3 months, "b": 6 months) { unit: "months" }', "3", "months", 2 / 12),
        ("= 6 * 3 weeks", "18", "weeks", 14 / 365.25),
        ("= -3 months", "-3", "months", 2 / 12),
        (': years = 1 year + 6 months { unit: "months" }', "1.5", "years", 2),
        ('= by drug ("a": 5%, "b": 0)', "5", "%", 0.02),
        (': probability = 0.004 { unit: "per 1,000 births" }', "4", "per 1,000 births", 0.002),
        (': probability = 0.004 { unit: "por 100.000" }', "400", "por 100.000", 2e-5),
        (': probability = 0.004 { unit: "per 100 days" }', "0.4", "% per 100 days", 0.02),
        (": USD 2023 = 5", "5", "USD 2023", 2),
    ],
)
def test_a_field_is_in_the_unit_that_it_shows(page_of, declared, shown, unit, value):
    head = 'model "m" { currency: USD 2023 }\n' + DRUGS
    _, reader = page_of(f"{head}param x {declared}\nindicator it = x")
    box = reader.page.locator(".field input").first
    assert (box.input_value(), reader.page.locator(".unit").first.inner_text()) == (shown, unit)
    box.fill("2")
    assert reader.shown()["it"] == exactly(value)


@pytest.mark.slow
def test_a_formula_with_times_in_it_is_shown_if_its_unit_is_not_known(page_of):
    _, reader = page_of("param n = 6\nparam x = n * 3 weeks\nindicator it = x")
    assert "The model has n * 3 weeks, in which a time counts in years." in reader.text(".inputs")


@pytest.mark.slow
def test_a_percentage_is_never_said_to_be_per_thousand(page_of):
    _, reader = page_of('param n = 2\nindicator it: probability = n / 1000 { unit: "per 1,000" }')
    assert "0.2%" in reader.text() and "per 1,000" not in reader.text()


def test_a_card_never_gives_a_number_of_years_as_months(model):
    text = 'param x = by drug ("a": 3 months, "b": 6 months) { unit: "months" }\nindicator it = x'
    card = model(DRUGS + text).card()
    assert "0.25 years" in card and "0.25 months" not in card


@pytest.mark.slow
def test_a_share_that_is_typed_for_a_percentage_gets_a_remark(page_of):
    _, reader = page_of("param rate = 3%\nindicator it = rate")
    reader.field("rate").fill("0.05")
    assert reader.beside("rate").startswith("This is a percentage. For 5%, type 5.")


@pytest.mark.slow
def test_a_list_has_the_texts_that_the_parameter_holds_or_is_compared_with(page_of):
    _, reader = page_of(f"""{DRUGS}
    param tier = "gold"
    param kind = by drug ("a": "pill", "b": "drip")
    param on = by drug ("a": true, "b": false)
    indicator it = sum(on * (kind == "pill")) + (if tier == "silver" then 5 else 0)
    scenario low {{ tier = "bronze" }}
    """)
    for scenario in ("", "low"):
        reader.go({"scenario": scenario})
        assert {*reader.field("tier").inner_text().split()} == {"gold", "silver", "bronze"}
    reader.field("kind[b]").select_option(label="pill")
    reader.field("on[b]").select_option(label="Yes")
    assert reader.shown()["it"] == 2


@pytest.mark.slow
def test_a_slider_follows_a_range_that_reads_other_inputs_but_not_itself(page_of):
    _, reader = page_of("""
    param full = 50
    param net = 0.9 * full { range: 0.5 * full, full }
    param own = 10 { range: 0.5 * own, 2 * own }
    indicator it = net + own
    """)
    reader.field("full").fill("500")
    reader.field("net").fill("400")
    assert reader.beside("net") == "Changed from 450."
    for _ in range(2):
        reader.page.press("#field-net-slider", "Home")
        reader.page.press("#field-own-slider", "End")
        assert reader.shown()["it"] == 250 + 20


@pytest.mark.slow
def test_a_preset_keeps_the_elements_that_it_does_not_set(page_of):
    text = f"""{DRUGS}
    param v = by drug ("a": 1, "b": 2)
    param price = 100
    indicator it = sum(v) + price
    scenario other {{ v[drug: "a"] = 9; price ~ gamma(se: 30) }}
    """
    _, reader = page_of(text, "v=77&price=150")
    reader.page.select_option("#preset-m", label="other")
    assert reader.shown()["it"] == 9 + 77 + 150


@pytest.mark.slow
def test_an_element_with_no_models_name_is_for_every_spelling_or_for_none(opened):
    more = 'dim country = "{0}", "{1}"\nparam c = by country ("{0}": 10, "{1}": 20)'
    labels = {"a": ("Peru", "Chile"), "b": ("Perú", "Cuba")}
    specs = [write_spec(name, [("c", 1)], more=more.format(*own)) for name, own in labels.items()]
    modelspec.app(specs, "page.html", cards=False)
    reader = opened("page.html", "c[Peru]=100&c[Chile]=5")
    assert [reader.shown()[f"net_cost[{name}][s1]"] for name in "ab"] == [100, 100]
    assert reader.page.locator(".error li").all_inner_texts() == ["c[Chile]=5"]
