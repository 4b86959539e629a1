row: an asset or liability of the private medical insurance business at the valuation date; rows of an item add up
amounts: [amount]
columns:
  item:
    type: code
    required: true
    about: What it is. Provisions are gross, and the ceded items are the reinsurers' share of them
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
      claims_provision: [outstanding_claims]
      unearned_premium: []
      other_liabilities: [creditors]
  amount: {type: number, required: true, about: "Value, positive for assets and liabilities alike"}
