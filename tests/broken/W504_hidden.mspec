table t = "data/hidden.xlsx" by region
indicator x = sum(t.deaths)
