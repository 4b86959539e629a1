row: a calendar year, quarter or month of a yearly health product
one_of: [[business, segment]]
amounts: [premium, claims, expenses]
columns:
  year: {type: integer, required: true, about: Calendar year}
  business: {type: code, about: "Kind of business, and the product if there is no segment; group if empty", codes: {group: [corporate], individual: [personal]}}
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
  segment: {type: text, about: "The product, as under products in the study"}
  quarter: {type: integer, about: "From 1 to 4, where the row has that quarter's amounts alone", aliases: [trimestre, kwartaal]}
  month: {type: integer, about: "From 1 to 12, where the row has that month's amounts alone", aliases: [mois, maand]}
  reinsurance_commission: {type: number, about: "What has been taken off the expenses, so that the gross ones are known; none if empty"}
