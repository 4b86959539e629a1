claim_values:
  about: Best estimate of each claim in payment, and of each sum due on a death
  private: true
  columns:
    row: integer | The claim's row in `claims`
    line: integer | Its line in the file
    health: money | Best estimate; for a past transfer, times the chance that the life has survived
    claim_id: text? | Its identifier
    contract_id: text? | Its contract's identifier
    life: money | Best estimate of a sum due on a death, which has none in health

annuity_values:
  about: Best estimate of each annuity in payment
  private: true
  columns:
    row: integer | The annuity's row in `annuities`
    line: integer | Its line in the file
    life: money | Best estimate of a survivor's or a child's annuity
    health: money | Best estimate of an invalid's
    annuity_id: text? | Its identifier
    contract_id: text? | Its contract's identifier

claim_points:
  about: Claims summed by segment, age, time in claim and year of term; a group may be one person
  private: true
  columns:
    treaty: text | The treaty whose part this is; empty for the gross book
    business: text | claims (on file) or unreported
    segment: text? | The segment
    age: integer | Mean age in months
    onset_age: integer | Mean age at onset in years
    days: integer | Mean days in claim; for transferred claims, days paid where the terms need them
    waiting: integer | Mean days left before benefit starts
    deferred: integer | Mean days from onset to benefit
    period: integer | Those of them that the recovery shock can still reach
    moved: integer | 1 for transferred claims
    months: number | Mean months of cover left
    claims: number | Number of claims
    disability: money | A year's benefits
    arrears: money | Benefits already due
    value: money | Exact best estimate
    months_transferred: integer | Mean months since the transfer, where there is a table of invalidity
    uncapped: integer | 1 for annuities and sums due, which no limit of the product stops
    annuity: money | A year's annuities to survivors and children
    death: money | Sums due on deaths
