# Two chances that nobody observed, fitted to a survival curve. The posterior has two modes.
#
#   modelspec calibrate specs/relapse.mspec --seed 1 --draws 2000 -o specs/data/relapse_posterior.csv
#   modelspec psa specs/relapse.mspec

model "Relapse and death after treatment for cancer" {
  label.es: "Recaída y muerte tras el tratamiento de un cáncer"
  label.pt: "Recidiva e morte após o tratamento de um câncer"
  discount: 0%
  calibration: "data/relapse_posterior.csv"
  population: "People with no evidence of disease after treatment for a hypothetical cancer"
  population.es: "Personas sin evidencia de enfermedad tras el tratamiento de un cáncer hipotético"
  population.pt: "Pessoas sem evidência de doença após o tratamento de um câncer hipotético"
  source: darth2018
}

source darth2018 "The DARTH group's calibration course (SMDM 2018), after Alarid-Escudero F, MacLehose RF, Peralta Y, Kuntz KM, Enns EA. Med Decis Making 2018;38(7):810-821"

dim month { label: "Month"; label.es: "Mes"; label.pt: "Mês" }
table seen = "data/relapse_survival.csv" by month = "cycle" {
  label: "Survivors by month"; label.es: "Sobrevivientes por mes"; label.pt: "Sobreviventes por mês"
  source: darth2018
}

# These distributions are the priors. The course has uniform ones, and these are ours. So is the choice
# of a month for its cycle.
param p_relapse: probability ~ beta(4, 46) {
  label: "Monthly chance of metastasis"
  label.es: "Probabilidad mensual de metástasis"; label.pt: "Probabilidade mensal de metástase"
  assumed: true
}
param p_die: probability ~ beta(5, 45) {
  label: "Monthly chance of death with metastasis"
  label.es: "Probabilidad mensual de muerte con metástasis"
  label.pt: "Probabilidade mensal de morte com metástase"
  assumed: true
}

outcome months_free: count {
  label: "Months free of disease"
  label.es: "Meses sin enfermedad"; label.pt: "Meses sem doença"
}

markov cancer {
  label: "Course of the cancer"; label.es: "Evolución del cáncer"; label.pt: "Evolução do câncer"
  cycle: 1 month; horizon: 60 months; count: start; start: free
  state free "No evidence of disease" {
    label.es: "Sin evidencia de enfermedad"; label.pt: "Sem evidência de doença"
    months_free += 1 per cycle
    -> metastasis: p_relapse
    -> free: rest
  }
  state metastasis "Metastasis" {
    label.es: "Metástasis"; label.pt: "Metástase"
    -> dead: p_die
    -> metastasis: rest
  }
  state dead "Dead": death { label.es: "Muerte"; label.pt: "Morte" }
}

strategy usual "Usual care" {
  label.es: "Atención habitual"; label.pt: "Cuidado habitual"
  -> cancer
}

let surviving: probability = 1 - occupancy(cancer, "dead", at: month * 1 month)[strategy: "usual"] {
  label: "Share alive"; label.es: "Proporción con vida"; label.pt: "Proporção viva"
}

target alive = seen.alive ~ binomial(n: seen.n, p: surviving) {
  label: "People alive"; label.es: "Personas vivas"; label.pt: "Pessoas vivas"
  source: darth2018
}

# The time free of disease is a geometric series.
expect months_free == (1 - (1 - p_relapse)^60) / p_relapse +- 1e-9

card {
  question: "How long do people stay free of disease, given only how long they live?"
  question.es: "¿Cuánto tiempo pasan las personas sin enfermedad, si solo se sabe cuánto viven?"
  question.pt: "Por quanto tempo as pessoas ficam sem doença, sabendo apenas quanto vivem?"
  limitations: """
    - Survival is the same if the two chances change places, so the data cannot say which is the
      larger. The two answers differ more than twofold in the time free of disease.
    - The monthly counts follow one cohort, but are taken as independent, as in the source
      [@darth2018]. The intervals are therefore too narrow.
  """
  limitations.es: """
    - La supervivencia es la misma si se intercambian las dos probabilidades, así que los datos no
      dicen cuál es la mayor. El tiempo sin enfermedad de una respuesta es más del doble que el de la otra.
    - Los recuentos mensuales siguen a una sola cohorte, pero se tratan como independientes, igual que
      en la fuente [@darth2018]. Por eso los intervalos son demasiado estrechos.
  """
  limitations.pt: """
    - A sobrevida é a mesma se as duas probabilidades trocarem de lugar, então os dados não dizem qual
      é a maior. O tempo sem doença de uma resposta é mais que o dobro do da outra.
    - As contagens mensais seguem uma só coorte, mas são tratadas como independentes, como na fonte
      [@darth2018]. Por isso os intervalos são estreitos demais.
  """
}
