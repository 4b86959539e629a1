row: a spell of disability, or a death
personal: true
columns:
  birth_date: {type: date, required: true, about: Date of birth}
  start_date: {type: date, required: true, about: "First day of the spell, or the day of death"}
  entry_date: {type: date, about: "First day observed, after any deferred period; the start if empty"}
  end_date: {type: date, about: Last day of the spell}
  outcome:
    type: code
    about: How the spell ended
    codes: {recovered: [], died: [], transferred: [], ongoing: [], expired: []}
  cover: {type: code, about: "The cover claimed on; disability if empty", codes: {disability: [], death: []}}
  annual_benefit: {type: number, about: Benefit paid for a year in claim}
  cover_end_date: {type: date, about: Last day for which benefit can be paid}
  claim_id: {type: text, about: Identifier of the claim}
  sex: {type: code, about: Sex, codes: {male: [M], female: [F]}}
  segment: {type: text, about: Product or portfolio}
