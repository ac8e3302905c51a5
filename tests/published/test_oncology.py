"""The bundled oncology model, against a plain evaluation with scipy's distributions."""

import csv
import re
import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import modelspec
from tests.support import ROOT, SPECS, exactly, quick_one_in

DATA = SPECS / "data"
WEEK, ARMS = 7 / 365.25, ("chemo", "new")
TIMES = np.arange(1567) * WEEK
NUMBER = re.compile(r"-?\d+\.\d+(?:e-?\d+)?")
INPUTS = {
    **{"os_family": "loglogistic", "km_weeks": 52, "waning": (3, 5), "stopping_rule": 2},
    **{"price_discount": 0.75, "weight": 76, "surface": 1.85, "u_free": 0.76, "kept": 0.82},
    **{"c_infusion": 320, "c_free": 65, "c_progressed": 110, "c_later": 4200, "c_dying": 7500},
    **{"diagnosed": 2400, "eligible": 0.55, "peak_uptake": 0.6},
    "p_event": np.array([[66, 15, 2], [6, 12, 11]]) / 300,
    "c_event": np.array([1900, 1300, 3400]),
}
SCENARIOS = {
    None: {},
    "os_lognormal": {"os_family": "lognormal"},
    "os_weibull": {"os_family": "weibull"},
    "os_gengamma": {"os_family": "gengamma"},
    "fitted_pfs": {"km_weeks": 0},
    "no_waning": {"waning": (40, 41)},
    "no_stopping": {"stopping_rule": 40},
    "at_list_price": {"price_discount": 0},
}


@pytest.fixture(scope="module")
def oncology():
    return modelspec.load(SPECS / "oncology.mspec")


def table(name):
    with (DATA / f"oncology_{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def written_coefficients():
    found = {}
    for endpoint in ("os", "pfs", "ttd"):
        text = (DATA / f"oncology_{endpoint}.mspec").read_text(encoding="utf-8")
        for name, entries in re.findall(r"param (\w+) = by \w+ \((.*?)\) ~", text, re.DOTALL):
            found[name] = {term: float(x) for term, x in re.findall(r'"(.+)": (.+),', entries)}
    return found


def cumulative_hazard(family, coefficients):
    a, b, *others = (x for term, x in coefficients.items() if term.split()[0] == family)
    if family == "gengamma":
        power = others[0] / np.exp(b)
        scale = np.exp(a) * (others[0] ** 2) ** (1 / power)
        distribution = stats.gengamma(others[0] ** -2, power, scale=scale)
    elif family == "lognormal":
        distribution = stats.lognorm(np.exp(b), scale=np.exp(a))
    else:
        shaped = {"weibull": stats.weibull_min, "loglogistic": stats.fisk}[family]
        distribution = shaped(np.exp(a), scale=np.exp(b))
    return np.append(0, -distribution.logsf(TIMES[1:]))


def kaplan_meier(arm, weeks):
    """Progression-free survival at the start of each week, from the patients themselves."""
    own = [row for row in table("patients") if row["arm"] == arm]
    days, events = (np.array([int(row[f"pfs_{x}"]) for row in own]) for x in ("days", "event"))
    daily = [1 - events[days == day].sum() / (days >= day).sum() for day in range(7 * weeks + 1)]
    return np.cumprod(daily)[::7]


def vials(dose, mean, sd, vial, most):
    doses = stats.lognorm(
        np.sqrt(np.log1p((sd / mean) ** 2)), scale=dose * mean**2 / np.hypot(mean, sd)
    )
    return doses.sf(vial * np.arange(most)).sum()


def life_table(column):
    """For women and for men, from the age of 62."""
    return np.array([float(row[column]) for row in table("life_table")]).reshape(2, -1)[:, 22:]


def weekly_hazards(x):
    """Of death, and of progression or death, in each arm."""
    dying, leaving = [], []
    for i, arm in enumerate(ARMS, 1):
        dying.append(np.diff(cumulative_hazard(x["os_family"], x[f"os_coefficients_{i}"])))
        leaving.append(np.diff(cumulative_hazard("lognormal", x[f"pfs_coefficients_{i}"])))
        leaving[-1][: x["km_weeks"]] = -np.diff(np.log(kaplan_meier(arm, x["km_weeks"])))
    lost = np.interp(TIMES[1:] - WEEK / 2, x["waning"], [0, 1])
    for hazards in (dying, leaving):
        hazards[1] = (1 - lost) * hazards[1] + lost * hazards[0]
    by_sex = (np.interp(TIMES, range(45), np.append(0, mx.cumsum())) for mx in life_table("mx"))
    general = sum(share * np.exp(-h) for share, h in zip((0.45, 0.55), by_sex, strict=True))
    return np.maximum(dying, -np.diff(np.log(general))), leaving


def courses(x):
    """For each arm and week: the shares alive and progression-free, and what infusions cost."""
    doses = [
        35 * vials(75, x["surface"], 0.22, 20, 100),
        900 * (1 - x["price_discount"]) * vials(3, x["weight"], 16, 50, 6),
    ]
    for i, hazards in enumerate(zip(*weekly_hazards(x), strict=True)):
        alive, free = (np.exp(-np.append(0, weekly.cumsum())) for weekly in hazards)
        free = np.minimum(free, alive)
        treated = np.exp(-cumulative_hazard("loglogistic", x[f"ttd_coefficients_{i + 1}"]))
        due = np.less(TIMES, (17.5 * WEEK, x["stopping_rule"])[i]) & (np.arange(1567) % 3 == 0)
        yield alive, free, (np.minimum(treated, free) * due)[:-1] * (doses[i] + x["c_infusion"])


def evaluated(x):
    """Each outcome, for each arm."""
    norm = [0.45, 0.55] @ life_table("utility")
    ageing, discount = norm[(7 * np.arange(1566) // 365.25).astype(int)] / norm[0], 1.035**-TIMES
    found = {"cost": [], "qalys": [], "life_years": []}

    def weeks(share, weight=1):
        return (weight * (share[:-1] + share[1:]) / 2).sum()

    for i, (alive, free, infusions) in enumerate(courses(x)):
        found["cost"].append(
            infusions @ discount[:-1]
            + x["p_event"][i] @ x["c_event"]
            + weeks((x["c_free"] * free + x["c_progressed"] * (alive - free)) * discount)
            - np.diff(x["c_later"] * free + x["c_dying"] * alive) @ discount[1:]
        )
        utility = x["u_free"] * (free + x["kept"] * (alive - free))
        harm = x["p_event"][i] @ [0.09 * 10, 0.05 * 8, 0.2 * 28] / 365.25
        found["qalys"].append(WEEK * weeks(utility * discount, ageing) - harm)
        found["life_years"].append(WEEK * weeks(alive))
    return found | budgeted(x)


def budgeted(x):
    """The spending of each budget year, summed over one cohort after another."""
    spent, years = np.zeros((2, 2, 5)), np.arange(6)[:, None]
    for i, (alive, free, infusions) in enumerate(courses(x)):
        care = x["c_free"] * free + x["c_progressed"] * (alive - free)
        spread = (care[:-1] + care[1:]) / 2 - np.diff(x["c_later"] * free + x["c_dying"] * alive)
        infusions[0] += x["p_event"][i] @ x["c_event"]
        for start in TIMES[TIMES < 5]:
            weeks = start + TIMES[:-1]
            so_far = np.clip((years - weeks) / WEEK, 0, 1) @ spread + (weeks < years) @ infusions
            uptake = x["peak_uptake"] * (0.25, 0.5, 0.8, 1, 1)[int(start)]
            shares = (1, 1 - uptake) if ARMS[i] == "chemo" else (0, uptake)
            spent[i] += np.outer(shares, np.diff(so_far)) * x["diagnosed"] * x["eligible"] * WEEK
    without, with_ = spent.sum(0).tolist()
    impact = np.subtract(with_, without).tolist()
    return {"budget_without": without, "budget_with": with_, "budget_impact": impact}


@pytest.mark.parametrize("scenario", quick_one_in(8, SCENARIOS))
def test_the_outcomes_are_those_of_a_plain_evaluation(oncology, scenario):
    result = oncology.evaluate(scenario=scenario)
    for name, wanted in evaluated(INPUTS | written_coefficients() | SCENARIOS[scenario]).items():
        assert result[name].values.tolist() == exactly(wanted), name


@pytest.mark.slow
def test_each_draw_is_too(oncology):
    found, fixed = oncology.psa(draws=3, seed=1), written_coefficients()
    for draw in (1, 2, 3):
        x = dict(INPUTS)
        for name in (n for n, param in oncology._spec.params.items() if param.distribution):
            drawn = found.samples(name).sel(draw=draw)
            if name in fixed:
                x[name] = {term: value for (term,), value in drawn.items()}
            elif name == "p_event":
                x[name] = [drawn.sel(strategy=arm).values for arm in ARMS]
            else:
                x[name] = drawn.values
        for name, wanted in evaluated(x).items():
            assert found.samples(name).sel(draw=draw).values.tolist() == exactly(wanted), name


@pytest.mark.slow
def test_the_shortfall_is_that_of_a_plain_life_table(oncology):
    mx, general = life_table("mx"), 0
    for share, rates, utilities in zip((0.45, 0.55), mx, life_table("utility"), strict=True):
        alive = np.exp(-np.append(0, rates.cumsum()))
        general += share * (alive[:-1] + alive[1:]) / 2 @ (utilities * 1.035 ** -np.arange(44))
    left = evaluated(INPUTS | written_coefficients())["qalys"][0]
    assert float(oncology.evaluate()["proportional"]) == exactly(1 - left / general)


@pytest.mark.slow
def test_the_bundled_data_and_fits_are_what_the_script_and_fit_write(cli):
    script = runpy.run_path(str(DATA / "make_oncology.py"))
    script["write_data"]()
    for endpoint in script["FAMILIES"]:
        assert cli(*script["fit_arguments"](endpoint)).exit_code == 0
    written = sorted(Path().iterdir())
    assert len(written) == 11
    for path in written:
        fresh, bundled = (
            re.sub(r"modelspec \d\S*", "", file.read_text(encoding="utf-8"))
            for file in (path, DATA / path.name)
        )
        assert NUMBER.sub("", fresh) == NUMBER.sub("", bundled), f"{path}: run make_oncology.py"
        # A search for a maximum ends at slightly different places on different machines.
        wanted = pytest.approx(list(map(float, NUMBER.findall(bundled))), rel=1e-4, abs=1e-6)
        assert list(map(float, NUMBER.findall(fresh))) == wanted, path


def test_the_guide_quotes_the_model_as_it_is():
    guide = (ROOT / "docs/guides/oncology.md").read_text(encoding="utf-8")
    spec = (SPECS / "oncology.mspec").read_text(encoding="utf-8")
    quoted = "".join(re.findall(r"```text\n(.*?)```", guide, re.DOTALL)).splitlines()
    assert len(quoted) > 20
    assert [line for line in quoted if line not in spec] == []
