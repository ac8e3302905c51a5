table t = "data/wordy.csv" by country
indicator x = sum(t.births)
