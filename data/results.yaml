# The results that `orsaflow check` says a study will or will not give.
# Each comes from all of its `stages`, and needs values in one of its `columns`. A stage with several such results gives
# nothing unless one of them has its values.

Incidence of disability: {stages: [incidence]}
Continuance of claims: {stages: [continuance]}
Own shocks: {stages: [predictive_shocks]}
Premiums of contracts: {stages: [valuation], columns: [individuals.annual_premium]}
Benefits of contracts:
  stages: [valuation]
  columns: [individuals.disability_benefit, individuals.death_benefit, individuals.survival_benefit]
Claims in payment: {stages: [valuation], columns: [claims.annual_benefit]}
Trend risk: {stages: [trend_capital]}
Lifelong medical cover: {stages: [medical_standard]}
Medical index risk: {stages: [medical_scr]}
Private medical insurance: {stages: [health_nslt]}
Market and default risk from holdings: {stages: [holdings, scr]}
SCR: {stages: [scr]}
Risk margin and MCR: {stages: [position]}
Own funds, ratio and plan: {stages: [projection]}
Stresses: {stages: [stresses]}
Results by product: {stages: [segment_results]}
Odds of a breach: {stages: [solvency_odds]}
Liquidity: {stages: [holdings, stressed_plans]}
Climate scenarios: {stages: [climate]}
