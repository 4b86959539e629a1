# Solvency II as it applies until 29 January 2027. "Art." is Delegated Regulation (EU) 2015/35, as amended in 2019.
# Shocks are positive sizes: mortality 0.15 multiplies rates by 1.15, and longevity 0.20 by 0.80.
name: current
title: Solvency II until 29 January 2027
applies_from: 2016-01-01

correlations:
  bscr:
    article: Directive 2009/138/EC, Annex IV
    rows:
      market:   [1,    0.25, 0.25, 0.25, 0.25]
      default:  [0.25, 1,    0.25, 0.25, 0.5]
      life:     [0.25, 0.25, 1,    0.25, 0]
      health:   [0.25, 0.25, 0.25, 1,    0]
      non_life: [0.25, 0.5,  0,    0,    1]
  life:
    article: Art. 136
    rows:
      mortality:  [1,     -0.25, 0.25, 0.25, 0,    0,    0.25]
      longevity:  [-0.25, 1,     0,    0.25, 0.25, 0.25, 0]
      disability: [0.25,  0,     1,    0.5,  0,    0,    0.25]
      expense:    [0.25,  0.25,  0.5,  1,    0.5,  0.5,  0.25]
      revision:   [0,     0.25,  0,    0.5,  1,    0,    0]
      lapse:      [0,     0.25,  0,    0.5,  0,    1,    0.25]
      cat:        [0.25,  0,     0.25, 0.25, 0,    0.25, 1]
  health:
    article: Art. 144
    rows:
      nslt: [1,    0.5,  0.25]
      slt:  [0.5,  1,    0.25]
      cat:  [0.25, 0.25, 1]
  health_slt:
    article: Art. 151
    rows:
      mortality:  [1,     -0.25, 0.25, 0.25, 0,    0]
      longevity:  [-0.25, 1,     0,    0.25, 0.25, 0.25]
      disability: [0.25,  0,     1,    0.5,  0,    0]
      expense:    [0.25,  0.25,  0.5,  1,    0.5,  0.5]
      revision:   [0,     0.25,  0,    0.5,  1,    0]
      lapse:      [0,     0.25,  0,    0.5,  0,    1]
  health_nslt:
    article: Art. 145
    rows:
      premium_reserve: [1, 0]
      lapse:           [0, 1]
  health_cat:
    article: Art. 160
    rows:
      mass_accident: [1, 0, 0]
      concentration: [0, 1, 0]
      pandemic:      [0, 0, 1]
  market_up:
    article: Art. 164, where the rise in rates sets the interest charge
    rows:
      interest:      [1,    0,    0,    0,    0, 0.25]
      equity:        [0,    1,    0.75, 0.75, 0, 0.25]
      property:      [0,    0.75, 1,    0.5,  0, 0.25]
      spread:        [0,    0.75, 0.5,  1,    0, 0.25]
      concentration: [0,    0,    0,    0,    1, 0]
      currency:      [0.25, 0.25, 0.25, 0.25, 0, 1]
  market_down:
    article: Art. 164, where the fall in rates sets the interest charge
    rows:
      interest:      [1,    0.5,  0.5,  0.5,  0, 0.25]
      equity:        [0.5,  1,    0.75, 0.75, 0, 0.25]
      property:      [0.5,  0.75, 1,    0.5,  0, 0.25]
      spread:        [0.5,  0.75, 0.5,  1,    0, 0.25]
      concentration: [0,    0,    0,    0,    1, 0]
      currency:      [0.25, 0.25, 0.25, 0.25, 0, 1]

life:
  article: Art. 137 to 143
  mortality: 0.15             # Art. 137
  longevity: 0.20             # Art. 138
  incidence_first_year: 0.35  # Art. 139
  incidence_later: 0.25
  recovery: 0.20
  expense: 0.10               # Art. 140
  expense_inflation: 0.01
  revision: 0.03              # Art. 141
  lapse_up: 0.50              # Art. 142(2)
  lapse_down: 0.50            # Art. 142(3)
  lapse_down_limit: 0.20
  mass_lapse: 0.40            # Art. 142(6)
  mass_lapse_group_pension: 0.70
  cat: 0.0015                 # Art. 143

health_slt:
  article: Art. 152 to 159
  mortality: 0.15             # Art. 152
  longevity: 0.20             # Art. 153
  medical: 0.05               # Art. 155
  medical_inflation: 0.01
  incidence_first_year: 0.35  # Art. 156
  incidence_later: 0.25
  recovery: 0.20
  persistency: 0.20
  recovery_threshold: 0.50
  expense: 0.10               # Art. 157
  expense_inflation: 0.01
  revision: 0.04              # Art. 158
  lapse_up: 0.50              # Art. 159
  lapse_down: 0.50
  lapse_down_limit: 0.20
  mass_lapse: 0.40

health_nslt:
  article: Art. 146 to 150, Annexes XIV and XV
  multiple: 3                       # Art. 146
  undiversified_share: 0.75         # Art. 147(2)
  future_premium_share: 0.30        # Art. 147(3)
  premium_reserve_correlation: 0.5  # Art. 148(2)
  segment_correlation: 0.5          # Annex XV
  mass_lapse: 0.40                  # Art. 150
  segments:                         # Annex XIV
    medical_expense:      {premium: 0.05,  reserve: 0.057}
    income_protection:    {premium: 0.085, reserve: 0.14}
    workers_compensation: {premium: 0.096, reserve: 0.11}
    non_proportional:     {premium: 0.17,  reserve: 0.17}

health_cat:
  article: Art. 161 to 163, Annex XVI
  event_shares: {death: 0.10, permanent_disability: 0.035, disability_12_months: 0.165, medical_treatment: 0.30}
  pandemic_income: 0.000075
  pandemic_medical: 0.4
  care_shares: {hospital: 0.01, consultation: 0.20, no_formal_care: 0.79}
  mass_accident_ratios: {
    DE: 0.0005, FR: 0.0005, MC: 0.0005, AD: 0.0005, IT: 0.0005, SM: 0.0005, VA: 0.0005, UK: 0.0005,
    CZ: 0.0010, ES: 0.0010, PL: 0.0010, HU: 0.0015, NL: 0.0015, RO: 0.0015, LT: 0.0020, LV: 0.0020,
    BE: 0.0025, CH: 0.0025, "NO": 0.0025, SE: 0.0025, AT: 0.0030, BG: 0.0030, GR: 0.0030, PT: 0.0030, SK: 0.0030,
    DK: 0.0035, FI: 0.0035, HR: 0.0040, SI: 0.0040, EE: 0.0045, IE: 0.0095, LU: 0.0105, CY: 0.0130, MT: 0.0215,
    IS: 0.0245}

usp:
  article: Annex XVII, section G
  credibility: {5: 0.34, 6: 0.51, 7: 0.67, 8: 0.81, 9: 0.92, 10: 1}
  credibility_long: {5: 0.34, 6: 0.43, 7: 0.51, 8: 0.59, 9: 0.67, 10: 0.74, 11: 0.81, 12: 0.87, 13: 0.92, 14: 0.96, 15: 1}

intangibles:
  article: Art. 203
  factor: 0.8

operational:
  article: Art. 204
  cap: 0.30
  life_premium: 0.04
  non_life_premium: 0.03
  growth_threshold: 1.2
  life_provisions: 0.0045
  non_life_provisions: 0.03
  unit_linked_expenses: 0.25

mcr:
  article: Art. 248 to 251, Annex XIX
  floor: 0.25
  cap: 0.45
  guaranteed: 0.037
  discretionary: -0.052
  unit_linked: 0.007
  other_life: 0.021
  capital_at_risk: 0.0007
  segments:
    medical_expense:      {provisions: 0.047, premiums: 0.047}
    income_protection:    {provisions: 0.131, premiums: 0.085}
    workers_compensation: {provisions: 0.107, premiums: 0.075}
    non_proportional:     {provisions: 0.186, premiums: 0.159}
  # Directive 2009/138/EC, Art. 129(1)(d), in euros, as indexed by notice 2021/C 423/12
  absolute_floors: {life: 4000000, non_life: 2700000, classes_10_to_15: 4000000}

tiers:
  article: Art. 82
  restricted_of_tier1: 0.20
  lower_tiers_of_scr: 0.50
  tier3_of_scr: 0.15
  tier2_of_mcr: 0.20

risk_margin:
  article: Art. 37 and 39
  cost_of_capital: 0.06
  decay: 1
  least_weight: 1

interest:
  article: Art. 166 and 167
  least_rise: 0.01
  shocks_negative_rates: false
  up:
    relative: {1: 0.70, 2: 0.70, 3: 0.64, 4: 0.59, 5: 0.55, 6: 0.52, 7: 0.49, 8: 0.47, 9: 0.44, 10: 0.42, 11: 0.39,
               12: 0.37, 13: 0.35, 14: 0.34, 15: 0.33, 16: 0.31, 17: 0.30, 18: 0.29, 19: 0.27, 20: 0.26, 90: 0.20}
  down:
    relative: {1: 0.75, 2: 0.65, 3: 0.56, 4: 0.50, 5: 0.46, 6: 0.42, 7: 0.39, 8: 0.36, 9: 0.33, 10: 0.31, 11: 0.30,
               12: 0.29, 13: 0.28, 14: 0.28, 15: 0.27, 16: 0.28, 17: 0.28, 18: 0.28, 19: 0.29, 20: 0.29, 90: 0.20}

# Each kind of holding's fall, and its share of the symmetric adjustment.
equity:
  article: Art. 168 to 172
  type_1:
    equity_type_1:          [0.39, 1]
    long_term_equity:       [0.22, 0]
  type_2:
    equity_type_2:          [0.49, 1]
    other:                  [0.49, 1]     # Art. 168(3)
    money_market_fund:      [0.49, 1]     # as any fund that is not looked through
    bond_fund:              [0.49, 1]
    strategic_equity:       [0.22, 0]
    infrastructure_project: [0.30, 0.77]  # Art. 169(3)
    infrastructure_company: [0.36, 0.92]  # Art. 169(4)
  correlation: 0.75
  adjustment_limit: 0.10

property:
  article: Art. 174
  fall: 0.25

# A row for each credit quality step, with [a, b] for each band of duration.
spread:
  article: Art. 176 and 180
  starts: [0, 5, 10, 15, 20]
  bonds:
    - [[0, 0.009], [0.045, 0.005], [0.070, 0.005], [0.095, 0.005], [0.120, 0.005]]
    - [[0, 0.011], [0.055, 0.006], [0.085, 0.005], [0.110, 0.005], [0.135, 0.005]]
    - [[0, 0.014], [0.070, 0.007], [0.105, 0.005], [0.130, 0.005], [0.155, 0.005]]
    - [[0, 0.025], [0.125, 0.015], [0.200, 0.010], [0.250, 0.010], [0.300, 0.005]]
    - [[0, 0.045], [0.225, 0.025], [0.350, 0.018], [0.440, 0.005], [0.466, 0.005]]
    - [[0, 0.075], [0.375, 0.042], [0.585, 0.005], [0.610, 0.005], [0.635, 0.005]]
    - [[0, 0.075], [0.375, 0.042], [0.585, 0.005], [0.610, 0.005], [0.635, 0.005]]
    - [[0, 0.030], [0.150, 0.017], [0.235, 0.012], [0.295, 0.012], [0.355, 0.005]]  # unrated
  covered:
    - [[0, 0.007], [0.035, 0.005], [0.060, 0.005], [0.085, 0.005], [0.110, 0.005]]
    - [[0, 0.009], [0.045, 0.005], [0.070, 0.005], [0.095, 0.005], [0.120, 0.005]]
  other_states:  # not amended as the rows above were, hence 0.084 and 0.465
    - [[0, 0], [0, 0], [0, 0], [0, 0], [0, 0]]
    - [[0, 0], [0, 0], [0, 0], [0, 0], [0, 0]]
    - [[0, 0.011], [0.055, 0.006], [0.084, 0.005], [0.109, 0.005], [0.134, 0.005]]
    - [[0, 0.014], [0.070, 0.007], [0.105, 0.005], [0.130, 0.005], [0.155, 0.005]]
    - [[0, 0.025], [0.125, 0.015], [0.200, 0.010], [0.250, 0.010], [0.300, 0.005]]
    - [[0, 0.045], [0.225, 0.025], [0.350, 0.018], [0.440, 0.005], [0.465, 0.005]]
    - [[0, 0.045], [0.225, 0.025], [0.350, 0.018], [0.440, 0.005], [0.465, 0.005]]
  unlisted_region_step: 2  # of other_states, whatever the rating: Art. 180(3a)
  unrated_bank_step: 3.814814814814815  # 22/27 of the way from step 3 to step 4: Art. 180(4) and (8)

concentration:
  article: Art. 182 to 187
  thresholds:          [0.03, 0.03, 0.03, 0.015, 0.015, 0.015, 0.015]
  factors:             [0.12, 0.12, 0.21, 0.27, 0.73, 0.73, 0.73]
  covered_thresholds:  [0.15, 0.15, 0.03, 0.015, 0.015, 0.015, 0.015]
  other_state_factors: [0, 0, 0.12, 0.21, 0.27, 0.73, 0.73]
  unlisted_region_step: 2  # of other_state_factors: Art. 187(4a), unconfirmed
  property_threshold: 0.10
  property_factor: 0.12
  unrated_step: 5
  unrated_bank_step: 3.82

currency:
  article: Art. 188, and Implementing Regulation (EU) 2015/2017
  shock: 0.25
  pegged_to_euro: {DKK: 0.0039, BGN: 0.0181, XOF: 0.0218, XAF: 0.0196, KMF: 0.02}

default:
  article: Art. 189 to 202
  probabilities: [0.00002, 0.0001, 0.0005, 0.0024, 0.012, 0.042, 0.042]  # Art. 199
  unrated: 0.042
  unrated_bank: 0.005
  deviations: {0.07: 3, 0.20: 5}                                         # Art. 200
  type_2: {receivable: 0.15, overdue_receivable: 0.90}                   # Art. 202
  correlation: 0.75                                                      # Art. 189
  reinsurance_loss: 0.5                                                  # Art. 192(2)
  mitigation_share: 0.5
  collateral_share: 0.5                                                  # Art. 197(7)
  # The same two, where 60% or more of the reinsurer's assets are pledged
  encumbered_reinsurance_loss: 0.9
  encumbered_collateral_share: 0.18
