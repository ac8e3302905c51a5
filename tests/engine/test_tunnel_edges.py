"""Models at the edges of what pools and convolution can do, each compared with plain stepping."""

import pytest

from modelspec.backends.engine import estimates
from tests.engine.plain import Comparison

WEIBULL = "-> dead: weibull_prob(shape: shape, scale: 2, at: state_time); -> ill: rest"
CONSTANT = "-> dead: 0.01; -> ill: rest"
GRADUALLY = "-> ill: rate_to_prob(r); -> well: rest"
# Nobody then gets past their 20th cycle of illness.
LATE = "-> ill: (if cycle == 100 then 0.5 else 0); -> well: rest"
AT_THE_START = None


@pytest.fixture
def compare(model, monkeypatch):
    """Compares the base case and a batch. `spike` passes 1 in the last two draws."""
    monkeypatch.setattr(estimates, "_SHORTEST", 4)

    def seen(ill, well=GRADUALLY, *, count="start", months=120, more=""):
        spec = f"""
            model "m" {{ discount: 3% }}
            param r = 0.6 ~ gamma(se: 0.2)
            param shape = 1.3 ~ gamma(se: 0.1)
            param spike = 0.8 ~ gamma(se: 0.2)
            outcome cost: USD
            markov m {{
              cycle: 1 month; horizon: {months} months; count: {count}
              start: {"well" if well else "ill"}
              state well {{ {well or GRADUALLY} }}
              state ill {{ {ill} }}
              state dead: death
            }}
            strategy a {{ -> m }}
            {more}"""
        comparison = Comparison(model(spec))
        comparison.batch(r=[0.4, 0.6, 0.9, 1], shape=[1, 1.2, 1.3, 2], spike=[0.5, 0.9, 1.2, 1.3])
        return +comparison.seen

    return seen


def paying(amount, moves=WEIBULL):
    return f"cost += ({amount}) per year; {moves}"


@pytest.mark.parametrize("amount", ["time - state_time", "exp(5 * time) - exp(5 * state_time) + 1"])
def test_terms_that_cancel_lose_no_digits(compare, amount):
    compare(paying(amount), AT_THE_START)


@pytest.mark.parametrize(
    ("amount", "well"),
    [
        ("(exp(-72 * state_time) * (1 + time)) / exp(-72 * time)", AT_THE_START),
        ("exp(70 * state_time) * exp(50 * time)", LATE),
    ],
)
def test_factors_near_the_limits_of_a_float_are_no_fault(compare, amount, well):
    assert not {"failed_base", "failed_batch"} & set(compare(paying(amount), well))


@pytest.mark.parametrize("months", [120, 1_100])
@pytest.mark.parametrize(("outer", "inner"), [("state_cycle", "cycle"), ("cycle", "state_cycle")])
def test_two_routes_back_may_have_the_same_chance(compare, outer, inner, months):
    """The factors of staying that differ between the routes then add up to nearly 2."""
    moves = f"""let half = 0.5 - 0.0001 / {outer}
        one: half {{ -> dead: 0.001 * r / {inner}; -> ill: rest }}
        two: half {{ -> dead: 0.002 / {inner}; -> ill: rest }}
        -> dead: rest"""
    assert "failed_base" not in compare(paying("1", moves), months=months)


def test_tiny_occupancies_keep_their_digits(compare):
    moves = "-> dead: weibull_prob(shape: shape, scale: 0.1, at: state_time); -> ill: rest"
    more = """indicator late = occupancy(m, "ill", at: 9 years)
        indicator ratio = late / occupancy(m, "ill", at: 8 years)
        indicator last_year = accrued(cost, from: 9 years)
        expect late < 1e-30"""
    well = "-> ill: rate_to_prob(20 * r); -> well: rest"
    assert "convolution" in compare(paying("1", moves), well, more=more)


@pytest.mark.parametrize(("moves", "way"), [(WEIBULL, "convolution"), (CONSTANT, "pools")])
@pytest.mark.parametrize(
    ("slot", "well", "count", "is_met"),
    [
        (120, AT_THE_START, "start", True),
        (121, AT_THE_START, "start", False),
        (121, AT_THE_START, "end", True),
        (121, GRADUALLY, "end", False),
        (20, LATE, "start", True),
        (21, LATE, "start", False),
    ],
)
def test_a_fault_counts_only_in_a_slot_that_someone_reaches(
    compare, moves, way, slot, well, count, is_met
):
    amount = f"if state_cycle >= {slot} then sqrt(1 - spike) else 1"
    seen = compare(paying(amount, moves), well, count=count)
    assert way in seen
    assert ("failed_batch" in seen) == is_met


def test_a_fault_that_nobody_meets_is_not_reported_beside_one_that_some_do(compare):
    amount = "if state_cycle == 5 then sqrt(1 - spike) else if state_cycle > 50 then ln(-r) else 1"
    assert "failed_batch" in compare(paying(amount), LATE)


def test_a_batch_names_a_slot_in_which_someone_takes_the_branch(compare):
    ill = f"""rare: (if cycle == 60 then 0.1 else 0) {{
          cost += (if state_cycle > 2 then sqrt(1 - spike) else 1); -> dead
        }}
        usual: rest {{ {WEIBULL} }}"""
    assert "failed_batch" in compare(ill, AT_THE_START)


def test_a_batch_names_the_number_that_is_divided_by_zero(compare):
    amount = "state_time * (1 + time) / (if cycle == 7 then 1 - floor(spike) else 1)"
    assert "failed_batch" in compare(paying(amount), AT_THE_START)


@pytest.mark.parametrize("months", ["1e12", "100.5", "-100"])
def test_an_invalid_horizon_is_reported_as_such(compare, months):
    assert "failed_base" in compare(paying("1"), months=months)


@pytest.mark.parametrize(
    "amount",
    [
        "if state_cycle < 10 then 1 else if state_cycle < 30 then sqrt(-0.4) else ln(-0.4)",
        "sqrt(10 - state_cycle)",
    ],
)
def test_a_batch_names_the_fault_of_the_slot_that_people_are_in(compare, amount):
    """All the slots from the tenth or so are invalid, but each in its own way."""
    ill = f"""rare: (if cycle == 60 and spike > 1 then 0.1 else 0) {{ cost += ({amount}); -> dead }}
        -> ill: rest"""
    assert {"pools", "failed_batch"} <= set(compare(ill, AT_THE_START))


@pytest.mark.parametrize(("background", "is_fault"), [(1, False), (0.1, True)])
def test_a_negative_excess_hazard_is_a_fault_only_if_the_sum_is(compare, background, is_fault):
    rate = f"{background} + time / 100 + (1 - spike) / (1 + state_time)"
    seen = compare(paying("1", f"-> dead: rate_to_prob({rate}); -> ill: rest"))
    assert "convolution" in seen
    assert ("failed_batch" in seen) == is_fault


def test_a_state_that_people_come_back_to_may_be_emptied_and_fill_again(compare):
    moves = f"""-> dead: (if cycle == 80 then 1 else 0.001 * cycle)
        lives: rest {{ {WEIBULL.replace("dead", "well")} }}"""
    assert "renewal" in compare(paying("1", moves))
