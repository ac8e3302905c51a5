"""Valid specs whose parts are seldom found together."""

import pytest

from tests.support import rows

HEAD = 'model "M" { discount: 0%; individuals: 20 }\noutcome x: count\n'


@pytest.mark.parametrize("family", ["beta", "gamma", "normal", "lognormal"])
def test_a_person_fitted_to_an_interval(model, family):
    """Its limits hold 95% of the individuals."""
    text = f"""{HEAD.replace("20", "10_000")}
        person u ~ {family}(lower: 0.2, upper: 0.4, fit: "interval")
        strategy s {{ x += u > 0.2 and u < 0.4 }}"""
    assert float(model(text).evaluate()["x"]) == pytest.approx(0.95, abs=0.01)


def test_varying_a_coefficient_of_a_curve_that_is_read_at_a_picked_label(model):
    loaded = model(f"""{HEAD}
        dim id = "a", "b"
        param scale = by id ("a": 1, "b": 2) {{ range: 0.5, 4 }}
        person who ~ pick(1, over: id)
        strategy s {{ x += survival(weibull_curve(shape: 1, scale: scale[id: who]), at: 1 year) }}""")
    tornado = loaded.dsa(on="x")
    assert tornado["at_low"].values.size
    assert (tornado["at_low"].values < tornado["at_high"].values).all()
    assert loaded.verify().statuses["inputs_matter"] == "pass"


def test_the_history_of_a_partition_with_no_cycles(model):
    loaded = model(f"""{HEAD}
        partition m {{ cycle: 1 year; horizon: 0 years; count: end
            state a {{ until: exponential_curve(rate: 0.1); x += 1 per year }}; state d: death }}
        strategy s {{ x += 2; -> m }}""")
    found = rows(loaded.trace(individual=1).render("csv"))
    assert [float(row["value"]) for row in found if row["name"] == "total(x)"] == [2]
