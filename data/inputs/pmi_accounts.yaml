row: a calendar year of group or of individual private medical insurance
amounts: [premium, claims, expenses]
columns:
  year: {type: integer, required: true, about: Calendar year}
  business: {type: code, required: true, about: Kind of business, codes: {group: [corporate], individual: [personal]}}
  premium: {type: number, required: true, about: Gross earned premiums, aliases: [earned_premium]}
  claims: {type: number, required: true, about: Gross incurred claims, aliases: [incurred_claims]}
  expenses: {type: number, required: true, about: "All expenses, less reinsurance commission"}
  lives: {type: number, unit: count, required: true, about: Average number of people covered}
  written_premium: {type: number, about: Gross written premiums; the earned if empty}
  ceded_premium: {type: number, about: Reinsurers' share of premiums; none if empty}
  ceded_claims: {type: number, about: Reinsurers' share of claims; none if empty}
  catastrophe_claims: {type: number, about: "Part of the claims that came from catastrophes, left out of calibrations"}
  first_estimate:
    type: number
    about: >-
      Gross cost of the year's own claims as estimated at its end, with handling costs and without catastrophes; for the
      premium-risk USP
