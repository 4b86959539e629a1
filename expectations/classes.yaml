# The checks of the class base. Unreadable cells and empty required cells are checked for every input.
# `age` is the first age of a class and `age_to` its last, which is empty for an open band.

relevance:
  year_by_valuation_date:
    expect: A class's year has begun by the valuation date.
    column: year
    holds: year <= year($valuation_date)
    severity: out_of_period
    effect: Later years are left out.

accuracy:
  age_possible:
    expect: A class begins at an age from 0 to 120, and does not end before it begins.
    column: age
    holds: age BETWEEN 0 AND 120 AND coalesce(age_to >= age, true)
    remedy: Give an age last birthday, or a band such as 30-34.
  year_possible:
    expect: A year is written in full, and is 1900 or later.
    column: year
    between: [1900, null]
    remedy: Write the year with four digits.
  exposure_not_negative:
    expect: Exposure is not negative.
    column: exposure
    between: [0, null]
    remedy: Give the years of cover, net of any correction.
  class_not_repeated:
    expect: An age, year, sex and segment appear together once.
    unique: [age, age_to, year, sex, segment]
    severity: warning
    effect: Their exposures are added up.
    remedy: Remove them if they are repeats, and not a further split.
  bands_do_not_overlap:
    expect: Within a year, sex and segment, no age is in two different bands.
    column: age
    holds: >-
      NOT EXISTS (FROM input AS other
      WHERE (other.year, other.sex, other.segment) IS NOT DISTINCT FROM (input.year, input.sex, input.segment)
      AND other.age <= input.age AND coalesce(other.age_to, 999) >= input.age
      AND (other.age < input.age OR coalesce(other.age_to, 999) > coalesce(input.age_to, 999)))
    severity: warning
    effect: Their exposures are added up.
    remedy: Remove any subtotal.

exhaustiveness:
  no_year_missing:
    expect: Each year but the last is followed by the next.
    column: year
    where: year < (SELECT max(year) FROM input WHERE year <= year($valuation_date))
    holds: year + 1 IN (SELECT year FROM input WHERE year IS NOT NULL)
    severity: warning
    remedy: Add the missing years.
