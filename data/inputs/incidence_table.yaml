row: an age or band
wide: {across: age, values: rate}
columns:
  age: {type: age, required: true, about: "Age last birthday, or a band"}
  rate:
    type: number
    unit: fraction
    required: true
    about: Claims that outlast the deferred period, for a year of cover out of claim
    aliases: [incidence, incidence rate, inception rate, ix, taux, taux d'incidence, taux d'entrée, invalideringskans,
              Invalidisierungsrate]
  sex: {type: code, about: Sex; both if empty, codes: {male: [], female: []}}
  segment: {type: text, about: Product or portfolio; all if empty}
  policy_year:
    type: integer
    about: Year since the contract's start, from 1, with `age` the attained age; the last one given applies from then on
