"""What `calibrate` shows. The priors are conjugate, so the expected values have closed forms."""

import json
import math
import pickle
import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from matplotlib.figure import Figure
from scipy import stats

import modelspec
from modelspec.report.labeller import Labeller
from tests.support import rows

SPEC = """
model "A made-up survey" { discount: 0% }
source survey "A made-up survey"
dim sex = "female", "male"
dim wave = 2020, 2000, 2010
param p: probability = 0.987 ~ beta(2, 8) { label: "Risk"; label.es: "Riesgo"; assumed: true }
param level = by sex ("female": 0, "male": 0) ~ normal(0, 1)
param price = 5 ~ gamma(se: 1)
indicator total = price * p + level
target p = 30 ~ binomial(n: 100, p: p) { label: "Ill"; source: survey }
target seen = by wave (2020: 3, 2000: 1, 2010: 2) ~ normal(mean: level[sex: "male"], sd: 1)
"""
AFTER = stats.beta(2 + 30, 8 + 70)


def calibrated(text, folder, **settings):
    (folder / "m.mspec").write_text(text, encoding="utf-8")
    return modelspec.load(folder / "m.mspec").calibrate(**{"draws": 400, "seed": 1, **settings})


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    return calibrated(SPEC, tmp_path_factory.mktemp("survey"), draws=1000)


def drawn(report, name):
    labeller = Labeller.for_readers(report._request.spec, None)
    (picture,) = (x for x in report._views().pictures(labeller) if x.name == name)
    picture.draw(figure := Figure())
    return figure.axes


def test_the_best_fits_are_there_by_name(found):
    assert list(found) == ["p", "level"]
    assert float(found["p"]) == pytest.approx(31 / 108, rel=1e-4)
    assert found["level"].labels == {"sex": ("male",)}
    assert float(found["level"]) == pytest.approx(6 / 4, rel=1e-4)
    assert float(pickle.loads(pickle.dumps(found))["p"]) == float(found["p"])


def test_the_other_numbers_are_too(found):
    error = AFTER.std() / math.sqrt(float(found["calibration(effective_size)"]))
    assert float(found["mean(p)"]) == pytest.approx(AFTER.mean(), abs=4 * error)
    assert float(found["sd(p)"]) == pytest.approx(AFTER.std(), rel=0.1)
    assert float(found["mc_se(p)"]) == pytest.approx(error, rel=0.1)
    ends = [float(found[f"{end}(p)"]) for end in ("lower", "upper")]
    assert ends == pytest.approx(AFTER.interval(0.95), abs=0.015)
    assert [float(found[f"{word}(p)"]) for word in ("observed", "size")] == [30, 100]
    assert float(found["expected(p)"]) == pytest.approx(100 * 31 / 108, rel=1e-4)
    ends = [float(found[f"{end}(predicted(p))"]) for end in ("lower", "upper")]
    assert ends == pytest.approx(stats.betabinom(100, 32, 78).interval(0.95), abs=2)
    assert found["residual(seen)"].values == pytest.approx([1.5, -0.5, 0.5], abs=1e-3)
    evidence = stats.betabinom(100, 2, 8).logpmf(30)
    evidence += stats.multivariate_normal(cov=np.eye(3) + 1).logpdf([3, 1, 2])
    error = float(found["mc_se(calibration(log_evidence))"])
    assert float(found["calibration(log_evidence)"]) == pytest.approx(evidence, abs=4 * error)


def test_the_names_and_columns_of_the_records(found):
    records = rows(found.render("csv"))
    assert " ".join(records[0]) == "name sex wave mode other value mean sd lower upper mc_se prior"
    assert " ".join(dict.fromkeys(row["name"] for row in records)) == (
        "p level calibration(draws) calibration(effective_size) calibration(log_evidence) "
        "calibration(share_failed) calibration(seed) mode(share) mode(log_likelihood) "
        "mode(log_prior) peak(p) peak(level) observed(p) size(p) expected(p) predicted(p) "
        "residual(p) observed(seen) expected(seen) predicted(seen) residual(seen) correlation(p) "
        "correlation(level)"
    )
    assert (float(records[0]["value"]), records[0]["prior"]) == (float(found["p"]), "beta(2, 8)")
    assert json.loads(found.render("json"))["results"][2] == {
        "name": "calibration(draws)",
        "value": 1000,
    }
    assert len(found.to_pandas()) == len(records)
    assert float(found.to_xarray()["observed(seen)"].sel(wave=2010)) == 2


def test_users_names_do_not_collide_with_ours(tmp_path):
    text = """dim mode = "bus", "car"
    dim prior = "a", "b"
    param other = by mode ("bus": 0, "car": 0) ~ normal(0, 1)
    param draws = by prior ("a": 0, "b": 0) ~ normal(0, 1)
    target a = by mode ("bus": 1, "car": 2) ~ normal(mean: other, sd: 1)
    target b = by prior ("a": -1, "b": -2) ~ normal(mean: draws, sd: 1)"""
    found = calibrated(text, tmp_path)
    columns = "name mode prior mode_ other value mean sd lower upper mc_se prior_"
    assert " ".join(found.to_pandas().columns) == columns
    data = found.to_xarray()
    assert data["other"].values == pytest.approx([0.5, 1], abs=1e-3)
    assert data["draws"].values == pytest.approx([-0.5, -1], abs=1e-3)
    assert data["peak(other)"].dims == ("mode", "mode_") and data["calibration(draws)"] == 400


def test_the_tables(found):
    text = found.render(width=200)
    assert re.search(r"\n  p +0\.2870? .* beta\(2, 8\)\n", text)
    assert re.search(r"\n  p +30 of 100 +28\.7 ", text)
    assert 'their own distributions: level[sex: "female"]; price.' in text
    assert "Modes" not in text and "Strong correlations" not in text and "0.987" not in text
    assert re.search(r"Riesgo +28,70?\s%", found.render(width=200, lang="es"))
    assert "Logaritmo da evidência" in found.render(lang="pt")


def test_modes_and_ridges_are_shown(tmp_path):
    text = """param x ~ normal(0.1, 1)
    param a ~ normal(0, 1)
    param b ~ normal(0, 1)
    target square = 1 ~ normal(mean: x * x, sd: 0.05)
    target both = 0 ~ normal(mean: a + b, sd: 0.1)"""
    found = calibrated(text, tmp_path)
    assert found["peak(x)"].values == pytest.approx([1, -1], abs=0.01)
    assert float(found["correlation(a)"].sel(other="b")) == pytest.approx(-1 / 1.01, abs=0.005)
    shown = found.render(width=200)
    assert "a mean may lie between them" in shown and re.search(r"\n  x +0\.999\d* +-0\.999", shown)
    assert re.search(r"\n  a +b +-0\.9\d\d\n", shown)
    ridge, with_x, _ = drawn(found, "pairs")
    assert (ridge.get_xlabel(), ridge.get_ylabel()) == ("a", "b")  # the most dependent pair
    first, second, *_ = with_x.lines
    assert (first.get_xdata() > 0).all() and (second.get_xdata() < 0).all()


def test_a_long_target_shows_its_worst_values(tmp_path):
    data = ", ".join(f'"d{i}": {9 if i == 37 else 0}' for i in range(50))
    labels = ", ".join(f'"d{i}"' for i in range(50))
    text = f"""dim district = {labels}
    param x ~ normal(0, 1)
    target seen = by district ({data}) ~ normal(mean: x, sd: 1)"""
    found = calibrated(text, tmp_path)
    shown = found.render(width=200)
    assert shown.count("district: d") == 5 and "district: d37" in shown
    assert "holds 49 of all 50" in shown
    (axes,) = drawn(found, "fit_seen_2")
    at = [label.get_text() for label in axes.get_yticklabels()].index("d37")
    assert axes.lines[-1].get_xdata()[at] == 9


@pytest.mark.slow
def test_the_pictures(found):
    (axes,) = drawn(found, "fit")
    assert [line.get_xdata()[0] for line in axes.lines] == pytest.approx([31 / 108, 0.3], rel=1e-4)
    (axes,) = drawn(found, "fit_seen")
    assert axes.lines[-1].get_xydata().tolist() == [[2000, 1], [2010, 2], [2020, 3]]
    assert [label.get_text() for label in axes.get_xticklabels()] == ["2000", "2010", "2020"]
    names = {path.stem for path in found.save_plots("pictures", lang="pt")}
    assert names == {"fit", "fit_seen", "posterior", "pairs"}


def test_a_workbook_gives_the_fitted_inputs(found):
    found.save("fit.xlsx")
    columns, *cells = openpyxl.load_workbook(Path("fit.xlsx"))["Inputs"].values
    p, female, male, _ = (dict(zip(columns, row, strict=True)) for row in cells)
    assert p["value"] == pytest.approx(31 / 108, rel=1e-4)
    assert (p["standing"], p["source"]) == ("calibrated", "A made-up survey")
    assert p["note"] == "The value is the best fit. Prior: beta(2, 8). Assumed"
    assert (female["standing"], female["distribution"]) == ("unsourced", "normal(0, 1)")
    assert (male["standing"], male["distribution"]) == ("calibrated", "posterior")
