"""The bundled transmission model, against its authors' program and a separate recursion."""

import math
import re

import pytest

import modelspec
from tests.published import expected
from tests.support import SPECS, exactly, rows

STATES = {
    **{"N": "not_at_risk", "S": "susceptible", "E": "early"},
    **{"L": "late", "T": "treated", "D": "dead"},
}
# Each strategy runs twice. Early treatment is given in one run, and infection comes from the other.
STATIC = {
    "# --- The model": 'dim run = "reference", "own"',
    "if treat_early and": 'if treat_early and run == "own" and',
    "r_contact * infectious *": 'r_contact * infectious[run: "reference"] *',
}


def formula(quantity):
    if held := re.fullmatch(r"n_(\w)_m(\d+)", quantity):
        return f'occupancy(epidemic, "{STATES[held[1]]}", at: {held[2]} months)'
    return re.sub(r"inc_(\w+)", r"incremental(\1)", quantity)


def assert_agrees(model, variant, scenario=None, **labels):
    wanted = expected("transmission", variant)
    found = model.evaluate(scenario=scenario, show=[formula(row["quantity"]) for row in wanted])
    for row in wanted:
        value = found[formula(row["quantity"])].sel(strategy=row["strategy"], **labels)
        assert float(value) == exactly(float(row["value"])), row


@pytest.fixture(scope="module")
def transmission():
    return modelspec.load(SPECS / "transmission.mspec")


def test_the_base_case_and_its_trace_are_the_authors(transmission):
    assert_agrees(transmission, "base")


def test_a_population_with_no_births(transmission):
    assert_agrees(transmission, "closed", scenario="closed")


def test_a_static_model_has_the_comparators_rates_of_infection(variant):
    assert_agrees(variant("transmission", STATIC), "static", run="own")


def test_the_means_over_the_priors(transmission):
    wanted = [row for row in expected("transmission", "prior") if row["peer"] == "mc"]
    show = [formula(row["quantity"]) for row in wanted]
    found = rows(transmission.psa(draws=20_000, seed=1, show=show).render("csv"))
    assert len(wanted) == 2
    for name, row in zip(show, wanted, strict=True):
        (ours,) = (r for r in found if (r["name"], r["strategy"]) == (name, row["strategy"]))
        error = math.hypot(float(ours["mc_se"]), float(row["mc_se"]))
        assert abs(float(ours["mean"]) - float(row["value"])) < 4 * error, row
