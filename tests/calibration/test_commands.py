"""Every command uses a calibration's best fit and its joint draws, and says when the fit is left."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import modelspec
from modelspec.cli import main
from tests.support import SPECS, rows
from tests.support.pages import Reader, assert_follows, chromium
from tests.support.spreadsheets import assert_same, recalculated
from tests.support.written_posteriors import posterior_text

MODEL = """
model "Onset" { discount: 0%; currency: USD 2023; calibration: "posterior.csv" }
dim sex = "women", "men"
param onset: probability = by sex ("women": 0.08, "men": 0.1) ~ beta(se: 0.03) { assumed: true }
param guess = 0.4 { assumed: true }
param p_die: probability = guess * 1 ~ beta(se: 0.15) { assumed: true }
param p_other: probability = 0.01 { assumed: true }
param rr = 0.7 ~ lognormal(se: 0.1) { assumed: true }
param c_drug: USD 2023 = 500 { assumed: true }
outcome cost: USD 2023
outcome qalys: qaly
markov life(effect, price) {
  cycle: 1 year; horizon: 20 years; count: end; start: well
  state well {
    qalys += 1 per year; cost += price per year
    -> ill: onset * effect; -> dead: p_other; -> well: rest
  }
  state ill { qalys += 0.6 per year; -> dead: p_die; -> ill: rest }
  state dead: death
}
strategy usual { -> life(effect: 1, price: 0) }
strategy drug { -> life(effect: rr, price: c_drug) }
decision { cost: cost; effect: qalys; threshold: 3000 }
scenario cheap { c_drug = 250 }

table seen = "seen.csv" by survey { assumed: true }
param examined = 1000 { assumed: true }
let ill_women = occupancy(life, "ill", at: 5 years)[strategy: "usual", sex: "women"]
let dead_women = occupancy(life, "dead", at: 10 years)[strategy: "usual", sex: "women"]
target ill = seen.ill ~ binomial(n: examined, p: ill_women)
target dead = 400 ~ binomial(n: examined, p: dead_women)
"""
STUDY = """
param c_trial: USD 2023 = 300 { assumed: true }
study trial(n) {
  sizes: 100, 500
  events ~ poisson(mean: n * rr / 12)
  cost: c_trial * n; population: 10_000
}
"""
WOMEN, MEN = (f'onset[sex: "{sex}"]' for sex in ("women", "men"))
SHARES = """
model "M" { calibration: "posterior.csv" }
dim stage = "early", "middle", "late"
param mix ~ dirichlet(by stage ("early": 5, "middle": 3, "late": 2), over: stage)
indicator whole = sum(mix, over: stage)
indicator late = mix[stage: "late"]
target early = 20 ~ binomial(n: 100, p: mix[stage: "early"])
"""


def qalys(onset, p_die):
    well, ill, total = 1.0, 0.0, 0.0
    for _ in range(20):
        well, ill = well * (1 - onset - 0.01), ill * (1 - p_die) + well * onset
        total += well + 0.6 * ill
    return total


def calibrate(folder):
    spec, file = str(folder / "m.mspec"), str(folder / "posterior.csv")
    done = CliRunner().invoke(main, ["calibrate", spec, "--seed=1", "--draws=200", "-o", file])
    assert done.exit_code == 0, done.output


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    made = tmp_path_factory.mktemp("calibrated")
    (made / "m.mspec").write_text(MODEL + STUDY)
    (made / "seen.csv").write_text("survey,ill\nnorth,160\nsouth,170\n")
    calibrate(made)
    return made


@pytest.fixture
def fitted(folder):
    """The posterior's rows, with the best fit first. The spec is `m.mspec`."""
    shutil.copytree(folder, ".", dirs_exist_ok=True)
    found = rows(Path("posterior.csv").read_text())
    return [(float(row[WOMEN]), float(row["p_die"])) for row in found]


@pytest.fixture
def shares():
    Path("m.mspec").write_text(SHARES)
    calibrate(Path())
    return modelspec.load("m.mspec")


def edit(old, new):
    text = Path("m.mspec").read_text()
    assert old in text
    Path("m.mspec").write_text(text.replace(old, new))


def flat(text):
    return " ".join(text.split())


def off_fit(done):
    """What W714 says is varied."""
    assert done.exit_code == 0, done.output
    return flat(done.stderr).partition("W714: varying ")[2].partition(" leaves the calibration")[0]


def test_the_listing_has_the_evidence(fitted, cli):
    listing = cli("check", "m.mspec", "--program").stdout
    assert "p_die ~ posterior(joint draws: 200)" in listing
    assert "priors\n  onset ~ beta(se: 0.03)\n  p_die ~ beta(se: 0.15)" in listing
    assert "targets\n  ill: " in listing and listing.count("events ~ poisson(mean: ") == 2
    assert list(json.loads(cli("check", "m.mspec", "--ir").stdout)["targets"]) == ["ill", "dead"]


def test_eval_and_expect_use_the_best_fit(fitted, cli):
    women, men = qalys(*fitted[0]), qalys(0.1, fitted[0][1])
    found = modelspec.load("m.mspec").evaluate()["qalys"].sel(strategy="usual")
    assert found.values.tolist() == pytest.approx([women, men])
    edit("scenario", f'expect qalys[strategy: "usual", sex: "men"] == {men} +- 1e-6\nscenario')
    assert cli("check", "m.mspec").exit_code == 0


def test_a_new_copy_brings_its_posterior(cli):
    assert cli("new", "sub/mine", "--from", "relapse").exit_code == 0
    done = cli("eval", "sub/mine.mspec", "--format", "csv")
    best = rows((SPECS / "data" / "relapse_posterior.csv").read_text())[0]
    stays = 1 - float(best["p_relapse"])
    assert float(rows(done.stdout)[0]["value"]) == pytest.approx((1 - stays**60) / (1 - stays))
    assert "W713" in done.stderr and "W714" not in done.stderr


def test_a_tornado_moves_a_parameter_over_its_draws(fitted, cli):
    done = cli("dsa", "m.mspec", "--on", 'qalys[strategy: "usual", sex: "women"]', "--format=csv")
    (bar,) = (row for row in rows(done.stdout) if row["parameter"] == "p_die")
    draws = sorted(p_die for _, p_die in fitted[1:])
    assert draws[4] <= float(bar["low"]) <= draws[5] and bar["basis"] == "draws"
    assert float(bar["at_low"]) == pytest.approx(qalys(fitted[0][0], float(bar["low"])))
    # The target is of usual care in women, so `rr` and the men's onset are free.
    assert off_fit(done) == f"`{WOMEN}`, `p_die` and `p_other`"


def test_a_tornado_leaves_out_what_only_the_evidence_reads(fitted, cli):
    text = flat(cli("dsa", "m.mspec").stdout)
    assert "only through the calibration: guess and examined." in text
    assert "No effect" not in text and "c_trial" not in text


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["dsa", "--grid", "p_die", "rr"], "`p_die`"),
        (["dsa", "--grid", MEN, "rr"], ""),
        (["threshold", "p_other"], "`p_other`"),
        (["threshold", "guess"], "`guess`"),
        (["threshold", "rr"], ""),
    ],
)
def test_a_grid_or_a_search_says_if_it_leaves_the_fit(fitted, cli, arguments, named):
    assert off_fit(cli(arguments[0], "m.mspec", *arguments[1:])) == named


def test_calibrated_shares_make_room_for_each_other(shares, cli):
    bars = rows(cli("dsa", "m.mspec", "--on", "whole", "--format=csv").stdout)
    assert [float(bar[end]) for bar in bars for end in ("at_low", "at_high")] == pytest.approx(
        [1] * 6
    )


def test_explain_gives_the_best_fit_and_not_the_written_value(fitted, cli):
    def explained(*arguments):
        return flat(cli("explain", "m.mspec", *arguments).stdout)

    assert f"p_die = {fitted[0][1]:.7g} = the best fit to the targets" in explained("p_die")
    assert "guess =" not in explained("p_die")
    assert "best fit" in explained(WOMEN) and "best fit" not in explained(MEN)
    assert "at 1 of 2 elements, the best fit" in explained("sum(onset, over: sex)")
    assert "best fit" not in explained("p_die", "--set", "p_die=0.5")
    assert "el mejor ajuste" in explained("qalys", "--lang", "es")


def test_verify_finds_no_fault_in_a_sound_calibration(fitted):
    found = modelspec.load("m.mspec").verify()
    assert "does not run" not in str(found) and "fail" not in found.statuses.values()
    for test in ("calibrated", "inputs_matter", "unused", "means_near_base", "zero_discount"):
        assert found.statuses[test] == "pass", test


@pytest.mark.parametrize(
    ("old", "new", "changes", "status"),
    [
        ("= 400 ~", "= 450 ~", None, "fail"),
        ('; calibration: "posterior.csv"', "", None, "warning"),
        ("= 500 {", "= 600 {", None, "pass"),
        ("= 500 {", "= 600 {", {"p_other": 0.02}, "warning"),
    ],
)
def test_verify_reports_a_stale_calibration(fitted, old, new, changes, status):
    edit(old, new)
    assert modelspec.load("m.mspec").verify(changes).statuses["calibrated"] == status


def test_verify_warns_of_two_modes():
    found = modelspec.load(SPECS / "relapse.mspec").verify()
    assert found.statuses["calibrated"] == "warning" and "2 separate modes" in flat(str(found))


def test_a_best_fit_far_from_the_mean_fails_no_test_of_means(model):
    text = """model "M" { calibration: "posterior.csv" }
        param p = 0.5 ~ beta(1, 1)
        indicator it = p
        target t = 1 ~ binomial(n: 2, p: p)"""
    lines = posterior_text({"p": 0.5}).splitlines()
    lines[1] = lines[1].replace("0.5", "0.2", 1)
    assert model(text, posterior="\n".join(lines)).verify().statuses["means_near_base"] == "pass"


@pytest.mark.parametrize("command", ["eval", "dsa", "explain"])
def test_evidence_alters_nothing_of_the_model(fitted, cli, command):
    plain = MODEL.replace('; calibration: "posterior.csv"', "").partition("table seen")[0]
    outputs = []
    for text in (plain, plain + MODEL[MODEL.index("table seen") :] + STUDY):
        Path("m.mspec").write_text(text)
        done = cli(command, "m.mspec", *["qalys"] * (command == "explain"), "--format=csv")
        outputs.append(rows(done.stdout))
    assert outputs[0] and outputs[0] == outputs[1]


@pytest.mark.slow
def test_a_workbook_has_the_best_fit_and_joint_draws(fitted, cli):
    assert cli("workbook", "m.mspec", "-o", "m.xlsx", "--draws=5", "--seed=1").exit_code == 0
    free = {("onset_by_sex", 1): 0.2, "rr": 0.5}
    typed = [{}, {"draw": 3}, free, {("onset_by_sex", 0): 0.2}, {"p_other": 0.02}]
    base, drawn, kept, *moved = recalculated(*(("m.xlsx", own) for own in typed))
    assert_same(base, modelspec.load("m.mspec").evaluate(), {"sex": "women"})
    assert not (base.failing or drawn.failing or kept.failing)
    assert min(abs(qalys(*row) - drawn.result("qalys")[0]) for row in fitted[1:]) < 1e-9
    for found in moved:
        (failing,) = found.failing
        assert "calibration" in failing
    assert moved[0].result("qalys")[0] == pytest.approx(qalys(0.2, fitted[0][1]))
    inputs = base.files["Inputs"]
    assert "Calibrated for women" in inputs and "posterior" not in inputs


@pytest.mark.slow
@pytest.mark.parametrize("command", ["workbook", "compare"])
def test_a_stale_calibration_is_said_in_a_file(fitted, cli, command):
    edit("= 400 ~", "= 450 ~")
    Path("other.mspec").write_text(Path("m.mspec").read_text().replace("= 500 {", "= 600 {"))
    file, others = ("m.xlsx", []) if command == "workbook" else ("m.md", ["other.mspec"])
    assert cli(command, "m.mspec", *others, "-o", file, "--lang=pt").exit_code == 0
    if command == "workbook":
        text = "".join(recalculated((file, {}))[0].files.values())
    else:
        text = Path(file).read_text("utf-8")
    assert "W714" in text and "the calibration was made" not in text


def test_a_league_table_does_not_call_a_best_fit_assumed(fitted, cli):
    Path("other.mspec").write_text(Path("m.mspec").read_text().replace("= 500 {", "= 600 {"))
    assert cli("compare", "m.mspec", "other.mspec", "-o", "m.md").exit_code == 0
    text = Path("m.md").read_text("utf-8")
    assert text.count("the prior of p") == 2 and "W714" not in text


@pytest.fixture
def open_page():
    with chromium() as browser:
        yield lambda: Reader(browser.new_context(offline=True), "m.html")


@pytest.mark.slow
def test_a_page_says_when_a_change_leaves_the_fit(fitted, open_page):
    modelspec.app("m.mspec", "m.html", cards=False, draws=0)
    reader, loaded, women = open_page(), modelspec.load("m.mspec"), {"sex": "women"}
    reader.page.click(".advanced summary")
    assert float(reader.field("p_die").input_value()) == pytest.approx(100 * fitted[0][1], 1e-6)
    assert "Calibrated for women" in reader.text(".inputs")
    for changes, leaves in (
        ({"rr": 0.5, ("onset", (("sex", "men"),)): 0.2}, False),
        ({("onset", (("sex", "women"),)): 0.2}, True),
        ({"p_other": 0.02}, True),
        ({"guess": 0.3}, True),
        ({}, False),
    ):
        assert assert_follows(reader, loaded, changes, women)
        assert ("W714" in reader.text()) == leaves, changes
    assert not reader.trouble


@pytest.mark.slow
def test_a_page_has_a_tornado_and_joint_draws(fitted, open_page):
    modelspec.app("m.mspec", "m.html", cards=False, draws=300, seed=2)
    reader = open_page()
    reader.wait()
    assert "calibration rests on" in reader.text("#tornado")
    reader.go({"sex": "women", "tab": "uncertainty"})
    reader.wait()
    # Each draw is a whole row of the posterior.
    of_rows = np.array([qalys(*row) for row in fitted[1:]])
    drawn = modelspec.load("m.mspec").psa(draws=300, seed=2).samples("qalys")
    drawn = drawn.sel(strategy="usual", sex="women").values
    assert np.abs(drawn[:, None] - of_rows).min(1).max() < 1e-9
    shown = reader.shown()
    found = [shown[f"{key}(decision.effect[usual])"] for key in ("mean", "lower", "upper")]
    assert found == pytest.approx([drawn.mean(), *np.quantile(drawn, [0.025, 0.975])])


@pytest.mark.slow
def test_a_page_says_that_its_calibration_is_stale(fitted, open_page):
    edit("= 400 ~", "= 450 ~")
    modelspec.app("m.mspec", "m.html", cards=False, draws=0, lang="es")
    assert "W714: la calibración" in open_page().text()


@pytest.mark.slow
def test_a_page_holds_calibrated_shares_together(shares, open_page):
    modelspec.app("m.mspec", "m.html", cards=False, draws=50)
    reader = open_page()
    reader.go({"mix[early]": 0.5})
    assert "do not sum to 1" in reader.text()
    reader.go({"mix[early]": 0.5, "tab": "uncertainty"})
    reader.wait()
    assert reader.text("#held").strip() == "mix"
