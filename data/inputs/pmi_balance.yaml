row: "an asset or liability at the valuation date: the yearly health products' provisions, and anything that the study does not give elsewhere"
amounts: [amount]
columns:
  item:
    type: code
    required: true
    about: What it is. Provisions are gross, the ceded items are the reinsurers' share of them, and rows of an item add up
    codes:
      equities: [shares]
      bonds: [government_bonds]
      corporate_bonds: []
      secured_loans: [mortgages]
      property: []
      cash: [deposits]
      debtors: [receivables]
      reinsurance_debtors: []
      ceded_claims_provision: []
      ceded_unearned_premium: []
      claims_provision: [outstanding_claims, provision pour prestations à payer, provision pour sinistres à payer]
      unearned_premium: [cotisations non acquises, primes non acquises]
      other_liabilities: [creditors]
  amount: {type: number, required: true, about: "Value, positive for assets and liabilities alike"}
  segment: {type: text, about: "The product of a provision; one without is shared between those that have none of their own"}
