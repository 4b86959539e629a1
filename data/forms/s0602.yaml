# The regulator's list of assets. Codes, labels and members are those of EIOPA's data point model 2.8.2 and 2.10.0.
# orsaflow/inputs/reading/form.py describes the keys.
name: S.06.02
input: assets
code: '(?<![A-Za-z0-9])(E?C0\d{3})(?!\d)'
key: C0040
amounts: [C0170]
cic: C0290
joined: true
key_prefix: '^(ISIN|CUSIP|SEDOL|WKN|BT|BBGID|RIC|FIGI|OCANNA|LEI|SC|CAU(/(INST|ISIN|MAL))?)[/:]\s*'
portfolios: [C0020, C0060, C0070, C0080, C0090]
other_sheets: '(?<![A-Za-z])SE?[._ ]?(?!06[._ ]?02)\d\d[._ ]?\d\d'
markup: If it is a filing in XBRL, export S.06.02 from the reporting tool as CSV or Excel.

fields:
  C0040: {column: asset_id, labels: [Asset ID Code, Asset ID Code and Type of code]}
  C0090:
    column: unit_linked
    labels: [Asset held in unit linked and index linked contracts]
    codes:
      "yes": ["1", "s2c_LB:x119", Unit-linked, Unit-linked or index-linked]
      "no": ["2", "s2c_LB:x91", Neither unit-linked nor index-linked]
  C0140: {column: nominal, labels: [Par amount]}
  C0145:
    column: long_term
    labels: [Long-term equity investment]
    codes:
      "yes": ["1", "s2c_MC:x341", Long term equity investment]
      "no": ["2", "9", "s2c_MC:x342", "s2c_MC:x0", Not a long-term equity investment, Not applicable, Total/NA]
  C0170: {column: market_value, labels: [Total Solvency II amount]}
  C0190: {column: name, labels: [Item Title]}
  C0200: {column: direct_issuer, labels: [Issuer Name]}
  C0210: {column: direct_issuer_code, labels: [Issuer Code, Issuer Code and Type of code]}
  C0230: {column: sector, labels: [Issuer Sector]}
  C0235: {column: sector_nace21, labels: [Issuer Sector (NACE 2.1)]}
  C0240: {column: issuer, labels: [Issuer Group]}
  C0250: {column: issuer_code, labels: [Issuer Group Code, Issuer Group Code and Type of code]}
  C0270: {column: country, labels: [Issuer Country]}
  C0280: {column: currency, labels: [Currency]}
  C0290: {column: cic, labels: [CIC]}
  C0294:
    column: listed_issuer
    labels: [Regional Governments and Local Authorities (RGLA)]
    codes:
      "yes": ["1", "s2c_MC:x300", Listed in the Implementing Regulation (EU) 2015/2011]
      "no": ["2", "s2c_MC:x301", Not listed in the Implementing Regulation (EU) 2015/2011]
    empty: ["9", "s2c_MC:x0", Not applicable, Total/NA]
  C0310:
    column: participation
    labels: ["Holdings in related undertakings, including participations"]
    codes:
      "yes": ["2", "3", "4", "5", "6", "7", "8", "s2c_PU:x98", "s2c_PU:x99", Is a participation]
      "no": ["1", "s2c_PU:x16", Not a participation]
  C0340:
    column: credit_step
    labels: [Credit quality step]
    codes:
      "0": ["s2c_BR:x22", Credit quality step 0]
      "1": ["s2c_BR:x23", Credit quality step 1]
      "2": ["s2c_BR:x24", "s2c_BR:x30", Credit quality step 2, Credit quality step 2a]
      "3": ["s2c_BR:x25", "s2c_BR:x31", "s2c_BR:x32", Credit quality step 3, Credit quality step 3a, Credit quality step 3b]
      "4": ["s2c_BR:x26", Credit quality step 4]
      "5": ["s2c_BR:x27", Credit quality step 5]
      "6": ["s2c_BR:x28", Credit quality step 6]
    empty: ["s2c_BR:x29", No rating, No rating available]
  C0360: {column: duration, labels: [Duration]}
  C0390: {column: maturity_date, labels: [Maturity date]}

  # Any other code is a field that is not used. These are listed for the files that have labels alone.
  C0001: {labels: [Line identification]}
  C0050: {labels: [Asset ID Code type]}
  C0060: {labels: [Portfolio]}
  C0070: {labels: [Fund number]}
  C0080: {labels: [Matching portfolio number]}
  C0100: {labels: [Asset pledged as collateral]}
  C0110: {labels: [Country of custody]}
  C0120: {labels: [Custodian]}
  C0121: {labels: [Code of custodian]}
  C0122: {labels: [Type of code of custodian]}
  C0130: {labels: [Quantity]}
  C0150: {labels: [Valuation method]}
  C0160: {labels: [Acquisition value]}
  C0180: {labels: [Accrued interest]}
  C0220: {labels: [Type of issuer code]}
  C0260: {labels: [Type of issuer group code]}
  C0292: {labels: [SCR calculation approach for CIU]}
  C0293: {labels: [Bail-in rules]}
  C0295: {labels: [Crypto-assets]}
  C0296: {labels: [Property type]}
  C0297: {labels: [Property location]}
  C0298: {labels: [Alternative investment]}
  C0300: {labels: [Infrastructure investment]}
  C0320: {labels: [External rating]}
  C0330: {labels: [Nominated ECAI]}
  C0350: {labels: [Internal rating]}
  C0370: {labels: [Unit Solvency II price]}
  C0380: {labels: [Unit percentage of par amount Solvency II price]}
