row: an age at onset and a month of incapacity
wide: {across: month, values: transfers}
one_of: [[transfers, transfer_rate]]
columns:
  age:
    type: age
    required: true
    about: Age last birthday at onset, or a band
    aliases: [band, entry age, age at entry, onset age, age at onset, âge à l'entrée, âge d'entrée, âge à la survenance,
              intredeleeftijd, Eintrittsalter]
  month:
    type: number
    required: true
    unit: months
    about: Month of claim, counted from 1, or from 0 if the table has a 0
    aliases: [months, duration months, mois, ancienneté, maand, maanden, Monat, Monate]
    hints: [duration, durée, duur, Dauer]
  transfers:
    type: number
    unit: count
    about: Claims that pass to invalidity in that month, out of the survivors of the continuance table
    aliases: [transferred, passages, passage, nombre de passages, overgangen, Übergänge]
  transfer_rate:
    type: number
    unit: fraction
    about: In place of transfers, their chance for a claim that is open as that month begins, and until the next row
    aliases: [taux de passage]
    hints: [rate, taux]
  sex: {type: code, about: Sex; both if empty, codes: {male: [], female: []}}
  segment: {type: text, about: Product or portfolio; all if empty}
  rate_period:
    type: code
    about: The period that each rate is for, where it is not one month; it is converted by compounding
    codes: {day: [days], week: [weeks], month: [months], quarter: [quarters], year: [years]}
