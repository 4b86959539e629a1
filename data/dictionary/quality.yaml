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
    passed: boolean | Whether the check is met. One of your own may tolerate some rows, or fail without any, as on a sum
    own_suite: text? | The file of your own suite that holds the check; empty for one of ours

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

contradictions:
  about: The signs that an input's statuses or dates are misread as a whole
  private: true
  columns:
    input: text | The input
    message: text | What was found, and the remedy

reconciliation:
  about: The three bases side by side, after validation. A base that the study lacks leaves its columns empty
  keys: [year]
  columns:
    year: integer | Calendar year; that of the valuation counts up to the valuation date
    claims: integer? | Spells of disability that began in the year
    death_claims: integer? | Death claims
    claims_in_other_segments: integer? | Claims in a segment that neither the classes nor the individuals have
    class_exposure: number? | Years of cover in the classes
    class_mean_age: number? | Their mean age last birthday; empty where the classes are bands
    individual_exposure: number? | Years of cover in the individuals, from the study's first year
    individual_mean_age: number? | Their mean age last birthday
    exits: integer? | Contracts that ended
    death_exits: integer? | Those that ended by death
    claims_complete: boolean | Whether the claims are taken as complete for the year
    classes_complete: boolean | The same for the classes
    individuals_complete: boolean | The same for the individuals

stale_bases:
  about: The bases whose events stop well before the valuation date. It is empty if none does
  keys: [input]
  columns:
    input: text | The input
    latest_event: date | Its latest start, report, end or exit up to the valuation date
    days: integer | Days from then to the valuation date
    expected: number | Events that its own pace would have put in those days, beyond the reporting lag
    allowed: boolean | Whether the run goes on all the same

ledger_reconciliation:
  about: The ledger's totals beside what the inputs imply
  keys: [item, part]
  columns:
    item: text | premiums, claims_paid or assets
    part: text | total, or a part of it
    label: text | The part in words
    ledger: money? | The ledger's amount, where the study gives it
    inputs: money? | The amount from the rows that passed validation; empty where no input gives it
    gap: money? | The inputs less the ledger
    agrees: boolean? | Whether the gap is within the tolerance

control_totals:
  about: The totals that the study states for each input, beside what was read
  keys: [input, item]
  columns:
    input: text | The input
    item: text | rows, or the column that is added up
    stated: number | The total in the study
    found: number | The total of all the rows read, before validation
    agrees: boolean | Whether they differ by rounding at most

input_comparison:
  about: This run's inputs against those of its comparative, after validation
  keys: [input, measure, item]
  columns:
    input: text | The input
    measure: text | rows, in_force (rows), total, or the mix by segment, age or rating
    item: text | What is counted, the column that is added up, or the group. Small groups of people are pooled
    earlier: number | The comparative's count, total or share
    present: number | This run's
    lowest: number | The least that gives no warning
    highest: number | The most that gives no warning
    passed: boolean | Whether Great Expectations found it within those bounds
    comparative: text | The run compared with
    comparative_date: date | Its valuation date
    year: integer? | For an input by year, the year that is compared
