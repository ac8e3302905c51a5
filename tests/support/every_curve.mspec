# Every sort of curve, dose and `while` in one small spec. The figures are made up.
model "Every curve" { discount: if elapsed < 1 year then 5% else 3% }

dim arm = "usual", "new"
dim family = "weibull", "gamma"
dim visit: bands = 0, 6, 12, 18
dim age: bands = "60", "61", "62+"
dim term = 0 to 2

param hr: ratio = 0.7 ~ lognormal(lower: 0.5, upper: 0.98)
param cured: probability = 0.2 ~ beta(se: 0.05)
param price: GBP = 900 { confidential: true; range: 700, 1000 }
param chosen = "gamma"

let km = steps_curve(by visit (0: 1, 6: 0.8, 12: 0.6, 18: 0.45), over: visit, unit: 1 month)
let tail = (by family (
  "weibull": weibull_curve(shape: 1.2, scale: 20, unit: 1 month),
  "gamma": gamma_curve(shape: 1.5, rate: 0.9)))[family: chosen]
let general = rates_curve(by age ("60": 0.01, "61": 0.02, "62+": 0.5), over: age, from: 60.5)
let flexible = spline_curve(gamma: by term (0: -1.5, 1: 1.2, 2: 0.01),
  knots: by term (0: -1, 1: 0, 2: 1), over: term, scale: "odds")
let pfs = join(km, tail, at: 15 months) { follow_up: 2 years }
let os = cure(mix(flexible, gengamma_curve(mu: 1, sigma: 1, q: -0.5), share: 0.4), share: cured)
let waned = blend(apply_hr(os, hr), os, from: 1 year, to: 2 years, step: 2 months)
let late = delay(accelerate(apply_or(loglogistic_curve(shape: 2, scale: 1), 0.8), 1.1), after: 1 month)
let treated = stop(cap(late, lognormal_curve(meanlog: 0, sdlog: 1)), at: 18 months)

outcome cost: GBP { categories: drug = "Drug", care = "Care"; categories.es: drug = "Fármaco" }
outcome qalys: qaly

partition cancer(overall, dose) {
  cycle: 3 months; horizon: by arm ("usual": 2 years, "new": 3 years); count: half_cycle
  crossing: cap_hazard
  state free { until: pfs; qalys += 0.8 per year }
  state progressed { until: max_hazard(overall, general, step: 3 months); qalys += 0.6 per year }
  state dead: death { cost += 500 on entry }
  while alive { cost.care += 20 per month }
  while treated { cost.drug += dose every 6 months for 1 year }
}

markov relapse {
  cycle: 6 months; horizon: 2 years; count: end; start: well
  state well {
    -> ill: risk(add_hazards(gompertz_curve(shape: 0.1, rate: 0.2), general), at: time)
    -> well: rest
  }
  state ill {
    cost.drug += price every 1 year for 2 years
    -> dead: risk(waned, at: state_time)
    -> ill: rest
  }
  state dead: death
  while well, ill { qalys += 0.7 per year }
}

strategy usual { -> cancer(os, 100) after 3 months }
strategy new { cost += 10 every 3 weeks for 10 weeks; -> cancer(waned, price) }
strategy watch { -> relapse }
decision { cost: cost; effect: qalys; threshold: 20_000 }

indicator first_year = accrued(cost.drug, to: 1 year) + accrued(cost, from: 7 months, state: "free")
indicator median = median_survival(pfs)
indicator area = restricted_mean(stop(weibull_ph_curve(shape: 1.2, rate: hr), at: 1 year), to: 2 years)
indicator rate = hazard(waned, at: 18 months) + hazard(exponential_curve(rate: hr), at: 0)
