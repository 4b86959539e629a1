# The assets.
holdings:
  about: The holdings after look-through, with the figures that were taken for those not given
  keys: [holding]
  columns:
    holding: integer | Number of the row
    asset_id: text | Identifier
    fund: text? | The fund through which it is held
    name: text? | Its name
    kind: text | What it is charged as
    item: text | Its place in the balance sheet, where a fund is one item
    market_value: money | Value, or the insurer's share of it
    exposure: money? | For a fund's derivative, the insurer's share of its market exposure
    currency: text | Currency of the exposure
    issuer: text | The single name of the concentration and default charges
    sector: text | Sector; government for the debt of a state or its regions, and empty text if not known. A point after the letter marks a code of NACE 2.1
    credit_step: integer? | Credit quality step; empty if unrated
    duration: number? | Modified duration for the spread charge
    term: number? | Years to maturity
    nominal: money? | Amount to be repaid
    coupon: rate? | Yearly coupon
    frequency: integer? | Coupons a year
    reset: number? | Years for which the rate is fixed, if it floats
    linked: boolean | Whether it follows inflation
    spread: rate? | Over the risk-free curve, such that its cash flows are worth its value

asset_allocation:
  about: The assets by kind, after look-through. A money market or bond fund that is not looked through has a kind of its own
  keys: [kind]
  columns:
    kind: text | The kind of holding
    amount: money | Its value

fund_look_through:
  about: Each fund that is held, and how far it was looked through
  keys: [fund]
  columns:
    fund: text | Identifier
    amount: money | Value held, directly and through other funds
    priced_on: date? | Date of the file used; empty if none was
    positions: integer | Positions read
    looked_through: money | The part of the value that they account for
    derivative_exposure: money | The insurer's share of the exposure of its derivatives, which are not modelled

foreign_curves:
  about: The risk-free curves that were found for foreign currencies
  private: true
  keys: [currency, maturity]
  columns:
    currency: text | The currency
    maturity: number | Years
    rate: rate | Annual spot rate

asset_curves:
  about: The basic risk-free curve on which each currency's holdings are priced, the insurer's first
  keys: [currency, maturity]
  columns:
    currency: text | The currency
    borrowed: boolean | Whether the study's curve stands for the currency's own
    maturity: number | Years
    rate: rate | Annual spot rate

asset_charges:
  about: The losses on the assets of which the computed market and default charges are made, before diversification
  keys: [module, item]
  columns:
    module: text | As in scr
    item: text | A kind of holding; for currency risk, a currency; type_1 for banks and reinsurers together
    label: text | Its name in words
    exposure: money | Its value, or for type_1 the loss given default
    loss: money | The fall in its value; a gain is negative. Interest is before the liabilities, and currencies fall

concentrations:
  about: The single names that bear a concentration charge, largest first
  columns:
    name: text | The issuer's group, or the identifier of a covered bond or a building
    exposure: money | All that is held of it
    credit_step: integer | Its average step, rounded up; unrated holdings and equities count as 5
    threshold: money | What may be held without a charge
    charge: money | Its charge; the module is the root of the sum of their squares

counterparties:
  about: The banks and reinsurers of the default charge
  keys: [rank]
  columns:
    rank: integer | 1 for the largest loss
    name: text | The group
    loss_given_default: money | What its default would cost
    probability: rate | Its probability of default within a year

reporting_figures:
  about: The splits that only the reporting sheets need
  keys: [figure]
  columns:
    figure: text | An item of the balance sheet, a line's provisions, or a part of the MCR
    amount: money | Its value
