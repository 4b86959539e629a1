exposure:
  about: Days of cover in the individual base, in claim or not. Years before its first complete one are understated.
  keys: [age, year]
  columns:
    age: integer | Age last birthday
    year: integer | Calendar year
    days: integer | Days of cover; a year of exposure is 365.25

exposure_by_cover:
  about: The same days, by segment, sex and the covers that the contracts hold
  private: true
  keys: [segment, sex, disability, death, age, year]
  columns:
    segment: &segment text | Segment, or (none)
    sex: &sex text | Sex, or * where it is not known
    disability: boolean | Whether they have a disability benefit, or state no benefit at all
    death: boolean | Whether they have a death benefit, or state no benefit at all
    age: integer | Age last birthday
    year: integer | Calendar year
    days: integer | Days of cover

exits:
  about: Contracts of the individual base that have ended
  private: true
  keys: [segment, sex, age, year, reason]
  columns:
    segment: *segment
    sex: *sex
    age: integer | Age last birthday on the last day of cover
    year: integer | Calendar year of that day
    reason: text | died, lapsed, matured or other
    contracts: integer | Number of contracts
    first_day: integer | Day of the year of the first of these exits

exposure_by_policy_year:
  about: The same days of cover, by policy year
  private: true
  keys: [segment, sex, disability, death, age_in_year, policy_year, year]
  columns:
    segment: *segment
    sex: *sex
    disability: &disability boolean | As in exposure_by_cover
    death: &death boolean | As in exposure_by_cover
    age_in_year: &age_in_year integer | The calendar year less the year of birth
    policy_year: &policy_year integer | Year since the contract's start, from 1
    year: &year integer | Calendar year
    days: integer | Days of cover

exits_by_policy_year:
  about: Deaths and lapses of the individual base, by policy year
  private: true
  keys: [segment, sex, age_in_year, policy_year, year, reason]
  columns:
    segment: *segment
    sex: *sex
    age_in_year: *age_in_year
    policy_year: *policy_year
    year: *year
    reason: text | died or lapsed
    contracts: number | Number of contracts
    by_this_season: number | Those that ended by the month and day of the valuation date

claims_linked:
  about: How many of the claims that incidence counts name a contract of the individual base
  private: true
  keys: [year]
  columns:
    year: integer | Year of onset
    claims: integer | Claims
    linked: integer | Those whose contract is found, and had begun
    soon_after: integer | Those of them that began within six months of the end of the contract's last claim

claims_by_policy_year:
  about: The linked claims, by their contract's labels and policy year
  private: true
  keys: [kind, segment, sex, disability, death, age_in_year, policy_year, year]
  columns:
    kind: text | onsets, deaths in claim, days in claim, or the recent days of active cover whose onsets are left out
    segment: *segment
    sex: *sex
    disability: *disability
    death: *death
    age_in_year: *age_in_year
    policy_year: *policy_year
    year: *year
    amount: integer | Their number

claim_degrees:
  about: The linked claims, by their benefit over that insured
  private: true
  keys: [segment, year, years_ago, degree]
  columns:
    segment: *segment
    year: integer | Year of onset
    years_ago: number | Years from onset to the valuation date, or to the contract's exit, to the nearest quarter
    degree: number | The claim's first benefit over its contract's, to the nearest per cent
    claims: integer | Claims
    weight: number | The sum of their insured benefits times their days paid
    squares: number | The sum of the squares of those

former_claimants:
  about: Claims that ended by recovery, and whose cover would still run
  private: true
  keys: [days_since, age]
  columns:
    days_since: integer | Days since the recovery, to the nearest month
    age: integer | Age in the year of the valuation
    claims: integer | Claims that name a contract
    in_base: integer | Those whose contract is in the individual base

insured_benefits:
  about: Disability benefits of the contracts in force
  private: true
  keys: [segment, sex, age]
  columns:
    segment: *segment
    sex: *sex
    age: integer | Age last birthday
    contracts: number | Contracts that state a disability benefit
    benefits: money | The sum of their yearly benefits

claim_days:
  about: Days spent in a disability claim
  private: true
  keys: [since, segment, sex, age, year]
  columns:
    segment: *segment
    sex: *sex
    since: text | start_date, where they count from each claim's onset, or entry_date
    age: integer | Age last birthday
    year: integer | Calendar year
    days: integer | Days in claim

claim_years:
  about: The years for which the claims base, seen alone, is complete. There are none if the last is before the first.
  private: true
  columns:
    first_year: integer | First complete year
    last_year: integer | Last year
    reason: text | Why it begins then
    opened: integer? | Year from which the base records ends, if it holds claims that were open before then

observed_years:
  about: The years for which each base is taken as complete
  keys: [input]
  columns:
    input: text | claims, classes or individuals
    first_year: integer | First complete year
    last_year: integer | Last year; that of the valuation counts up to the valuation date
    reason: text | Why it begins then

incidence:
  about: Incidence in the years that set its level, with ages merged until each group expects five claims
  keys: [first_age]
  columns:
    first_age: integer | First age of the group
    last_age: integer | Last age of the group
    claims: integer | Claims that outlasted their deferred period
    exposure: number | Years of cover out of claim, less the share whose claims a deferred period still hides
    actuarial: rate | Claims over exposure plus half the claims
    actuarial_std_error: rate | Its binomial standard error
    hoem: rate | Claims over exposure
    hoem_std_error: rate | Its Poisson standard error
    graduated: rate | The valuation's force, averaged over the group's exposure

mortality:
  about: Deaths observed, beside those that the valuation's mortality expects; no row where the bases record no death
  keys: [lives, first_age]
  columns:
    lives: text | active (out of claim) or disabled (in claim)
    first_age: integer | First age of the class
    last_age: integer | Last age of the class
    deaths: integer | Deaths observed
    exposure: number | Years at risk
    expected: number | Deaths expected under mortality_basis, with any selection
    source: text | Where mortality_basis comes from for these lives

continuance:
  about: Kaplan-Meier estimate of the share of claims still open, on each day with an exit
  keys: [band, day]
  columns:
    band: text | Band of age at onset, or all
    day: integer | Day of claim; the day of onset is 1
    at_risk: integer | Claims observed on that day
    exits: integer | Those that ended with it by recovery, death or transfer
    survival: rate | Share still open after that day
    std_error: rate | Greenwood's standard error
    borrowed: boolean | Whether the band's risk set emptied on that day, so that the counts are a wider band's

continuance_by_cause:
  about: Each cause's own continuance curve, with the other causes as censoring
  keys: [cause, band, day]
  columns:
    cause: text | recovered, died or transferred
    band: text | Band of age at onset, or all
    day: integer | Day of claim
    at_risk: integer | Claims observed on that day
    exits: integer | Those that ended with it by this cause
    survival: rate | Share still open if this were the only cause
    std_error: rate | Greenwood's standard error
    share: rate | Share of claims that have ended by this cause, with all causes at work (Aalen-Johansen)

band_rates:
  about: The level of each rate for which a shock is calibrated
  keys: [risk, step, claim_year, band]
  columns:
    risk: &risk text | incidence or recovery
    step: &step text | The rate's period, month or year; recovery is given on both
    claim_year: &claim_year integer? | Year of claim, for recovery
    band: &band text | Band of age at onset after merging, or all
    first_age: integer | First age of the band
    last_age: integer | Last age of the band
    events: &events integer | Claims, or recoveries
    exposure: &exposure number | Years at risk
    rate: &rate rate | Incidence, or the non-recovery rate p
    std_error: &std_error rate | Its estimation error

rate_history:
  about: The same rates in each whole calendar year that has exposure
  keys: [risk, step, claim_year, band, year]
  columns:
    risk: *risk
    step: *step
    claim_year: *claim_year
    band: *band
    year: integer | Calendar year
    events: *events
    exposure: *exposure
    rate: *rate
    std_error: *std_error

process_error:
  about: Each model's fit to each history, and the specific shock; the figures are empty where it cannot be fitted
  keys: [risk, step, claim_year, band, model]
  columns:
    risk: *risk
    step: *step
    claim_year: *claim_year
    band: *band
    model: &model text | ar1 or lognormal
    shocked: &shocked text | The rate that is modelled and shocked - incidence, non_recovery (p) or recovery (1 - p)
    years: integer | Years with a rate
    rate: rate | Its level
    intercept: number? | The parameter a
    slope: number? | The parameter b of AR(1)
    volatility: number? | The parameter s
    forecast: rate? | Next year's rate
    cv: rate? | The forecast's coefficient of variation
    trend: rate? | The forecast over the last year's rate, less 1
    sigma_estimation: rate | Standard error of the level
    sigma_process: rate? | cv times the level
    sigma_global: rate? | Root of the sum of their squares
    specific: rate? | The specific shock with the normal quantile
    specific_student: rate? | The same with Student's prediction interval
    specific_year_before: rate? | The specific shock from the history without its last year
    stable: boolean? | Whether the last year moved it by at most 5 points
    ljung_box_p: rate? | P-value that the residuals are uncorrelated at one year
    shapiro_p: rate? | P-value that they are normal
    failure: text? | Why the model cannot be fitted

backtest:
  about: Each of the last ten years against the forecast made from the years before it
  keys: [risk, step, claim_year, band, model, year]
  columns:
    risk: *risk
    step: *step
    claim_year: *claim_year
    band: *band
    model: *model
    year: integer | Calendar year forecast
    forecast: rate | Forecast of the rate that is shocked
    observed: rate | That rate as observed
    bound: rate | Its adverse bound at the study's confidence, by the normal quantile
    passed: boolean | Whether the rate went beyond the bound
    bound_student: rate | The bound by Student's prediction interval
    passed_student: boolean | Whether the rate went beyond that one

credibility:
  about: The weight of each band's experience, by each method
  keys: [risk, step, claim_year, band]
  columns:
    risk: *risk
    step: *step
    claim_year: *claim_year
    band: *band
    years: integer | Years of history
    events: *events
    exposure: *exposure
    full: number | Events needed for full credibility
    limited_fluctuation: rate | The band's own factor
    standardised: rate | The exposure-weighted mean of the bands' factors
    history: rate | The history table's factor
    buhlmann_straub: rate? | The Bühlmann-Straub factor; empty without two bands and two years
    credibility: rate | The factor of the study's method

usp:
  about: The insurer's own disability shocks, each as a positive size. They belong in the ORSA, and are not USP in law.
  keys: [risk, band, claim_year, model]
  columns:
    risk: &usp_risk text | incidence_first_year, incidence_later or recovery
    band: text | Band of age at onset after merging; all is for information only
    claim_year: *claim_year
    model: *model
    specific: rate | The shock that the insurer's experience alone gives
    standard: rate | The standard formula's shock
    credibility: rate | The weight Z of the specific shock
    shock: &shock rate | Z times the specific shock, plus 1 - Z times the standard one
    shocked: *shocked
    step: text | The period of that rate, month or year
    quantile: text | normal or student
    source: text | Where the specific shock comes from - this model, the other where it cannot be fitted, or standard
    adopted: boolean | Whether this is the model that feeds the SCR

adopted_shocks:
  about: The shocks that feed the SCR. Ages and years of claim without a row take the standard shock.
  keys: [risk, first_age, claim_year]
  columns: &adopted
    risk: *usp_risk
    first_age: integer | First age at onset
    last_age: integer | Last age at onset
    claim_year: *claim_year
    shock: *shock

other_step_shocks:
  about: The shocks that would feed the SCR if recovery were shocked on the other step, month or year
  keys: [risk, first_age, claim_year]
  columns: *adopted
