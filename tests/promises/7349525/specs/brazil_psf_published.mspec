# An equity analysis of results that someone else has published: no disease model, only a table.
#
#   modelspec eval specs/brazil_psf_published.mspec --plots pictures

model "Who gains from Brazil's Family Health Program, by its published results" {
  population: "People covered by the programme, in Brazil's 27 states"
  source: paper
}

import "data/brazil_states.mspec"

table published = "data/brazil_published_table2.csv" by state {
  label: "The paper's table 2: results for each recipient, with standard errors"
  source: paper
}

param benefit = published.net_health_benefit ~ normal(se: published.net_health_benefit_se) {
  label: "Published net health benefit"
  unit: "DALYs averted"
  note: "States are drawn independently. In the paper they share their region's effect, so intervals here are too narrow."
}

indicator mean_net_health_benefit = mean(benefit, over: state, weights: people) {
  label: "Mean net health benefit"; unit: "DALYs averted"
  about: "For each person, weighted by the states' populations."
}
indicator sii_by_income = sii(benefit, over: state, rank_by: states.gdp_per_head) {
  label: "Slope of net benefit on income rank"; unit: "DALYs averted"
  about: "What a person in the richest state gains over one in the poorest, with states counting equally."
}
indicator rii_by_income = sii_by_income / mean_net_health_benefit {
  label: "That slope, relative to the mean"
}
indicator net_health_benefit = benefit { label: "Net health benefit"; unit: "DALYs averted" }
indicator baseline_health = states.life_expectancy { label: "Life expectancy in 1991"; unit: "years" }

equity { baseline: baseline_health; net_benefit: net_health_benefit }

expect sii_by_income == -0.24 +- 0.005 { source: paper }
expect mean_net_health_benefit == 0.156 +- 0.001 {
  label: "The mean at full coverage, from inputs rounded to three decimals"; source: paper
}

card {
  summary: """
    The programme's published gains are greater in poorer states. The slope from the poorest state
    to the richest is {sii_by_income} a person, against a mean gain of {mean_net_health_benefit}.
  """
  introduction: """
    Brazil's Family Health Program (Programa Saúde da Família) brings teams of primary care workers
    to households. Its evaluation gives a net health benefit for each state [@paper]. This model
    takes those results as they stand, and measures how they fall by income.
  """
  limitations: """
    - The paper does not say how it weighted the states. Counting them equally came closest to its
      slope among 32 ways tried, which makes it a plausible reading and no proof.
    - The relative index here is {rii_by_income}, and the paper's is -1.583.
    - Income and population come from official series [@ipeadata; @ibge], and may differ from the
      paper's own.
  """
}
