row: a holding at the valuation date. The list of assets S.06.02 is read as it is
amounts: [market_value]
labels: [asset_id]
columns:
  asset_id:
    type: text
    required: true
    about: Identifier; a fund's is that of its look-through file
    aliases: [isin, asset, asset code, security id, holding id, instrument id, id]
  kind:
    type: code
    required: true
    about: What it is. The first two kinds are an EEA state's and another state's debt, each in its own currency, and regional_bond is that of an EEA region or local authority. A CIC may stand in for it
    aliases: [asset kind, asset class, asset type]
    hints: [type, category, class]
    codes:
      government_bond: [government bonds]
      other_government_bond: [other government bonds]
      public_bond: []
      corporate_bond: [corporate bonds]
      covered_bond: [covered bonds]
      deposit: [deposits, term deposit]
      loan: [loans]
      defaulted_loan: []
      equity_type_1: [type 1 equity]
      equity_type_2: [type 2 equity]
      long_term_equity: []
      strategic_equity: []
      infrastructure_project: []
      infrastructure_company: []
      property: [real estate]
      cash: [cash at bank]
      notes_and_coin: []
      receivable: [receivables]
      overdue_receivable: [overdue receivables]
      fund: [funds]
      derivative: [derivatives]
      other: []
      regional_bond: [regional bonds, municipal bonds, local authority bonds]
      guaranteed_loan: []
      money_market_fund: [money market funds]
      bond_fund: [bond funds]
  market_value:
    type: number
    required: true
    about: Value with accrued interest, in the study's currency
    aliases: [fair value, dirty value, solvency ii value, valeur de marché, Marktwert, marktwaarde]
    hints: [value, amount, mv]
  currency: {type: text, about: "Three-letter code of the currency of the exposure", aliases: [ccy, devise, Währung, valuta]}
  issuer:
    type: text
    about: The issuer's or bank's corporate group
    aliases: [issuer group, issuer name, counterparty, émetteur, Emittent]
  issuer_code: {type: text, about: "The group's LEI, which joins names that are spelt apart", aliases: [lei, issuer lei]}
  sector: {type: text, about: "The issuer's sector, as a NACE code or a name", aliases: [nace, nace code, issuer sector, secteur]}
  credit_step:
    type: code
    about: Credit quality step; empty if unrated
    aliases: [credit quality step, cqs]
    codes: {"0": ["0.0"], "1": ["1.0"], "2": ["2.0", 2a], "3": ["3.0", 3a, 3b], "4": ["4.0"], "5": ["5.0"], "6": ["6.0"]}
    empty: ["9", "9.0", nr, unrated, not rated]
  duration: {type: number, unit: years, about: Modified duration, aliases: [modified duration, mod duration, spread duration]}
  nominal: {type: number, about: "Amount to be repaid, in the study's currency", aliases: [par, par amount, face value, nominal amount]}
  coupon: {type: number, unit: fraction, about: "Yearly rate on the nominal, paid on the maturity's anniversary", aliases: [coupon rate, Kupon]}
  frequency: {type: number, unit: count, about: "Coupons a year, if not 1", aliases: [coupon frequency]}
  maturity_date:
    type: date
    about: Day of repayment
    aliases: [maturity, redemption date, échéance, Fälligkeit]
    remedy: for a perpetual as 9999-12-31
  rate_type:
    type: code
    about: How the coupon is set
    aliases: [coupon type, interest rate type]
    codes: {fixed: [fix, zero], floating: [float, frn, variable], linked: [inflation linked, index linked]}
  name: {type: text, about: The holding's name, aliases: [title, description, security name, instrument name]}
  cic: {type: text, about: "Complementary identification code, which places it in the balance sheet's rows, and gives the kind if that is empty", aliases: [cic code]}
  participation:
    type: code
    about: Whether it is a participation
    codes: &yes_or_no
      "yes": ["true", "y", oui, vrai, ja, wahr, waar]
      "no": ["false", "n", non, faux, nein, nee, falsch, onwaar]
  unit_linked: {type: code, about: "Whether it backs unit-linked contracts, and is so left out", codes: *yes_or_no}
  country:
    type: text
    about: The issuer's country, as a code or a name. With the CIC, it tells a state's debt from other public debt, and an EEA covered bond from another
    aliases: [issuer country, country of issuer, pays de l'émetteur]
  long_term: {type: code, about: "With the CIC, whether a share is a long-term equity investment", codes: *yes_or_no}
  direct_issuer: {type: text, about: "The issuer itself, which stands for its group where none is given"}
  direct_issuer_code: {type: text, about: Its LEI}
  perpetual: {type: code, about: "Whether it is never repaid, as a maturity of 9999-12-31 or Perpetual also says", codes: *yes_or_no}
  separate_portfolio:
    type: code
    about: Whether it adds to the same asset in the input's other files, and is not that asset at another date
    codes: *yes_or_no
  rating:
    type: text
    about: Long-term rating, such as AA- or Baa1, or several as in AA-/A1. It gives the step in a file without steps
    aliases: [credit rating, external rating, notation]
  rating_sp: {type: text, about: "That of S&P. Of several agencies' ratings, the second best counts", aliases: [S&P, S&P rating, Standard & Poor's]}
  rating_moodys: {type: text, about: That of Moody's, aliases: [Moody's, Moody's rating, Moodys rating, Moody], hints: [mdy]}
  rating_fitch: {type: text, about: That of Fitch, aliases: [Fitch, Fitch rating]}
  rating_other: {type: text, about: That of a further agency with the same scale, aliases: [DBRS, DBRS rating, Scope rating]}
  listed_issuer:
    type: code
    about: Whether a region, a local authority or a supranational is on the law's list of exempt issuers; empty for any other issuer
    aliases: [rgla, listed rgla]
    codes: *yes_or_no
  state_guarantee:
    type: code
    about: Whether the state of the issuer's `country` guarantees it in full, unconditionally and irrevocably
    aliases: [state guaranteed, government guarantee, government guaranteed]
    codes: *yes_or_no
  sector_nace21: {type: text, about: "The issuer's code in NACE 2.1, which is taken before `sector`", aliases: [nace 2.1, nace rev 2.1]}
  nace_revision:
    type: code
    about: The revision of NACE in `sector`, where the file's codes do not show it
    codes: {"2": [NACE 2, Rev. 2], "2.1": [NACE 2.1, Rev. 2.1]}
