# Premium indexing of lifelong medical cover.
indexing:
  about: Level premium and fair α at the study's entry ages. Claims fall at the start of the year
  keys: [entry_age]
  columns: &fair
    entry_age: integer | Age at issue
    premium: money | Level yearly premium at issue
    apv_at_alpha_0: money | Present value of the insurer's reserve increases if premiums only follow inflation
    alpha: number? | The α at which that value is zero; empty where no α, or every α, makes it so

indexing_all_ages:
  about: The same figures at every age of the basis
  keys: [entry_age]
  columns: *fair

indexing_portfolio:
  about: The fair α of a portfolio of entrants, and the assumptions of the indexing tables; one row
  columns:
    apv_at_alpha_0: money | As in indexing, for the mean entrant
    alpha: number? | The one α that is fair to the entrants as a whole
    entrants: text | Where their ages come from - study, policies or default
    technical_rate: rate | Interest rate of premiums and reserves
    lowest_inflation: rate | Lowest yearly rate of the inflation path
    highest_inflation: rate | Its highest
    reserve_increase: rate | Yearly increase of the reserve under the fixed_reserve rule

indexing_entrants:
  about: Ages of the portfolio of entrants
  keys: [entry_age]
  columns:
    entry_age: integer | Age at issue
    share: rate | Share of the entrants

indexing_apv:
  about: Present value of the insurer's reserve increases under the (1 + α) rule, as α varies
  keys: [entrant, alpha]
  columns:
    entrant: text | An entry age, or portfolio for the mean entrant
    alpha: number | α
    apv: money | The present value

indexing_reserves:
  about: A contract year by year, under each way of sharing inflation
  keys: [entry_age, rule, year]
  columns:
    entry_age: integer | Age at issue
    rule: text | no_inflation, premium_only, fixed_reserve, or proportional for the (1 + α) rule
    alpha: number? | The proportional rule's α
    year: integer | Years since issue
    premium: money | Premium due now, after indexing
    cost: money | Claims of the coming year, after inflation
    retrospective: money | Reserve before indexing, from last year's reserve, premium and claims
    prospective: money | Reserve before indexing, from future claims and premiums
    reserve: money | Reserve after indexing
    inflation: rate? | Medical inflation of the past year; the rates are empty at issue
    premium_increase: rate? | Increase of the premium
    reserve_increase: rate? | Increase of the reserve; empty where there is no reserve to increase
    reserve_weight: rate? | Reserve over the value of future claims, which weights the two increases to give inflation
