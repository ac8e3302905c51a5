model "Uptake by a year that is not the budget's" { discount: 3% }
dim year = 2027 to 2028
param uptake: probability = by year (2027: 10%, 2028: 30%)
outcome cost: USD
strategy usual { cost += 100 }
strategy new { cost += 400 }
budget {
  cost: cost; years: 2; first_year: 2027
  entering: 900; every: 1 month
  without: by strategy ("usual": 100%, "new": 0%)
  with: by strategy ("usual": rest, "new": uptake)
}
