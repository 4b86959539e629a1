# What the experience analysis hands to the valuation.
incidence_basis:
  about: Graduated incidence used for valuation, at every age from 0 to 120
  keys: [age]
  columns:
    age: integer | Age last birthday
    rate: rate | Claims that outlast their deferred period, for a year of active exposure (a force)

mortality_basis:
  about: Forces of mortality used for valuation, at every age from 0 to 120
  keys: [age]
  columns:
    age: integer | Age last birthday
    active: rate | Yearly force for lives not in claim
    disabled: rate | Yearly force for lives transferred to permanent disability

continuance_basis:
  about: >-
    Daily chances of leaving a claim, used for valuation, with every fallback applied. Each row holds from its day until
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
    exposure: number | Years of cover
    rate: rate | Yearly force of lapse
