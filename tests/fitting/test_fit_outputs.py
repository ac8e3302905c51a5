"""What `fit` prints and writes, and the written curves in a model."""

import json
import pickle
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import modelspec
from tests.support import codes, exactly, rows
from tests.support.trials import trial, write_trial

FLAGS = ("fit", "trial.csv", "--time", "t", "--event", "died", "--unit", "day")
ODD_ARMS = ('a "b" \\ {x} #1', "Total", "+ 5 “mg” $x$")


@pytest.fixture(autouse=True)
def _trial(_in_own_folder):
    write_trial(*trial())


def fit(**options):
    return modelspec.fit("trial.csv", time="t", event="died", unit="day", **options)


def test_the_plain_csv(cli):
    run = cli(*FLAGS, "--format", "csv")
    assert (run.exit_code, run.stderr) == (0, "") and run.stdout.startswith("name,family,value\n")
    found = rows(run.stdout)
    assert len({(row["name"], row["family"]) for row in found}) == len(found)
    families = [row["family"] for row in found if row["name"] == "aic"]
    usual = ["exponential", "weibull", "gompertz", "loglogistic", "lognormal", "gamma", "gengamma"]
    assert families[:7] == usual and len(families) == 13


def test_other_formats(cli):
    result = pickle.loads(pickle.dumps(fit(arm="group", family="weibull")))
    assert result.to_xarray()["aic"].dims == ("family", "arm")
    assert json.loads(result.render("json"))["data"]["rows_read"] == 300
    assert (
        cli(
            *FLAGS[:-2], "--unit", "month", "--family", "weibull", "-o", "r.xlsx", "--lang", "pt"
        ).exit_code
        == 0
    )
    book = openpyxl.load_workbook("r.xlsx")
    assert book.sheetnames[0] == "Resultados" and book.worksheets[-1]["A2"].value == "W707"
    assert "Bondad de ajuste" in cli(*FLAGS, "--family", "weibull", "--lang", "es").stdout


@pytest.mark.slow
def test_pictures(cli):
    assert (
        cli(*FLAGS, "--family", "weibull,spline_odds_1", "--plots", "p", "--lang", "es").exit_code
        == 0
    )
    kinds = {"survival", "extrapolation", "hazard", "log_cumulative_hazard"}
    assert {path.stem for path in Path("p").glob("*.png")} == kinds
    drawn = Path("p/survival.svg").read_text(encoding="utf-8")
    assert all(
        text in drawn for text in ("Número en riesgo", "Spline, odds, 1 nodo", "<!-- 300 -->")
    )


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"arm": "group"}, {"arm": "group", "covariate": True}])
def test_the_written_curves_are_those_that_were_fitted(model, options):
    write_trial(*trial(450, ODD_ARMS))
    result = fit(**options, at=[3])
    result.save("os.mspec")
    loaded = model(
        'import "os.mspec"\nindicator s = survival(os, at: 3 years)\n'
        "indicator km = survival(os_km, at: 3 years)"
    )
    for family in result["aic"].labels["family"]:
        found = loaded.evaluate({"os_family": f'"{family}"'})
        for own, name in ((family, "s"), ("kaplan_meier", "km")):
            wanted = result["survival(3)"].sel(family=own)
            assert dict(found[name].items()) == exactly(dict(wanted.items()))
    assert not found.warnings
    assert codes(lambda: loaded.evaluate({"os_family": '"weibul"'})) == ["E604"]
    assert codes(lambda: loaded.evaluate(show="survival(os_km, at: 6.1 years)")) == ["E604"]


@pytest.mark.slow
def test_draws_keep_the_correlation(model):
    """With a covariate, the exponential's ln rate has a variance of 1 / events in each arm."""
    _, events, arms = trial()
    fit(arm="group", covariate=True, base="exponential").save("os.mspec")
    loaded = model('import "os.mspec"\nindicator x = ln(hazard(os, at: 1 year))')
    draws = loaded.psa(draws=8_000, seed=1).samples("x").values
    wanted = np.diag([1 / events[arms == arm].sum() for arm in "ab"])
    assert np.cov(draws) == pytest.approx(wanted, abs=0.05 * wanted.max())


@pytest.mark.slow
def test_several_files_make_a_quiet_model(cli):
    few = ["--family", "weibull,spline_odds_1"]
    for name, flags in (("os", ["--covariate"]), ("pfs", few), ("survival", few)):
        assert (
            cli(
                *FLAGS, "--arm", "group", *flags, "-o", f"{name}.mspec", "--source", "Made up"
            ).exit_code
            == 0
        )
    Path("m.mspec").write_text("""
        import "os.mspec"; import "pfs.mspec"; import "survival.mspec"
        indicator a = survival(os, at: 1 year) + survival(pfs, at: 1 year)
        indicator b = survival(fitted_survival, at: 1 year)
        scenario other { os_family = "spline_odds_1" }
    """)
    for command in (["check"], ["psa", "--draws", 20, "--seed", 1], ["verify"], ["card"]):
        run = cli(*command, "m.mspec")
        assert (run.exit_code, run.stderr) == (0, "") and "warning " not in run.stdout
    assert "Made up. trial.csv: 300 patients" in run.stdout
    assert "os: curva escolhida" in cli("card", "m.mspec", "--lang", "pt").stdout


def test_nothing_of_the_users_is_replaced(cli):
    flags = (*FLAGS, "--family", "exponential", "-o")
    Path("m.mspec").write_text("param mine = 1")
    assert "E704" in cli(*flags, "m.mspec").stderr and "E704" in cli(*flags, "trial.csv").stderr
    assert sorted(path.name for path in Path().iterdir()) == ["m.mspec", "trial.csv"]
    assert [cli(*flags, "os.mspec").exit_code for _ in range(2)] == [0, 0]


def test_the_three_files_are_written_together_or_not_at_all():
    fit(family="exponential").save("os.mspec")
    before = {path: path.read_bytes() for path in map(Path, ("os.mspec", "os.covariance.csv"))}
    Path("os.kaplan_meier.csv").unlink()
    Path("os.kaplan_meier.csv").mkdir()
    assert codes(lambda: fit(family="weibull").save("os.mspec")) == ["E101"]
    assert before == {path: path.read_bytes() for path in before}


@pytest.mark.parametrize(
    "flags",
    [
        "--family weibul",
        "--at 0",
        "--covariate",
        "--arm t",
        "--arm group --reference c",
        "--where group=c",
        "--sheet one",
        "--decimal x",
        "--lang xx",
        "--name os",
        "-o curves",
        "-o c.mspec --name survival",
        "-o c.mspec --family weibull --base gamma",
    ],
)
def test_a_wrong_flag_is_a_usage_error(cli, flags):
    assert cli(*FLAGS, *flags.split()).exit_code == 2
    assert [path.name for path in Path().iterdir()] == ["trial.csv"]
