"""Traces of people, arrivals, feedback and chains, against recursions that are written out here."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from modelspec.report.labeller import Labeller
from tests.support import exactly

OPEN = """
    model "m" { discount: 0%; people: 1_000 }
    outcome life: life_years
    markov m {
      cycle: 1 year; horizon: 4 years; count: start; start: by state ("well": rest, "ill": 1%)
      arrivals: by state ("well": 0.1 * headcount(alive), "ill": cycle)
      state well { life += 1 per year; -> ill: 2 * headcount(ill) / headcount(alive); -> well: rest }
      state ill { -> dead: 0.5; -> ill: rest }
      state dead: death
    }
    strategy usual { -> m }
    dim moment = 0, 1, 2, 3, 4
    indicator held = occupancy(m, "ill", at: moment * 1 year)
"""
CHAIN = """
    model "m" { discount: 0%; people: by sex ("f": 200, "m": 0) }
    dim sex = "f", "m"
    outcome cost: USD
    markov early {
      cycle: 6 months; horizon: 1 year; count: start; start: well; next: late
      state well { cost += 10 per year; -> dead: 0.5; -> well: rest }
      state dead: death
    }
    markov late {
      cycle: 1 year; horizon: 2 years; count: start
      state well { cost += 100 per year; -> old: 0.2; -> well: rest }
      state old {}
      state dead: death
    }
    strategy usual { cost += 1; sick: 0.25 { -> early }; spared: rest { cost += 2 } }
"""
# For each person: a year in `early`, and then a quarter of them have 1 + 0.8 years in `late`.
SICK = 1 + 10 * (1 + 0.5) / 2 + 100 * 0.25 * 1.8


def open_cohort():
    """The states at the start of each cycle and at the horizon, and those who join then."""
    now, held, joined = np.array([990.0, 10, 0]), [], []
    for cycle in range(1, 5):
        joined.append(np.array([0.1 * now[:2].sum(), cycle, 0]))
        held.append(now + joined[-1])
        well, ill, dead = held[-1]
        cases = well * 2 * ill / (well + ill)
        now = np.array([well - cases, ill / 2 + cases, dead + ill / 2])
    return np.array([*held, now]), np.array([*joined, np.zeros(3)])


def values(trace, query):
    return trace.to_pandas().query(query).value.tolist()


def figures(trace, lang="en"):
    found = {}
    for picture in trace._all_pictures(Labeller.for_readers(trace._request.spec, lang)):
        picture.draw(found.setdefault(picture.name, Figure()))
    return found


def test_a_row_includes_those_who_join_then_as_occupancy_does(model):
    loaded, (held, joined) = model(OPEN), open_cohort()
    assert values(loaded.trace(), "name == 'occupancy'") == exactly(held.ravel().tolist())
    assert values(loaded.trace(), "name == 'arrivals'") == exactly(joined[:, :2].ravel().tolist())
    assert loaded.evaluate()["held"].values[0] == exactly(held[:, 1])


def test_the_table_shows_that_people_are_conserved(model):
    text = model(OPEN).trace().render("table")
    rows = [line.replace(",", "").split() for line in text.splitlines() if line[2:3].isdigit()]
    total, joining = np.array([row[-2:] for row in rows], float).T
    assert "People in each state of m" in text and joining[0] == 101
    assert total == pytest.approx(1_000 + joining.cumsum(), abs=0.02)


def test_nobody_joins_past_a_labels_own_horizon(model):
    text = OPEN.replace("horizon: 4 years", 'horizon: by k ("a": 2 years, "b": 4 years)')
    trace = model(text.split("dim moment")[0] + 'dim k = "a", "b"').trace()
    assert values(trace, "name == 'arrivals' and state == 'ill' and k == 'a'") == [1, 2, 0]


def test_a_paths_payoffs_are_for_one_person_and_its_totals_for_all(model):
    loaded = model(CHAIN)
    trace = loaded.trace()
    assert values(trace, "name == 'cost' and sex == 'f'") == exactly([SICK, 3])
    assert values(trace, "name == 'people'") == [50, 0, 150, 0]
    totals = values(trace, "name == 'total(cost)'")
    assert totals == exactly([50 * SICK, 0, 450, 0])
    assert sum(totals) == exactly(loaded.evaluate()["cost"].values.sum())
    assert np.isnan(values(trace, "name == 'cost' and sex == 'm'")).all()


def test_a_path_that_others_join_has_no_payoff_for_one_person(model):
    trace = model(OPEN + "strategy other { a: 0.5 { life += 1 }; b: rest {} }").trace()
    assert values(trace, "name == 'life'") == [1, 0]
    lived = open_cohort()[0][:4, 0].sum()
    assert values(trace, "name == 'total(life)'") == exactly([lived, 500, 0])
    assert "The totals include the people who join later." in trace.render("table")


@pytest.mark.parametrize(("text", "people"), [(CHAIN, 200), (CHAIN.replace("; people", "} #"), 1)])
def test_each_model_of_a_chain_has_its_own_rows(model, text, people):
    rows = model(text).trace(where={"sex": "f"} if people > 1 else None).to_pandas()
    well = rows.query("state == 'well'")
    assert well.path.tolist() == ["sick > early"] * 3 + ["sick > early > late"] * 3
    assert well.time.tolist() == [0, 0.5, 1, 0, 1, 2]
    assert well.elapsed.tolist() == [0, 0.5, 1, 1, 2, 3]
    shares = [1, 0.5, 0.25, 0.25, 0.2, 0.16]
    assert well.value.tolist() == exactly([people * share / 4 for share in shares])


def test_a_chains_clock_is_an_array_and_no_dimension(model):
    data = model(CHAIN).trace().to_xarray()
    assert "elapsed" not in data.dims and float(data["elapsed"].max()) == 3


def test_the_picture_runs_through_the_hand_over_and_leaves_out_nobodys_labels(model):
    drawn = figures(model(CHAIN).trace())
    assert list(drawn) == ["trace_f"]
    (axes,) = drawn["trace_f"].axes
    assert (axes.get_xlim(), axes.get_ylim(), axes.get_ylabel()) == ((0, 3), (0, 50), "People")
    assert [line.get_xdata()[0] for line in axes.lines] == [1]


@pytest.mark.parametrize(
    ("lang", "people"), [("en", "People"), ("es", "Personas"), ("pt", "Pessoas")]
)
def test_an_epidemic_has_a_panel_for_each_state_and_a_stack_that_grows(model, lang, people):
    drawn, (held, _) = figures(model(OPEN).trace(), lang), open_cohort()
    assert drawn["trace"].axes[0].get_ylim()[1] == exactly(held[-1].sum())
    assert drawn["states"].axes[0].get_ylabel() == people
    for axes, own in zip(drawn["states"].axes, held.T, strict=True):
        assert axes.lines[0].get_ydata() == exactly(own)
        assert own.max() < axes.get_ylim()[1] < 1.2 * own.max()


PARTITION = """
    model "m" { discount: 0%; people: by sex ("f": 50, "m": 0) }
    dim sex = "f", "m"
    outcome life: life_years
    partition p {
      cycle: 1 year; horizon: 2 years; count: end; crossing: cap
      state free { until: exponential_curve(rate: by sex ("f": 0.5, "m": 0.1)) }
      state worse { until: exponential_curve(rate: 0.2) }
      state dead: death
      while alive { life += 1 per year }
    }
    strategy usual { -> p }
"""


def test_curves_stay_shares_and_those_of_nobody_are_passed_over(model):
    loaded = model(PARTITION)
    free = values(loaded.trace(), "state == 'free' and sex == 'f'")
    assert free == exactly((50 * np.exp([0, -0.5, -1])).tolist())
    found = loaded.evaluate()
    drawn = {name: figure for name, figure in figures(found).items() if "partition" in name}
    assert not found.warnings and list(drawn) == ["partition_p_f"]
    assert drawn["partition_p_f"].axes[0].lines[0].get_ydata() == exactly(np.exp([0, -0.5, -1]))
    (warning,) = model(PARTITION.replace('"m": 0)', '"m": 1)')).evaluate().warnings
    assert 'sex "m"' in warning.where


def test_a_curve_is_drawn_to_the_end_of_a_chain(model):
    text = CHAIN.replace("-> old: 0.2", "-> old: risk(c, at: elapsed)")
    drawn = figures(model(text + "let c = exponential_curve(rate: 0.1)").evaluate())
    assert drawn["curve_c"].axes[0].get_xlim() == (0, 3)
