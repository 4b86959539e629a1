contract_values:
  about: Best estimate of each contract in force
  private: true
  columns:
    row: integer | The contract's row in `individuals`
    line: integer | Its line in the file
    life: money | Best estimate of death and survival cover
    health: money | Best estimate of disability cover

claim_values:
  about: Best estimate of each claim in payment
  private: true
  columns:
    row: integer | The claim's row in `claims`
    line: integer | Its line in the file
    health: money | Best estimate; for a past transfer, times the chance that the life has survived

model_points:
  about: Contracts summed by year of age, year of term and response to the shocks; a group may be one person
  private: true
  columns:
    business: text | contracts (in force), or new (written in the last twelve months, as at their start)
    age: integer | Age in months, at the middle of the year of age
    months: number | Mean months of cover left
    response: integer | One bit for each shock that raises these contracts' provisions
    contracts: number | Number of contracts
    waived_premium: money | A year's premiums that stop in claim
    premium: money | A year's other premiums
    disability: money | A year's disability benefits
    death: money | Level death benefits
    instalment: money | A year's instalments of the loans that are repaid on death
    loan_force: rate | The loans' mean force of interest
    survival: money | Survival benefits
    life_share: rate | Life's mean share of premiums and expenses

claim_points:
  about: Claims in payment, summed by age, time in claim and year of term; a group may be one person
  private: true
  columns:
    age: integer | Mean age in months
    onset_age: integer | Mean age at onset in years
    days: integer | Mean days in claim; -1 for transferred claims
    waiting: integer | Mean days of deferred period left
    months: integer | Mean months of cover left
    disability: money | A year's benefits

recovery_step:
  about: The income protection charge when the recovery shock applies to monthly or to yearly rates
  keys: [step]
  columns:
    step: text | month or year
    adopted: boolean | Whether the study uses this step
    amount: money | The charge under the standard shocks
    usp: money? | The charge under the insurer's own shocks, calibrated on this step
