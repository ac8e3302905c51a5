model "An epidemic behind a branch" { discount: 3%; people: 1_000 }
outcome cases: count
markov outbreak {
  cycle: 1 week; horizon: 52 weeks; count: end
  start: by state ("well": rest, "ill": 1%)
  state well { -> ill: rate_to_prob(9 * headcount(ill) / 1_000); -> well: rest }
  state ill { cases += 1 on entry }
}
strategy vaccine {
  protected: 60%
  open: rest { -> outbreak }
}
