report:
  insurer: Sample insurer (simulated data)
  currency: EUR                 # a label; nothing is converted
  commentary:                   # your own words, by chapter; docs/report.md lists the chapters
    conclusions: >-
      This insurer does not exist. Its policies and claims are simulated, and its balance sheet and plan are invented.
