# A budget impact analysis to start from. Every number here is made up: replace them with your own.
#
#   modelspec eval FILE    the spending in each year, without and with the new drug
#   modelspec dsa FILE     which inputs move it most
#   modelspec card FILE -o card.md

model "Paying for a drug that delays relapse" {
  currency: USD
  discount: 3%    # for the cost per patient. A budget is never discounted
}

# Cite evidence like this, and then write `source: registry` in place of `assumed: true`:
# source registry "Authors. Title. Journal, year"

# Rates are per year. What follows `~` is the uncertainty around the value.
param covered: count = 5_000_000 { label: "People covered"; assumed: true }
param incidence: rate = 0.0004 ~ gamma(se: 0.00004) { label: "Incidence"; assumed: true }
param eligible: probability = 60% ~ beta(se: 5%) { label: "Share fit for treatment"; assumed: true }
param uptake: probability = by budget_year (1: 10%, 2: 25%, 3: 40%, 4: 50%, 5: 50%) {
  label: "Share of new patients who get the new drug"; assumed: true
}
param r_relapse: rate = 0.4 ~ gamma(se: 0.05) { label: "Rate of relapse"; assumed: true }
param r_death: rate = 0.02 { label: "Rate of death from other causes"; assumed: true }
param r_excess: rate = 0.5 ~ gamma(se: 0.05) { label: "Excess mortality after relapse"; assumed: true }
param hr_new: ratio = 0.6 ~ lognormal(lower: 0.45, upper: 0.8) {
  label: "Hazard ratio of relapse with the new drug"; assumed: true
}
param c_usual: USD = 100 { label: "The usual drug, a month"; assumed: true }
param c_new: USD = 700 { label: "The new drug, a month"; assumed: true; range: 500, 900 }
param c_relapsed: USD = 900 ~ gamma(se: 150) { label: "Care after relapse, a month"; assumed: true }

outcome cost: USD { label: "Cost"; categories: drug = "Drug", care = "Care" }

# What happens to one patient, from the start of treatment.
markov disease(drug, hr = 1) {
  # These four have no default, because each moves the results.
  cycle: 1 month
  horizon: 20 years
  count: half_cycle    # or start, or end
  start: stable

  state stable "Stable" {
    cost.drug += drug per month
    -> dead: rate_to_prob(r_death)    # the risk in one cycle
    survives: rest {                  # these chances are among the survivors
      -> relapsed: rate_to_prob(r_relapse * hr)
      -> stable: rest
    }
  }
  state relapsed "Relapsed" {
    cost.care += c_relapsed per month
    -> dead: rate_to_prob(r_death + r_excess)
    -> relapsed: rest
  }
  state dead "Dead": death
}

strategy usual "Usual drug" { -> disease(drug: c_usual) }
strategy new "New drug" { -> disease(drug: c_new, hr: hr_new) }

budget {
  cost: cost
  years: 5                                    # add `first_year: 2027` to label them by the calendar
  entering: covered * incidence * eligible    # new patients a year: earlier ones are still followed
  every: 1 month                              # a twelfth of them start each month
  without: usual
  with: by strategy ("usual": rest, "new": uptake)
}

scenario slow "Half the uptake" { uptake = uptake / 2 }

# `modelspec check` tests lines like this one.
expect budget_impact < 20_000_000 { label: "No year's impact passes the payer's limit" }

card {
  introduction: """The new drug costs {c_new} a month. Say here who would pay for it."""
  limitations: """Every input is made up."""
}
