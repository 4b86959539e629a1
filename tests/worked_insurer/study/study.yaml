# A small insurer with no setting left at zero. Each is large enough to move the figure that it enters.
valuation_date: 2025-12-31
curve: curve.csv
rules: {set: current, absolute_mcr: 150000}

inputs:
  individuals: individuals.csv
  claims: claims.csv
  assets: assets.csv
  incidence_table: incidence.csv
  continuance_table: continuance.csv
  mortality_table: mortality.csv

experience:
  incidence: table
  incidence_multiplier: 1.1
  continuance: table
  mortality: table
  deferred_days: 91
  reporting_days: 20

valuation:
  lapse_rate: 0.06
  revisable: true
  deferred_recovery: 0.1
  expenses: {per_contract: 45, inflation: 0.03, of_premiums: 0.08, of_benefits: 0.05}

products:
  income: {indexation: 0.025}
  group: {boundary: renewal, deferred_days: 30, benefit_months: 24, premium_waiver: false, lapse_rate: 0.1}
  mortgage: {expenses: {per_contract: 20, of_premiums: 0.15}}
  savings: {surrender_share: 0.9, lapse_rate: 0.04}

pmi:
  catastrophe:
    countries: BE
    accidental_death: 2000000
    buildings: [{people: 20, permanent_disability: 30000, disability_12_months: 15000}]

reinsurance:
  quota: {kind: quota_share, share: 0.3, commission: 0.2, margin: 0.04, credit_step: 4, collateral: 300000}

assets:
  allocation:
    {government_bond: 0.5, corporate_bond: 0.27, equity_type_1: 0.07, equity_type_2: 0.02, property: 0.08, cash: 0.06}
  reinvestment_years: 7
  credit_losses: 0.4

position:
  assets: 7850000
  intangible_assets: 50000
  symmetric_adjustment: 0.03
  other_liabilities: 600000
  deferred_tax_liability: 200000
  future_profits: 600000
  tax_rate: 0.3
  foreseeable_dividends: 70000
  earned_premiums: [1500000, 1100000]
  restricted_tier1: 900000
  tier2: 400000
  tier3: 300000
  ancillary: 50000

plan:
  years: 4
  new_business: [1.2, 0.8, 1.5]
  acquisition_cost: 0.3
  excess_return: 0.04
  other_profit: [40000, -900000, 60000]
  tax_rate: 0.2
  dividends: [30000, 10000]
  payout: 0.35

stresses:
  defaults: false
  reverse: false
  scenarios:
    crash: {equity: -0.3, property: -0.15, currency: -0.1}
