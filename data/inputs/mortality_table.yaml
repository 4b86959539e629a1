row: an age
one_of: [[death_rate, survivors]]
columns:
  age: {type: integer, required: true, about: Age last birthday}
  death_rate: {type: number, aliases: [q, qx], about: "Chance of dying within the year of age, as a fraction; or give survivors"}
  survivors: {type: number, aliases: [lx], about: Lives that reach the age; used where there is no death rate}
  disabled_death_rate: {type: number, about: The death rate of lives transferred to permanent disability}
  sex: {type: code, about: Sex; both if empty, codes: {male: [], female: []}}
  segment: {type: text, about: Product or portfolio; all if empty}
  policy_year:
    type: integer
    about: Year since the contract's start, from 1, with `age` the attained age; the last one given applies from then on
