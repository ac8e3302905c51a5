# A microsimulation: each individual has a response of their own, and remembers how long they were ill.
#
#   modelspec eval specs/sick_sicker_memory.mspec

model "Sick-Sicker with memory" {
  currency: USD
  discount: discount_rate
  individuals: 100_000
  population: "Healthy people at risk of a hypothetical disease"
  source: tutorial
}

source tutorial "Krijkamp EM, Alarid-Escudero F, Enns EA, Jalal HJ, Hunink MGM, Pechlivanoglou P. Microsimulation modeling for health decision sciences using R: a tutorial. Med Decis Making 2018;38(3):400-422" {
  doi: "10.1177/0272989X18754513"
}

param p_HD: probability = 0.005 {
  label: "Yearly risk of death when healthy"; group: "Course"; source: tutorial
}
param p_HS1: probability = 0.15 {
  label: "Yearly risk of falling sick"; group: "Course"; source: tutorial
}
param p_S1H: probability = 0.5 {
  label: "Yearly chance of recovery"; group: "Course"; source: tutorial
}
param p_S1S2: probability = 0.105 {
  label: "Yearly risk of getting sicker"; group: "Course"; source: tutorial
}
param hr_S1: ratio = 3 { label: "Rate ratio of death when sick"; group: "Course"; source: tutorial }
param hr_S2: ratio = 10 {
  label: "Rate ratio of death when sicker"; group: "Course"; source: tutorial
}
param worsening = 20% {
  label: "Rise in the rate of death with each year of illness"; group: "Course"; source: tutorial
}

param c_H: USD = 2_000 { label: "A healthy year"; group: "Costs"; source: tutorial }
param c_S1: USD = 4_000 { label: "A sick year"; group: "Costs"; source: tutorial }
param c_S2: USD = 15_000 { label: "A sicker year"; group: "Costs"; source: tutorial }
param c_treatment: USD = 12_000 { label: "A year of treatment"; group: "Costs"; source: tutorial }

param u_H: utility = 1 { label: "Utility when healthy"; group: "Health"; source: tutorial }
param u_S1: utility = 0.75 { label: "Utility when sick"; group: "Health"; source: tutorial }
param u_S2: utility = 0.5 { label: "Utility when sicker"; group: "Health"; source: tutorial }
param u_treated: utility = 0.95 {
  label: "Utility when sick and treated, at first"; group: "Health"; source: tutorial
}
param waning = 0.03 {
  label: "Loss of that utility with each year of illness"; group: "Health"; source: tutorial
}

param discount_rate = 3% { label: "Discount rate"; group: "Analysis"; source: tutorial }
param threshold: USD = 100_000 { label: "Threshold per QALY"; group: "Analysis"; assumed: true }

# Drawn once for each individual, who keeps it under both strategies.
person response ~ uniform(min: 0.95, max: 1.05) {
  label: "Own response to treatment"; source: tutorial
}

outcome cost: USD { label: "Cost" }
outcome qaly: qaly { label: "QALYs" }

# The tutorial counts all 31 points in time in full. Most models want `count: half_cycle`.
fn w(t) = 1

markov disease(treated) {
  label: "Course of disease"
  cycle: 1 year
  horizon: 30 years
  count: weights(w)
  start: H

  # It runs on from sick to sicker, so it is not the time in one state.
  track years_ill = 0 { label: "Whole years since falling sick" }
  let rate = prob_to_rate(p_HD) * (1 + worsening * (years_ill + 1))

  state H "Healthy" {
    cost += c_H per year
    qaly += u_H per year
    set years_ill = 0
    -> D: p_HD
    -> S1: p_HS1
    -> H: rest
  }
  state S1 "Sick" {
    cost += c_S1 + treated * c_treatment per year
    qaly += if treated then response * (u_treated - waning * years_ill) else u_S1 per year
    set years_ill = years_ill + 1
    -> D: rate_to_prob(rate * hr_S1)
    -> H: p_S1H
    -> S2: p_S1S2
    -> S1: rest
  }
  state S2 "Sicker" {
    cost += c_S2 + treated * c_treatment per year
    qaly += u_S2 per year
    set years_ill = years_ill + 1
    -> D: rate_to_prob(rate * hr_S2)
    -> S2: rest
  }
  state D "Dead": death
}

strategy no_treatment "No treatment" { -> disease(treated: false) }
strategy treatment "Treatment" { -> disease(treated: true) }

decision { cost: cost; effect: qaly; threshold: threshold }

# The tutorial's figures come from 100,000 individuals too, so each tolerance is four standard errors
# of the difference between two such runs.
expect cost[strategy: "no_treatment"] == 62_667 +- 680 { source: tutorial }
expect cost[strategy: "treatment"] == 117_455 +- 1_310 { source: tutorial }
expect qaly == by strategy ("no_treatment": 15.279, "treatment": 15.786) +- 0.096 { source: tutorial }
expect incremental(qaly)[strategy: "treatment"] == 0.508 +- 0.0057 { source: tutorial }

card {
  question: "Should people with this invented disease be treated while they are ill?"
  introduction: """
    An invented disease, used to teach microsimulation [@tutorial]. Treatment improves life while
    people are sick, by an amount that differs from one person to the next.
  """
  description: """
    The healthy fall sick, and the sick recover or get sicker for good. The longer an illness lasts,
    the higher the rate of death, and the less the treatment helps. A recovery starts that count again.
  """
  limitations: """
    - All 31 points in time count in full, as in the tutorial, so the 30 cycles hold 31 years of life.
    - The tutorial gives no distributions for its parameters, so there is no probabilistic analysis.
  """
}
