# The biometric part of the life module in a draft of the fifth Quantitative Impact Study, as Christiansen, Denuit and
# Lazar (2010) quote it. It is not law, and serves only for comparison with the trend model. Shocks are positive sizes.
name: qis5
title: QIS5 draft

correlations:
  life:
    article: Christiansen, Denuit and Lazar, section 1
    rows:
      mortality:  [1,     -0.25, 0.25, 0,    0.25, 0]
      longevity:  [-0.25, 1,     0,    0.25, 0.25, 0.25]
      disability: [0.25,  0,     1,    0,    0.5,  0]
      lapse:      [0,     0.25,  0,    1,    0.5,  0]
      expense:    [0.25,  0.25,  0.5,  0.5,  1,    0.5]
      revision:   [0,     0.25,  0,    0,    0.5,  1]

life:
  article: Christiansen, Denuit and Lazar, section 1
  mortality: 0.15
  longevity: 0.25
  incidence_first_year: 0.50
  incidence_later: 0.25
  recovery: 0.20
