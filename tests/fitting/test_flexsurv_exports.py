"""Look-alikes of what R's `write.csv` makes of a flexsurv fit, with made-up numbers."""

import pytest

SPEC = """
table fit = "fit.csv" by term = "column 1"
table vcov = "vcov.csv" by term = "column 1"
param b = fit.est ~ multinormal(cov: vcov)
indicator x = b
"""
HEADER = '"","est","L95%","U95%","se"\n'
VCOV = '"","shape","scale"\n"shape",0.00251001,-0.001\n"scale",-0.001,0.00641601\n'


def test_res_is_told_from_res_t(model):
    res_t = HEADER + '"shape",0.01,-0.0882,0.1082,0.0501\n"scale",2,1.843,2.157,0.0801\n'
    res = HEADER + '"shape",1.01,0.9156,1.114,0.0506\n"scale",7.389,6.315,8.645,0.5919\n'
    assert not model(SPEC, fit=res_t, vcov=VCOV).evaluate().warnings
    (warning,) = model(SPEC, fit=res, vcov=VCOV).evaluate().warnings
    assert warning.code == "W602" and "res.t" in warning.hint


def test_rounded_errors_get_no_warning(model):
    rounded = HEADER + '"shape",0.01,-0.09,0.11,0.05\n"scale",2,1.84,2.16,0.08\n'
    assert not model(SPEC, fit=rounded, vcov=VCOV).evaluate().warnings


def test_the_exponentials_variance_has_lost_its_name(model, cli):
    loaded = model(
        SPEC, fit=HEADER + '"rate",-2,-2.118,-1.882,0.06\n', vcov='"","V1"\n"1",0.0036\n'
    )
    draws = loaded.psa(draws=4_000, seed=1).samples("x")
    assert draws.labels["term"] == ("rate",) and draws.values.std() == pytest.approx(0.06, rel=0.04)
    assert cli("data", "vcov.csv").exit_code == 0
