# A fund's Tripartite Template, versions 4 to 7. A field is known by the number that starts its name, and any number
# that is not listed is a field that is not used. orsaflow/inputs/reading/form.py describes the keys.
name: TPT
input: funds
code: '^\s*0*(\d{1,4}[a-z]?)(?:[_ .-]+[A-Za-z(]|\s*$)'
key: "12"
least_fields: 4
amounts: ["24", "26"]
cic: "12"
needed: {"1": the fund's identifier, "6": the valuation date}
stated_once: ["1", "4", "5", "6"]
json: true
markup: If it is a TPT in FundsXML, ask the fund's manager for the same template as CSV or Excel.

fields:
  "1": {column: fund_id}
  "4": {column: fund_currency}
  "5": {column: net_asset_value}
  "6": {column: priced_on}
  "12": {column: cic}
  "13": {column: listing_zone}
  "14": {column: asset_id}
  "16": {column: leg_group}
  "17": {column: name}
  17B: {column: side}
  "19": {column: nominal}
  "21": {column: currency}
  "22": {column: quoted_value}
  "24": {column: market_value}
  "26": {column: weight}
  "28": {column: exposure}
  "32": {column: rate_type}
  "33": {column: coupon_points, per_cent: true}
  "38": {column: frequency}
  "39": {column: maturity_date}
  "46": {column: direct_issuer}
  "47": {column: direct_issuer_code}
  "49": {column: issuer}
  "50": {column: issuer_code}
  "52": {column: country}
  "54": {column: sector}
  "55": {column: covered}
  "57": {column: state_guarantee}
  "59": {column: credit_step}
  "90": {column: duration}
  "148": {column: sector_nace21}
