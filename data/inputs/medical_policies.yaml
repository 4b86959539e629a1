row: a lifelong medical policy, or a group of like ones
personal: true
amounts: [annual_premium, policies]
columns:
  birth_date: {type: date, about: Date of birth; needed unless the age is given}
  age: {type: integer, about: "Age last birthday at the valuation date, in place of the date of birth"}
  annual_premium: {type: number, required: true, about: Current premium of one policy for a year}
  start_date: {type: date, about: First day of cover}
  exit_date: {type: date, about: "Last day of cover, if the policy has ended"}
  cost_factor: {type: number, about: "The policy's expected claims as a multiple of the basis's; 1 if empty"}
  policies: {type: number, about: Number of policies that the row stands for; 1 if empty}
  policy_id: {type: text, about: Identifier of the policy}
