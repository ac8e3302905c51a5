# ruff: noqa: E501 (one case to a line)
"""Each slip with the time of a curve or a dose gets one warning, and no sound spelling gets any."""

import pytest

from modelspec import ModelError
from tests.language.test_time_units import (
    ABRIDGED,
    LIFE,
    MODEL,
    USUAL,
    WEEKLY,
    YEARLY,
    chance,
    name_of,
    pays,
)
from tests.support import quick_one_in

CURVES = """
let w = weibull_curve(shape: 1.4, scale: 3)
let monthly = weibull_curve(shape: 1.4, scale: 36, unit: 1 month)
"""
KM = "by month (0: 1, 6: 0.8, 12: 0.6, '24+': 0.5)".replace("'", '"')


def curve(formula, *declarations):
    return {"top": "\n".join([*declarations, f"let it = {formula}"])}


def until(formula):
    return {
        "top": f"""partition q {{ cycle: 1 month; horizon: 1 year; count: end
          state x {{ until: {formula}; ly += 1 per year }}; state y: death }}
        strategy other {{ -> q }}"""
    }


SLIPS = [
    # A reading as the chance of a move
    ("all who started", chance("1 - survival(w, at: time)")),
    ("all who started", chance("survival(w, at: state_time)", **YEARLY)),
    ("all who started", chance("survival(w, at: time) - survival(w, at: time + cycle_length)")),
    ("all who started", chance("hr * gone", top="let gone = 1 - survival(w, at: time)")),
    ("a risk over 1 year", chance("1 - survival(w, at: 1 year)")),
    ("a rate per year", chance("hazard(w, at: time) / 10 + 0")),
    ("a risk over 1 year", chance("1 - exp(-hazard(w, at: time))")),
    ("a risk over 1 year", chance("risk(w, at: time, period: 1 year)")),
    ("a risk over 1 year", chance("q", top="let q = risk(w, at: 0)")),
    ("scaled twice", chance("risk(w, at: time) / 12")),
    ("scaled twice", chance("rescale_prob(risk(w, at: time), from: 1 year)")),
    ("scaled twice", chance("rate_to_prob(hazard(w, at: time) / 12)")),
    ("paid `per year`", pays("cost += c * risk(w, at: time) per year")),
    ("paid `per cycle`", pays("cost += c * hazard(w, at: time) per cycle")),
    ("survival jumps", pays("cost += c * survival(apply_hr(w, if time < dur then hr else 1), at: time) per year")),
    # A time in another unit
    ("in cycles", chance("risk(w, at: cycle)")),
    ("in months", chance("risk(monthly, at: time * 12)")),
    ("in months", curve("stop(w, at: n)", 'param n = 24 { unit: "months" }')),
    ("in months", curve("delay(w, after: lag_months)", "param lag_months = 3")),
    ("in months", curve("blend(w, monthly, from: 1 year, to: end_months, step: 1 month)", "param end_months = 60")),
    ("in weeks", curve("max_hazard(w, w, step: n)", 'param n = 1 { unit: "weeks" }')),
    ("in months", {"top": "param n_months = 6\n" + until("stop(w, at: n_months)")["top"]}),
    ("in months", {"top": "param n_months = 6\nindicator early = accrued(ly, to: n_months)"}),
    ("in months", pays("cost += c every gap", top='param gap = 3 { unit: "months" }')),
    ("in weeks", pays("cost += c every 1 week for n", top='param n = 6 { unit: "cycles" }', **WEEKLY)),
    ("bare `24`", curve(f"join(steps_curve({KM}, over: month, unit: 1 month), w, at: 24)")),
    ("bare `24`", until("stop(apply_hr(monthly, hr), at: 24)")),
    ("bare `36`", curve("blend(monthly, w, from: 2 years, to: n, step: 1 month)", "param n = 36")),
    ("bare `12`", curve("survival(monthly, at: 12)")),
    # A curve's own unit
    ('its unit "months"', curve("weibull_curve(shape: 1.4, scale: s)", 'param s = 36 { unit: "months" }')),
    ('its unit "log days"', curve("lognormal_curve(meanlog: x, sdlog: 1)", 'param x = 6 { unit: "log days" }')),
    ('its unit "per year"', curve("exponential_curve(rate: x, unit: 1 month)", 'param x = 0.3 { unit: "per year" }')),
    ("`scale_weeks`", curve("weibull_curve(shape: 1, scale: exp(scale_weeks), unit: 1 month)", "param scale_weeks = 4")),
    ("units of 1 month", curve("exponential_curve(rate: ln(2) / median_months)", "param median_months = 13")),
    ("units of 1 month", curve("exponential_curve(rate: r / 12)")),
    ("units of 1 month", curve("exponential_curve(rate: x * hr)", 'param x: rate = 0.02 { unit: "per month" }')),
    ("`month` is in units of 1 month", curve(f"steps_curve({KM}, over: month)")),
    ("years however", curve("weibull_curve(shape: 1.4, scale: 13 months * 1.2, unit: 1 month)")),
    ("years however", curve("weibull_curve(shape: 1.4, scale: 13 months / ln(2) ^ (1 / 1.4), unit: 1 month)")),
    ("years however", curve("weibull_curve(shape: 1, scale: exp(ln(13 months) + 0.1), unit: 1 month)")),
    ("years however", curve("exponential_curve(rate: ln(2) / (13 months), unit: 1 month)")),
    ("years however", curve("lognormal_curve(meanlog: ln(13 months), sdlog: 1, unit: 1 month)")),
    ("years however", curve("exponential_curve(rate: hazard(w, at: 1), unit: 1 month)")),
    ("life table's risks", curve("rates_curve(life.qx, over: age, from: 60)")),
    ("life table's risks", curve("rates_curve(1.2 * five.nqx, over: idade, from: 60)")),
    ("`age` is in units of 1 year", curve("rates_curve(life.mx, over: age, from: 60, unit: 1 week)")),
    # A dose
    ("and not the doses", pays("cost += c every 3 weeks for 6 cycles", **WEEKLY)),
    ("paid every 3 weeks", pays("cost += x every 3 weeks", top='param x: USD = 900 { unit: "per week" }', **WEEKLY)),
    ("paid every 1 month", pays("cost += x every 1 month", top='param x: USD = 900 { unit: "per year" }')),
    ("paid every 1 month", {"tree": "cost += weekly_price every 1 month for 1 year", "top": "param weekly_price: USD = 9"}),
    ("more than one QALY", pays("qalys += u every 3 months")),
]  # fmt: skip
SOUND = [
    chance("risk(w, at: time)"),
    chance("risk(monthly, at: state_time) * hr"),
    chance("apply_hr(risk(w, at: time), hr)"),
    chance("risk(w, at: time, period: 1 month)"),
    chance("risk(w, at: time, period: 1 year)", **YEARLY),
    chance("rescale_prob(risk(w, at: time, period: 1 year))"),
    chance("q", top="let q = risk(w, at: time)"),
    chance("1 - (1 - risk(w, at: time)) * (1 - risk(monthly, at: time))"),
    chance("rate_to_prob(hazard(w, at: time) * hr)"),
    chance("1 - survival(w, at: cycle_length)"),
    chance("1 - survival(w, at: time + cycle_length) / survival(w, at: time)"),
    chance("rate_to_prob(r) * survival(w, at: time)"),
    chance("risk(apply_hr(w, if time < dur then hr else 1), at: time)"),
    chance("1 - survival(x, at: time + cycle_length) / survival(x, at: time)", top="let x = apply_hr(w, if time < dur then hr else 1)"),
    {"moves": "event: rate_to_prob(r) { -> d: 1 - survival(w, at: time); -> b: rest }"},
    pays("cost += c * survival(w, at: time) per year"),
    pays("cost += c * survival(w, at: 1 year) per month"),
    pays("cost += c * risk(w, at: time) per cycle"),
    pays("cost += c * hazard(w, at: time) per year"),
    pays("cost += c every 1 month for 6 weeks"),
    pays("cost += c every 3 cycles for 6 cycles"),
    pays("cost += c every 1 month for 6 cycles"),
    pays("cost += c every 3 weeks for 6 * 3 weeks", **WEEKLY),
    pays("cost += x every 3 weeks", top='param x: USD = 900 { unit: "per cycle" }', **WEEKLY),
    pays("cost += x every 3 weeks", top='param x: USD = 900 { unit: "per 21 days" }', **WEEKLY),
    pays("cost += x * 21 every 3 weeks", top='param x: USD = 9 { unit: "per day" }', **WEEKLY),
    pays("cost += x every 1 month", top='param x: USD = 900 { unit: "per month" }'),
    curve("join(w, w, at: 2)"),
    curve("join(monthly, w, at: dur)"),
    curve("stop(monthly, at: n * 1 month)", 'param n = 24 { unit: "months" }'),
    curve("stop(monthly, at: 24 / 12)"),
    curve("survival(monthly, at: 0) + survival(monthly, at: median_survival(w))"),
    curve("accelerate(monthly, 2)"),
    curve("weibull_curve(shape: 1.4, scale: s, unit: 1 month)", 'param s = 36 { unit: "months" }'),
    curve("weibull_curve(shape: 1.4, scale: s * 1 month)", 'param s = 36 { unit: "months" }'),
    curve("weibull_curve(shape: 1.4, scale: s / 12)", 'param s = 36 { unit: "months" }'),
    curve("weibull_curve(shape: 1.4, scale: 13 months, unit: 1 year)"),
    curve("weibull_curve(shape: 1.4, scale: 13 months * 1.2)"),
    curve("weibull_curve(shape: 1.4, scale: 12, unit: 1 month)"),
    curve("weibull_curve(shape: 1.4, scale: dur * 12, unit: 1 month)"),
    curve("lognormal_curve(meanlog: x - ln(12), sdlog: 1)", 'param x = 3 { unit: "log months" }'),
    curve("exponential_curve(rate: r, unit: 1 month)"),
    curve("exponential_curve(rate: r / 12, unit: 1 month)"),
    curve("exponential_curve(rate: r * 1 month, unit: 1 month)"),
    curve("exponential_curve(rate: 1 / 12, unit: 1 month)"),
    curve("exponential_curve(rate: hazard(w, at: 1) / 12, unit: 1 month)"),
    curve("exponential_curve(rate: x * 12)", 'param x: rate = 0.02 { unit: "per month" }'),
    curve("exponential_curve(rate: ln(2) / (13 months))"),
    curve("exponential_curve(rate: ln(2) / median_months, unit: 1 month)", "param median_months = 13"),
    curve("exponential_curve(rate: prob_to_rate(p_monthly, period: 1 month))", "param p_monthly: probability = 0.02"),
    curve("rates_curve(by_month, over: month, from: dur * 12, unit: 1 month)"),
    curve("rates_curve(life.mx, over: age, from: age_years)", "param age_years = 60"),
    curve("rates_curve(prob_to_rate(life.qx), over: age, from: 60)"),
    curve("rates_curve(-ln(1 - five.nqx) / 5, over: idade, from: 60)"),
    curve("rates_curve(life.qx / (1 - life.qx / 2), over: age, from: 60)"),
    curve('steps_curve(by months ("0 months": 1, "6 months": 0.5), over: months)', 'dim months: bands = "0 months", "6 months"'),
]  # fmt: skip


@pytest.fixture
def warnings(model):
    def evaluate(parts):
        text = MODEL.format(**USUAL | {"moves": "-> d: 0"} | parts) + CURVES
        return model(text, life=LIFE, five=ABRIDGED).evaluate().warnings

    return evaluate


@pytest.mark.parametrize(("said", "parts"), quick_one_in(3, SLIPS), ids=name_of)
def test_a_slip_gets_one_warning(warnings, said, parts):
    found = warnings(parts)
    assert [said in warning.message for warning in found] == [True], found
    assert found[0].code in ("W403", "W405") and found[0].hint


@pytest.mark.parametrize("parts", quick_one_in(3, SOUND), ids=name_of)
def test_a_sound_spelling_gets_none(warnings, parts):
    assert warnings(parts) == ()


def test_a_hazard_is_refused_as_a_chance_even_in_yearly_cycles(warnings):
    with pytest.raises(ModelError, match="this is a rate, but a chance is a probability"):
        warnings(chance("hazard(w, at: time)", **YEARLY))
