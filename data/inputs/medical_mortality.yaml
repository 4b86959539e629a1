row: an age of the mortality table of lifelong medical cover
one_of: [[death_rate, survivors]]
columns:
  age: {type: integer, required: true, about: Age}
  death_rate: {type: number, aliases: [q, qx], about: Chance of death within the year}
  survivors: {type: number, aliases: [lx], about: "Number alive at the age, in place of the death rate"}
