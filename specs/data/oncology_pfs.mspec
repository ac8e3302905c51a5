# Written by `modelspec fit`, which replaces this file and its two tables if run again.
# Import this file, and use the curve pfs[arm: "chemo"]. A scenario changes its family:
#   scenario pfs_weibull { pfs_family = "weibull" }

param pfs_family = "lognormal" {
  label: "pfs: family of the curve"
  label.es: "pfs: familia de la curva"
  label.pt: "pfs: família da curva"
  source: pfs_data
}

dim pfs_families = "weibull", "loglogistic", "lognormal"
let pfs = by pfs_families (
  "weibull": pfs_weibull,
  "loglogistic": pfs_loglogistic,
  "lognormal": pfs_lognormal,
)[pfs_families: pfs_family] {
  label: "pfs: chosen curve"
  label.es: "pfs: curva elegida"
  label.pt: "pfs: curva escolhida"
  follow_up: 2.9952087611225187 years
}

let pfs_weibull = weibull_curve(
  shape: exp(pfs_b("weibull ln_shape")),
  scale: exp(pfs_b("weibull ln_scale")),
) {
  label: "pfs: Weibull"
  label.es: "pfs: Weibull"
  label.pt: "pfs: Weibull"
  follow_up: 2.9952087611225187 years
}

let pfs_loglogistic = loglogistic_curve(
  shape: exp(pfs_b("loglogistic ln_shape")),
  scale: exp(pfs_b("loglogistic ln_scale")),
) {
  label: "pfs: Log-logistic"
  label.es: "pfs: Log-logística"
  label.pt: "pfs: Log-logística"
  follow_up: 2.9952087611225187 years
}

let pfs_lognormal = lognormal_curve(
  meanlog: pfs_b("lognormal meanlog"),
  sdlog: exp(pfs_b("lognormal ln_sdlog")),
) {
  label: "pfs: Lognormal"
  label.es: "pfs: Log-normal"
  label.pt: "pfs: Log-normal"
  follow_up: 2.9952087611225187 years
}

dim pfs_time: bands {
  label: "pfs: days"
  label.es: "pfs: días"
  label.pt: "pfs: dias"
}

table pfs_steps = "oncology_pfs.kaplan_meier.csv" by pfs_time = "days", arm {
  label: "pfs: Kaplan-Meier table"
  label.es: "pfs: tabla de Kaplan-Meier"
  label.pt: "pfs: tabela de Kaplan-Meier"
  source: pfs_data; decimal: "."; totals: none
}

let pfs_km = steps_curve(pfs_steps.survival, over: pfs_time, unit: 1 day) {
  label: "pfs: Kaplan-Meier curve, with no uncertainty"
  label.es: "pfs: curva de Kaplan-Meier, sin incertidumbre"
  label.pt: "pfs: curva de Kaplan-Meier, sem incerteza"
  follow_up: 2.9952087611225187 years
}

fn pfs_b(term) = by arm ("chemo": pfs_coefficients_1[pfs_term: term], "new": pfs_coefficients_2[pfs_term: term]) {
  label: "pfs: one coefficient"
  label.es: "pfs: un coeficiente"
  label.pt: "pfs: um coeficiente"
}

param pfs_coefficients_1 = by pfs_term (
  "weibull ln_shape": 0.12982421476954728,
  "weibull ln_scale": -0.19127285159026772,
  "loglogistic ln_shape": 0.6892326501140786,
  "loglogistic ln_scale": -0.6734199298812659,
  "lognormal meanlog": -0.6178676971825958,
  "lognormal ln_sdlog": -0.14390034382511094,
) ~ multinormal(cov: pfs_covariance_1) {
  label: "pfs: coefficients, for time in years (arm = chemo)"
  label.es: "pfs: coeficientes, con el tiempo en años (arm = chemo)"
  label.pt: "pfs: coeficientes, com o tempo em anos (arm = chemo)"
  source: pfs_data; dsa: false
}

table pfs_covariance_1 = "oncology_pfs.covariance.csv" by pfs_term = "term" {
  label: "pfs: covariance of the coefficients (arm = chemo)"
  label.es: "pfs: covarianza de los coeficientes (arm = chemo)"
  label.pt: "pfs: covariância dos coeficientes (arm = chemo)"
  source: pfs_data; decimal: "."; totals: none; where: arm == "chemo"
}

param pfs_coefficients_2 = by pfs_term (
  "weibull ln_shape": 0.1950888497817065,
  "weibull ln_scale": 0.0289441810260881,
  "loglogistic ln_shape": 0.6288786438441326,
  "loglogistic ln_scale": -0.40220583586035913,
  "lognormal meanlog": -0.38753445983250145,
  "lognormal ln_sdlog": -0.09423610835876303,
) ~ multinormal(cov: pfs_covariance_2) {
  label: "pfs: coefficients, for time in years (arm = new)"
  label.es: "pfs: coeficientes, con el tiempo en años (arm = new)"
  label.pt: "pfs: coeficientes, com o tempo em anos (arm = new)"
  source: pfs_data; dsa: false
}

table pfs_covariance_2 = "oncology_pfs.covariance.csv" by pfs_term = "term" {
  label: "pfs: covariance of the coefficients (arm = new)"
  label.es: "pfs: covarianza de los coeficientes (arm = new)"
  label.pt: "pfs: covariância dos coeficientes (arm = new)"
  source: pfs_data; decimal: "."; totals: none; where: arm == "new"
}

source pfs_data "Made-up patients, drawn at random by make_oncology.py. oncology_patients.csv: 600 patients, 543 events. pfs_days is read in days, and the fits are in years. The event is pfs_event = 1. Each arm (column arm) is fitted by itself. Maximum-likelihood fits by modelspec 0.1.0; the file's SHA-256 begins e0974d993a1f."
