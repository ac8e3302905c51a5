# Is more research worth its cost? A decision tree, and three studies that could inform it.
#
#   modelspec evsi specs/critical_event.mspec --seed 1 --plots pictures

model "A treatment to prevent a critical event" {
  label.es: "Un tratamiento para prevenir un evento crítico"
  label.pt: "Um tratamento para prevenir um evento crítico"
  currency: USD
  discount: 0%
  population: "Hypothetical patients with 30 years to live, who are at risk of a critical event"
  population.es: "Pacientes hipotéticos con 30 años de vida por delante, en riesgo de un evento crítico"
  population.pt: "Pacientes hipotéticos com 30 anos de vida pela frente, em risco de um evento crítico"
  source: ades2004, convoi
}

source ades2004 "Ades AE, Lu G, Claxton K. Med Decis Making 2004;24(2):207-227"
source convoi "The ConVOI group's examples of the expected value of sample information, commit eb3073a"

param p_event: probability ~ beta(15, 85) {
  label: "Chance of the event with standard care"
  label.es: "Probabilidad del evento con la atención estándar"
  label.pt: "Probabilidade do evento com o cuidado padrão"
  source: ades2004
}
param log_or ~ normal(-1.5, sqrt(1 / 3)) {
  label: "Log odds ratio of the event with the new treatment"
  label.es: "Logaritmo de la razón de momios del evento con el nuevo tratamiento"
  label.pt: "Logaritmo da razão de chances do evento com o novo tratamento"
  source: ades2004
}
param p_side: probability ~ beta(3, 9) {
  label: "Chance of a side effect"
  label.es: "Probabilidad de un efecto adverso"; label.pt: "Probabilidade de um efeito adverso"
  source: ades2004
}
param logit_q ~ normal(0.6, sqrt(1 / 6)) {
  label: "Logit of the quality of life after the event"
  label.es: "Logit de la calidad de vida tras el evento"
  label.pt: "Logito da qualidade de vida após o evento"
  source: ades2004
}
param life: qaly = 30 {
  label: "QALYs with no event"; label.es: "AVAC sin el evento"; label.pt: "QALYs sem o evento"
  source: ades2004
}
param side_loss: qaly = 1 {
  label: "QALYs lost to a side effect"
  label.es: "AVAC perdidos por un efecto adverso"; label.pt: "QALYs perdidos por um efeito adverso"
  source: ades2004
}
param c_event: USD = 200_000 {
  label: "Cost of the event"; label.es: "Costo del evento"; label.pt: "Custo do evento"
  source: ades2004
}
param c_treatment: USD = 15_000 {
  label: "Cost of the new treatment"
  label.es: "Costo del nuevo tratamiento"; label.pt: "Custo do novo tratamento"
  source: ades2004
}
param c_side: USD = 100_000 {
  label: "Cost of a side effect"
  label.es: "Costo de un efecto adverso"; label.pt: "Custo de um efeito adverso"
  source: ades2004
}
param threshold: USD = 75_000 {
  label: "Threshold per QALY"; label.es: "Umbral por AVAC"; label.pt: "Limiar por QALY"
  source: ades2004
}

param c_setup: USD = 2_000_000 {
  label: "Fixed cost of the trial"; label.es: "Costo fijo del ensayo"; label.pt: "Custo fixo do ensaio"
  assumed: true
}
param c_participant: USD = 10_000 {
  label: "Cost of each person in the trial"
  label.es: "Costo por participante del ensayo"; label.pt: "Custo por participante do ensaio"
  assumed: true
}
param patients: count = 1_000 {
  label: "New patients a year"; label.es: "Pacientes nuevos por año"; label.pt: "Pacientes novos por ano"
  assumed: true
}

let p_treated: probability = inv_logit(logit(p_event) + log_or) {
  label: "Chance of the event with the new treatment"
  label.es: "Probabilidad del evento con el nuevo tratamiento"
  label.pt: "Probabilidade do evento com o novo tratamento"
}

outcome cost: USD { label: "Cost"; label.es: "Costo"; label.pt: "Custo" }
outcome qalys: qaly { label: "QALYs"; label.es: "AVAC"; label.pt: "QALYs" }

# On average the event comes halfway through the rest of life.
tree course(p) {
  label: "The rest of life"; label.es: "El resto de la vida"; label.pt: "O resto da vida"
  event "Critical event": p {
    label.es: "Evento crítico"; label.pt: "Evento crítico"
    cost += c_event
    qalys += life * (1 + inv_logit(logit_q)) / 2
  }
  no_event "No event": rest {
    label.es: "Sin evento"; label.pt: "Sem evento"
    qalys += life
  }
}

strategy standard "Standard care" {
  label.es: "Atención estándar"; label.pt: "Cuidado padrão"
  -> course(p_event)
}
strategy new "New treatment" {
  label.es: "Nuevo tratamiento"; label.pt: "Novo tratamento"
  cost += c_treatment
  side_effect "Side effect": p_side {
    label.es: "Efecto adverso"; label.pt: "Efeito adverso"
    cost += c_side
    qalys += -side_loss
    -> course(p_treated)
  }
  no_side_effect "No side effect": rest {
    label.es: "Sin efecto adverso"; label.pt: "Sem efeito adverso"
    -> course(p_treated)
  }
}

decision { cost: cost; effect: qalys; threshold: threshold }

study side(n) {
  label: "Survey of side effects"
  label.es: "Estudio de los efectos adversos"; label.pt: "Estudo dos efeitos adversos"
  source: ades2004
  sizes: 10, 25, 60, 100, 200, 500, 1_000
  affected ~ binomial(n: n, p: p_side)
}

# One person's logit has a variance of 2.
study utility(n) {
  label: "Survey of quality of life"
  label.es: "Estudio de la calidad de vida"; label.pt: "Estudo da qualidade de vida"
  source: ades2004
  sizes: 10, 25, 60, 100, 200, 500, 1_000
  mean_logit ~ normal(mean: logit_q, sd: sqrt(2 / n))
}

# There are n people in each arm.
study trial(n) {
  label: "Randomised trial"; label.es: "Ensayo aleatorizado"; label.pt: "Ensaio randomizado"
  source: ades2004
  sizes: 10, 25, 60, 100, 200, 500, 1_000
  control ~ binomial(n: n, p: p_event)
  treated ~ binomial(n: n, p: p_treated)
  cost: c_setup + c_participant * 2 * n
  population: patients * annuity(10, rate: 3.5%)
}

# By hand, at the parameters' means. The chance of the event with the new treatment is 0.0378841.
expect cost == by strategy ("standard": 30_000, "new": 47_576.8) +- 0.05
expect qalys == by strategy ("standard": 29.20273, "new": 29.54864) +- 0.00001

card {
  question: "Should the new treatment be adopted, and is more research worth its cost?"
  question.es: "¿Debe adoptarse el nuevo tratamiento, y compensa su costo investigar más?"
  question.pt: "O novo tratamento deve ser adotado, e mais pesquisa compensa seu custo?"
  introduction: """
    A new treatment makes a critical event less likely, but has a costly side effect. This
    hypothetical example [@ades2004] is a common test of methods for the value of a study.
  """
  introduction.es: """
    Un nuevo tratamiento hace menos probable un evento crítico, pero tiene un efecto adverso costoso.
    Este ejemplo hipotético [@ades2004] se usa a menudo para probar métodos de valoración de estudios.
  """
  introduction.pt: """
    Um novo tratamento torna menos provável um evento crítico, mas tem um efeito adverso caro. Este
    exemplo hipotético [@ades2004] é muito usado para testar métodos de valoração de estudos.
  """
  limitations: """
    - The inputs are as the ConVOI group quotes them [@convoi]. The article's own results were not at hand.
    - The trial's costs and the number of patients are assumed. Its results are taken to arrive at once,
      and to serve ten years of patients, discounted at 3.5%.
  """
  limitations.es: """
    - Los parámetros son los que cita el grupo ConVOI [@convoi]. No se dispuso de los resultados del artículo.
    - Los costos del ensayo y el número de pacientes son supuestos. Se asume que sus resultados llegan
      de inmediato y sirven a los pacientes de diez años, con una tasa de descuento del 3,5 %.
  """
  limitations.pt: """
    - Os parâmetros são os citados pelo grupo ConVOI [@convoi]. Os resultados do artigo não estavam disponíveis.
    - Os custos do ensaio e o número de pacientes são pressupostos. Admite-se que seus resultados chegam
      de imediato e servem aos pacientes de dez anos, com taxa de desconto de 3,5%.
  """
}
