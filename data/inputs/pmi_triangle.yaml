row: a period of treatment and a period of its development, in the triangle of gross PMI claims paid
wide: {across: development, values: paid}
one_of: [[paid, payments]]
amounts: [paid, payments]
labels: [origin, business, segment]
columns:
  origin:
    type: text
    required: true
    about: "Year, quarter or month of treatment, as 2025, 2025Q3, 2025-09, Sep 2025 or its first or last day"
    aliases: [origin_period, origin_year, accident_year, accident_period, treatment_period, incurred_month, survenance]
  development:
    type: integer
    required: true
    about: >-
      Periods since then, from 0 or 1; or months, as 12, 24 or 6, 18; or the period of payment, written as an origin
      is, and stored as its year or as its last month, 202509
    aliases: [dev, lag, development_period, development_year, development_lag]
  paid: {type: number, about: "Claims paid up to the end of that period, cumulatively", aliases: [cumulative_paid]}
  payments: {type: number, about: "Or else those paid in that period alone; none where there is no row", aliases: [incremental_paid]}
  business: {type: text, about: "Part of the book; the parts are added up"}
  segment: {type: text, about: "The product, as in the accounts; each is reserved on its own pattern"}
