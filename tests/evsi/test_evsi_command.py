"""The command's flags, its forms of output, and its errors."""

import json
from pathlib import Path

import openpyxl
import pytest

import modelspec
from tests.evsi import INPUTS, MEASURED, choice, labels
from tests.support import SPECS, failure, rows

EXAMPLE = SPECS / "critical_event.mspec"
QUICK = ("--draws", 500, "--seed", 1)


@pytest.mark.slow
def test_numbers_do_not_depend_on_jobs_or_on_the_studies_asked_for(cli):
    whole = cli("evsi", EXAMPLE, *QUICK, "--format", "csv").stdout
    assert whole.startswith("name,study,size,value,mc_se\nevsi,side,10,")
    assert {row["name"] for row in rows(whole)} == {"evsi", "enbs"}
    assert cli("evsi", EXAMPLE, *QUICK, "--format", "csv", "--jobs", 2).stdout == whole
    one = cli("evsi", EXAMPLE, *QUICK, "--format", "csv", "--study", "trial").stdout
    assert rows(one) == [row for row in rows(whole) if row["study"] == "trial"]


def test_a_size_has_the_same_numbers_whatever_the_other_sizes_and_the_order_of_labels(model):
    def value(sizes, order):
        inputs = f"dim k = {order}\nparam x ~ normal(0 * k, 1)"
        study = MEASURED.replace("sizes: 1", f"sizes: {sizes}")
        found = model(choice('x[k: "1"] - x[k: "2"] / 2', inputs=inputs, study=study))
        return float(found.evsi(draws=500, seed=1)["evsi"].sel(size=3))

    assert value("3", '"1", "2"') == value("9, 3, 1", '"2", "1"')


def test_changes_and_scenarios(cli):
    text = choice("scale * x", inputs=f"{INPUTS}\nparam scale = 1\nscenario twice {{ scale = 2 }}")
    Path("m.mspec").write_text(text)
    plain, *doubled = (
        float(rows(cli("evsi", "m.mspec", *QUICK, "--format", "csv", *flags).stdout)[0]["value"])
        for flags in ((), ("--set", "scale=2"), ("--scenario", "twice"))
    )
    assert doubled == pytest.approx([2 * plain] * 2)


@pytest.mark.slow
def test_files_and_pictures(cli):
    flags = ("evsi", EXAMPLE, *QUICK, "--study", "trial")
    for name in ("a.txt", "a.json"):
        assert cli(*flags, "-o", name, "--lang", "pt").exit_code == 0
    assert "Ensaio randomizado" in Path("a.txt").read_text(encoding="utf-8")
    saved = json.loads(Path("a.json").read_text(encoding="utf-8"))
    assert (saved["seed"], saved["draws"], saved["results"][0]["size"]) == (1, 500, 10)
    assert cli(*flags, "-o", "a.xlsx", "--plots", "pictures").exit_code == 0
    sheet = openpyxl.load_workbook("a.xlsx")["Studies"]
    assert sheet["C2"].value == pytest.approx(saved["results"][0]["value"])
    assert sorted(p.name for p in Path("pictures").glob("*.png")) == [
        "enbs_trial.png",
        "evsi_trial.png",
    ]


def test_python_gives_frames_arrays_and_progress():
    done = []
    found = modelspec.load(EXAMPLE).evsi(
        study=["trial", "side"], draws=500, seed=1, progress=done.append
    )
    assert sum(done) == 100
    frame, data = found.to_pandas(), found.to_xarray()
    (value,) = frame.query("name == 'enbs' and size == 200")["value"]
    assert value == data["enbs"].sel(study="trial", size=200).item()
    assert data["enbs"].sel(study="side").isnull().all()


def test_dimensions_may_be_called_study_and_size(model):
    inputs = f'{INPUTS}\ndim size = "1", "2"'
    found = model(choice("size * x", inputs=inputs)).evsi(draws=500, seed=1)
    assert found.render("csv").startswith("name,study,size_,size,value,mc_se\nevsi,s,1,1,")


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        (choice("x").split("study")[0], {}, "the spec has no study to value"),
        (choice("x"), {"study": "t"}, "the spec has no study `t`"),
        (choice("x").replace("; threshold: 1", ""), {}, "needs a decision with a threshold"),
        (f"{INPUTS}\nstudy s(n) {{ {MEASURED} }}", {}, "needs a decision with a threshold"),
        (choice("x", inputs="param x = 1"), {}, "no parameter is drawn"),
        (choice("x"), {"draws": 10}, "`draws` cannot be 10"),
        (choice("x", study="sizes: 9; y ~ binomial(n: n, p: 0.5 + x)"), {}, "draws .* fail here"),
        (choice("x", study=f"{MEASURED}; population: 1 + x"), {}, "draws .* fail here"),
        (choice("x", study="sizes: 2.5; y ~ binomial(n: n, p: inv_logit(x))"), {}, "2.5"),
        (choice("x", study="sizes: 9; y ~ poisson(mean: exp(20 * x))"), {}, "too large"),
        (
            choice("sum(x, over: k)", inputs=f"{labels(40)}\nparam x ~ normal(0 * k, 1)"),
            {"draws": 500},
            "needs 820 draws, for 40 separate data",
        ),
    ],
)
def test_errors(model, text, settings, message):
    with pytest.raises(modelspec.ModelError, match=message):
        model(text).evsi(seed=1, **settings)


def test_a_worker_reports_an_error_as_the_parent_would(model):
    inputs = f"{labels(40)}\nparam x ~ normal(0 * k, 1)"
    study = MEASURED.replace("sizes: 1", "sizes: 1, 2")
    loaded = model(choice("sum(x, over: k)", inputs=inputs, study=study))
    alone, shared = (failure(lambda n=n: loaded.evsi(draws=500, seed=1, jobs=n)) for n in (1, 2))
    assert str(alone) == str(shared)


def test_a_broken_study_does_not_stop_another(model):
    text = choice("x") + "\nstudy broken(n) { sizes: 9; y ~ binomial(n: n, p: 0.5 + x) }"
    assert float(model(text).evsi(study="s", draws=500, seed=1)["evsi"]) > 0
