# Years and production lost to early deaths, from a table or from a register of single deaths.
#
#   modelspec eval specs/cabo_verde.mspec
#   modelspec eval specs/cabo_verde.mspec --data deaths=my_register.xlsx

model "Productivity lost to premature death in Cabo Verde" {
  currency: USD 2017
  discount: discount_rate
  perspective: "Society"
  population: "People who died in Cabo Verde from 2016 to 2020"
  source: fernandes
}

source fernandes "Fernandes NM, Silva JSGS, Varela DV, Lopes ED, Soares JJX. The economic impact of premature mortality in Cabo Verde: 2016-2020. Preprint"

# A register's exact ages fall into five-year bands, with infants in a band of their own.
dim age: bands { label: "Age"; width: 5; split_at: 1; open_end: 100 }
dim sex { label: "Sex" }
dim cause { label: "Cause" }
dim year { label: "Year" }
dim municipality { label: "Municipality" }

# An optional dimension that a file lacks has the one label "all". A file with no column `deaths`
# is a register, and each of its rows is one death.
table deaths = "data/cabo_verde_deaths.csv" by sex, age, cause, year, municipality {
  label: "Deaths"
  note: "The bundled table is the paper's cost in each band over its mean cost per death."
  across: sex
  values: deaths
  optional: cause, year, municipality, deaths
  source: fernandes
}

param life_limit: years = 74 { label: "Age limit"; about: "Life expectancy at birth in 2019"; source: fernandes }
param working_from: years = 15 { label: "First working age"; source: fernandes }
param retirement: years = 65 { label: "Age of retirement"; source: fernandes }
param gdp_escudos: CVE = 321_945 { label: "GDP per head in escudos"; source: fernandes }
param exchange: CVE/USD = 93.39 {
  label: "Escudos to the dollar"
  about: "Inferred from the paper's tables. Its text implies 93.93"
  assumed: true
}
param discount_rate = 4.5% { label: "Discount rate"; source: fernandes; range: 3%, 6% }
param extra_delay: years = 0.5 {
  label: "Extra years of discounting"; about: "Inferred from the paper's tables"; assumed: true
}
param yearly_stream = false {
  label: "Income is discounted year by year"
  about: "1 for yes; 0 discounts all the lost years as one sum at their end, as the paper's tables do"
  assumed: true
  range: 0, 1
}

let gdp: USD = convert(gdp_escudos, exchange) { label: "GDP per head" }
let working = age.mid >= working_from and age.mid < retirement { label: "Of working age" }
let working_years = working * potential_years_lost(age.mid, to: retirement) {
  label: "Working years lost by one death"
}
let cost_of_death: USD = (
  if yearly_stream then gdp * annuity(working_years)
  else human_capital_sum(working_years, income: gdp, after: working_years + extra_delay)
) { label: "Cost of one death" }

let recorded: count = deaths.deaths { label: "Recorded deaths" }
# The paper leaves out deaths in the first year of life.
let counted = recorded * (age.mid >= 1 and age.mid < life_limit) { label: "Premature deaths" }
let workers = recorded * working { label: "Deaths of working age" }
let lost_life = counted * potential_years_lost(age.mid, to: life_limit) { label: "Life years lost" }
let lost_work = workers * working_years { label: "Working years lost" }
let lost_income: USD = workers * cost_of_death { label: "Productivity lost" }

fn share(x, along) = 100 * sum(x, keep: along) / sum(x)

indicator cpl: USD = sum(lost_income) {
  label: "Cost of productivity lost"
  about: "The working years lost, valued at GDP per head and discounted."
  group: "In all"
}
indicator cpl_per_death: USD = cpl / sum(workers) { label: "Cost per death of working age"; group: "In all" }
indicator yppll_total = sum(lost_work) { label: "Years of productive life lost"; group: "In all" }
indicator ypll_total = sum(lost_life) {
  label: "Years of potential life lost"
  about: "The years from each death in the table to the age limit."
  group: "In all"
}

indicator ypll = sum(lost_life, keep: sex) { label: "Life years lost"; group: "By sex" }
indicator ypll_per_death = ypll / sum(counted, keep: sex) { label: "Life years per death"; group: "By sex" }
indicator yppll = sum(lost_work, keep: sex) { label: "Working years lost"; group: "By sex" }
indicator yppll_per_death = yppll / sum(workers, keep: sex) { label: "Working years per death"; group: "By sex" }
indicator cpl_by_sex: USD = sum(lost_income, keep: sex) { label: "Cost"; group: "By sex" }
indicator cpl_share_by_sex = share(lost_income, sex) { label: "Share of the cost"; unit: "%"; group: "By sex" }
indicator cpl_per_death_by_sex: USD = cpl_by_sex / sum(workers, keep: sex) { label: "Cost per death"; group: "By sex" }

indicator cpl_by_age: USD = sum(lost_income, keep: age) { label: "Cost"; group: "By age" }
indicator cpl_share_by_age = share(lost_income, age) { label: "Share of the cost"; unit: "%"; group: "By age" }
indicator cpl_per_death_by_age: USD = cpl_by_age / sum(workers, keep: age) { label: "Cost per death"; group: "By age" }

indicator ypll_by_cause = sum(lost_life, keep: cause) { label: "Life years lost"; group: "By cause" }
indicator cpl_by_cause: USD = sum(lost_income, keep: cause) { label: "Cost"; group: "By cause" }
indicator ypll_by_year = sum(lost_life, keep: year) { label: "Life years lost"; group: "By year" }
indicator cpl_by_year: USD = sum(lost_income, keep: year) { label: "Cost"; group: "By year" }
indicator ypll_by_municipality = sum(lost_life, keep: municipality) { label: "Life years lost"; group: "By municipality" }
indicator cpl_by_municipality: USD = sum(lost_income, keep: municipality) { label: "Cost"; group: "By municipality" }

scenario low_rate "Discounted at 3%" { discount_rate = 3% }
scenario high_rate "Discounted at 6%" { discount_rate = 6% }
scenario as_described "The method as the paper describes it" {
  exchange = 321_945 / 3_427.49; extra_delay = 0
}
scenario annuity "The stated GDP, paid each year" { exchange = 321_945 / 3_427.49; yearly_stream = true }

expect yppll == by sex ("male": 58_402.5, "female": 22_562.5) { source: fernandes }
expect cpl == 98_659_153.23 +- 0.005 { source: fernandes }
expect cpl_per_death == 21_290.28 +- 0.005 { source: fernandes }
expect cpl == 134_724_671.62 +- 0.005 { scenario: low_rate; source: fernandes }
expect cpl == 74_517_897.02 +- 0.005 { scenario: high_rate; source: fernandes }

card {
  summary: """
    Deaths of working age cost {yppll_total} working years, whose production was worth {cpl}, or
    {cpl_per_death} for each death.
  """
  introduction: """
    This model rebuilds a study of what five years of early deaths cost the economy of Cabo Verde
    [@fernandes].
  """
  description: """
    Each death falls in the middle of its five-year age band. From age {working_from} it loses the
    working years to age {retirement}, and each is worth GDP per head.
  """
  limitations: """
    **The paper's numbers depart from its text.** The base case follows its numbers, and the scenario
    `as_described` its text. Both departures were inferred from its tables.

    - They need 93.39 escudos to the dollar, where the stated GDP of 3,427.49 USD implies 93.93.
    - They discount all of a death's lost income as one sum, half a year after the working life ends.
      Discounting it year by year (the scenario `annuity`) gives about three quarters more.

    The paper prints no deaths by five-year band. The bundled table is recovered from its costs, and so
    has only ages 15 to 64, with no causes, years or municipalities. Its years of potential life lost
    therefore fall short of the paper's 145,544. A full table or a register gives them all.
  """
}
