# A sound row, and the change to it that fails each check. An empty change repeats the file's first row.
sound:
  birth_date: '1980-04-20'
  start_date: '2019-09-01'
  maturity_date: '2034-08-31'
  annual_premium: '310.0'
  disability_benefit: '4020'
  death_benefit: '48000'
faults:
  identifier_not_repeated: {}
  exits_after_start: {exit_date: '2018-02-28', exit_reason: lapsed}
  birth_date_is_filled: {birth_date: ''}
  premium_not_negative: {annual_premium: '-310.0'}
  loan_rate_is_a_fraction: {loan_rate: '3.1'}
  starts_by_valuation_date: {start_date: '2027-01-15'}
