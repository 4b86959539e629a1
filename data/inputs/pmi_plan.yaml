row: a planned calendar year of group or of individual private medical insurance
amounts: [premium, claims, expenses]
columns:
  year: {type: integer, required: true, about: Calendar year}
  business: {type: code, required: true, about: Kind of business, codes: {group: [corporate], individual: [personal]}}
  premium: {type: number, required: true, about: Gross earned premiums, aliases: [earned_premium]}
  claims: {type: number, required: true, about: Gross incurred claims, aliases: [incurred_claims]}
  expenses:
    type: number
    required: true
    about: Expenses less reinsurance commission; without new-business strain, unless pmi.risks.new_business.in_plan
  new_premium: {type: number, about: Part of the premiums that comes from the year's sales; none if empty}
  lives: {type: number, unit: count, about: Average number of people covered; the year before's if empty}
  ceded_premium: {type: number, about: Reinsurers' share of premiums; none if empty}
  ceded_claims: {type: number, about: Reinsurers' share of claims; none if empty}
