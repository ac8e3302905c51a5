param p ~ beta(2, 8)
study no_sizes(n) { events ~ binomial(n: n, p: p) }
study no_data(n) { sizes: 50 }
study no_population(n) { sizes: 50; events ~ binomial(n: n, p: p); cost: 100 * n }
study two_sizes(n, m) { sizes: 50; events ~ binomial(n: n, p: p) }
target a_prior = 0.2 ~ beta(2, 8)
target no_error = 0.2 ~ normal(mean: p)
