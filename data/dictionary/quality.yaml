# What validation found in the inputs.
quality:
  about: Every check of every input, and of the bases against each other
  keys: [input, expectation]
  columns:
    input: text | The input checked, or reconciliation for the checks across the bases, whose rows are years
    expectation: text | The check's name in the input's suite
    dimension: text | relevance, accuracy or exhaustiveness
    rule: text | What is expected
    severity: text | What follows a failure; stop, quarantine, out_of_period (left out), warning or info (both kept)
    rows_failed: integer | Rows that fail. A row may fail several checks; warnings count kept rows only
    first_lines: text? | File and lines of the first rows that fail

input_rows:
  about: What became of each input's rows. Those read are those kept, quarantined and out of period
  keys: [input]
  columns:
    input: text | The input
    rows_read: integer | Rows in its files
    rows_kept: integer | Rows that go on to the models
    rows_quarantined: integer | Rows set aside for failing a check
    rows_out_of_period: integer | Sound rows that begin after the valuation date

quarantine:
  about: A row for each row set aside for failing a check
  private: true
  columns:
    input: text | The input
    file: text? | The file that holds the row
    line: integer | The row's line in that file
    expectation: text | The first check that it fails
    reason: text | Every check that it fails, in words
