model "A course that starts again" { discount: 3% }
outcome cost: USD
markov early {
  cycle: 1 month; horizon: 1 year; count: end; start: ill; next: late
  state ill { cost += 900 every 1 year for 2 years }
}
markov late {
  cycle: 1 year; horizon: 9 years; count: end
  state ill { cost += 900 every 1 year for 2 years }
}
strategy usual { -> early }
