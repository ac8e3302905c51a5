"""The bundled models and their variants, against other programs and the papers' own tables."""

import pytest

import modelspec
from tests.published import EXPECTED, TUNNEL, expected
from tests.support import BUNDLED, SPECS, each_spec, exactly, rows

WEIGHTS = "if t == 0 or t == 75 then 1 / 3 else if mod(t, 2) == 1 then 2 / 3 else 4 / 3"
TRAPEZOID = {WEIGHTS: "if t == 0 or t == 75 then 1 / 2 else 1"}
CONTINUOUS = {"discount_rate": "exp(0.06) - 1"}


def counted(text):
    return {"count: end ": f"count: {text} "}


def moves(*shares):
    return "by to ({})".format(
        ", ".join(f'"{s}": {p}' for s, p in zip("ABCD", shares, strict=True))
    )


# The model, the variant, edits to the spec's text, and changes to its parameters or a scenario.
VARIANTS = [
    ("sumatriptan", "base", {}, {}),
    ("sumatriptan", "relief_high", {}, "relief_high"),
    ("sumatriptan", "relief_low", {}, "relief_low"),
    ("hiv", "book", {}, {}),
    ("hiv", "start_disc_start", counted("start"), {}),
    ("hiv", "end_disc_start", counted("end; discount_at: start"), {}),
    ("hiv", "mean_disc_start", counted("half_cycle; discount_at: start"), {}),
    ("hiv", "mean_disc_mid", counted("half_cycle; discount_at: middle"), {}),
    ("hiv", "end_disc_continuous", {}, CONTINUOUS),
    (
        "hiv",
        "trapezoid_continuous",
        counted("weights(w)")
        | {
            "markov infection": "fn w(t) = if t == 0 or t == 20 then 0.5 else 1\nmarkov infection",
            "+ treated * c_": "+ (lamivudine and time <= 2) * c_",
        },
        CONTINUOUS,
    ),
    (
        "hiv",
        "lifelong",
        counted("half_cycle; discount_at: start") | {"20 years": "50 years"},
        {
            "years_treated": 50,
            "c_lamivudine": 2086,
            "from_A": moves(0.721, 0.202, 0.067, 0.010),
            "from_B": moves(0, 0.581, 0.407, 0.012),
            "from_C": moves(0, 0, 0.750, 0.250),
        },
    ),
    ("thr", "book", {}, {}),
    ("thr", "male_75", {}, "male_75"),
    ("thr", "female_40", {}, "female_40"),
    ("thr", "stop_at_59", {"60 years": "59 years"}, {}),
    (
        "thr",
        "continuous_discount",
        {},
        {"cost_discount": "exp(0.06) - 1", "health_discount": "exp(0.015) - 1"},
    ),
    ("sick_sicker", "published", {}, {}),
    ("sick_sicker", "trapezoid", TRAPEZOID, {}),
    ("sick_sicker", "all_ones", {WEIGHTS: "1"}, {}),
    ("sick_sicker", "textbook_parity", {"mod(t, 2) == 1": "mod(t, 2) == 0"}, {}),
    ("sick_sicker_age", "age", {}, {}),
    ("sick_sicker_age", "age_trapezoid", TRAPEZOID, {}),
    (
        "sick_sicker_age",
        "age_trapezoid_state_rewards_only",
        TRAPEZOID,
        {"du": 0, "ic_sick": 0, "ic_death": 0},
    ),
    ("sick_sicker_age", "tunnel", TUNNEL, {}),
]
LEAVES = {
    "AF": "relief > lasting",
    "BG": "relief > recurrence",
    "CH": "no_relief > stays_home",
    "DI": "no_relief > emergency > relieved",
    "EJ": "no_relief > emergency > admitted",
}


def quantity(name, strategy, result, trace):
    own = [row for row in trace if row["strategy"] == strategy]
    if (
        name == "icer" and result["status"].values[0] == "dominated"
    ):  # the peer gives the bare ratio
        cost, effect = result["cost"].values, result["qaly"].values
        return (cost[1] - cost[0]) / (effect[1] - effect[0])
    if name.startswith("occ_"):
        _, state, cycle = name.split("_")
        chosen = [row for row in own if (row["state"], row["cycle"]) == (state, cycle[1:])]
    elif name.startswith("prob_leaf_"):
        path = next(path for leaves, path in LEAVES.items() if name[-1] in leaves)
        chosen = [row for row in own if (row["name"], row["path"]) == ("chance", path)]
    elif name == "life_expectancy":
        chosen = [row for row in own if row["state"] != "D"]
    else:
        return float(result[name].sel(strategy=strategy))
    assert chosen
    return sum(float(row["value"]) for row in chosen)


@pytest.mark.parametrize(
    ("name", "case", "edits", "changes"), VARIANTS, ids=[v[1] for v in VARIANTS]
)
def test_variant_matches_its_peer(variant, name, case, edits, changes):
    model = variant(name, edits)
    request = {"scenario": changes} if isinstance(changes, str) else {"changes": changes}
    result, trace = model.evaluate(**request), rows(model.trace(**request).render("csv"))
    for row in expected(name, case):
        found = quantity(row["quantity"], row["strategy"], result, trace)
        assert found == exactly(float(row["value"])), row


@pytest.mark.slow
def test_hip_replacement_at_fixed_draws():
    model = modelspec.load(SPECS / "thr.mspec")
    for draw in expected("thr_draws"):
        case = f"draw_{draw.pop('draw')}"
        changes = {
            f'b[term: "{name.removeprefix("b_")}"]'
            if name.startswith(("b_", "ln"))
            else name: value
            for name, value in draw.items()
        }
        result = model.evaluate(changes)
        for row in expected("thr", case):
            found = result[row["quantity"]].sel(strategy=row["strategy"])
            assert float(found) == exactly(float(row["value"]))


@pytest.fixture(scope="module")
def oxytocin():
    return modelspec.load(SPECS / "pph_oxytocin.mspec")


def test_oxytocin_matches_the_original_tool(oxytocin):
    result = oxytocin.evaluate()
    for row in expected("pph_oxytocin"):
        found = result[row["name"]].sel(strategy="expanded", country=row["country"])
        assert float(found) == exactly(float(row["value"])), row


def test_programme_cost_adds_to_the_intervention_and_the_net_cost(oxytocin):
    base, changed = oxytocin.evaluate(), oxytocin.evaluate({"programme_cost": 1e5})
    for name in ("intervention_cost", "net_cost"):
        assert changed[name].values[1] == exactly(base[name].values[1] + 1e5)


def test_oxytocin_without_discounting(oxytocin):
    result = oxytocin.evaluate({"discount_rate": 0})
    assert result["dalys_averted"].values == exactly(result["dalys_averted_undiscounted"].values)


def test_a_target_at_current_coverage_averts_nothing(oxytocin):
    result = oxytocin.evaluate({"p_institutional": 1, "coverage": 0.7, "target": 0.7})
    assert not result["pph_averted"].values.any()


def test_oxytocin_gives_the_examples_of_the_handwritten_card(oxytocin):
    inputs = {"births": 694_000, "target": 0.80339, "p_pph": 0.12, "rr": 0.5, "p_severe": 0.18}
    result = oxytocin.evaluate(inputs | {"age_at_death": 81})
    found = [
        round(float(result[name].sel(strategy="expanded", country="Argentina")), 1)
        for name in ("pph_averted", "deaths_averted", "life_years_saved", "dalys_averted")
    ]
    assert found == [3512.6, 3.5, 68.5, 74.1]


def test_expectations_catch_the_faults_of_a_later_table():
    data = {"countries": EXPECTED / "pph_countries_2025.csv"}
    checks = modelspec.load(SPECS / "pph_oxytocin.mspec", data=data).check()
    assert checks[0].diagnostic.where == 'country "Uruguay"'  # dies at 2052
    assert checks[1].diagnostic.where == 'country "Colombia" (and for country "Jamaica")'


def test_pernambuco_to_the_cent():
    model = modelspec.load(SPECS / "pernambuco.mspec")
    result = model.evaluate(show=["cost_by_age", "years_lost"])
    assert result["years_lost"].sel(year=2012).values.tolist() == [
        116,
        424,
        720,
        473,
        418,
        330,
        28,
        23,
    ]
    assert result["cost_by_age"].sel(year=2017).values.round(2).tolist() == [
        *(0, 4_063_440.15, 2_576_067.71, 3_296_753.33),
        *(2_330_727.93, 4_807_126.36, 1_288_033.86, 0),
    ]
    assert result["present_value_usd"].values.round(2).tolist() == [14_044_000.19, 10_799_056.52]
    at_five = model.evaluate(scenario="high_rate")["present_value_usd"]
    assert at_five.values.round(2).tolist() == [10_478_037.99, 8_173_489.27]


@pytest.mark.parametrize("path", each_spec(BUNDLED))
def test_bundled_spec_meets_its_expectations_without_warnings(path):
    model = modelspec.load(path)
    checks = model.check()
    assert checks
    assert [str(check.diagnostic) for check in checks if not check.passed] == []
    # One spec is there to show a posterior with two modes.
    meant = ["W713"] if path.stem == "relapse" else []
    assert [warning.code for warning in model.evaluate().warnings] == meant
