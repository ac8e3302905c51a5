param stay: GBP = 1000 ~ gamma(lower: 600, upper: 3000)
indicator cost: GBP = stay
