"""Years lost, life tables and rates. `lower/calls` builds the values of those that discount."""

import numpy as np

from modelspec.arrays import Array
from modelspec.functions.operators import divide
from modelspec.functions.registry import DISCOUNTS, along, declare, elementwise

_SUBJECT = "Burden of disease"


@elementwise(_SUBJECT, positional=1, defaults={"negative": 0}, age="years", to="years")
def potential_years_lost(age: Array, to: Array, negative: Array) -> Array:
    """The years from a death at `age` to the age `to`, and 0 past it. `negative: true` counts a later
    death as negative years, as some papers do."""
    return np.where(negative == 0, np.maximum(to - age, 0), to - age + 0 * negative)


@elementwise(_SUBJECT, positional=1, age="years", from_="years", to="years")
def productive_years_lost(age: Array, from_: Array, to: Array) -> Array:
    """The years between the ages `from` and `to` that a death at `age` takes:
    max(to - max(age, from), 0). A child loses them all."""
    return np.maximum(to - np.maximum(age, from_), 0)


declare(
    _SUBJECT,
    "human_capital(age, income:, from:, to:, [growth:], [employment:], [rate:])",
    "The value at death of the income of the productive years lost, paid at the start of each year "
    "from age `from` on. Income grows by `growth` a year from the death, and is earned by the share "
    "`employment`. It is discounted at the model's rate unless `rate:` is given.",
    supplies=DISCOUNTS,
)
declare(
    _SUBJECT,
    "human_capital_sum(years, income:, [after:], [rate:])",
    "years * income, discounted as one sum that falls `after` so long: unless given, at the end of "
    "those years. Several papers do this. It gives much less than a stream does.",
    supplies=DISCOUNTS,
)


@elementwise(
    _SUBJECT,
    positional=1,
    gives="income",
    defaults={"employment": 1, "elasticity": 1},
    age="years",
    period="years",
    from_="years",
    to="years",
    employment="probability",
    elasticity="ratio",
)
def friction_cost(
    age: Array,
    income: Array,
    period: Array,
    from_: Array,
    to: Array,
    employment: Array,
    elasticity: Array,
) -> Array:
    """The production lost until a worker is replaced: income * min(period, to - age) * employment *
    elasticity for a death from age `from` up to `to`, and 0 for any other. It is not discounted."""
    has_started = np.minimum(np.sign(age - from_) + 1, 1)
    working = has_started * np.clip(to - age, 0, period)
    return income * working * employment * elasticity


declare(
    _SUBJECT,
    "yll(deaths, life_expectancy:, [rate:])",
    "Years of life lost: deaths * life_expectancy. With `rate:`, the years are discounted as by "
    "`annuity`; the model's own rate does not apply.",
    supplies=DISCOUNTS,
)
declare(
    _SUBJECT,
    "yld(cases, weight:, [duration:], [rate:])",
    "Years lived with disability: cases * weight * duration. For prevalent cases leave the duration "
    "at one year. `rate:` is as for `yll`.",
    supplies=DISCOUNTS,
)
declare(
    _SUBJECT,
    "daly(deaths:, life_expectancy:, cases:, weight:, [duration:], [rate:])",
    "Disability-adjusted life years: `yll` + `yld`, with no age weights.",
    supplies=DISCOUNTS,
)


@along(_SUBJECT, keeps=True, gives="years", defaults={"lived": -1}, rates="rate")
def life_expectancy(rates: Array, lived: Array, *, widths: Array, axis: int) -> Array:
    """The years left at the start of each band, from yearly death rates. The last band is open, and
    gives 1 / rate. The rate is constant within a band, unless `lived:` gives the share of the band
    that those who die in it live (Chiang's method)."""
    rates, lived, widths = (np.moveaxis(x, axis, 0) for x in (rates, lived, widths))
    exposure = rates * widths
    chiang = np.where(lived <= 1, exposure / (1 + (1 - lived) * exposure), np.nan)
    dying = np.where(lived == -1, -np.expm1(-exposure), np.where(chiang <= 1, chiang, np.nan))
    years = np.where(rates == 0, widths, dying / rates)
    years[-1] = divide(np.ones(1), rates[-1])
    for band in reversed(range(len(rates) - 1)):
        years[band] += (1 - dying[band]) * years[band + 1]
    return np.moveaxis(years, 0, axis)


declare(
    _SUBJECT,
    "crude_rate(events, population:, over:, [per:])",
    "The sum of the events over the sum of the population, times `per`.",
)
declare(
    _SUBJECT,
    "standardised_rate(events, population:, standard:, over:, [per:])",
    "Direct standardisation: the mean of events / population, weighted by the `standard` population, "
    "times `per`.",
)
declare(
    "Money",
    "convert(amount, rate)",
    "An amount in another currency. The rate, of exchange or of purchasing power, needs a kind such "
    "as `BRL/USD`, and that decides whether to multiply or divide.",
)
declare(
    "Money",
    "inflate(amount, from:, to:)",
    "An amount at other prices: amount * to / from, where these are a price index in the two years.",
)
