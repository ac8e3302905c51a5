"""`card --redact`. The main test is that two different secrets give the very same bytes."""

import base64
import io
import re
import zipfile
from pathlib import Path

import pytest

import modelspec
from tests.support import SPECS, quick_one_in

# Each name in braces is a number that a test may make the secret.
TRIAL = """
model "A made-up trial" {{ currency: USD 2024; discount: rate; people: size }}
dim region = "north", "south"
table prices = "prices.csv" by region {{ assumed: true }}
table visits = "visits.csv" by region {{ assumed: true }}
param size: count = {size} {{ label: "Patients"; assumed: true }}
param rate = {rate} {{ label: "Discount rate"; assumed: true }}
param years = {years} {{ label: "Horizon"; assumed: true; dsa: false }}
param price: USD = {price} ~ gamma(se: price / 10) {{ label: "Price"; assumed: true }}
param care: USD = prices.care {{ label: "Care"; range: care / 2, care * 2 }}
let raw_ratio = {ratio}
param hr: ratio = raw_ratio ~ lognormal(se: 0.05) {{ label: "Hazard ratio"; assumed: true }}
param utility: utility = {utility} ~ beta(se: 0.02) {{ label: "Utility"; assumed: true }}
param responds: probability = {responds} {{ label: "Response"; assumed: true }}
param family = "{family}" {{ label: "Family"; assumed: true }}
param threshold: USD = {threshold} {{ label: "Threshold"; assumed: true }}
let usual_curve = (if family == "weibull" then weibull_curve(shape: 1.2, scale: 4)
  else exponential_curve(rate: 0.3)) {{ assumed: true }}
let new_curve = apply_hr(usual_curve, hr)
outcome cost: USD {{ categories: drug = "Drug", other_care = "Care" }}
outcome qalys: qaly
markov life(curve, drug) {{
  cycle: 1 year; horizon: years * 1 year; count: end; start: alive
  state alive {{
    cost.drug += drug per year; cost.other_care += care * visits.each per year
    qalys += utility per year
    -> dead: risk(curve, at: time); -> alive: rest
  }}
  state dead: death
}}
strategy usual {{ -> life(usual_curve, 0) }}
strategy new {{
  -> life(new_curve, price): responds
  -> life(usual_curve, price): rest
}}
decision {{ cost: cost; effect: qalys; threshold: threshold }}
indicator extra: USD = incremental(cost) {{ example: "It costs {{value}} more." }}
indicator gained = incremental(qalys)
scenario dearer {{ price = price * 2 }}
scenario better {{ utility = 0.9 }}
expect cost[strategy: "new", region: "north"] > 1
card {{ introduction: "The price is {{price}}, and the extra cost is {{extra}}." }}
"""
VALUES = {
    "size": (1731, 2957),
    "rate": (0.0317, 0.0473),
    "years": (6, 7),
    "price": (4817.39, 6251.73),
    "ratio": (0.6137, 0.7219),
    "utility": (0.7713, 0.6841),
    "responds": (0.8137, 0.5923),
    "family": ("weibull", "exponential"),
    "threshold": (31_337, 1_713),
    "care": (913.57, 728.19),
}
EVERYTHING = {"dsa": True, "psa": True, "draws": 20, "verify": True, "cheers": True}


@pytest.fixture
def trial(model):
    """The trial with one confidential input, at the first or the second of its values."""

    def load(secret, which=0):
        values = {name: own[which if name == secret else 0] for name, own in VALUES.items()}
        name = "hr" if secret == "ratio" else secret
        text = re.sub(rf"(param {name}\b.*?{{ )", r"\1confidential: true; ", TRIAL.format(**values))
        prices = f"region,care\nnorth,{values['care']}\nsouth,500\n"
        return model(text, prices=prices, visits="region,each\nnorth,2\nsouth,3\n")

    return load


def unpacked(content):
    """All the bytes of a card, with those that are zipped or in base 64 opened too."""
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as document:
            return b"".join(map(document.read, document.namelist()))
    return content + b"".join(map(base64.b64decode, re.findall(rb'base64,([^"]+)', content)))


@pytest.mark.parametrize("secret", quick_one_in(10, VALUES))
def test_two_secrets_give_the_same_card(trial, secret):
    cards = [trial(secret, which).card(redact=True, **EVERYTHING) for which in (0, 1)]
    assert cards[0] == cards[1] and "**Redacted.**" in cards[0]
    assert trial(secret, 0).card() != trial(secret, 1).card()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["card.md", "card.html", "card.docx"])
def test_the_digits_are_nowhere_in_any_format(trial, name):
    def files(which, redact):
        settings = {"where": {"region": "north"}, "plots": "pictures", "redact": redact}
        return trial("price", which).card_files(name, **settings)

    def has_digits(found):
        return any(re.search(rb"4[,.]?817[,.]39", unpacked(content)) for content in found.values())

    redacted = files(0, True)
    assert not has_digits(redacted) and has_digits(files(0, False))
    assert redacted == files(1, True)


@pytest.mark.slow
def test_what_does_not_depend_on_the_secret_is_kept(trial):
    loaded = trial("price")
    card, found = loaded.card(redact=True, where={"region": "north"}), loaded.evaluate()
    usual = found["cost"].sel(strategy="usual", region="north")
    assert f"| {float(usual):,.0f} | \\[redacted\\] |" in card
    assert f"{float(found['gained'].sel(strategy='new')):,.1f}" in card
    assert "The price is \\[redacted\\]" in card and "0.7713" in card


@pytest.mark.slow
def test_only_the_hashes_of_files_without_a_secret_are_kept(trial):
    def hashed(secret):
        return re.findall(r"\| (\S+) \| `[0-9a-f]{64}`", trial(secret).card(redact=True))

    assert hashed("care") == ["visits.csv"] and hashed("price") == ["prices.csv", "visits.csv"]


def test_without_the_flag_the_secret_and_its_dependents_are_marked(trial):
    card = trial("price").card(where={"region": "north"})
    assert "Confidential, and not redacted" in card and "4,817.39" in card
    assert "Price †" in card and "extra †" in card and "Net cost †" in card
    assert "gained †" not in card and "Utility †" not in card


@pytest.mark.slow
def test_changes_to_the_secret_are_blanked(trial):
    card = trial("price").card({"price": 5123.77, "utility": 0.6543}, redact=True)
    assert "5123" not in card.replace(",", "") and "0.6543" in card


def test_figures_typed_into_texts_are_blanked_or_reported(model, cli):
    model("""
        param price: USD = 4817.39 { confidential: true; note: "About 4,800, as agreed" }
        param share = 30% { confidential: true }
        indicator total: USD = 3 * price { about: "It comes to 14,452, or 14.452,17 in Spain." }
        indicator again = 4817.39
        scenario offer "The offer of 3,950.50" { about: "It comes to 11,852."; price = 3950.5 }
        expect total == 14_452.17 +- 0.01
        card { introduction: "At 4 817.39 each, in 2019, less 30%." }
    """)
    run = cli("card", "m.mspec", "--redact")
    assert not re.search(r"4,800|14[,._]?452|3,?950|11,852|4 817", run.stdout)
    assert "in 2019, less 30%" in run.stdout and "| holds |" in run.stdout
    assert "a text of `card` has the same number" in run.stderr
    assert re.search(r"m.mspec:5:\d+: warning W710: this is the same number", run.stderr)


def test_a_warning_does_not_quote_the_secret(model):
    card = model("param price = 481.739 { confidential: true }\nindicator y = price").card
    assert "`48.170` is read with a decimal point" in card({"price": "48.170"})
    assert "W101" in card({"price": "48.170"}, redact=True)
    assert not re.search(r"48[.,_]?17", card({"price": "48.170"}, redact=True))


@pytest.mark.slow
def test_a_users_template_gets_no_secret_and_says_that_it_is_redacted(trial):
    Path("own.jinja").write_text('{{ result("price") }} {{ result("extra") }} {{ result("rate") }}')
    card = trial("price").card(template="own.jinja", redact=True)
    assert "4,817" not in card and "0.0317" in card and "**Redacted.**" in card


@pytest.mark.slow
def test_pictures_left_by_an_earlier_card_are_reported(trial, cli):
    trial("price")
    flags = ["card", "m.mspec", "--where", "region=north", "-o", "c.md", "--plots", "pictures"]
    cli(*flags)
    assert re.search(
        r"W710: pictures also holds .*`plane_north.svg`", cli(*flags, "--redact").stderr
    )


def test_redacting_a_spec_with_no_secret_says_so(cli):
    run = cli("card", SPECS / "sumatriptan.mspec", "--redact")
    assert "nothing is blanked out" in run.stdout and "W710" in run.stderr


@pytest.mark.slow
def test_the_oncology_model_keeps_its_health_results():
    card = modelspec.load(SPECS / "oncology.mspec").card(redact=True)
    assert re.search(r"\| New drug \| \\\[redacted\\\] \| 0\.57\d+ \|", card)


PLAIN = """
outcome cost: USD
strategy usual { cost += 900 }
strategy new { a "Pays 4817.39": 50% { cost += price }; b: rest }
"""
PRICE = "param price: USD = {} {{ confidential: true }}"
WAYS_OUT = {
    "an indicator behind it": PRICE.format("net") + "\nindicator net = 4817.39",
    "a function behind it": PRICE.format("net()") + "\nfn net() = 4817.39",
    "its range": PRICE.format(4817.39).replace("true", "true; range: low, 9_000")
    + "\nparam low = 4817.38",
    "its distribution": PRICE.format("4817.39 ~ normal(mean: m, sd: 1)") + "\nparam m = 4817.38",
    "another table from its file": PRICE.format('t.p[k: "a"]')
    + '\ntable t = "t.csv" by k { columns: p = "Net price" }\ntable u = "t.csv" by k'
    + '\nindicator b = u.net_price[k: "b"] + t."Net price"[k: "b"]',
    "a dimension's labels": PRICE.format(4817.39)
    + '\ndim d = "x" { labels: x = "USD4817.39" }\nindicator y = by d ("x": 1)',
    "people, beside an outcome that is not paid": PRICE.format(4817.39)
    + '\nmodel "M" { people: price / 1 }\noutcome idle: count',
}


@pytest.mark.parametrize("way", WAYS_OUT)
def test_a_secret_does_not_get_out_through(model, way):
    card = model(PLAIN + WAYS_OUT[way], t="k,Net price\na,4817.39\nb,7\n").card
    assert re.search("4,?817", card()) and not re.search("4,?817", card(redact=True))


def test_a_change_to_the_secret_is_blanked_however_it_is_written(trial):
    card = trial("family").card({"family": "exponential", "price": "5e3"}, redact=True)
    assert "`family=[redacted]`" in card and "price=5e3" in card.replace(" ", "")
