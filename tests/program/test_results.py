"""Results are plain data: they pickle, and give their numbers as arrays."""

import pickle
from pathlib import Path

import numpy as np
import pytest

from tests.support import exactly, failure, rows

# Net benefit over `usual` is 1000 * gain - price, so every value below has a closed form.
SPEC = """
    model "Two countries" { discount: 0% }
    dim country = "Peru", "Chile"
    param gain = by country ("Peru": 0.5, "Chile": 0.2) ~ gamma(se: 0.01) { range: 0.5 * gain, 2 * gain }
    param price: USD = 300 ~ gamma(se: 30) { range: 100, 400 }
    outcome cost: USD
    outcome qalys: qaly
    markov m { cycle: 1 year; horizon: 2 years; count: start; start: well
      state well { qalys += gain / 1.5 per year; -> dead: 0.5; -> well: rest }; state dead: death }
    strategy usual { cost += 0 }
    strategy new { cost += price; -> m }
    decision { cost: cost; effect: qalys; threshold: 1000 }
    indicator wave = (price - 100) * (price - 200)
    scenario cheap { price = 100 }
"""
ANALYSES = {
    "evaluate": lambda m: m.evaluate(),
    "trace": lambda m: m.trace(),
    "psa": lambda m: m.psa(draws=60, seed=1, evppi="price", curves=True),
    "dsa": lambda m: m.dsa(),
    "grid": lambda m: m.grid("gain", "price", steps=2),
    "scenarios": lambda m: m.scenarios(),
    "threshold": lambda m: m.threshold("price"),
    "verify": lambda m: m.verify(),
    "explain": lambda m: m.explain("net_benefit"),
}


def copied(anything):
    return pickle.loads(pickle.dumps(anything))


@pytest.mark.slow
@pytest.mark.parametrize("analysis", ANALYSES)
def test_a_pickled_report_gives_every_form(model, analysis):
    report = ANALYSES[analysis](model(SPEC))
    shown = [report.render(form) for form in ("table", "json")]
    copy = copied(report)
    assert [copy.render(form) for form in ("table", "json")] == shown
    assert copy.to_xarray().identical(report.to_xarray())
    report.save("a.xlsx"), copy.save("b.xlsx")
    assert Path("a.xlsx").read_bytes() == Path("b.xlsx").read_bytes()
    assert {report: 1}[report] and copy.warnings == report.warnings


@pytest.mark.slow
def test_a_pickled_simulation_keeps_its_draws_and_needs_no_files(model):
    simulation = model(SPEC).psa(draws=20, seed=1, where={"country": "Peru"})
    saved = pickle.dumps(simulation)
    simulation.save_draws("a.csv")
    Path("m.mspec").unlink()
    copy = pickle.loads(saved)
    copy.save_draws("b.csv")
    assert Path("a.csv").read_bytes() == Path("b.csv").read_bytes() and copy.save_plots("plots")
    price, cost = copy.samples("price").values, copy.samples("cost").sel(strategy="new").values
    assert price.tolist() == cost.tolist() == simulation.samples("price").values.tolist()


def test_models_checks_and_errors_pickle(model):
    loaded = copied(model(SPEC + "expect price == 1"))
    assert copied(loaded.check()) == loaded.check() and not loaded.check()[0].passed
    error = failure(lambda: loaded.evaluate({"gain": "1 / 0"}))
    assert copied(error).diagnostics == error.diagnostics


def test_one_way_arrays(model):
    result = model(SPEC).dsa()
    assert list(result) == ["basis", "low", "high", "at_low", "at_high", "value"]
    new = {name: result[name].sel(strategy="new") for name in list(result)[1:]}
    assert new["low"].labels == {"country": ("Peru", "Chile"), "parameter": ("gain", "price")}
    assert new["low"].values == exactly(np.array([[0.25, 100], [0.1, 100]]))
    assert new["at_low"].values == exactly(np.array([[-50, 400], [-200, 100]]))
    assert new["at_high"].values == exactly(np.array([[700, 100], [100, -200]]))
    assert new["value"].values.tolist() == exactly([200, -100])
    assert model(SPEC).dsa(where={"country": "Chile"})["high"].labels["country"] == ("Chile",)


def test_grid_arrays(model):
    result = model(SPEC).grid("gain", "price", steps=2)
    assert result["value_1"].sel(country="Chile").values.tolist() == exactly([0.1, 0.4])
    assert result["value_2"].labels == {"step_2": ("1", "2")}
    chile = result["value"].sel(strategy="new", country="Chile")
    assert chile.dims == ("step_1", "step_2")
    assert chile.values == pytest.approx(np.array([[0, -300], [300, 0]]), abs=1e-9)


def test_threshold_arrays(model):
    loaded = model(SPEC)
    result = loaded.threshold("price")
    assert result["value"].sel(crossing=1).values.tolist() == exactly([500, 200])
    assert result["after"].values.tolist() == [["usual"], ["usual"]]
    assert loaded.threshold("price", on="wave")["value"].values.tolist() == exactly([100, 200])
    partly = loaded.threshold("price", between=(300, 600))
    assert float(partly["value"].sel(country="Peru")) == exactly(500)
    assert np.isnan(float(partly["value"].sel(country="Chile")))
    assert partly["before"].sel(country="Chile").values.tolist() == ["usual"]


@pytest.mark.parametrize("analysis", ["dsa", "grid", "threshold", "scenarios"])
def test_the_arrays_hold_every_number_of_the_csv(model, analysis):
    result = ANALYSES[analysis](model(SPEC))
    for row in rows(result.render("csv")):
        row["crossing"] = "1"
        for name, array in result.items():
            column = "value" if analysis == "scenarios" else name
            if analysis != "scenarios" or name == row["name"]:
                found = array.sel(**{dim: row[dim] for dim in array.dims}).values.item()
                if isinstance(found, str):
                    assert found == row[column]
                else:
                    assert np.array_equal(found, float(row[column] or "nan"), equal_nan=True)


def test_to_xarray(model):
    loaded = model(SPEC)
    data = loaded.evaluate(show="country").to_xarray()
    assert data["qalys"].sel(strategy="new", country="Chile") == exactly(0.2)
    assert data["country_"].values.tolist() == data["country"].values.tolist() == ["Peru", "Chile"]
    assert loaded.scenarios().to_xarray()["cost"].sel(strategy="new").values.tolist() == [300, 100]
    held = loaded.trace().to_xarray()["occupancy"].sel(strategy="new", country="Peru", state="well")
    assert held.values.ravel().tolist() == [1, 0.5, 0.25]
    draws = loaded.psa(draws=5, seed=1).samples("price")
    assert draws.to_xarray().mean("draw") == exactly(draws.values.mean())
    assert "conserved" in loaded.verify().to_xarray()["name"].values


def test_to_xarray_of_draws_has_their_spread_and_curves(model):
    simulation = model(SPEC).psa(draws=50, seed=1, curves=True)
    data, price = simulation.to_xarray(), simulation.samples("price").values
    assert data["sd(cost)"].sel(strategy="new") == exactly(price.std(ddof=1))
    assert data["curve(p_best)"].sel(threshold=0, country="Peru").values.tolist() == [1, 0]


def test_to_xarray_keeps_the_order_of_labels_and_makes_numbers_of_numbers(model):
    loaded = model(SPEC.replace("{ cost += 0 }", "{ a: 1 { cost += 0 } }") + 'dim code = "01", "2"')
    data = loaded.trace().to_xarray()
    assert data["strategy"].values.tolist() == ["usual", "new"]
    assert data["cycle"].values.tolist() == [0, 1, 2]
    assert np.isnan(data["occupancy"].sel(strategy="usual")).all()
    assert loaded.evaluate(show="code").to_xarray()["code"].values.tolist() == ["01", "2"]


def test_changing_an_array_leaves_its_report_whole(model):
    result = model(SPEC).dsa()
    before = result.render("csv")
    result["value"].values[...] = 0
    assert result.render("csv") == before
