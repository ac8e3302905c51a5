model "Doses between cycles" { discount: 3% }
outcome cost: USD
partition cancer {
  cycle: 2 weeks; horizon: 104 weeks; count: half_cycle
  state living { until: exponential_curve(rate: 0.5); cost += 900 every 3 weeks }
  state dead: death
}
strategy usual { -> cancer }
