# A transmission model to start from. Every number here is made up: replace them with your own.
#
#   modelspec eval FILE            the results, for the whole population
#   modelspec eval FILE --trace    the people in each state, cycle by cycle
#   modelspec card FILE -o card.md

model "Vaccinating infants against an infection" {
  people: inhabitants    # results are totals for these people, and for those who join them
  currency: USD
  discount: 3%
}

# Cite evidence like this, and then write `source: survey` in place of `assumed: true`:
# source survey "Authors. Title. Journal, year"

# Rates are per year. What follows `~` is the uncertainty around the value.
param inhabitants: count = 1_000_000 { label: "People at the start"; assumed: true }
param r_birth: rate = 0.02 { label: "Rate of birth"; assumed: true }
param r_death: rate = 0.02 { label: "Rate of death"; assumed: true }
param r_contact: rate = 8 ~ gamma(se: 0.5) { label: "Effective contact rate"; assumed: true }
param r_recovery: rate = 2 ~ gamma(se: 0.1) { label: "Rate of recovery"; assumed: true }
param coverage: probability = 60% { label: "Infants vaccinated"; assumed: true; range: 40%, 90% }
param efficacy: probability = 90% ~ beta(se: 3%) { label: "Share of the vaccinated who are protected"; assumed: true }
param c_vaccine: USD = 120 { label: "Vaccinating an infant"; assumed: true; range: 60, 180 }
param c_case: USD = 50 ~ gamma(se: 10) { label: "Treating a case"; assumed: true }
param dw_ill: disability = 0.13 ~ beta(se: 0.02) { label: "Disability weight when ill"; assumed: true }

outcome cost: USD { label: "Cost"; categories: vaccine = "Vaccine", care = "Care" }
outcome dalys: daly { label: "DALYs" }
outcome cases: count { label: "Cases" }

markov infection(vaccinated) {
  # These four have no default, because each moves the results.
  cycle: 1 week          # well under the time for which a person is infectious
  horizon: 1044 weeks    # 20 years
  count: half_cycle
  start: by state ("susceptible": 25%, "ill": 0.75%, "immune": rest)

  # `headcount` is the people in those states now, so each strategy has its own epidemic.
  let force = r_contact * headcount(ill) / headcount(alive)

  # Arrivals are the people who join in one cycle.
  arrivals: by state ("newborn": r_birth * headcount(alive) * cycle_length)

  state newborn "Newborn" {
    cost.vaccine += vaccinated * c_vaccine on entry
    -> immune: vaccinated * efficacy
    -> susceptible: rest
  }
  state susceptible "Susceptible" {
    -> dead: rate_to_prob(r_death)    # the risk in one cycle
    survives: rest {                  # these chances are among the survivors
      -> ill: rate_to_prob(force) { cases += 1; cost.care += c_case }
      -> susceptible: rest
    }
  }
  state ill "Ill and infectious" {
    dalys += dw_ill per year
    -> dead: rate_to_prob(r_death)
    survives: rest {
      -> immune: rate_to_prob(r_recovery)
      -> ill: rest
    }
  }
  state immune "Immune" {
    -> dead: rate_to_prob(r_death)
    -> immune: rest
  }
  state dead "Dead": death
}

# The first strategy is the comparator.
strategy none "No vaccination" { -> infection(vaccinated: 0) }
strategy infants "Infant vaccination" { -> infection(vaccinated: coverage) }

decision { cost: cost; effect: dalys; threshold: 2_000 }

indicator cases_averted = averted(cases) { label: "Cases averted" }

# `modelspec check` tests lines like this one.
expect cases_averted >= 0 { label: "Vaccination adds no cases" }

card {
  question: "Should infants be vaccinated?"
  introduction: """The programme vaccinates {coverage} of infants. Say here why that matters."""
  limitations: """Every input is made up."""
}
