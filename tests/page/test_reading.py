"""What a reader does in a page: types, picks, switches language, downloads and prints."""

import base64
import gzip
import json
import re
from pathlib import Path

import pypdf
import pytest

import modelspec
from tests.support import SPECS, exactly
from tests.support.pages import Reader

VACCINE = """
model "A vaccine" { currency: USD; discount: 3% }
source trial "A made-up trial"
dim region = "north", "south" { label: "Region"; label.es: "Región"; labels.es: north = "norte" }
param risk: probability = by region ("north": 8%, "south": 12%) ~ beta(se: 1%) {
  label: "Risk"; label.es: "Riesgo"; about: "In one season"; group: "Disease"; source: trial
}
param other: probability = 50% { label: "Other illness"; group: "Disease"; assumed: true }
param price: USD = 60 { label: "Price"; user: true; range: 40, 80 }
param delay = 2 weeks { group: "Programme" }
param boosted = false { group: "Programme" }
param site = "clinic" { group: "Programme" }
dim place = "clinic", "home"
outcome cost: USD
outcome dalys: daly
tree season(p) { ill: p { dalys += 0.5 }; unwell: other; well: rest }
strategy none "No vaccine" { -> season(risk) }
strategy vaccine "Vaccine" {
  cost += price * (if boosted then 2 else 1) + by place ("clinic": 0, "home": 5)[place: site]
  -> season(risk / 2)
}
decision { cost: cost; effect: dalys; threshold: 5_000 }
indicator waited = delay * 365.25
scenario cheap "Generic" { price = 20 }
"""
COST, GAIN = "incremental_cost[vaccine]", "incremental_effect[vaccine]"


def open_all(reader):
    while (closed := reader.page.locator(".inputs details:not([open]) > summary:visible")).count():
        closed.first.click()
        reader.page.wait_for_selector("details[open] > div:empty", state="detached")


def test_results_follow_the_keys_and_the_address_follows_them(page_of):
    _, reader = page_of(VACCINE)
    assert "At 5,000 USD per DALY averted, “Vaccine” is preferred." in reader.text("#conclusion")
    assert "averts 0.02 DALYs and costs 60 USD more" in reader.text("#conclusion")
    reader.field("price").fill("")
    reader.field("price").press_sequentially("125.5")
    assert reader.shown()[COST] == 125.5
    assert "“No vaccine” is preferred" in reader.text("#conclusion")
    assert reader.beside("price") == "Changed from 60\xa0USD. This is outside the authors' range."
    reader.page.select_option("#pick-region", index=1)
    assert reader.shown()[GAIN] == exactly(0.03)
    reader.page.wait_for_url(f"{reader.url}#price=125.5&region=south")

    reader.page.reload()
    assert reader.field("price").input_value() == "125.5"
    reader.page.click(".field.changed button")
    assert reader.shown()[COST] == 60
    assert reader.field("price").input_value() == "60"
    assert not reader.page.locator(".changed").count()


@pytest.mark.slow
def test_user_inputs_come_first_and_the_others_have_their_help_and_source(page_of):
    _, reader = page_of(VACCINE)
    assert "Price" in reader.text(".inputs") and "Risk" not in reader.text(".inputs")
    open_all(reader)
    text = reader.text(".inputs")
    order = ["Price", "Advanced", "Disease", "Risk", "In one season", "A made-up trial", "Assumed"]
    assert sorted(order, key=text.index) == order


@pytest.mark.slow
def test_each_form_of_input_reaches_the_model(page_of):
    _, reader = page_of(VACCINE)
    open_all(reader)
    reader.page.locator("input[type=range]").press("End")
    assert reader.field("price").input_value() == "80"
    reader.field("boosted").select_option(label="Yes")
    reader.field("site").select_option(label="home")
    reader.field("risk[north]").fill("10 %")
    assert reader.field("delay").input_value() == "2"
    reader.field("delay").fill("3")
    shown = reader.shown()
    assert [shown[COST], shown[GAIN], shown["waited"]] == exactly([165, 0.025, 21])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lang", "typed", "value", "is_echoed"),
    [
        ("en", "12.5", 12.5, False),
        ("en", "1,234.5", 1234.5, False),
        ("en", "12,5", 12.5, False),
        ("en", "5,000", 5000, True),
        ("en", "5.000", 5, True),
        ("en", "1e3", 1000, False),
        ("es", "12,5", 12.5, False),
        ("es", "0.95", 0.95, False),
        ("es", "0.125", 0.125, False),
        ("es", "5.000", 5000, True),
        ("es", "5,000", 5, True),
        ("pt", "1.234.567,8", 1234567.8, False),
        ("pt", " 1 234 567 ", 1234567, False),
        ("es", "1,234.5", 1234.5, False),
        ("es", "1,234,567", 1234567, False),
        ("es", "1500.000", 1500, True),
        ("pt", "−,5", -0.5, False),
        *(("es", text, None, False) for text in ("1,23.5", "1.2.3", "12 5", "", "5 %", "1e999")),
        *(
            ("en", text, None, False)
            for text in ("1.234,5.6", "1,23,456", "0x10", "$5", "Infinity")
        ),
    ],
)
def test_a_typed_number_is_read_in_the_language_or_refused(lang, typed, value, is_echoed, vaccine):
    vaccine.go({"lang": lang})
    vaccine.field("price").fill(typed)
    assert vaccine.shown().get(COST) == value
    assert vaccine.field("price").get_attribute("aria-invalid") == str(value is None).lower()
    assert bool(re.match("Read as|Se lee como|Lido como", vaccine.beside("price"))) == is_echoed


@pytest.fixture(scope="module")
def vaccine(browser, tmp_path_factory):
    """One reader for many small cases."""
    (spec := tmp_path_factory.mktemp("page") / "m.mspec").write_text(VACCINE, encoding="utf-8")
    modelspec.app(spec, path := spec.with_suffix(".html"), cards=False, draws=0)
    with browser.new_context(offline=True) as context:
        yield (reader := Reader(context, path))
    assert not reader.trouble


@pytest.mark.slow
@pytest.mark.parametrize(
    ("key", "typed", "message"),
    [
        ("risk[north]", "120", "It must be from 0% to 100%."),
        ("risk[north]", "a lot", "Type a number, such as 12.5."),
        (
            "other",
            "95",
            "Some chances or shares that must make a whole add up to 1.03. (Region: north)",
        ),
        ("threshold", "-1", "With these inputs the threshold is −1, but cannot be negative."),
    ],
)
def test_a_bad_value_is_explained_beside_its_field_and_no_result_stays(
    key, typed, message, vaccine
):
    vaccine.go({"price": 70})
    open_all(vaccine)
    vaccine.field(key).fill(typed)
    assert vaccine.beside(key) == message
    assert vaccine.page.locator(".invalid").count() == 1
    assert not vaccine.shown() and not vaccine.page.locator("#results :is(svg, table)").count()
    assert (
        vaccine.page.locator("#verdict").text_content() == "There are no results for these inputs."
    )
    vaccine.page.wait_for_url(re.compile("&"))
    vaccine.page.reload()
    assert "No results" in vaccine.text()
    vaccine.page.click("#reset-all")
    assert vaccine.shown()[COST] == 60


@pytest.mark.slow
def test_the_tornado_is_never_that_of_earlier_inputs(page_of):
    _, reader = page_of(VACCINE)
    reader.wait()
    stale = """() => {
        const box = document.querySelector("[name=price]");
        box.value = "70";
        box.dispatchEvent(new Event("input"));
        return document.querySelectorAll("#tornado data").length;
    }"""
    assert reader.page.evaluate(stale) == 0
    reader.wait()
    assert reader.shown("#tornado")["low(risk)"] == pytest.approx(1250 * 0.0615 - 70, abs=0.1)


@pytest.mark.slow
def test_a_preset_replaces_what_would_hide_it_and_keeps_the_rest(page_of):
    _, reader = page_of(VACCINE, "price=70&risk=0.2")
    reader.page.select_option("#preset-m", label="Generic")
    assert [reader.shown()[COST], reader.shown()[GAIN]] == exactly([20, 0.05])
    assert "This scenario has replaced your value of: Price." in reader.text(".inputs")


@pytest.mark.slow
def test_an_address_is_read_as_people_write_it_and_the_rest_is_named(page_of):
    _, reader = page_of(VACCINE, "region=NORTE&risk=10%&prise=1&scenario=none&lang=fr")
    assert reader.shown()[GAIN] == exactly(0.025)
    assert reader.page.locator(".error li").all_inner_texts() == ["prise=1", "scenario=none"]
    for address in ({"price": "1,5"}, {"site": "mars"}, {"boosted": 2}, {"price": ""}):
        reader.go(address)
        assert not reader.shown()


@pytest.mark.slow
def test_the_language_changes_words_numbers_fields_and_the_file(page_of):
    _, reader = page_of(VACCINE, "price=1234.5", lang="pt")
    assert "Com um limiar de 5.000 USD" in reader.text()
    reader.page.click("#lang-es")
    assert reader.page.get_attribute("html", "lang") == "es"
    assert "Región: norte" in reader.text() and reader.field("price").input_value() == "1234,5"
    values = {row["name"]: row["value"] for row in reader.rows(";")}
    assert (values[COST], values["price"], values["region"]) == ("1234,5", "1234,5", "norte")


@pytest.mark.slow
def test_a_file_of_wording_is_a_fourth_language(page_of):
    Path("fr.toml").write_text('[app]\ninputs = "Données"\n', encoding="utf-8")
    _, reader = page_of(VACCINE, lang="fr.toml")
    assert reader.text(".switch-lang").split() == ["English", "Español", "Português", "fr"]
    assert reader.text("#inputs-title") == "Données"


@pytest.mark.slow
def test_a_warning_comes_and_goes_with_the_inputs(page_of):
    _, reader = page_of("""
    dim stage = "a", "b"
    param mix: probability ~ dirichlet(by stage ("a": 7, "b": 3), over: stage)
    param progression = 0.5
    let pfs = exponential_curve(rate: progression)
    let os = exponential_curve(rate: 0.35)
    outcome years: life_years { discount: 0% }
    partition cancer {
      cycle: 1 year; horizon: 5 years; count: end; crossing: cap
      state free { until: pfs; years += mix[stage: "a"] per year }
      state progressed { until: os }
      state dead: death
    }
    strategy usual { -> cancer }
    """)
    assert "Warnings" not in reader.text()
    reader.go({"progression": 0.3})
    assert "W408: “pfs” is above “os”" in reader.text()
    reader.go({"mix[a]": 0.6})
    assert "do not sum to 1" in reader.text() and "W408" not in reader.text()
    assert any("do not sum to 1" in row["value"] for row in reader.rows())
    reader.go({"mix[a]": 0.6, "mix[b]": 0.4})
    assert "Warnings" not in reader.text()


@pytest.mark.slow
def test_a_horizon_that_a_browser_cannot_hold_is_refused_beside_its_field(page_of):
    _, reader = page_of("""
    param length = 1 year { user: true }
    outcome years: life_years { discount: 0% }
    markov m {
      cycle: 1 week; horizon: 52 weeks * length / 1 year; count: end; start: a
      state a { years += 1 per year; -> b: 0.1 / (1 + state_time); -> a: rest }
      state b: death
    }
    strategy usual { -> m }
    """)
    reader.field("length").fill("150")
    assert reader.beside("length") == "This makes the model too large to run in a browser."
    assert not reader.shown()


@pytest.mark.slow
def test_a_page_that_disagrees_with_the_engine_says_so_and_shows_nothing(model, opened):
    model("param a = 2\nindicator it = a * 1.5")
    modelspec.app("m.mspec", path := Path("m.html"), cards=False)
    text = path.read_text(encoding="utf-8")
    assert opened(path).page.locator("#checked").count() == 1

    packed = re.search('id="content">([^<]*)', text)[1]
    content = gzip.decompress(base64.b64decode(packed)).replace(b":1.5", b":1.5000001")
    path.write_text(
        text.replace(packed, base64.b64encode(gzip.compress(content)).decode()), "utf-8"
    )
    reader = opened(path)
    assert "Do not use this page" in reader.text()
    assert "it is 3.0000002 here, and should be 3." in reader.text()
    assert not reader.shown() and not reader.page.locator("#checked").count()


@pytest.mark.slow
def test_rounding_in_a_result_that_should_be_zero_is_no_mismatch(page_of):
    _, reader = page_of("""
    dim i = 1 to 300
    param size = 1e9
    let parts = size * exp(i / 77) / 3
    indicator gap = sum(parts) - sum(size * exp(i / 77)) / 3
    """)
    assert reader.has_results


HOSTILE = "</script><img src=x onerror=alert(1)> {value} =1+1"


@pytest.mark.slow
def test_users_text_and_the_address_stay_text(page_of):
    quoted = json.dumps(HOSTILE)
    text = f"""
    model {quoted} {{ currency: USD; population: {quoted} }}
    source s {quoted}
    dim kind = {quoted}, "__proto__"
    param constructor = by kind ({quoted}: 1, "__proto__": 2) ~ normal(se: 0.1) {{
      label: {quoted}; about: {quoted}; unit: {quoted}; source: s; user: true
    }}
    param lang = 4 {{ user: true }}
    outcome cost: USD
    outcome qalys: qaly
    strategy a {quoted} {{ qalys += 0 }}
    strategy b "=cmd()" {{ cost += constructor * lang; qalys += 1 }}
    decision {{ cost: cost; effect: qalys; threshold: 9 }}
    indicator it = 1 {{ label: "@SUM(A1)" }}
    scenario s1 {quoted} {{ lang = 5 }}
    """
    _, reader = page_of(text, cards=True, draws=20, title=HOSTILE)
    for tab in ("results", "uncertainty", "scenarios", "card"):
        reader.go({"tab": tab, HOSTILE: HOSTILE})
        reader.wait()
        assert reader.text("header h1") == reader.page.title() == HOSTILE
        assert not reader.page.locator("img[src=x]").count()
    reader.page.wait_for_selector("#card h1")
    assert reader.text("#card h1") == HOSTILE and not reader.page.locator("img[src=x]").count()
    reader.go({"kind": "__proto__", "lang_": 3, "lang": "en"})
    assert reader.shown()["incremental_cost[b]"] == 6
    assert {row["name"]: row["title"] for row in reader.rows()}["it"] == "'@SUM(A1)"


@pytest.mark.slow
def test_the_policy_lets_the_page_run_no_other_script_and_make_no_request(page_of):
    _, reader = page_of(VACCINE)
    attempt = """async () => {
        const refused = [];
        addEventListener("securitypolicyviolation", (x) => refused.push(x.effectiveDirective));
        document.body.append(Object.assign(document.createElement("script"), { text: "0" }));
        await fetch("data:,x").catch(() => {});
        await new Promise((done) => setTimeout(() => { try { eval("0"); } catch {} done(); }));
        for (let i = 0; i < 200 && refused.length < 3; i++) {
            await new Promise((done) => setTimeout(done, 50));
        }
        return refused.sort();
    }"""
    assert reader.page.evaluate(attempt) == ["connect-src", "script-src", "script-src-elem"]
    reader.trouble.clear()


@pytest.mark.slow
def test_the_keyboard_reaches_and_works_every_control(page_of):
    _, reader = page_of(VACCINE)
    keyboard, met = reader.page.keyboard, []
    for _ in range(14):
        keyboard.press("Tab")
        met.append(reader.page.evaluate("document.activeElement.id"))
        if met[-1] == "pick-region":
            keyboard.press("ArrowDown")
            assert reader.page.evaluate("document.activeElement.id") == "pick-region"
        elif met[-1] == "field-price-slider":
            keyboard.press("Home")
    assert {"skip", "lang-es", "tab-scenarios", "preset-m", "field-price", "advanced-m"} <= {*met}
    assert [reader.shown()[COST], reader.shown()[GAIN]] == exactly([40, 0.03])
    unnamed = """all => all.filter(x => !x.labels.length && !x.ariaLabel).map(x => x.outerHTML)"""
    open_all(reader)
    assert reader.page.eval_on_selector_all("input, select", unnamed) == []


@pytest.mark.slow
def test_the_portfolio_in_spanish_works_on_a_phone_and_prints(opened):
    specs = [SPECS / f"{name}.mspec" for name in ("pph_oxytocin", "tuberculosis", "syphilis")]
    options = {"inflate": {2023: 0.057}, "where": {"country": "Perú"}, "draws": 50, "cards": False}
    modelspec.app(specs, "page.html", lang="es", **options)
    reader = opened("page.html")
    reader.page.set_viewport_size({"width": 360, "height": 700})
    assert "País: Perú" in reader.text() and "Orden de prioridad" in reader.text("#league")
    # Neither the page nor a table is wider than the screen, so no number is cut short.
    too_wide = """() => [document.documentElement, ...document.querySelectorAll(".wide")]
        .filter(x => x.scrollWidth > x.clientWidth).map(x => x.ariaLabel)"""
    for name in ("", "tuberculosis"):
        for tab in ("results", "uncertainty", "scenarios"):
            reader.go({"model": name, "tab": tab})
            reader.wait()
            assert reader.page.evaluate(too_wide) == [], (name, tab)
            assert not re.search(r"\{\w+\}|undefined|NaN|\[object", reader.text("body"))

    reader.go({"model": "pph_oxytocin", "pph_oxytocin:target": 0.95})
    reader.wait()
    reader.page.pdf(path="page.pdf")
    printed = " ".join(
        " ".join(p.extract_text() for p in pypdf.PdfReader("page.pdf").pages).split()
    )
    assert "Perú" in printed and "Cobertura objetivo: 95 %" in printed and "98.254" in printed
    assert "Datos utilizados" in printed and "Tasa de descuento 5 %" in printed
    assert "Descargar" not in printed and "Avanzado" not in printed


@pytest.mark.slow
def test_the_card_is_a_tab_in_each_language_and_its_links_keep_the_address(page_of):
    _, reader = page_of(VACCINE, "price=70&tab=card", cards=True)
    reader.page.wait_for_selector("#card h2 >> text=Summary")
    reader.page.locator("#card a[href^='#reference']").first.click()
    assert reader.page.url.endswith("#price=70&tab=card")
    assert reader.page.locator("#card img").first.evaluate("x => x.naturalWidth") > 0
    number = reader.page.locator("#card code .number").first
    assert number.evaluate("x => getComputedStyle(x).color != getComputedStyle(x.parentNode).color")
    reader.page.click("#lang-pt")
    reader.page.wait_for_selector("#card h2 >> text=Resumo")
    assert "não reflete" in reader.text()


@pytest.mark.slow
def test_back_returns_to_the_tab_before(page_of):
    _, reader = page_of(VACCINE)
    reader.field("price").fill("70")
    reader.page.click("#tab-scenarios")
    reader.page.go_back()
    reader.page.wait_for_selector("#conclusion")
    assert reader.shown()[COST] == 70


@pytest.mark.slow
def test_back_returns_however_soon_it_follows_a_change_of_tab(page_of):
    _, reader = page_of(VACCINE)
    reader.page.evaluate("""() => {
      for (const tab of ["scenarios", "results"]) document.getElementById(`tab-${tab}`).click();
      history.back();
    }""")
    reader.page.wait_for_selector('#tab-scenarios[aria-current="true"]', timeout=20_000)
    assert "tab=scenarios" in reader.page.evaluate("location.hash")


@pytest.mark.slow
def test_a_tile_is_never_one_subgroups_figure_under_the_pooled_heading(page_of):
    _, reader = page_of("""
    dim sex = "f", "m"
    param price = by sex ("f": 100, "m": 300)
    outcome cost: USD
    outcome qalys: qaly
    strategy a { qalys += 0 }
    strategy b { cost += price; qalys += 1 }
    decision { cost: cost; effect: qalys; subgroups: sex; weights: by sex ("f": 2, "m": 3) }
    indicator incremental_cost = 7 * cost { headline: true }
    """)
    assert [*reader.shown(".tiles").values()] == exactly([1, 220, 220])
    names = [row["name"] for row in reader.rows()]
    assert len(names) == len({*names})


@pytest.mark.slow
def test_the_budget_names_what_is_adopted_and_for_whom(page_of):
    _, reader = page_of("""
    dim region = "north", "south"
    outcome cost: USD
    strategy old "Old" { cost += 1 }
    strategy new "New" { cost += 3 }
    strategy best "Best" { cost += 9 }
    budget {
      cost: cost; years: 2; every: 1 year; entering: by region ("north": 10, "south": 30)
      without: old; with: by strategy ("old": rest, "new": 50%, "best": 0%)
    }
    """)
    text = reader.text("#conclusion")
    assert "every region, years 1–2: adopting “New” increases spending by 80 " in text
    assert "(north), years 1–2: adopting “New” increases spending by 20 " in text


@pytest.mark.slow
def test_a_half_typed_number_keeps_the_readers_place_in_the_page(page_of):
    _, reader = page_of(VACCINE)
    reader.wait()
    reader.page.evaluate("scrollTo(0, 700)")
    for text in ("", "7"):
        reader.field("price").fill(text)
        assert reader.page.evaluate("scrollY") > 500


@pytest.mark.slow
def test_a_new_length_of_cycle_gets_a_warning(page_of):
    _, reader = page_of("""
    param step = 1 month
    outcome years: life_years { discount: 0% }
    markov m {
      cycle: step; horizon: 1 year; count: end; start: a
      state a { years += 1 per year; -> b: 0.1; -> a: rest }
      state b: death
    }
    strategy usual { -> m }
    """)
    for typed, is_warned in (("3", True), ("1", False)):
        reader.field("step").fill(typed)
        assert ("have a new length" in reader.text()) == is_warned
