model "Groups that mix as shares" { discount: 3% }
dim age = "young", "old"
dim other = "young", "old"
param contacts = by age ("young": by other ("young": 9, "old": 2), "old": by other ("young": 2, "old": 4))
outcome cases: count
markov outbreak {
  cycle: 1 week; horizon: 52 weeks; count: end
  start: by state ("well": rest, "ill": 1%)
  let force = sum(contacts * headcount(ill)[age: other], over: other)
  state well { -> ill: rate_to_prob(force); -> well: rest }
  state ill { cases += 1 on entry }
}
strategy usual { -> outbreak }
