# A sound row, and the change to it that fails each check. An empty change repeats the file's first row.
sound:
  cover: disability
  birth_date: '1975-06-15'
  start_date: '2022-03-10'
  entry_date: '2022-06-08'
  end_date: '2022-09-30'
  outcome: recovered
  annual_benefit: '4200'
faults:
  starts_after_birth: {birth_date: '2075-06-15'}
  ends_after_start: {end_date: '2021-09-30'}
  onset_within_claim_ages: {birth_date: '1900-01-01'}
  identifier_not_repeated: {}
  cells_are_readable: {end_date: '2022-09-31'}
