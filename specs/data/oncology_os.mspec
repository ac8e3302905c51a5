# Written by `modelspec fit`, which replaces this file and its two tables if run again.
# Import this file, and use the curve os[arm: "chemo"]. A scenario changes its family:
#   scenario os_exponential { os_family = "exponential" }

param os_family = "loglogistic" {
  label: "os: family of the curve"
  label.es: "os: familia de la curva"
  label.pt: "os: família da curva"
  source: os_data
}

dim os_families = "exponential", "weibull", "gompertz", "loglogistic", "lognormal", "gamma", "gengamma", "spline_odds_1"
let os = by os_families (
  "exponential": os_exponential,
  "weibull": os_weibull,
  "gompertz": os_gompertz,
  "loglogistic": os_loglogistic,
  "lognormal": os_lognormal,
  "gamma": os_gamma,
  "gengamma": os_gengamma,
  "spline_odds_1": os_spline_odds_1,
)[os_families: os_family] {
  label: "os: chosen curve"
  label.es: "os: curva elegida"
  label.pt: "os: curva escolhida"
  follow_up: 2.9979466119096507 years
}

let os_exponential = exponential_curve(
  rate: exp(os_b("exponential ln_rate")),
) {
  label: "os: Exponential"
  label.es: "os: Exponencial"
  label.pt: "os: Exponencial"
  follow_up: 2.9979466119096507 years
}

let os_weibull = weibull_curve(
  shape: exp(os_b("weibull ln_shape")),
  scale: exp(os_b("weibull ln_scale")),
) {
  label: "os: Weibull"
  label.es: "os: Weibull"
  label.pt: "os: Weibull"
  follow_up: 2.9979466119096507 years
}

let os_gompertz = gompertz_curve(
  shape: os_b("gompertz shape"),
  rate: exp(os_b("gompertz ln_rate")),
) {
  label: "os: Gompertz"
  label.es: "os: Gompertz"
  label.pt: "os: Gompertz"
  follow_up: 2.9979466119096507 years
}

let os_loglogistic = loglogistic_curve(
  shape: exp(os_b("loglogistic ln_shape")),
  scale: exp(os_b("loglogistic ln_scale")),
) {
  label: "os: Log-logistic"
  label.es: "os: Log-logística"
  label.pt: "os: Log-logística"
  follow_up: 2.9979466119096507 years
}

let os_lognormal = lognormal_curve(
  meanlog: os_b("lognormal meanlog"),
  sdlog: exp(os_b("lognormal ln_sdlog")),
) {
  label: "os: Lognormal"
  label.es: "os: Log-normal"
  label.pt: "os: Log-normal"
  follow_up: 2.9979466119096507 years
}

let os_gamma = gamma_curve(
  shape: exp(os_b("gamma ln_shape")),
  rate: exp(os_b("gamma ln_rate")),
) {
  label: "os: Gamma"
  label.es: "os: Gamma"
  label.pt: "os: Gama"
  follow_up: 2.9979466119096507 years
}

let os_gengamma = gengamma_curve(
  mu: os_b("gengamma mu"),
  sigma: exp(os_b("gengamma ln_sigma")),
  q: os_b("gengamma q"),
) {
  label: "os: Generalised gamma"
  label.es: "os: Gamma generalizada"
  label.pt: "os: Gama generalizada"
  follow_up: 2.9979466119096507 years
}

let os_spline_odds_1 = spline_curve(
  gamma: by os_knots_1 (0: os_b("spline_odds_1 gamma0"), 1: os_b("spline_odds_1 gamma1"), 2: os_b("spline_odds_1 gamma2")),
  knots: by arm ("chemo": by os_knots_1 (0: -2.6424855126093267, 1: -0.15278396240660563, 2: 1.0692086192707808), "new": by os_knots_1 (0: -3.821140508950973, 1: 0.1996137186482938, 2: 0.9818554203670382)),
  over: os_knots_1, scale: "odds",
) {
  label: "os: Spline, odds, 1 knot"
  label.es: "os: Spline, odds, 1 nodo"
  label.pt: "os: Spline, chances, 1 nó"
  follow_up: 2.9979466119096507 years
}

dim os_time: bands {
  label: "os: days"
  label.es: "os: días"
  label.pt: "os: dias"
}

table os_steps = "oncology_os.kaplan_meier.csv" by os_time = "days", arm {
  label: "os: Kaplan-Meier table"
  label.es: "os: tabla de Kaplan-Meier"
  label.pt: "os: tabela de Kaplan-Meier"
  source: os_data; decimal: "."; totals: none
}

let os_km = steps_curve(os_steps.survival, over: os_time, unit: 1 day) {
  label: "os: Kaplan-Meier curve, with no uncertainty"
  label.es: "os: curva de Kaplan-Meier, sin incertidumbre"
  label.pt: "os: curva de Kaplan-Meier, sem incerteza"
  follow_up: 2.9979466119096507 years
}

fn os_b(term) = by arm ("chemo": os_coefficients_1[os_term: term], "new": os_coefficients_2[os_term: term]) {
  label: "os: one coefficient"
  label.es: "os: un coeficiente"
  label.pt: "os: um coeficiente"
}
dim os_knots_1 = 0 to 2

param os_coefficients_1 = by os_term (
  "exponential ln_rate": -0.37103631944605847,
  "weibull ln_shape": 0.30619447429771135,
  "weibull ln_scale": 0.387999898447995,
  "gompertz shape": 0.2524866993467926,
  "gompertz ln_rate": -0.5977501068457666,
  "loglogistic ln_shape": 0.677313005969292,
  "loglogistic ln_scale": 0.019269698838245815,
  "lognormal meanlog": 0.021234592292768275,
  "lognormal ln_sdlog": -0.1367976159609572,
  "gamma ln_shape": 0.5639621677166732,
  "gamma ln_rate": 0.26024553626545005,
  "gengamma mu": -0.004069513217559278,
  "gengamma ln_sigma": -0.1303492033272656,
  "gengamma q": -0.06523688000697643,
  "spline_odds_1 gamma0": 0.4264120212535577,
  "spline_odds_1 gamma1": 2.3878658500165053,
  "spline_odds_1 gamma2": 0.07001837235034644,
) ~ multinormal(cov: os_covariance_1) {
  label: "os: coefficients, for time in years (arm = chemo)"
  label.es: "os: coeficientes, con el tiempo en años (arm = chemo)"
  label.pt: "os: coeficientes, com o tempo em anos (arm = chemo)"
  source: os_data; dsa: false
}

table os_covariance_1 = "oncology_os.covariance.csv" by os_term = "term" {
  label: "os: covariance of the coefficients (arm = chemo)"
  label.es: "os: covarianza de los coeficientes (arm = chemo)"
  label.pt: "os: covariância dos coeficientes (arm = chemo)"
  source: os_data; decimal: "."; totals: none; where: arm == "chemo"
}

param os_coefficients_2 = by os_term (
  "exponential ln_rate": -0.8077713558866716,
  "weibull ln_shape": 0.4121658312913371,
  "weibull ln_scale": 0.7428759047103463,
  "gompertz shape": 0.4994351558132144,
  "gompertz ln_rate": -1.3456898579886714,
  "loglogistic ln_shape": 0.6570775631403437,
  "loglogistic ln_scale": 0.458272698179532,
  "lognormal meanlog": 0.4477657202692653,
  "lognormal ln_sdlog": -0.06037555637240836,
  "gamma ln_shape": 0.6216424179588085,
  "gamma ln_rate": -0.05094549254556388,
  "gengamma mu": 0.6594172708310274,
  "gengamma ln_sigma": -0.29095441559599505,
  "gengamma q": 0.6845056933941471,
  "spline_odds_1 gamma0": -1.5127597081555102,
  "spline_odds_1 gamma1": 1.4656922427919965,
  "spline_odds_1 gamma2": -0.06497354681707258,
) ~ multinormal(cov: os_covariance_2) {
  label: "os: coefficients, for time in years (arm = new)"
  label.es: "os: coeficientes, con el tiempo en años (arm = new)"
  label.pt: "os: coeficientes, com o tempo em anos (arm = new)"
  source: os_data; dsa: false
}

table os_covariance_2 = "oncology_os.covariance.csv" by os_term = "term" {
  label: "os: covariance of the coefficients (arm = new)"
  label.es: "os: covarianza de los coeficientes (arm = new)"
  label.pt: "os: covariância dos coeficientes (arm = new)"
  source: os_data; decimal: "."; totals: none; where: arm == "new"
}

source os_data "Made-up patients, drawn at random by make_oncology.py. oncology_patients.csv: 600 patients, 450 events. os_days is read in days, and the fits are in years. The event is os_event = 1. Each arm (column arm) is fitted by itself. Maximum-likelihood fits by modelspec 0.1.0; the file's SHA-256 begins e0974d993a1f."
