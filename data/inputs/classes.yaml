row: an age or band in a year
wide: {across: year, values: exposure}
amounts: [exposure]
labels: [segment]
columns:
  age: {type: age, required: true, about: "Age last birthday, or a band"}
  year: {type: integer, required: true, about: Calendar year}
  exposure: {type: number, required: true, about: Years of cover}
  sex: {type: code, about: Sex, codes: {male: [], female: []}}
  segment: {type: text, about: Product or portfolio}
