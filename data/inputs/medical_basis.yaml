row: an age or band of the technical basis of lifelong medical cover
amounts: [exposure]
columns:
  age: {type: age, required: true, about: "Age last birthday, or a band"}
  cost: {type: number, required: true, about: "Expected claims of one policy in a year, at today's prices"}
  death_rate:
    type: number
    aliases: [qx]
    about: Chance of death within the year; needed unless survivors, medical_mortality or a law gives the mortality
  survivors: {type: number, aliases: [lx], about: "Number alive at the age, in place of the death rate"}
  lapse_rate: {type: number, about: "Chance of lapse within the year, apart from deaths"}
  exposure: {type: number, about: "Years of cover, by which rows of the same age (such as men's and women's) are averaged"}
