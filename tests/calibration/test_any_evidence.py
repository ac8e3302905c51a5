"""Any priors, targets and studies give a result or a message, and a posterior that opens again."""

from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import modelspec
from tests.support import fewer

PRIORS = st.sampled_from(
    [
        *("~ beta(2, 3)", "~ beta(0.01, 0.01)", "~ beta(1e9, 1e9)", "~ uniform(1, 1)"),
        *("~ gamma(shape: 0.001, rate: 0.001)", "~ lognormal(0, 30)", "~ normal(1e12, 1e-9)"),
        *("~ normal(0, 1e100)", "= 0 ~ beta(se: 0)", "~ triangular(0, 0, 1)", "~ pert(0, 1, 1)"),
        *("= 0.3", "~ dirichlet(by k (1: 0, 2: 0.05, 3: 2), over: k)", "~ normal(k, k - 1)"),
    ]
)
VALUES = st.sampled_from(
    [
        *("a", "b", "a", "b", "a * b", "a + b", "1 - a", "a / b", "a^2", "ln(a)", "exp(b)"),
        *("floor(10 * a)", "a > b", "0", "1", "20", "1e-200", "k * a"),
    ]
)
LIKELIHOODS = st.one_of(
    st.builds("binomial(n: {}, p: {})".format, st.sampled_from(["0", "20", "1e12"]), VALUES),
    st.builds("poisson(mean: {})".format, VALUES),
    st.builds("normal(mean: {}, sd: {})".format, VALUES, VALUES | st.just("0.1")),
)
DATA = st.sampled_from(["0 * k", "k", "7 + 0 * k", "1e9 * k"])


@pytest.mark.slow
@fewer(2)
@given(PRIORS, PRIORS, DATA, LIKELIHOODS, LIKELIHOODS)
def test_any_evidence(a, b, data, observed, measured):
    text = (
        f"dim k = 1 to 3\nparam a {a}\nparam b {b}\noutcome cost: USD\noutcome qalys: qaly\n"
        "strategy old {}\nstrategy new { cost += a; qalys += b }\n"
        "decision { cost: cost; effect: qalys; threshold: 1 }\n"
        f"target t = {data} ~ {observed}\nstudy s(n) {{ sizes: 5; x ~ {measured} }}\n"
    )
    Path("m.mspec").write_text(text, encoding="utf-8")
    with suppress(modelspec.ModelError):
        str(modelspec.load("m.mspec").evsi(seed=1, draws=200))
    try:
        found = modelspec.load("m.mspec").calibrate(seed=1, draws=240)
    except modelspec.ModelError:
        return
    assert str(found) and found.render("json")
    found.save_draws("p.csv")
    Path("m.mspec").write_text('model "m" { calibration: "p.csv" }\n' + text, encoding="utf-8")
    try:
        said = modelspec.load("m.mspec").evaluate().warnings
    except modelspec.ModelError as failure:
        said = failure.diagnostics  # the study may have no value at the best fit
    assert not [one for one in said if one.code in ("E709", "W714")]
