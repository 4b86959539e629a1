report:
  insurer: Sample insurer (simulated data)
  currency: EUR                 # nothing is converted
  # logo: logo.png
  decisions:                    # what the board is asked to decide, on the first page
    - Approve this assessment, and keep the risk appetite at {appetite}.
    - Confirm the actions planned for a recession, in which the ratio would otherwise fall to {stress.recession}.
    - Ask management for a plan to depend less on the largest lender.
  commentary:                   # Markdown, or the path of a .md file; docs/report.md lists chapters and placeholders
    conclusions: >-
      This insurer does not exist. Its policies and claims are simulated, and its balance sheet and plan are invented.
    business: |
      The insurer covers borrowers against death and disability, and also writes medical cover. Its premiums in force
      are {premiums} a year, before reinsurance. Its plan has three aims:

      1. **Keep the loan business at its present size**, through the same lenders.
      2. Pay a dividend only while the ratio, {ratio} today, stays above {appetite}.
      3. Review the price of disability cover each year.
    risks: >-
      Disability is the risk that the insurer is paid to take, and health risks need {charge.health} of capital, net of
      reinsurance and before diversification with the other risks. Cyber attack and the loss of a lender are in no
      figure of this report; the register has them.
    climate: >-
      The insurer judges climate risk to reach it through its investments, more than through claims. The sizes of the
      scenarios below are illustrations.
    economy: >-
      Claims rise and last longer when unemployment rises, which is also when investments fall. The insurer therefore
      takes a recession as its main scenario. It leaves a ratio of {stress.recession} at its lowest.
    standard_formula: >-
      The insurer relies on the standard formula, which asks {scr}. It has yet to adopt any of the models, which
      together ask {own_scr}.
    # decisions: (what the board then decides) is left out, to show how the report marks a part that only the insurer can write.
