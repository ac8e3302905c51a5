dim age: bands
table t = "data/coded_ages.csv" by age = "IDADE" { rows: count }
