param p ~ beta(2, 8)
param n ~ uniform(50, 100)
target turned_round = 100 * p ~ normal(mean: 20, sd: 4)
study trial(size) { sizes: n; events ~ binomial(n: size, p: p) }
