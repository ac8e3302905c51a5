# Years and production lost to early deaths, from a table pasted straight out of a paper.
#
#   modelspec eval specs/tanzania.mspec --scenario as_described
#   modelspec eval specs/tanzania.mspec --data deaths=my_table.xlsx

model "Years of life and productivity lost to six diseases in Tanzania" {
  currency: USD
  discount: discount_rate
  perspective: "Society"
  population: "People who died of six priority diseases in 39 public hospitals, 2006 to 2015"
  source: rumisha2020
}

source rumisha2020 "Rumisha SF, George J, Bwana VM, Mboera LEG. Years of potential life lost and productivity costs due to premature mortality from six priority diseases in Tanzania, 2006-2015. PLoS ONE 2020;15(6):e0234300" {
  doi: "10.1371/journal.pone.0234300"
}

dim age: bands { label: "Age"; open_end: 85; width: 5 }
dim cause { label: "Cause" }
dim stratum { label: "Stratum" }

# The causes run across the header. The row and the column of totals are checked, and left out.
# A file may also be long, may have a column `stratum`, and may have one row for each death.
table deaths = "data/tanzania_deaths.csv" by age = "Age (years)", cause, stratum {
  label: "Deaths by age and cause"
  across: cause
  values: deaths
  optional: stratum, deaths
  source: rumisha2020
}

param life_expectancy: years = 61.8 { label: "Life expectancy at birth"; source: rumisha2020 }
param retirement: years = 60 { label: "Age of retirement"; source: rumisha2020 }
param gdp: USD = 1_010.109 {
  label: "GDP per head"
  about: "Fitted to the paper's total at 9%. The paper states 968.79"
  assumed: true
}
param discount_rate = 9% { label: "Discount rate"; source: rumisha2020; range: 6%, 12% }
param negative_years = true {
  label: "Deaths past the limit count as negative years"
  about: "1 for yes, 0 for no. Inferred from the paper's tables"
  assumed: true
  range: 0, 1
}
param yearly_stream = false {
  label: "Income is discounted year by year"
  about: "1 for yes; 0 discounts all the lost years as one sum at their end, as the paper's tables do"
  assumed: true
  range: 0, 1
}
param weight: ratio = repeat(1, over: stratum) {
  label: "Sampling weight"
  about: "How many deaths in the country each recorded death stands for"
  user: true
}

let recorded: count = deaths.deaths { label: "Recorded deaths" }
let weighted = sum(weight * recorded, over: stratum) { label: "Weighted deaths" }
# The paper's midpoints are 2, 7, 12 and so on.
let age_at_death = age.mid - 0.5 { label: "Age at death" }
let working = age.lower >= 15 and age.lower < 65 { label: "Of working age" }
let working_years = (
  working * potential_years_lost(age_at_death, to: retirement, negative: negative_years)
) { label: "Working years lost by one death" }
let cost_of_death: USD = (
  if yearly_stream then gdp * annuity(max(working_years, 0))
  else human_capital_sum(working_years, income: gdp)
) { label: "Cost of one death" }

indicator ypll_total = sum(ypll) { label: "Years of potential life lost"; group: "All causes" }
indicator yppll_total = sum(yppll) { label: "Years of productive life lost"; group: "All causes" }
indicator cpl_total: USD = sum(cpl) { label: "Cost of productivity lost"; group: "All causes" }
indicator cpl_total_per_death: USD = cpl_total / sum(weighted * working) {
  label: "Cost per death of working age"; group: "All causes"
}

indicator ypll = sum(
  weighted * potential_years_lost(age_at_death, to: life_expectancy, negative: negative_years),
  over: age
) {
  label: "Life years lost"
  about: "The years from each death to the life expectancy at birth."
  group: "By cause"
}
indicator ypll_share = 100 * ypll / ypll_total { label: "Share of life years"; unit: "%"; group: "By cause" }
indicator ypll_per_death = ypll / sum(weighted, over: age) { label: "Life years per death"; group: "By cause" }
indicator yppll = sum(weighted * working_years, over: age) {
  label: "Working years lost"
  about: "The years from each death at 15 to 64 to the age of retirement."
  group: "By cause"
}
indicator yppll_share = 100 * yppll / yppll_total { label: "Share of working years"; unit: "%"; group: "By cause" }
indicator yppll_per_death = yppll / sum(weighted * working, over: age) {
  label: "Working years per death"; about: "Among deaths of working age."; group: "By cause"
}
indicator cpl: USD = sum(weighted * cost_of_death, over: age) {
  label: "Cost"; about: "The working years lost, valued at GDP per head and discounted."; group: "By cause"
}
indicator cpl_share = 100 * cpl / cpl_total { label: "Share of the cost"; unit: "%"; group: "By cause" }
indicator cpl_per_death: USD = cpl / sum(weighted * working, over: age) {
  label: "Cost per death"; about: "Among deaths of working age."; group: "By cause"
}

scenario low_rate "Discounted at 6%" { discount_rate = 6% }
scenario high_rate "Discounted at 12%" { discount_rate = 12% }
scenario as_described "The method as the paper describes it" { negative_years = false; gdp = 968.79 }
scenario annuity "As described, with income paid each year" {
  negative_years = false; gdp = 968.79; yearly_stream = true
}

expect ypll_total == 2_850_928 +- 0.5 { source: rumisha2020 }
expect yppll_total == 1_207_499 +- 0.5 { source: rumisha2020 }
expect cpl_total == 148_430_009 +- 2 { source: rumisha2020 }
expect cpl_total == 274_828_594 +- 2 { scenario: low_rate; source: rumisha2020 }
expect cpl_total == 86_062_638 +- 2 { scenario: high_rate; source: rumisha2020 }

card {
  summary: """
    These deaths cost {ypll_total} years of potential life and {yppll_total} working years, whose
    production was worth {cpl_total}.
  """
  introduction: """
    Counts of deaths hide how young the dead were. This model rebuilds a study that weighed deaths in
    Tanzanian hospitals by the years, and the production, that they took [@rumisha2020].
  """
  description: """
    Each death falls at the midpoint of its age band. It loses the years to age {life_expectancy} and,
    at ages 15 to 64, the working years to age {retirement}. Each working year is worth GDP per head.
  """
  limitations: """
    **The paper's numbers depart from its text in two ways.** The base case follows its numbers, and
    the scenario `as_described` its text.

    - Deaths past an age limit count as **negative** years, which lowers every total.
    - GDP per head must be 1,010.109 USD, and not the stated 968.79. That value was fitted to the
      total at 9%; the other two totals and the split by cause then follow.

    The paper also discounts all of a death's lost income as one sum, at the end of the working life.
    Discounting it year by year (the scenario `annuity`) more than triples the cost.

    The paper scales its results to the nation with sampling weights that it does not print. Unless
    weights are given, the results here are for the 39 hospitals alone.
  """
}
