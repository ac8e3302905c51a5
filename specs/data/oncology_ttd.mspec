# Written by `modelspec fit`, which replaces this file and its two tables if run again.
# Import this file, and use the curve ttd[arm: "chemo"]. A scenario changes its family:
#   scenario ttd_exponential { ttd_family = "exponential" }

param ttd_family = "loglogistic" {
  label: "ttd: family of the curve"
  label.es: "ttd: familia de la curva"
  label.pt: "ttd: família da curva"
  source: ttd_data
}

dim ttd_families = "exponential", "weibull", "loglogistic"
let ttd = by ttd_families (
  "exponential": ttd_exponential,
  "weibull": ttd_weibull,
  "loglogistic": ttd_loglogistic,
)[ttd_families: ttd_family] {
  label: "ttd: chosen curve"
  label.es: "ttd: curva elegida"
  label.pt: "ttd: curva escolhida"
  follow_up: 2.7761806981519506 years
}

let ttd_exponential = exponential_curve(
  rate: exp(ttd_b("exponential ln_rate")),
) {
  label: "ttd: Exponential"
  label.es: "ttd: Exponencial"
  label.pt: "ttd: Exponencial"
  follow_up: 2.7761806981519506 years
}

let ttd_weibull = weibull_curve(
  shape: exp(ttd_b("weibull ln_shape")),
  scale: exp(ttd_b("weibull ln_scale")),
) {
  label: "ttd: Weibull"
  label.es: "ttd: Weibull"
  label.pt: "ttd: Weibull"
  follow_up: 2.7761806981519506 years
}

let ttd_loglogistic = loglogistic_curve(
  shape: exp(ttd_b("loglogistic ln_shape")),
  scale: exp(ttd_b("loglogistic ln_scale")),
) {
  label: "ttd: Log-logistic"
  label.es: "ttd: Log-logística"
  label.pt: "ttd: Log-logística"
  follow_up: 2.7761806981519506 years
}

dim ttd_time: bands {
  label: "ttd: days"
  label.es: "ttd: días"
  label.pt: "ttd: dias"
}

table ttd_steps = "oncology_ttd.kaplan_meier.csv" by ttd_time = "days", arm {
  label: "ttd: Kaplan-Meier table"
  label.es: "ttd: tabla de Kaplan-Meier"
  label.pt: "ttd: tabela de Kaplan-Meier"
  source: ttd_data; decimal: "."; totals: none
}

let ttd_km = steps_curve(ttd_steps.survival, over: ttd_time, unit: 1 day) {
  label: "ttd: Kaplan-Meier curve, with no uncertainty"
  label.es: "ttd: curva de Kaplan-Meier, sin incertidumbre"
  label.pt: "ttd: curva de Kaplan-Meier, sem incerteza"
  follow_up: 2.7761806981519506 years
}

fn ttd_b(term) = by arm ("chemo": ttd_coefficients_1[ttd_term: term], "new": ttd_coefficients_2[ttd_term: term]) {
  label: "ttd: one coefficient"
  label.es: "ttd: un coeficiente"
  label.pt: "ttd: um coeficiente"
}

param ttd_coefficients_1 = by ttd_term (
  "exponential ln_rate": 0.7635720920216049,
  "weibull ln_shape": 0.19365114669355513,
  "weibull ln_scale": -0.6982588648498523,
  "loglogistic ln_shape": 0.6880272215572235,
  "loglogistic ln_scale": -1.089411091040134,
) ~ multinormal(cov: ttd_covariance_1) {
  label: "ttd: coefficients, for time in years (arm = chemo)"
  label.es: "ttd: coeficientes, con el tiempo en años (arm = chemo)"
  label.pt: "ttd: coeficientes, com o tempo em anos (arm = chemo)"
  source: ttd_data; dsa: false
}

table ttd_covariance_1 = "oncology_ttd.covariance.csv" by ttd_term = "term" {
  label: "ttd: covariance of the coefficients (arm = chemo)"
  label.es: "ttd: covarianza de los coeficientes (arm = chemo)"
  label.pt: "ttd: covariância dos coeficientes (arm = chemo)"
  source: ttd_data; decimal: "."; totals: none; where: arm == "chemo"
}

param ttd_coefficients_2 = by ttd_term (
  "exponential ln_rate": 0.34594701760672286,
  "weibull ln_shape": 0.12794085072899083,
  "weibull ln_scale": -0.30823986544017773,
  "loglogistic ln_shape": 0.588900772389582,
  "loglogistic ln_scale": -0.743847765915864,
) ~ multinormal(cov: ttd_covariance_2) {
  label: "ttd: coefficients, for time in years (arm = new)"
  label.es: "ttd: coeficientes, con el tiempo en años (arm = new)"
  label.pt: "ttd: coeficientes, com o tempo em anos (arm = new)"
  source: ttd_data; dsa: false
}

table ttd_covariance_2 = "oncology_ttd.covariance.csv" by ttd_term = "term" {
  label: "ttd: covariance of the coefficients (arm = new)"
  label.es: "ttd: covarianza de los coeficientes (arm = new)"
  label.pt: "ttd: covariância dos coeficientes (arm = new)"
  source: ttd_data; decimal: "."; totals: none; where: arm == "new"
}

source ttd_data "Made-up patients, drawn at random by make_oncology.py. oncology_patients.csv: 600 patients, 578 events. ttd_days is read in days, and the fits are in years. The event is ttd_event = 1. Each arm (column arm) is fitted by itself. Maximum-likelihood fits by modelspec 0.1.0; the file's SHA-256 begins e0974d993a1f."
