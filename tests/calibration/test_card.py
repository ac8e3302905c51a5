"""Calibrations and studies on a card. Two different secrets must give the same redacted bytes."""

import re
from pathlib import Path

import pytest

import modelspec

SPEC = """
model "A made-up vaccine" {{ currency: USD 2024; discount: 0%; calibration: "fit.csv" }}
source survey "A made-up survey"
source pilot "A made-up pilot"
table seen = "seen.csv" by site {{ source: survey }}
param p: probability = 0.2137 ~ beta({shape}, 8) {{ label: "Risk"; assumed: true }}
param fatality: probability ~ beta(2, 8) {{ label: "Fatality"; assumed: true }}
param found: probability = {found} {{ label: "Cases found"; assumed: true }}
param size: count = {size} {{ label: "Sample"; assumed: true; dsa: false }}
param spread = {spread} {{ label: "Spread"; assumed: true }}
param stay = 3 ~ gamma(se: spread) {{ label: "Stay"; assumed: true }}
param ratio = {ratio} {{ label: "Risk ratio"; assumed: true }}
param price: USD = {price} {{ label: "Price"; assumed: true }}
param fee: USD = {fee} {{ label: "Fee"; assumed: true }}
outcome cost: USD
outcome cases: count
outcome deaths: count
tree course(risk) {{
  ill: risk {{ cases += 1; deaths += fatality; cost += 10 * stay }}
  well: rest
}}
strategy usual {{ -> course(p) }}
strategy vaccine {{ cost += price; -> course(p * ratio) }}
decision {{ cost: cost; effect: deaths; better: less; threshold: 1000 }}
indicator extra: USD = max(incremental(cost), 0)
indicator per_case = incremental(cost) / averted(cases)
target ill = seen.ill ~ binomial(n: seen.n, p: found * cases[strategy: "usual"]) {{ label: "Ill" }}
target dead = {dead} ~ binomial(n: size, p: p * fatality) {{ label: "Dead"; assumed: true }}
target days = 3.5 ~ normal(mean: stay, sd: 0.3) {{ label: "Days"; assumed: true }}
study trial(n) {{
  label: "Trial"; source: pilot; sizes: 50, 1_000
  sick ~ binomial(n: n, p: p); cost: fee * n; population: 9_000
}}
scenario worse {{ fatality = 0.5 }}
"""
VALUES = {
    "shape": (2, 3),
    "found": (0.9137, 0.7219),
    "size": (1731, 2957),
    "spread": (1.137, 1.719),
    "ratio": (0.6137, 2.5219),
    "price": (48.39, 62.73),
    "fee": (913.57, 728.19),
    "dead": (71, 93),
    "ill": (61, 130),  # with the second, the sites disagree, and the fit is poor
}
EVERYTHING = {"dsa": True, "psa": True, "draws": 20, "verify": True, "cheers": True}


@pytest.fixture
def vaccine(model):
    """Calibrated, with these figures at their second values and any `secret` confidential."""

    def load(*others, secret=None):
        values = {name: own[name in others] for name, own in VALUES.items()}
        text = re.sub(
            rf"(param {secret}\b.*?{{ )", r"\1confidential: true; ", SPEC.format(**values)
        )
        data = f"site,ill,n\nnorth,{values['ill']},200\nsouth,55,200\n"
        model(text, seen=data).calibrate(draws=400, seed=1).save_draws("fit.csv")
        return modelspec.load("m.mspec")

    return load


def edited(old, new):
    text = Path("m.mspec").read_text()
    assert old in text
    Path("m.mspec").write_text(text.replace(old, new))
    return modelspec.load("m.mspec")


def section(card, heading):
    return card.partition(f"\n## {heading}\n")[2].partition("\n## ")[0]


def test_a_calibrated_card(vaccine):
    card = vaccine().card(cheers=True)
    own = section(card, "Calibration")
    assert "sequential Monte Carlo" in own and "| Posterior draws | 400 |" in own
    assert re.search(r"\| Ill \| `seen.ill` \| `binomial\(n: seen.n, .*` \| \\\[1\\\] \|", own)
    assert "| Dead | `71` | `binomial(n: size, p: p * fatality)` | Assumed |" in own
    assert "| 61 of 200 |" in own
    assert "W714" in section(card, "Warnings") and "W714" not in own  # it is the scenario's
    row = r"\| Risk \| 3\d\.\d+% \| Posterior, from the prior `beta\(2, 8\)` \| "
    assert re.search(row + r"Calibrated \\\[1\\\]\. Prior: Assumed \|", card)
    assert "2137" not in card and "21.37" not in card
    summary = section(card, "Summary")
    assert "best fit: Risk; Fatality; Stay." in summary
    assert "Risk (calibrated, so only its prior)" in summary
    assert "Dead (calibration target)" in section(card, "Assumptions")
    assert "`gamma(se: spread)`" in section(card, "Annex: derived and detailed values")
    assert re.search(r"Study parameters \| present \| .*Calibration", card)
    assert "from fit.csv. It holds 400 posterior draws" in section(card, "Provenance")


@pytest.mark.slow
def test_a_poor_fit_is_said_in_the_section_and_on_the_first_page(vaccine):
    card = vaccine("ill").card()
    assert "**W713** even the best fit meets the target `ill` poorly" in section(
        card, "Calibration"
    )
    assert "The section on calibration has warnings." in section(card, "Summary")


@pytest.mark.slow
def test_studies(vaccine):
    card = vaccine().card()
    own = section(card, "Proposed studies")
    row = (
        "| Trial | `sick ~ binomial(n: n, p: p)` | `n` = 50; 1,000 | `fee * n` | 9,000 | \\[2\\] |"
    )
    assert row in own and "`modelspec evsi`" in own
    assert "2. A made-up pilot." in section(card, "References")


@pytest.mark.slow
@pytest.mark.parametrize(
    "card_of",
    [
        lambda: edited("dead = 71", "dead = 99").card(cheers=True),
        lambda: edited('beta(2, 8) { label: "Fat', 'beta(3, 8) { label: "Fat').card(cheers=True),
        lambda: modelspec.load("m.mspec").card(["found = 0.5"], cheers=True),
        lambda: modelspec.load("m.mspec").card(scenario="worse", cheers=True),
    ],
    ids=["target", "prior", "change", "scenario"],
)
def test_a_stale_fit_is_not_shown(vaccine, card_of):
    vaccine()
    card = card_of()
    own = section(card, "Calibration")
    assert "**W714**" in own and "Calibration targets" in own
    assert "Best fit" not in card and "best fit:" not in card
    assert all("does not hold for the model" in x for x in (own, section(card, "Summary")))
    assert "Calibrated, but not for the model as it stands" in section(card, "Parameters")
    assert "Calibration" not in section(card, "Annex: CHEERS 2022 checklist")


@pytest.mark.slow
def test_targets_with_no_calibration(vaccine):
    vaccine()
    card = edited('; calibration: "fit.csv"', "").card()
    for heading in ("Summary", "Calibration"):
        assert "these results are not calibrated to them" in section(card, heading)
    assert "| Risk | 21.37% | `beta(2, 8)` | Assumed |" in card and "Best fit" not in card


def test_a_partly_calibrated_parameter_and_a_curve(model):
    text = """model "M" { discount: 0%; calibration: "fit.csv" }
    dim sex = "female", "male"
    param rate = by sex ("female": 0.2, "male": 0.2) ~ gamma(se: 0.1) { assumed: true }
    let os = exponential_curve(rate: rate)
    indicator alive = survival(os, at: 1 year)
    target seen = 40 ~ poisson(mean: 100 * rate[sex: "male"]) { assumed: true }"""
    model(text).calibrate(draws=400, seed=1).save_draws("fit.csv")
    card = modelspec.load("m.mspec").card()
    assert "`gamma(se: 0.1)` (female); Posterior, from the prior `gamma(se: 0.1)` (male)" in card
    assert "Partly calibrated. Prior: Assumed" in card and "rate (partly calibrated)" in card
    assert "From calibrated parameters" in section(card, "Survival curves")


@pytest.mark.slow
def test_a_template_receives_the_calibration(vaccine):
    loaded = vaccine()
    Path("t.jinja").write_text(
        "{{ calibration.status }} {{ study_table.rows | length }}"
        "{% for p in parameter_groups[0].members[:3] %} {{ p.standing }}:{{ p.prior }}{% endfor %}"
    )
    expected = "current 1 calibrated:beta(2, 8) calibrated:beta(2, 8) assumed:"
    assert loaded.card(template="t.jinja").startswith(expected)


@pytest.mark.slow
def test_pictures_and_languages(vaccine):
    files = vaccine().card_files("c.md", plots="p", lang="es")
    assert "## Calibración" in (card := files[Path("c.md")].decode())
    for name in ("fit", "fit_ill", "posterior", "pairs"):
        assert Path(f"p/calibration_{name}.svg") in files and f"calibration_{name}.svg" in card


@pytest.mark.slow
@pytest.mark.parametrize(
    ("secret", "figures"),
    [
        ("p", ["shape", "dead", "ill"]),  # its prior, and the data that it is fitted to
        ("found", ["found"]),  # behind a likelihood
        ("size", ["size"]),
        ("spread", ["spread"]),  # behind a prior
        ("ratio", ["ratio"]),  # which decides what draws break the model
    ],
)
def test_a_secret_behind_the_fit_hides_all_of_it(vaccine, secret, figures):
    cards = [vaccine(*own, secret=secret).card(redact=True, **EVERYTHING) for own in ([], figures)]
    assert cards[0] == cards[1]
    assert "its fit and any warnings about that fit are withheld" in section(cards[0], "Summary")
    assert "| Fatality | \\[redacted\\] | " in cards[0] and "Best fit" not in cards[0]


@pytest.mark.slow
def test_a_change_does_not_free_the_fit_from_its_secret(vaccine):
    cards = []
    for figures in ([], ["found"]):
        vaccine(*figures, secret="found")
        edited("outcome cost", "param share = found\noutcome cost")
        loaded = edited("p: found *", "p: share *")
        cards.append(loaded.card(["share = 0.5"], redact=True))
    assert cards[0] == cards[1]


@pytest.mark.slow
def test_no_picture_holds_the_secret(vaccine):
    first, second = (
        vaccine(*own, secret="found").card_files("c.html", redact=True) for own in ([], ["found"])
    )
    assert first == second


@pytest.mark.slow
@pytest.mark.parametrize("secret", ["price", "fee"])
def test_a_secret_that_no_target_reads_leaves_the_fit(vaccine, secret):
    cards = [vaccine(*own, secret=secret).card(redact=True) for own in ([], [secret])]
    assert cards[0] == cards[1] and "| 61 of 200 |" in cards[0]


@pytest.mark.slow
def test_a_card_that_hides_nothing_marks_the_whole_fit(vaccine):
    own = section(vaccine(secret="found").card(), "Calibration")
    assert "Confidential: figures in this section" in own and "| Fatality † |" in own
