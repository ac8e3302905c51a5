# People, arrivals, groups that mix and a second model, small enough for the second back end.
model "Every population (made-up figures)" { discount: 3%; people: by age ("young": 30, "old": 20) }

dim age = "young", "old"
dim other = "young", "old"
param contacts = by age (
  "young": by other ("young": 0.4, "old": 0.1),
  "old": by other ("young": 0.2, "old": 0.3))
param births: rate = 0.1 ~ gamma(se: 0.01)

outcome cost: USD { categories: care }
outcome life: life_years

markov outbreak(protection) {
  cycle: 6 months; horizon: 18 months; count: half_cycle
  start: by state ("well": 0.9, "ill": rest)
  arrivals: by state ("well": births * headcount(alive) * cycle_length, "ill": 1 / cycle)
  next: aftermath(2)
  let prevalence = headcount(ill) / headcount(alive)
  state well {
    -> ill: rate_to_prob((1 - protection) * sum(contacts * prevalence[age: other], over: other))
    -> well: rest
  }
  state ill {
    cost.care += 5 * prevalence on entry
    cost += 7 every 1 year
    -> dead: 0.2 / state_cycle
    -> ill: rest
  }
  state dead: death
  while alive { life += 1 per year }
}

markov aftermath(price) {
  cycle: 1 year; horizon: 2 years; count: end
  arrivals: by state ("well": 3)
  state ill { cost.care += price per year; -> dead: 1 / (2 + headcount(well)); -> ill: rest }
  state well
  state dead: death
  while alive { life += 1 per year }
}

strategy usual { -> outbreak(0) }
strategy vaccine { cost += 2; -> outbreak(60%) }
decision { cost: cost; effect: life; threshold: 100; subgroups: age }

indicator ill_later = occupancy(aftermath, "ill", at: 1 year)
indicator second_year = accrued(cost, from: 1 year, to: 2 years)
