# This run's inputs against the comparative's. Unlike the other files here, it is in Great Expectations' own format.
# Each expectation is run on every input that has its `meta.measure`. The comparative's figures give the parameters.
name: comparative
expectations:
  # On the rows that passed validation. `in_force` is 1 for a contract in force, or a claim or annuity in payment.
  - type: expect_table_row_count_to_be_between
    description: The number of rows is near the comparative's.
    kwargs:
      min_value: {$PARAMETER: lowest}
      max_value: {$PARAMETER: highest}
    severity: warning
    meta:
      measure: rows
      remedy: Look for a file or sheet that is missing, cut short or read twice, and for a changed filter.
  - type: expect_column_sum_to_be_between
    description: The number of rows in force is near the comparative's.
    kwargs:
      column: in_force
      min_value: {$PARAMETER: lowest}
      max_value: {$PARAMETER: highest}
    severity: warning
    meta:
      measure: in_force
      remedy: Check that the extract is whole, and that its statuses and end dates mean what they did.

  # On each column of amounts in turn, as `amount`. That is 0 in a row that is not in force.
  - type: expect_column_sum_to_be_between
    description: The total of a column of amounts is near the comparative's.
    kwargs:
      column: amount
      min_value: {$PARAMETER: lowest}
      max_value: {$PARAMETER: highest}
    severity: warning
    meta:
      measure: total
      remedy: Check that the extract is whole, and that the column and its unit are the same.

  # On a table with a row for each group. `shift` is how far its share has moved, up or down.
  - type: expect_column_pair_values_a_to_be_greater_than_b
    description: Each segment's share is near the comparative's.
    kwargs: &shift_is_allowed
      column_A: allowed_shift
      column_B: shift
      or_equal: true
    severity: warning
    meta:
      measure: segment
      remedy: Look for a product that is missing from the extract, or that has another name.
  - type: expect_column_pair_values_a_to_be_greater_than_b
    description: Each band of ages has a share near the comparative's.
    kwargs: *shift_is_allowed
    severity: warning
    meta:
      measure: age
      remedy: Check which column gives the dates of birth or the ages, and that the same people are extracted.
  - type: expect_column_pair_values_a_to_be_greater_than_b
    description: Each credit quality step has a share near the comparative's.
    kwargs: *shift_is_allowed
    severity: warning
    meta:
      measure: rating
      remedy: Unless holdings were traded or rated afresh, check which column gives the ratings, and its codes.
