# Every form of distribution, so that each one's seeded draws are recorded.
dim k = "a", "b", "c"
param b1 ~ beta(2, 8)
param b2 = 0.3 ~ beta(se: 0.05)
param b3 = 0.3 ~ beta(lower: 0.2, upper: 0.4)
param g1 ~ gamma(shape: 4, rate: 2)
param g2 ~ gamma(shape: 0.5, scale: 2)
param g3 = 10 ~ gamma(se: 2)
param g4 = 10 ~ gamma(lower: 6, upper: 15)
param n1 ~ normal(mean: 1, sd: 2)
param n2 = 1 ~ normal(se: 2)
param n3 = 1 ~ normal(lower: 0, upper: 2)
param l1 ~ lognormal(meanlog: 0, sdlog: 0.5)
param l2 = 2 ~ lognormal(se: 0.5)
param l3 = 2 ~ lognormal(lower: 1, upper: 4)
param u ~ uniform(min: 1, max: 3)
param d ~ dirichlet(by k ("a": 6, "b": 3, "c": 1), over: k)
indicator all = b1 + b2 + b3 + g1 + g2 + g3 + g4 + n1 + n2 + n3 + l1 + l2 + l3 + u + d
