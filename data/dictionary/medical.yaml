# Lifelong medical cover: the basis, the indices, the index SCR and the standard formula.
medical_technical_basis:
  about: The technical basis of lifelong medical cover, at single ages
  keys: [age]
  columns: &basis
    age: integer | Age last birthday
    cost: money | Expected claims of one policy in a year, at today's prices
    death_rate: rate | Chance of death within the year; 1 at the last age
    lapse_rate: rate | Chance of lapse within the year, apart from deaths
    relative_premium: number | Price at this age, from medical.premium_by_age; 1 at every age for level premiums

medical_index_growth:
  about: Yearly growth of the two medical indices, in the years used for calibration
  keys: [year]
  columns:
    year: integer | The year, compared with the one before
    company: rate | Growth of the company's index
    market: rate | Growth of the market's index

medical_index_fit:
  about: The index model's parameters, as estimated from the series
  keys: [parameter]
  columns:
    parameter: text | delta_c, sigma_c, delta_m, sigma_m or rho
    estimate: rate | The estimate
    std_error: rate? | Its standard error; empty for a correlation that a steady index leaves undefined
    lower: rate | Lower end of its 95% interval
    upper: rate | Upper end of its 95% interval
    years: integer | Yearly rates of growth used

medical_index_tests:
  about: Tests of the index model's assumptions on each series
  keys: [series, test]
  columns:
    series: text | company or market
    test: text | independence (Ljung-Box at lag 1), normality (Shapiro-Wilk) or constant_drift (t test of a linear trend)
    statistic: number | The autocorrelation, W, or the yearly change in growth
    p_value: number | The test's p-value
    rejected: boolean | Whether the assumption is rejected at 5%

medical_index_model:
  about: The index model in use; one row
  columns:
    delta_c: rate | Drift of the company's index
    sigma_c: rate | Volatility of the company's index
    delta_m: rate | Drift of the market's index
    sigma_m: rate | Volatility of the market's index
    rho: number | Their correlation
    stated: text | The parameters that the study states, separated by spaces; the others are estimated
    form: text | additive or geometric
    floor: number | Lowest level of the market's index
    factor: number | Multiple of the market index's growth by which premiums rise
    margin: rate | Most by which their rise may exceed that growth
    may_fall: boolean | Whether premiums fall with the index
    technical_rate: rate | Interest rate of the level premiums

medical_scr:
  about: Capital for the mismatch of medical indices, for one new policy at its level premium
  keys: [entry_age, option]
  columns: &new_policy
    entry_age: integer | Age at issue
    option: integer | 1 if best estimates hold only the inflation seen so far, 2 if also all that is expected
    premium: money | Level yearly premium, or the first year's where premiums follow age
    be0: money | Best estimate at issue
    be1: money | Mean of the best estimate a year later, for a policy then in force
    be1_over_premium: number | That mean over the premium
    scr: money | The 99.5% quantile of the year's loss; negative if even that is a gain
    floor_chance: rate | Chance that the market's index reaches its floor in the years that the option projects

medical_scr_grid:
  about: The same figures under nine market scenarios and each correlation
  keys: [entry_age, option, rho, scenario]
  columns:
    scenario: integer | 1 to 9; the volatility changes first, then the drift
    delta_m: rate | Drift of the market's index
    sigma_m: rate | Volatility of the market's index
    rho: number | Correlation with the company's index
    <<: *new_policy

medical_scr_portfolio:
  about: Capital for the mismatch of medical indices, for the policies in force at their current premiums
  keys: [option]
  columns:
    option: integer | As in medical_scr
    premium: money | Yearly premiums
    be0: money | Best estimate today, without expenses
    be1: money | Mean of the best estimate in a year, were every policy still in force
    be1_over_premium: number? | That mean over the premiums; empty if there are none
    scr: money | Sum of the policies' SCRs, and at least zero; the own view adopts option 2's
    scr_pooled: money | The 99.5% quantile of the summed loss, and at least zero
    scr_pooled_with_exits: money | The same, with the reserves of the year's expected deaths and lapses released

medical_standard_portfolio:
  about: The standard formula for the medical policies in force, alone; one row. A negative loss is a gain
  columns: &standard
    best_estimate: money | Best estimate, with expected inflation, indexing and expenses
    medical_up: money | Loss when medical payments and their inflation rise
    medical_down: money | Loss when they fall
    mortality: money | Loss from higher mortality
    longevity: money | Loss from lower mortality
    expense: money | Loss from higher expenses
    lapse_up: money | Loss from more lapses
    lapse_down: money | Loss from fewer lapses
    lapse_mass: money | Loss from a mass lapse
    slt_health: money | The SLT health charge that these give together

medical_standard_by_age:
  about: The standard formula for one new policy at its level premium. A negative loss is a gain
  keys: [entry_age]
  columns:
    entry_age: integer | Age at issue
    <<: *standard

medical_outlook:
  about: Expected medical prices and premiums in the best estimate, from 1 today
  keys: [year]
  columns:
    year: integer | Years from the valuation date
    cost_index: number | Expected level of the company's index
    premium_index: number | Expected premium after indexing

medical_terms:
  about: Expenses of the medical policies, and the response of their premiums to a shock; one row
  columns:
    expense_per_policy: money | Yearly expenses of each policy, at today's prices
    expense_share: rate | Expenses as a share of premiums
    expense_inflation: rate | Yearly growth of the expenses of each policy
    pass_through: number | Points that premium growth gains from each point of a shock to medical inflation

medical_book:
  about: The medical policies in force, in groups of one age with nearly the same cover and premium
  private: true
  columns:
    age: integer | Age last birthday
    new: boolean | Whether the policies started in the last twelve months
    policies: number | Number of policies
    cover: number | Sum of their cost factors
    premium: money | Sum of their yearly premiums

medical_book_basis:
  about: The technical basis, kept with medical_book so that stresses can revalue it
  private: true
  keys: [age]
  columns: *basis
