model "A history that starts too early" { discount: 0% }
markov life {
  cycle: 1 year; horizon: 5 years; count: start; start: well
  track attacks = 0
  state well { -> well: 1 { set attacks = attacks + 1 } }
}
strategy usual { set attacks = 1; -> life }
