# What the experience analysis hands to the valuation.
incidence_basis:
  about: Graduated incidence of the whole book, at every age from 0 to 120; the ultimate rates, if there is selection
  keys: [age]
  columns:
    age: integer | Age last birthday
    rate: rate | Claims that outlast their deferred period, for a year of active exposure (a force)

mortality_basis:
  about: Forces of mortality of the whole book, at every age from 0 to 120; the ultimate rates, if there is selection
  keys: [age]
  columns:
    age: integer | Age last birthday
    active: rate | Yearly force for lives not in claim
    disabled: rate | Yearly force for lives transferred to permanent disability

continuance_basis:
  about: >-
    Daily chances of leaving a claim, for the whole book, graduated or from a table. Each row holds from its day until
    the band's next row, and a band's last row holds for ever. The bands cover every age from 0 to 120.
  keys: [band, day]
  columns:
    band: text | Band of age at onset
    first_age: integer | First age at onset to which the row applies
    last_age: integer | Last such age
    day: integer | Day of claim; the day of onset is 1
    recovered: rate | Chance that a claim open on this day ends with it by recovery
    died: rate | The same, by death
    transferred: rate | The same, by transfer to permanent disability

deferred_basis:
  about: Distribution of the deferred period among the claims that incidence counts
  keys: [days]
  columns:
    days: integer | Days of claim before the first day of benefit
    share: rate | Share of claims; the shares add up to 1

lapse_basis:
  about: Lapses observed in the individual base; one row, or none where it records no lapse
  columns:
    lapses: integer | Contracts that lapsed
    exposure: number | Years of cover out of claim
    rate: rate | Yearly force of lapse

# The same for each segment and sex. A life takes the rows of its own segment and sex, else those of its segment, else
# those of its sex, else those of the whole book.
incidence_bases:
  about: Ultimate incidence of each segment and sex that has its own. Exported, it is an incidence_table.
  keys: [segment, sex, age]
  columns:
    segment: &segment text? | Segment; empty for any that has no rows of its own
    sex: &sex text? | Sex; empty for any that has no rows of its own
    age: integer | Age last birthday
    rate: rate | As in incidence_basis

continuance_bases:
  about: Daily chances of exit of each segment and sex that has its own. Exported, it is a continuance_table.
  keys: [segment, sex, age, day]
  columns: &exits
    segment: *segment
    sex: *sex
    age: text | Band of age at onset
    day: integer | Day of claim from which the row holds, until the band's next
    recovery_rate: rate | Chance that a claim open on such a day ends with it by recovery
    death_rate: rate | The same, by death
    transfer_rate: rate | The same, by transfer to permanent disability

all_years_continuance:
  about: The chances of exit that all years together would give, where the recent years' differ
  private: true
  keys: [segment, sex, age, day]
  columns: *exits

mortality_bases:
  about: Ultimate mortality of each segment and sex that has its own. Exported, it is a mortality_table.
  keys: [segment, sex, age]
  columns:
    segment: *segment
    sex: *sex
    age: integer | Age last birthday
    death_rate: rate | Chance that a life not in claim dies within the year of age
    disabled_death_rate: rate | The same for a life transferred to permanent disability

incidence_by_policy_year:
  about: >-
    Incidence of the same groups as incidence_bases, in each policy year. A group's last year holds the ultimate rates,
    and is its only one where there is no selection. Exported, it is an incidence_table.
  keys: [segment, sex, policy_year, age]
  columns:
    segment: *segment
    sex: *sex
    policy_year: &policy_year integer | Year since the contract's start, from 1; a group's last applies from then on
    age: integer | Attained age last birthday
    rate: rate | As in incidence_basis

mortality_by_policy_year:
  about: >-
    Mortality of the same groups as mortality_bases, in each policy year. A group's last year holds the ultimate rates,
    and is its only one where there is no selection. Exported, it is a mortality_table.
  keys: [segment, sex, policy_year, age]
  columns:
    segment: *segment
    sex: *sex
    policy_year: *policy_year
    age: integer | Attained age last birthday
    death_rate: rate | Chance that a life not in claim dies within the year of age
    disabled_death_rate: rate | The same for a life transferred to permanent disability, in any policy year

lapse_bases:
  about: Ultimate force of lapse of each segment and sex that has its own, at the valuation date
  keys: [segment, sex]
  columns:
    segment: *segment
    sex: *sex
    rate: rate | Yearly force of lapse, out of claim

lapses_by_policy_year:
  about: Force of lapse of the same groups, in each policy year. A group's last year holds the ultimate rate.
  keys: [segment, sex, policy_year]
  columns:
    segment: *segment
    sex: *sex
    policy_year: *policy_year
    rate: rate | Yearly force of lapse, out of claim

degree_of_benefit:
  about: The share of the insured benefit at which new claims are valued, where the linked claims show that it is not 1
  keys: [segment, sex]
  columns:
    segment: *segment
    sex: *sex
    degree: number | The claims' benefit over that insured, weighted by days paid and by credibility

incidence_trend:
  about: The future rises of incidence that the study states
  keys: [year]
  columns:
    year: integer | Year from the valuation date, from 1; the last applies from then on
    rise: rate | Rise over that year

basis_shifts:
  about: The errors of the estimated rates, and the alternatives in basis_choices, as additions to the logarithm of a rate
  private: true
  keys: [risk, name, dimension, position]
  columns:
    risk: text | incidence, mortality, lapse or recovery
    name: text | A choice, or one of the independent errors at one standard deviation
    dimension: text | age or policy_year; a life's shift is the sum of the two
    position: integer | The age, or the policy year from 1
    shift: number | What is added

basis_choices:
  about: What the estimated rates assume, each with an alternative
  private: true
  keys: [risk, name]
  columns:
    risk: text | As in basis_shifts
    name: text | The choice
    statement: text | What the basis does
    alternative: text | The other choice, in words
    warns: text | Whether it is a warning - always, if large or never

deferred_bases:
  about: Distribution of the days from onset to benefit, for each segment and sex that has its own
  keys: [segment, sex, days]
  columns:
    segment: *segment
    sex: *sex
    days: integer | Days of claim before the first day of benefit
    share: rate | Share of claims
    period_days: integer | Those of the days that are a deferred period, and not a late entry

reporting_delay:
  about: Distribution of the days from the first day of benefit to the report, for each segment that has its own
  keys: [segment, sex, days]
  columns:
    segment: *segment
    sex: *sex
    days: integer | The delay; negative where the base lists claims inside their deferred period
    share: rate | Share of claims

continuance_level:
  about: How far the recent years' rates of exit, which the valuation takes, are from those of all years together
  keys: [cause]
  columns:
    cause: text | recovered, died or transferred
    first_year: integer | First of the recent years
    last_year: integer | Last of them
    actual: integer | Exits in those years, but for ends by rule
    expected: number | Exits that the rates of all years expect in them
    factor: number | The adopted rates over those of all years, after credibility

actual_expected:
  about: Recent claims, exits, deaths and lapses, against those that the basis expects at the level of each year
  keys: [risk, against, dimension, label]
  columns:
    risk: text | incidence, mortality, lapse, or termination (every exit from claim but those by rule)
    against: text | basis (as valued), or table (the study's own, where the basis is another)
    dimension: text | all, segment, sex, age, duration, policy_year or year
    label: text | The segment, sex, band of age at onset, time in claim, policy year or calendar year
    first_year: integer | First year compared
    last_year: integer | Last year compared
    actual: number | Events observed; one without a label is shared between the labels
    expected: number | Events expected to be on file by now
    ratio: number | Actual over expected
    low: number | Lower end of its exact 95% Poisson interval
    high: number | Upper end

yearly_experience:
  about: Each whole year's claims and recoveries, against those that the valuation's basis expects
  keys: [risk, claim_year, year]
  columns:
    risk: text | incidence or recovery
    claim_year: integer? | Year of claim, for recovery
    year: integer | Calendar year
    actual: number | Events observed, but for ends by rule
    expected: number | Events expected to be on file by now, by age, sex, segment and day of claim
    exposure: number | Years at risk
