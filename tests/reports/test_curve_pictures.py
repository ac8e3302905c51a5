"""What the pictures of curves and of occupancy draw, against closed forms."""

from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

from modelspec.report.labeller import Labeller

PARTITION = """
    model "P" { discount: 0% }
    dim sex = "f", "m"
    outcome life: life_years
    param family = "slow"
    dim families = "slow", "fast"
    let os_slow = exponential_curve(rate: 0.2) { follow_up: 2 years }
    let os_fast = exponential_curve(rate: 0.9)
    let os = by families ("slow": os_slow, "fast": os_fast)[families: family] { label: "Overall" }
    let pfs = weibull_curve(shape: 0.5, scale: 4)
    partition p(hr) {
      cycle: 1 year; horizon: by sex ("f": 10 years, "m": 4 years); count: end; crossing: cap
      state free { until: pfs }
      state worse { until: apply_hr(os, hr) }
      state dead: death
      while alive { life += 1 per year }
    }
    strategy old { -> p(1) }
    strategy new { works: 0.25 { -> p(0.5) }; fails: rest { -> p(1) } }
"""
STEPS = """
    dim month: bands = "[0,6)", "[6,9)", "[9,24)"
    let km = steps_curve(by month ("[0,6)": 1, "[6,9)": 0.7, "[9,24)": 0.4), over: month, unit: 1 month)
"""


def drawn(result):
    """Each picture's figure, by its name."""
    figures = {}
    for picture in result._all_pictures(Labeller.for_readers(result._request.spec, "en")):
        picture.draw(figures.setdefault(picture.name, Figure()))
    return figures


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_only_the_curves_that_the_model_reads_are_drawn(model):
    figures = drawn(model(PARTITION).evaluate(where={"sex": "f"}))
    assert set(figures) == {"trace_f", "partition_p_f", "curve_os", "curve_pfs"}
    survival, hazard = figures["curve_os"].axes
    times, shares = survival.lines[0].get_data()
    assert times[-1] == 10 and shares == pytest.approx(np.exp(-0.2 * times))
    assert hazard.lines[0].get_ydata() == pytest.approx(0.2)
    assert survival.lines[1].get_xdata() == [2, 2]
    assert legend(figures["curve_os"]) == ["End of the data"]


def test_a_partitions_curves_are_drawn_before_and_after_repair(model):
    figures = drawn(model(PARTITION).evaluate())
    old, works, _ = figures["partition_p_f"].axes
    t = np.arange(11.0)
    pfs, os = np.exp(-np.sqrt(t / 4)), np.exp(-0.2 * t)  # which cross at 6.25 years
    used, given, overall, _ = (line.get_ydata() for line in old.lines)
    assert used == pytest.approx(np.minimum(pfs, os)) and overall == pytest.approx(os)
    assert given[6:] == pytest.approx(pfs[6:]) and np.isnan(given[:6]).all()
    assert works.get_title() == "new: works"
    assert works.lines[1].get_ydata() == pytest.approx(np.exp(-0.1 * t))
    assert len(figures["partition_p_m"].axes[0].lines[0].get_xdata()) == 5
    repaired = "Before crossings are repaired"
    assert repaired in legend(figures["partition_p_f"])
    assert repaired not in legend(figures["partition_p_m"])


def test_a_partitions_trace_is_the_differences_of_its_curves(model):
    trace = model(PARTITION).trace().to_pandas().query("name == 'occupancy'")
    for sex, t in (("f", np.arange(11.0)), ("m", np.arange(5.0))):
        for path, share, rate in (("works > p", 0.25, 0.1), ("fails > p", 0.75, 0.2)):
            os = np.exp(-rate * t)
            pfs = np.minimum(np.exp(-np.sqrt(t / 4)), os)
            own = trace[(trace.sex == sex) & (trace.path == path)]
            for state, expected in (("free", pfs), ("worse", os - pfs), ("dead", 1 - os)):
                assert own[own.state == state].value.tolist() == pytest.approx(share * expected)
                assert own[own.state == state].time.tolist() == t.tolist()


def test_a_trace_follows_each_labels_horizon_where_nothing_is_paid(model):
    unpaid = PARTITION.replace("while alive { life += 1 per year }", "")
    trace = model(unpaid).trace().to_pandas()
    assert trace.groupby("sex").time.max().to_dict() == {"f": 10, "m": 4}


def test_occupancy_is_stacked_with_the_dead_on_top(model):
    text = """outcome life: life_years { discount: 0% }
        markov m { cycle: 1 year; horizon: 2 years; count: end; start: well
          state dead: death
          state well { life += 1 per year; -> ill: 0.3; -> dead: 0.2; -> well: rest }
          state ill }
        strategy s { -> m }"""
    figure = drawn(model(text).evaluate())["trace"]
    assert legend(figure) == ["well", "ill", "dead"]
    areas = [area.get_paths()[0].vertices for area in figure.axes[0].collections]
    edges = [sorted({*area[area[:, 0] == 2, 1]}) for area in areas]
    assert np.array(edges) == pytest.approx(np.array([[0, 0.25], [0.25, 0.7], [0.7, 1]]))


def test_a_kaplan_meier_table_is_drawn_as_steps_and_only_as_far_as_it_goes(model):
    (axes,) = drawn(model(STEPS).evaluate())["curve_km"].axes  # it has no hazard
    times, shares = axes.lines[0].get_data()
    known = np.isfinite(shares)
    assert times[known].max() == pytest.approx(2) and axes.get_xlim()[1] < 2.1
    drops = np.flatnonzero(np.diff(shares[known]))
    assert times[drops] == pytest.approx([0.5, 0.75]) == times[drops + 1]
    assert shares[drops + 1] == pytest.approx([0.7, 0.4])


def test_a_curve_has_a_line_for_each_label_until_they_are_too_many(model):
    text = """dim arm = "a", "b"\ndim site = 1 to 9
        let c = exponential_curve(rate: site * by arm ("a": 0.1, "b": 0.3))"""
    figures = drawn(model(text).evaluate())
    assert set(figures) == {f"curve_c_{site}" for site in range(1, 10)}
    assert legend(figures["curve_c_2"]) == ["arm: a", "arm: b"]
    times, shares = figures["curve_c_2"].axes[0].lines[1].get_data()
    assert shares == pytest.approx(np.exp(-0.6 * times))


def test_many_curves_make_few_pictures_and_the_rest_are_named(model, caplog):
    text = "".join(f"let c{i} = exponential_curve(rate: {i})\n" for i in range(1, 9))
    assert len(drawn(model(text).evaluate())) == 6
    assert "`c7` and `c8`" in caplog.text


@pytest.mark.slow
def test_any_curve_can_be_asked_for(model, cli):
    model(PARTITION + STEPS)
    run = cli("eval", "m.mspec", "--show", "os_fast", "--where", "sex=m", "--plots", "p")
    assert run.exit_code == 0 and "median_survival(os_fast)" in run.stdout
    names = {file.stem for file in Path("p").iterdir()}
    assert names == {"curve_os_fast", "partition_p_m", "trace_m"}

    found = model(PARTITION + STEPS).evaluate(show=["km", "apply_hr(os, 2)"])
    assert float(found["median_survival(km)"]) == pytest.approx(0.75)
    assert float(found["survival(apply_hr(os, 2), at: 5 years)"]) == pytest.approx(np.exp(-2))
    assert np.isnan(float(found["survival(km, at: 5 years)"]))
    assert legend(drawn(found)["curves"]) == ["km", "apply_hr(os, 2)", "End of the data"]


def test_a_shown_curve_with_a_bad_argument_is_an_error(model, cli):
    model("param k = -1\nlet c = weibull_curve(shape: k, scale: 2)")
    run = cli("eval", "m.mspec", "--show", "c")
    assert run.exit_code == 1 and "`shape`" in run.stderr


def test_a_curve_with_no_values_is_not_drawn_or_given_a_median(model, caplog):
    loaded = model("param k = -1\nlet c = weibull_curve(shape: k, scale: 2)")
    assert not drawn(loaded.evaluate()) and "no values to draw of `c`" in caplog.text
    assert "| c | undefined |" in loaded.card()


def test_no_hazard_is_drawn_where_it_is_built_from_steps(model):
    loaded = model("""dim t: bands = 0, 1, 2
        let c = max_hazard(
          join(steps_curve(by t (0: 1, 1: 0.5, 2: 0.4), over: t), exponential_curve(rate: 0.3), at: 2),
          exponential_curve(rate: 0.1), step: 1 month)""")
    times, hazards = drawn(loaded.evaluate(show="c"))["curve_c"].axes[1].lines[0].get_data()
    assert np.isnan(hazards[times < 1.99]).all()
    assert hazards[(times > 2.01) & (times < 5)] == pytest.approx(0.3)
