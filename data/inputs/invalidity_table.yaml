row: an age at entry into invalidity and a time since
wide: {across: duration, values: survivors}
one_of: [[survivors, exit_rate]]
columns:
  age:
    type: age
    required: true
    about: Age last birthday at entry into invalidity, or a band
    aliases: [band, entry age, age at entry, âge à l'entrée, âge d'entrée, intredeleeftijd, Eintrittsalter]
  duration:
    type: number
    required: true
    unit: years
    about: Years since entry
    aliases: [year, years, duration years, année, années, ancienneté, durée, jaar, jaren, duur, Jahr, Jahre, Dauer]
  survivors:
    type: number
    unit: count
    about: Invalids still paid after so long, from any number at first. Zeros after an age's last year are ignored
    aliases: [lx, survival, remaining, still disabled, continuance, maintien, effectif]
  exit_rate:
    type: number
    unit: fraction
    about: In place of survivors, the chance of any exit in that year, and in each until the next row
    aliases: [termination rate, taux de sortie]
    hints: [rate, taux]
  sex: {type: code, about: Sex; both if empty, codes: {male: [], female: []}}
  segment: {type: text, about: Product or portfolio; all if empty}
  rate_period:
    type: code
    about: The period that each rate is for, where it is not one year; it is converted by compounding
    codes: {day: [days], week: [weeks], month: [months], quarter: [quarters], year: [years]}
