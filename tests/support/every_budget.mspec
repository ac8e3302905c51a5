# A budget over each sort of payoff, small enough for the second back end.
model "Every budget (made-up figures)" { currency: GBP; discount: 3% }

param price: GBP = 40 ~ gamma(se: 4)
param uptake: probability = by budget_year (2027: 20%, 2028: 50%)

outcome cost: GBP { categories: drug, care }

markov disease(dose) {
  cycle: 4 months; horizon: 16 months; count: half_cycle; start: ill
  state ill {
    cost.drug += dose every 8 months
    cost.care += 30 per year
    -> well: 0.3 { cost += 9 after 1 month }
    -> ill: rest
  }
  state well
}

strategy usual { cost.care += 2 per month for 15 months; -> disease(0) }
strategy new { -> disease(price) after 1 month }

budget {
  cost: cost
  years: 2; first_year: 2027
  starting: 50
  entering: 24 * (1 + elapsed); every: 5 months
  without: by strategy ("usual": 100%, "new": 0%)
  with: by strategy ("usual": rest, "new": uptake)
}
