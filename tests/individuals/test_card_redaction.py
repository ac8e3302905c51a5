"""Two different secrets give the very same card, by whichever way they reach simulated results."""

import re

import pytest

from tests.support import quick_one_in

TRIAL = """
model "A made-up trial" {{ currency: USD; discount: 3%; individuals: 400 }}
param price: USD = {price} ~ gamma(se: 5) {{ assumed: true }}
param spread = {spread} {{ assumed: true }}
param step = {step} {{ assumed: true }}
param first = {first} {{ assumed: true }}
param takes_up: probability = {takes_up} {{ assumed: true }}
param span = {span} {{ assumed: true }}
param threshold: USD = {threshold} {{ assumed: true }}
person frailty ~ lognormal(meanlog: 0, sdlog: spread) {{ assumed: true }}
person luck ~ uniform(min: 0.5, max: 1) {{ assumed: true }}
outcome cost: USD {{ categories: drug, care }}
outcome qaly: qaly
markov life(drug, hr) {{
  cycle: 1 year; horizon: ceil(span * luck) * 1 year; count: end; start: alive
  track damage = first
  state alive {{
    cost.drug += drug per year; cost.care += 100 * damage per year; qaly += 0.8 per year
    set damage = damage + step
    -> dead: rate_to_prob(0.1 * hr * frailty * (1 + damage)); -> alive: rest
  }}
  state dead: death
}}
strategy usual {{ -> life(0, 1) }}
strategy new {{ -> life(price, 0.5): takes_up; -> life(0, 1): rest }}
decision {{ cost: cost; effect: qaly; threshold: threshold }}
indicator extra: USD = incremental(cost)
scenario dearer {{ price = price * 2 }}
card {{ introduction: "It costs {{cost}}." }}
"""
# With one price and one threshold the decision is a close call, and nobody takes up at one rate.
VALUES = {
    "price": (211.39, 1351.73),
    "spread": (0.3137, 0.7219),
    "step": (0.1371, 0.4113),
    "first": (0.2171, 0.6391),
    "takes_up": (0.8137, 0.0000123),
    "span": (6, 9),
    "threshold": (9_337, 1_713),
}
EVERYTHING = {"dsa": True, "psa": True, "draws": 4, "cheers": True}


@pytest.fixture
def trial(model):
    def load(secret, which=0):
        values = {name: own[which if name == secret else 0] for name, own in VALUES.items()}
        marked = rf"(param {secret}\b.*?{{ )", r"\1confidential: true; "
        return model(re.sub(*marked, TRIAL.format(**values)))

    return load


@pytest.mark.parametrize("secret", quick_one_in(4, VALUES))
def test_two_secrets_give_the_same_card(trial, secret):
    cards = [trial(secret, which).card(redact=True, **EVERYTHING) for which in (0, 1)]
    assert cards[0] == cards[1] and "**Redacted.**" in cards[0]


def test_a_warning_of_noise_does_not_tell_of_the_secret(trial):
    assert ["W716" in trial("threshold", which).card() for which in (0, 1)] == [False, True]
    card = trial("threshold", 1).card(redact=True)
    assert "W716" not in card and "too few people were simulated is withheld" in card


@pytest.mark.slow
def test_pictures_are_the_same_too(trial):
    files = [trial("spread", which).card_files("card.docx", redact=True) for which in (0, 1)]
    assert files[0] == files[1]


def test_what_is_public_keeps_its_error(trial):
    card = trial("price").card(redact=True).replace("\xa0", " ")
    assert re.search(r"\| cost \(USD\) \| [\d.]+ ± [\d.]+ \| [^\d|]+ \|", card)
    assert re.search(r"\| new \| [^\d|]+ \| 0\.\d+ ± 0\.\d+ \|", card)
