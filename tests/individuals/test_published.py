"""The Sick-Sicker microsimulation of Krijkamp et al. (2018), against its exact moments."""

import pytest

from tests.individuals.simulating import assert_within_errors, simulated
from tests.support import ROOT, SPECS, rows

COUNT = 100_000
EXACT = rows((ROOT / "tests/published/expected/microsim.csv").read_text(encoding="utf-8"))
COUNTING_EPISODES = {
    "-> S1: p_HS1": "-> S1: p_HS1 { episodes += 1 }",
    "fn w(t)": "outcome episodes: count\nfn w(t)",
}
VARIANTS = {
    "memory": {},
    "simple": {
        "param worsening = 20%": "param worsening = 0",
        "response * (u_treated - waning * years_ill)": "u_treated",
    },
    "frailty": {
        "let rate = ": "let rate = frailty * ",
        "outcome cost": "person frailty ~ uniform(0.2, 1.8)\noutcome cost",
    },
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_means_and_errors(variant):
    text = (SPECS / "sick_sicker_memory.mspec").read_text(encoding="utf-8")
    for old, new in (COUNTING_EPISODES | VARIANTS[variant]).items():
        assert text.count(old) == 1
        text = text.replace(old, new)
    own = (row for row in EXACT if (row["variant"], row["peer"]) == (variant, "exact"))
    exact = {(row["strategy"], row["quantity"]): float(row["value"]) for row in own}
    formulas = {"cost": "cost", "qalys": "qaly", "icer": "icer", "episodes": "episodes"}
    formulas |= {"inc_cost": "incremental(cost)", "inc_qalys": "incremental(qaly)"}
    for state in ("H", "S1", "S2", "D"):
        for t in (10, 30):
            formulas[f"occ_{state}_t{t}"] = f'occupancy(disease, "{state}", at: {t} years)'
    found = dict(zip(formulas, simulated(text, list(formulas.values()), COUNT), strict=True))

    assert len(exact) == 22
    for (strategy, quantity), wanted in exact.items():
        values, errors = found[quantity.removeprefix("sd_")]
        i = int(strategy == "treatment")
        if quantity.startswith("sd_"):  # an error is itself good to 1.1%, from 4,096 lots
            assert errors[i] == pytest.approx(wanted / COUNT**0.5, rel=0.045), quantity
        else:
            assert_within_errors((values[i], errors[i]), wanted)
