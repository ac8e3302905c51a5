dim sex = "female", "male"
param p ~ beta(repeat(2, over: sex), 8)
outcome events: count
strategy usual { events += p }
strategy new { events += p / 2 }
target by_sex = 20 ~ binomial(n: 100, p: p)
target by_strategy = 20 ~ binomial(n: 100, p: events[sex: "male"])
