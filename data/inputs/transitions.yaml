row: an age or band in a year
amounts: [events, exposure]
columns:
  transition:
    type: code
    required: true
    about: The state left and the state entered
    codes:
      active_disabled: [ai, incidence, inception]
      active_dead: [ad]
      disabled_active: [ia, recovery, reactivation]
      disabled_dead: [id]
  age: {type: age, required: true, about: "Age last birthday, or a band"}
  year: {type: integer, required: true, about: Calendar year}
  events: {type: number, required: true, about: Transitions made; may be fractional}
  exposure: {type: number, required: true, about: Years spent in the state left}
