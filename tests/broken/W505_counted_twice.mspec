table t = "data/unnamed_total.csv" by region
indicator x = sum(t.births)
