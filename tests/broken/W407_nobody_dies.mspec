model "No state is marked as death" { discount: 3% }
outcome life: life_years
partition cancer {
  cycle: 1 month; horizon: 6 years; count: half_cycle
  state living { until: exponential_curve(rate: 0.5) }
  state dead
  while alive { life += 1 per year }
}
strategy usual { -> cancer }
