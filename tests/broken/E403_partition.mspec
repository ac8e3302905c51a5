let pfs = exponential_curve(rate: 0.5)
let os = exponential_curve(rate: 0.2)
outcome cost: USD
partition cancer {
  cycle: 1 month; horizon: 6 years; count: half_cycle
  state free { until: pfs; -> dead: 0.01 }
  state progressed
  state dead: death { until: os }
  while free, progresed { cost += 10 per month }
}
strategy usual { -> cancer }
