param p ~ beta(2, 8)
target a_share = 0.2 ~ binomial(n: 100, p: p)
target turned_round = 100 ~ binomial(n: 20, p: p)
study trial(n) { sizes: 25, 50; events ~ binomial(n: n / 2, p: p) }
