model "A count that never rises" { discount: 0%; individuals: 100 }
outcome cost: USD
markov life {
  cycle: 1 year; horizon: 5 years; count: start; start: well
  track attacks = 0
  state well { cost += 600 * attacks per year }
}
strategy usual { -> life }
