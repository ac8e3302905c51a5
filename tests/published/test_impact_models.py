"""The tuberculosis and syphilis models, against the tool that they come from."""

import pytest

import modelspec
from modelspec.results.scale import COST, EFFECT, scale_of
from tests.published import expected
from tests.support import SPECS, exactly

FAMILY = ("pph_oxytocin", "tuberculosis", "syphilis")


def load(name):
    return modelspec.load(SPECS / f"{name}.mspec")


@pytest.mark.parametrize(("name", "count"), [("tuberculosis", 220), ("syphilis", 143)])
def test_it_matches_the_original_tool(name, count):
    result = load(name).evaluate()
    assert len(expected(name)) == count and not result.warnings
    for row in expected(name):
        found = result[row["name"]].sel(strategy=row["strategy"])
        found = found.sel(country=row["country"]) if found.labels else found
        assert float(found) == exactly(float(row["value"])), row


@pytest.mark.slow
@pytest.mark.parametrize("name", FAMILY[1:])
def test_a_programme_cost_adds_to_the_intervention_and_the_net_cost(name):
    model = load(name)
    base, changed = model.evaluate(), model.evaluate({"programme_cost": 1e5})
    for result in ("intervention_cost", "net_cost"):
        assert changed[result].values[1:] == exactly(base[result].values[1:] + 1e5)


@pytest.mark.slow
def test_tuberculosis_discounts_the_years_that_a_death_loses():
    result = load("tuberculosis").evaluate(where={"country": "Peru", "strategy": "video"})
    annuity = sum(1.03**-year for year in range(78 - 46))
    assert result["life_years_saved"].values.item() == exactly(429.28686996 * annuity)


@pytest.mark.slow
def test_the_family_can_be_set_side_by_side():
    oxytocin, *others = models = [load(name) for name in FAMILY]
    countries = oxytocin._spec.labels_of("country")
    assert all(set(countries) < set(model._spec.labels_of("country")) for model in others)
    for model in models:
        result = model.evaluate()
        units = result._views().units
        assert (units.effect, scale_of(units.scales, COST, EFFECT)) == ("daly", "total")
        difference = result["intervention_cost"].values - result["costs_averted"].values
        assert result["net_cost"].values == exactly(difference)
