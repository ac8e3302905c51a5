# The targets of Menzies et al. 2017, to go after the text of specs/transmission.mspec.

dim survey = 10, 20, 30
fn people_in(state, at) = occupancy(epidemic, state, at: at)[strategy: "status_quo"]
fn infected(at) = people_in("early", at) + people_in("late", at) + people_in("treated", at)
fn living(at) = infected(at) + people_in("susceptible", at) + people_in("not_at_risk", at)

target prevalence = by survey (10: 25, 20: 75, 30: 50) ~ binomial(
  n: 500, p: infected(survey * 1 year) / living(survey * 1 year)
)
target survival = 10 ~ normal(
  mean: (1 + r_progress / (r_death_late + r_death)) / (r_death_early + r_death + r_progress),
  sd: 2 / 1.96,
)
target on_treatment = 75_000 ~ normal(mean: people_in("treated", today), sd: 5_000 / 1.96)
