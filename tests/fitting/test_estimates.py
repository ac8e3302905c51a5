"""Fits against closed forms, scipy's own distributions and fits, and formulas written out here."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

import modelspec
from tests.support import codes, exactly, rows
from tests.support.trials import trial, write_trial

DAYS, EVENTS, ARMS = trial()
YEARS, TREATED = DAYS / 365.25, ARMS == "b"
SPLINES = [f"spline_{scale}_{k}" for scale in ("hazard", "odds", "normal") for k in (1, 2)]


def fit(days=DAYS, events=EVENTS, arms=ARMS, **options):
    return modelspec.fit(
        write_trial(days, events, arms), time="t", event="died", unit="day", **options
    )


def numbers(result, prefix):
    own = rows(result.render("csv"))
    return np.array([float(row["value"]) for row in own if row["name"].startswith(prefix)])


def _gengamma(mu, ln_sigma, q):
    sigma = np.exp(ln_sigma)
    return stats.gengamma(q**-2, q / sigma, scale=np.exp(mu) * (q * q) ** (sigma / q))


# Each family as scipy has it, and the place of the coefficient to which an effect is added.
SCIPY = {
    "exponential": (lambda r: stats.expon(scale=np.exp(-r)), 0),
    "weibull": (lambda k, s: stats.weibull_min(np.exp(k), scale=np.exp(s)), 1),
    "weibull_ph": (lambda k, r: stats.weibull_min(np.exp(k), scale=np.exp(-r / np.exp(k))), 1),
    "gompertz": (lambda k, r: stats.gompertz(np.exp(r) / k, scale=1 / k), 1),
    "loglogistic": (lambda k, s: stats.fisk(np.exp(k), scale=np.exp(s)), 1),
    "lognormal": (lambda m, s: stats.lognorm(np.exp(s), scale=np.exp(m)), 0),
    "gamma": (lambda k, r: stats.gamma(np.exp(k), scale=np.exp(-r)), 1),
    "gengamma": (_gengamma, 0),
}


def distribution(family, coefficients, treated):
    make, location = SCIPY[family]
    own = list(coefficients[:-1])
    own[location] = own[location] + coefficients[-1] * treated
    return make(*own)


def spline_survival(family, coefficients, t):
    _, scale, inner = family.split("_")
    knots = np.quantile(np.log(YEARS[EVENTS]), np.linspace(0, 1, int(inner) + 2))
    x = np.log(t)
    s = coefficients[0] + coefficients[1] * x + coefficients[-1] * TREATED
    for gamma, knot in zip(coefficients[2:-1], knots[1:-1], strict=True):
        share = (knots[-1] - knot) / (knots[-1] - knots[0])
        cubes = [(x - k).clip(0) ** 3 for k in (knot, knots[0], knots[-1])]
        s = s + gamma * (cubes[0] - share * cubes[1] - (1 - share) * cubes[2])
    return {"hazard": np.exp(-np.exp(s)), "odds": 1 / (1 + np.exp(s)), "normal": stats.norm.sf(s)}[
        scale
    ]


def loglik(family, coefficients):
    if family in SCIPY:
        own = distribution(family, coefficients, TREATED)
        return np.where(EVENTS, own.logpdf(YEARS), own.logsf(YEARS)).sum()
    before, at, after = (
        spline_survival(family, coefficients, YEARS * x) for x in (1 - 1e-4, 1, 1 + 1e-4)
    )
    return np.log(np.where(EVENTS, (before - after) / (2e-4 * YEARS), at)).sum()


@pytest.mark.parametrize("family", [*SCIPY, *SPLINES])
def test_the_estimates_are_the_maximum_and_the_errors_follow_its_curvature(family):
    result = fit(arm="group", covariate=True, family=family)
    best, errors = numbers(result, "estimate("), numbers(result, "se(")
    assert float(result["loglik"]) == pytest.approx(loglik(family, best), abs=1e-5)
    assert float(result["aic"]) == exactly(2 * len(best) - 2 * float(result["loglik"]))
    assert float(result["bic"]) == exactly(math.log(300) * len(best) - 2 * float(result["loglik"]))

    steps = np.diag(errors) / 500
    hessian = [
        [
            sum(i * j * loglik(family, best + i * a + j * b) for i in (1, -1) for j in (1, -1))
            for b in steps
        ]
        for a in steps
    ]
    covariance = np.linalg.inv(-np.array(hessian) / 4)  # in steps
    gradient = [(loglik(family, best + a) - loglik(family, best - a)) * 5 for a in steps / 10]
    assert np.sqrt(covariance.diagonal()) == pytest.approx(500, rel=5e-3)
    assert np.abs(covariance @ gradient / 500).max() < 1e-3


@pytest.mark.parametrize("family", SCIPY)
def test_medians_and_landmarks(family):
    result = fit(arm="group", covariate=True, family=family, at=[0.5, 30])
    own = distribution(family, numbers(result, "estimate("), np.array([0, 1]))
    assert result["median"].sel(family=family).values == exactly(own.median())
    assert result["survival(0.5)"].sel(family=family).values == exactly(own.sf(0.5))
    assert result["survival(30)"].sel(family=family).values == exactly(own.sf(30))


def test_the_exponential_has_a_closed_form_for_any_number_of_arms():
    days, events, arms = trial(arms=("10", "9", "placebo"))
    options = {"arm": "group", "covariate": True, "reference": "Placebo", "family": "exponential"}
    result = fit(days, events, arms, **options)
    deaths = {arm: events[arms == arm].sum() for arm in set(arms)}
    rates = {arm: deaths[arm] / days[arms == arm].sum() * 365.25 for arm in deaths}
    assert float(result["loglik"]) == exactly(
        sum(deaths[a] * (math.log(rates[a]) - 1) for a in rates)
    )
    for arm in ("10", "9"):
        ratio, error = (
            rates[arm] / rates["placebo"],
            (1 / deaths[arm] + 1 / deaths["placebo"]) ** 0.5,
        )
        assert float(result["hazard_ratio"].sel(arm=arm)) == pytest.approx(ratio, rel=1e-6)
        upper = float(result["upper(hazard_ratio)"].sel(arm=arm))
        assert upper == pytest.approx(ratio * math.exp(1.959964 * error), rel=1e-5)
    assert "with placebo as the reference" in " ".join(str(result).split())


def test_a_time_ratio_is_the_ratio_of_the_medians():
    families = ["weibull", "loglogistic", "lognormal", "gamma", "gengamma"]
    result = fit(arm="group", covariate=True, family=families)
    for family in families:
        first, second = result["median"].sel(family=family).values
        assert float(result["time_ratio"].sel(family=family)) == exactly(second / first)


def test_arms_apart_agree_with_scipys_censored_fit_and_kaplan_meier():
    def tightly(function, start, args, disp):
        return optimize.fmin(function, start, args, xtol=1e-9, ftol=1e-12, disp=disp)

    result, total = fit(arm="group", family="weibull", at=[1, 3, 10]), 0
    for arm in "ab":
        years, events = YEARS[arm == ARMS], EVENTS[arm == ARMS]
        data = stats.CensoredData.right_censored(years, ~events)
        shape, _, scale = stats.weibull_min.fit(data, floc=0, optimizer=tightly)
        found = [float(result[f"estimate(ln_{x})"].sel(arm=arm)) for x in ("shape", "scale")]
        assert found == pytest.approx(np.log([shape, scale]), abs=1e-6)
        total += float(result["loglik"].sel(arm=arm))
        seen = [
            float(result[f"survival({t})"].sel(family="kaplan_meier", arm=arm)) for t in (1, 3, 10)
        ]
        assert seen[:2] == exactly(stats.ecdf(data).sf.evaluate([1, 3])) and math.isnan(seen[2])
    assert float(result["total_bic"]) == exactly(4 * math.log(300) - 2 * total)


def test_kaplan_meier_by_hand():
    """Whoever is censored at an event's time is at risk of it, and one censored at 0 never is."""
    years, events = np.array([0, 1, 1, 2, 3, 4]), [0, 1, 0, 1, 1, 1]
    result = fit(years * 365.25, events, None, family="exponential", at=[1, 2.5, 9])
    seen = [float(result[f"survival({t})"].sel(family="kaplan_meier")) for t in (1, 2.5, 9)]
    assert seen == exactly([4 / 5, 4 / 5 * 2 / 3, 0])
    assert float(result["median"].sel(family="kaplan_meier")) == exactly(3)
    even = fit(np.array([1, 2, 4, 9]) * 365.25, [1] * 4, None, family="exponential")
    assert float(even["median"].sel(family="kaplan_meier")) == exactly(3)


def test_a_curve_that_levels_off_above_a_half_has_no_median():
    days = np.append(np.arange(1, 31) * 10, [3_000] * 70)
    result = fit(days, days < 3_000, None, family="gompertz")
    assert np.isnan(result["median"].values).all() and "not reached" in str(result)


@pytest.mark.parametrize(
    ("days", "family", "words"),
    [
        (np.arange(1, 61), "gengamma", "did not converge"),  # uniform: q runs off to infinity
        ([50] * 12, "weibull", "more coefficients than"),
        ([10] * 20 + [20, 30, 40], "spline_odds_1", "knots that coincide"),
        ([*range(100, 130), *range(3_000, 3_030)], "spline_hazard_2", "negative hazard"),
    ],
)
def test_a_fit_that_fails_says_so_and_gives_no_numbers(value, days, family, words):
    result = fit(days, [1] * len(days), None, family=["exponential", family])
    assert [w.code for w in result.warnings if words in w.message and family in w.message] == [
        "W707"
    ]
    own = {
        row["name"]: row["value"] for row in rows(result.render("csv")) if row["family"] == family
    }
    assert own.pop("converged") == "0" and set(own.values()) == {""}
    result.save("curves.mspec")
    assert codes(lambda: value(f"median_survival(curves_{family})", 'import "curves.mspec"')) == [
        "E201"
    ]


def test_data_that_say_little():
    def warned(*data, **options):
        return [w.message for w in fit(*data, family="exponential", **options).warnings]

    assert warned() == []
    assert warned(DAYS[:6], [1] * 6, None) == ["there are only 6 events"]
    assert warned([100, 200, 300] * 20, [1] * 60, None) == ["the 60 events fall at only 3 times"]
    assert codes(lambda: fit(DAYS, EVENTS & TREATED, arm="group", covariate=True)) == ["E705"]
