# The checks of a table of transfers to invalidity, which cannot do without any of its rows.
any_failure_stops: true

accuracy:
  month_not_repeated:
    expect: A month appears once for each age, segment and sex.
    unique: [segment, sex, age, month]
    remedy: Keep one row, or give the segment or sex of each.
  month_possible:
    expect: A month is a whole number from 0 to 720.
    column: month
    holds: month BETWEEN 0 AND 720 AND month = round(month)
    remedy: Count in whole months from the onset of the claim.
  transfers_not_negative:
    expect: Transfers are not negative.
    column: transfers
    between: [0, null]
    remedy: Give the claims that pass to invalidity in the month.
  rate_possible:
    expect: A chance of transfer is from 0 to 1.
    column: transfer_rate
    between: [0, 1]
    remedy: Give it as a fraction, or convert it with `scale`.

exhaustiveness:
  one_measure_given:
    expect: A row has transfers, or their chance, as the other rows do.
    holds: if((SELECT count(transfer_rate) > 0 FROM input), transfer_rate IS NOT NULL, transfers IS NOT NULL)
    remedy: Give transfers in every row, or transfer_rate in every row.
