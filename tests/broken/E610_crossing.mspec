model "Curves that cross" { discount: 3% }
let pfs = exponential_curve(rate: 0.5)
let os = weibull_curve(shape: 2, scale: 2)
outcome life: life_years
partition cancer {
  cycle: 1 month; horizon: 6 years; count: half_cycle
  state free { until: pfs }
  state progressed { until: os }
  state dead: death
  while alive { life += 1 per year }
}
strategy usual { -> cancer }
