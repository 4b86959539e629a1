row: an age at onset and a time in claim
wide: {across: month, values: survivors}
one_of: [[month, day], [survivors, exit_rate, recovery_rate]]
columns:
  age:
    type: age
    required: true
    about: Age last birthday at onset, or a band
    aliases: [band, entry age, age at entry, onset age, age at onset, âge à l'entrée, âge d'entrée, âge à la survenance,
              intredeleeftijd, Eintrittsalter]
  month:
    type: number
    unit: months
    about: Months of 365.25 / 12 days since onset
    aliases: [months, duration months, mois, ancienneté, maand, maanden, Monat, Monate]
    hints: [duration, durée, duur, Dauer]
  day:
    type: number
    unit: days
    about: Days since onset, in place of months
    aliases: [days, duration days, jour, jours, dag, dagen, Tag, Tage]
  survivors:
    type: number
    unit: count
    about: Claims still open after so long, from any number at first; every exit counts, death included
    aliases: [lx, survival, remaining, still disabled, continuance, maintien, effectif]
  exit_rate:
    type: number
    unit: fraction
    about: In place of survivors, the chance of any exit in that month or day, and in each until the next row
    aliases: [termination rate, taux de sortie]
    hints: [rate, taux]
  recovery_rate: {type: number, unit: fraction, aliases: [recovered, taux de reprise], about: "The same, by recovery"}
  death_rate: {type: number, unit: fraction, aliases: [died, taux de décès], about: "The same, by death"}
  transfer_rate:
    type: number
    unit: fraction
    about: The same, by transfer to permanent disability
    aliases: [transferred, taux de passage]
  sex: {type: code, about: Sex; both if empty, codes: {male: [], female: []}}
  segment: {type: text, about: Product or portfolio; all if empty}
  rate_period:
    type: code
    about: The period that each rate is for, where it is not one month or day; it is converted by compounding
    codes: {day: [days], week: [weeks], month: [months], quarter: [quarters], year: [years]}
