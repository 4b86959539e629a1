row: a position of a fund. Tripartite Template (TPT) files are read as they are, by the numbers of their fields
amounts: [market_value, weight]
columns:
  fund_id: {type: text, required: true, about: "The fund's asset_id among the assets (field 1)"}
  fund_currency: {type: text, about: "The fund's currency (4)"}
  net_asset_value: {type: number, about: "The fund's value in its currency (5)"}
  priced_on: {type: date, required: true, about: "The fund's valuation date (6)"}
  cic: {type: text, about: "Complementary identification code, which gives the kind (12)"}
  listing_zone: {type: text, about: "1 listed in the EEA, 2 elsewhere in the OECD, 0 or 3 neither (13)"}
  asset_id: {type: text, about: Identifier (14)}
  leg_group: {type: text, about: What the legs of one derivative share (16)}
  name: {type: text, about: The position's name (17)}
  side: {type: text, about: L for a liability (17b)}
  nominal: {type: number, about: Nominal in the position's currency (19)}
  currency: {type: text, about: The position's currency (21)}
  quoted_value: {type: number, about: Value in the position's currency (22)}
  market_value: {type: number, about: Value in the fund's currency (24)}
  weight: {type: number, unit: fraction, about: Share of the fund's value (26)}
  exposure: {type: number, about: Market exposure in the fund's currency (28)}
  rate_type: {type: text, about: "Fixed, floating, variable or inflation-linked (32)"}
  coupon_points: {type: number, unit: count, about: "Coupon for 100 of nominal (33)"}
  frequency: {type: number, unit: count, about: Coupons a year (38)}
  maturity_date: {type: date, about: Day of repayment (39)}
  issuer: {type: text, about: "The issuer's group, or else the issuer (49, 46)"}
  issuer_code: {type: text, about: "Its code (50, 47)"}
  country: {type: text, about: The issuer's country (52)}
  sector: {type: text, about: The issuer's NACE code (54)}
  covered:
    type: code
    about: Whether a bond is covered (55)
    codes: {C: [covered, "yes", "y", "true", oui, ja], NC: [not covered, non covered, "no", "n", "false", non, nein, nee]}
  credit_step:
    type: code
    about: Credit quality step (59)
    codes: {"0": ["0.0"], "1": ["1.0"], "2": ["2.0", 2a], "3": ["3.0", 3a, 3b], "4": ["4.0"], "5": ["5.0"], "6": ["6.0"]}
    empty: ["9", "9.0", nr, unrated, not rated]
  duration: {type: number, unit: years, about: Modified duration to maturity (90)}
  direct_issuer: {type: text, about: "The issuer itself (46)"}
  direct_issuer_code: {type: text, about: "Its code (47)"}
  perpetual:
    type: code
    about: Whether it is never repaid, as a maturity of 9999-12-31 also says
    codes: {"yes": ["true"], "no": ["false"]}
  state_guarantee:
    type: code
    about: Whether the issuer's state guarantees it in full, or it is a listed region's or local authority's (57)
    codes: {"yes": ["y", "true", o, oui, ja], "no": ["n", "false", non, nein, nee]}
  sector_nace21: {type: text, about: "The issuer's code in NACE 2.1, which is taken before `sector` (148)"}
  nace_revision:
    type: code
    about: The revision of NACE in `sector`, where the file's codes do not show it
    codes: {"2": [NACE 2, Rev. 2], "2.1": [NACE 2.1, Rev. 2.1]}
one_of: [[cic], [market_value, weight]]
