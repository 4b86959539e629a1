epifp:
  about: The expected profit included in future premiums (EPIFP) by homogeneous risk group, before reinsurance and tax
  keys: [business, segment]
  columns:
    business: text | contracts, medical or pmi
    segment: text? | The contracts' segment, or a yearly product; empty for medical, for segments pooled as under ten contracts, and for rows without one
    future_premiums: money | Present value of the premiums still to be received, less commission
    profits: money | The profit in them, over the policies that expect one
    losses: money | The loss in them, over the other policies
    amount: money | The EPIFP, which is profits less losses and at least 0; in a pooled row, the sum of each segment's
    in_own_funds: boolean | Whether the best estimate, and so own funds, counts this profit, as every business's does
    non_life: boolean | Whether the group is run with non-life techniques
