row: a contract
personal: true
columns:
  birth_date: {type: date, required: true, about: Date of birth}
  start_date: {type: date, required: true, about: First day of cover}
  exit_date: {type: date, about: "Last day of cover, if the contract has ended"}
  exit_reason: {type: code, about: Why the contract ended, codes: {died: [], lapsed: [], matured: [], other: []}}
  maturity_date: {type: date, about: Last day of cover under the contract's terms}
  annual_premium: {type: number, about: Premium for a year}
  disability_benefit: {type: number, about: Benefit paid for a year in claim}
  death_benefit: {type: number, about: "Sum paid on death; with a loan rate, the initial loan"}
  survival_benefit: {type: number, about: Sum paid on survival to maturity}
  loan_rate: {type: number, about: "Yearly interest rate of the loan; if set, the death benefit amortises"}
  contract_id: {type: text, about: Identifier of the contract}
  sex: {type: code, about: Sex, codes: {male: [M], female: [F]}}
  segment: {type: text, about: Product or portfolio}
