line_provisions:
  about: The best estimate and the recoverables by line of business, with the adjustments that are booked on them
  keys: [business_line, part]
  columns:
    business_line: text | life, health (SLT), medical_expense or income_protection
    part: text | life; disability or medical for SLT health; premium or claims for the provisions of the two NSLT lines
    best_estimate: money | Gross of reinsurance
    ceded: money | What the treaties owe on it, before expected default
    recoverables: money | The same, after expected default

shocked_liabilities:
  about: The best estimate net of reinsurance, before and after each shock of the standard formula that moves it
  keys: [module]
  columns:
    module: text | The shock, as in scr
    before: money | That of the line of business that bears the shock, or of all business for interest rates
    after: money | The same under the shock, before any adjustment to the charge

bank_codes:
  about: The legal entity identifier (LEI) of each bank that holds cash, where the assets give it one
  keys: [name]
  columns:
    name: text | As in counterparties
    lei: text | Its LEI
