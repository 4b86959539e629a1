# Lifelong hospital cover. Its costs, policies and indices are simulated too.
medical:
  technical_rate: 0.01          # at which level premiums are set
  entry_ages: [30, 50, 70]
  expenses: {per_policy: 20, premium_share: 0.05, inflation: 0.02}
  # The index model is estimated from medical_indices, and compounds. A parameter stated here replaces its estimate:
  #   index: {delta_c: 0.02, sigma_c: 0.04, delta_m: 0.02, sigma_m: 0.04, rho: 0.5, form: additive}
  # Premiums rise by 1.5 times the market index's growth, and by at most 2 points more than it:
  clause: {factor: 1.5, margin: 0.02, may_fall: true}

# How medical inflation is shared between premium and reserve. Inflation is a rate, or a list by year.
indexing:
  inflation: 0.025
  entry_ages: [25, 40, 55, 70]
