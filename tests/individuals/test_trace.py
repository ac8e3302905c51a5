"""The trace of a simulated population, and the history of one individual."""

import math
from collections import Counter

import pytest
from click.testing import CliRunner
from pytest import approx

import modelspec
from modelspec.backends.engine.individuals.progress import report as report_progress
from modelspec.cli import main, progress
from tests.individuals.reporting import estimate, model, rows, said
from tests.support import SPECS

# The frail are likelier to be treated, die sooner, and are followed for less long.
FRAIL = """model "M" { currency: USD; discount: 3%; individuals: 20_000 }
person u ~ uniform(min: 0, max: 1)
let frail = u < 0.5
outcome cost: USD
outcome life: life_years
markov m {
  cycle: 1 year; horizon: (if frail then 2 else 4) * 1 year; count: half_cycle; start: well
  track falls = 0
  state well {
    life += 1 per year; cost += 7 on entry
    -> dead: if frail then 0.4 else 0.1
    fall: 0.3 { cost += 100 * (1 + falls); set falls = falls + 1; -> well }
    -> well: rest
  }
  state dead: death
  next: later
}
markov later {
  cycle: 1 year; horizon: 2 years; count: end
  state well { life += 1 per year; -> well: 1 }
  state dead: death
}
strategy usual {
  treated: if frail then 0.8 else 0.2 { cost += if frail then 50 else 0; -> m }
  untreated: rest { life += 1 }
}
"""


def run(*arguments):
    return CliRunner().invoke(main, ["eval", *map(str, arguments)])


def test_the_population_follows_those_who_take_each_path():
    report = model(FRAIL).trace()
    for cycle in range(5):
        wanted = 0.4 * 0.6**cycle * (cycle <= 2) + 0.1 * 0.9**cycle
        value, error = estimate(report, path="treated > m", state="well", cycle=cycle)
        assert error == approx(math.sqrt(wanted * (1 - wanted) / 20_000), rel=0.05)
        assert value == approx(wanted, abs=4 * error)
    chance, error = estimate(report, name="chance", path="untreated")
    assert (chance, error) == (approx(0.5, abs=0.015), approx(0.5 / math.sqrt(20_000), rel=0.04))
    # Four in five of the treated are frail.
    (first,) = rows(report, path="treated > m > later", state="well", cycle=0)
    assert float(first["elapsed"]) == approx(0.8 * 2 + 0.2 * 4, abs=0.04)
    assert "horizons of their own" in said(report) and "is above 0.0036" in said(report)


def test_the_paths_add_up_to_the_outcomes():
    loaded = model(FRAIL, individuals=500)
    report = loaded.trace()
    chances, costs = ([float(x["value"]) for x in rows(report, name=n)] for n in ("chance", "cost"))
    assert sum(p * x for p, x in zip(chances, costs, strict=True)) == approx(
        float(loaded.evaluate()["cost"])
    )


@pytest.mark.parametrize(
    "load",
    [
        lambda: model(FRAIL, individuals=8),
        lambda: modelspec.load(SPECS / "sick_sicker_memory.mspec", individuals=4, seed=3),
        lambda: modelspec.load(SPECS / "sumatriptan.mspec", individuals=2),
        lambda: modelspec.load(SPECS / "thr.mspec", individuals=3),
    ],
)
def test_the_histories_add_up_to_the_means(load):
    loaded, sums, totals = load(), Counter(), Counter()
    results, count = loaded.evaluate(), loaded._spec.individuals
    for number in range(1, count + 1):
        report = loaded.trace(individual=number)
        for name in loaded._spec.outcomes:
            for found, rows_named in ((sums, name), (totals, f"total({name})")):
                for row in rows(report, name=rows_named):
                    found[name, row["strategy"]] += float(row["value"]) / count
    for name, strategy in totals:
        wanted = approx(float(results[name].sel(strategy=strategy)))
        assert sums[name, strategy] == wanted and totals[name, strategy] == wanted


def test_a_history_tells_what_happened_and_stops_at_death():
    loaded, falls, deaths = model(FRAIL), 0, 0
    for number in range(1, 16):
        report = loaded.trace(individual=number)
        is_frail = float(rows(report, name="u")[0]["value"]) < 0.5
        costs, tracks = (rows(report, name=n, path="treated > m") for n in ("cost", "falls"))
        for before, after, cost in zip(tracks, tracks[1:], costs[1:], strict=False):
            fell, earlier = after["branch"].startswith("fall"), float(before["value"])
            assert float(after["value"]) == earlier + fell and before["state"] == "well"
            assert float(cost["value"]) == approx(
                fell * 100 * (1 + earlier) / 1.03 ** int(cost["cycle"])
            )
            falls += fell
        if costs:
            assert float(costs[0]["value"]) == 7
            deaths += (is_dead := costs[-1]["state"] == "dead")
            assert is_dead or len(costs) == (3 if is_frail else 5)
    assert falls and deaths


def test_a_history_is_written_in_every_format_and_language():
    report = model(FRAIL).trace(individual=2)
    assert '"individual": 2' in report.render("json") and report.to_xarray()
    for lang, words in {
        "en": "Individual 2 of 20,000",
        "es": "Individuo 2 de 20.000",
        "pt": "Indivíduo 2",
    }.items():
        assert words in said(report, lang)
        report.save("life.xlsx", lang=lang)


def test_a_mix_up_of_the_two_flags_is_loud():
    model(FRAIL)
    assert "write --individuals 500" in run("m.mspec", "--individual", 500).stderr
    assert "from 1 to 20,000" in run("m.mspec", "--trace", "--individual", 20_001).stderr
    assert "gives the history of one" in run("m.mspec", "--trace", "--individuals", 7).stderr
    assert run("m.mspec", "--trace", "--individual", 0).exit_code == 2
    refusal = run(SPECS / "thr.mspec", "--trace", "--individual", 1)
    assert "E710" in refusal.stderr and "follows a cohort" in refusal.stderr


@pytest.mark.parametrize(("patience", "is_shown"), [(0, True), (math.inf, False)])
def test_a_bar_is_drawn_for_a_long_run_and_then_wiped(monkeypatch, capsys, patience, is_shown):
    monkeypatch.setattr(progress, "_PATIENCE", patience)
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    with main.make_context("modelspec", ["eval"]):
        progress.show_progress()
        report_progress(1, 4)
    report_progress(2, 4)
    shown = capsys.readouterr().err
    assert ("25%" in shown and shown.endswith(" \r")) == is_shown and "50%" not in shown
