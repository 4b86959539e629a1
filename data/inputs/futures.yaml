row: a year-end of one future from the insurer's own generator
columns:
  path: {type: text, required: true, aliases: [scenario, simulation, trial], about: The future's name or number}
  year: {type: integer, required: true, about: "Years from the valuation date, from 0. Each figure is measured from the plan, as in a stress's list"}
  incidence: {type: number, unit: fraction, about: "Relative change in disability incidence"}
  recovery: {type: number, unit: fraction, about: "Relative change in recovery rates"}
  mortality: {type: number, unit: fraction, about: "Relative change in mortality"}
  lapse: {type: number, unit: fraction, about: "Relative change in lapse rates"}
  mass_lapse: {type: number, unit: fraction, about: "Share of contracts that lapse at the start of the year"}
  medical_inflation: {type: number, unit: fraction, about: "Addition to yearly medical inflation"}
  medical_claims: {type: number, unit: fraction, about: "Relative change in medical claims"}
  inflation: {type: number, unit: fraction, about: "Addition to yearly inflation"}
  rates: {type: number, unit: fraction, about: "Addition to risk-free rates"}
  assets: {type: number, unit: fraction, about: "Relative change in the value of total assets"}
  equity: {type: number, unit: fraction, about: "Relative change in the value of equities"}
  property: {type: number, unit: fraction, about: "Relative change in the value of property"}
  spread: {type: number, unit: fraction, about: "Addition to credit spreads"}
  downgrade: {type: number, unit: count, about: "Credit quality steps lost"}
  currency: {type: number, unit: fraction, about: "Relative change in the value of foreign currencies"}
  reinsurer_default: {type: number, unit: fraction, about: "Share of each treaty whose reinsurer has failed"}
  quota_share: {type: number, unit: fraction, about: "Share of the net business that is ceded on the valuation date"}
  price: {type: number, unit: fraction, about: "Relative change in the premiums that are not yet bound"}
  price_lapse: {type: number, unit: count, about: "Share of the repriced policies that leave, for each 1 of rise"}
  new_business: {type: number, unit: fraction, about: "Relative change in the year's sales"}
  renewals: {type: number, unit: fraction, about: "Relative change in the year's renewals"}
