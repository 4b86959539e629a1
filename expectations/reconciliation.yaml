# The checks across the claims, the classes and the individuals. A row is a year of the table `reconciliation`.
# None sets a row aside. A check is reported only if its `where` holds for some year.

relevance:
  claims_have_exposure:
    expect: A year for which the claims are complete has exposure, once the exposure has begun.
    where: >-
      claims_complete AND claims > 0 AND year < year($valuation_date + 1)
      AND year >= (SELECT min(year) FROM input WHERE classes_complete OR individuals_complete)
    holds: greatest(class_exposure, individual_exposure) > 0
    severity: warning
    remedy: Extract the bases for the same years.
  claims_are_in_covered_segments:
    expect: Each claim is in a segment that has exposure.
    where: claims_complete AND (classes_complete OR individuals_complete)
    holds: claims_in_other_segments = 0
    severity: warning
    effect: The others count all the same, which overstates incidence if their exposure is missing.
    remedy: Extract the bases for the same business, and spell the segments alike.

accuracy:
  exposures_agree:
    expect: The classes and the individuals give the same exposure, within the accepted gap.
    where: classes_complete AND individuals_complete AND year < year($valuation_date + 1)
    holds: abs(individual_exposure - class_exposure) <= $quality.reconciliation_gap * class_exposure
    severity: warning
    effect: The level of incidence and its history then rest on different populations.
    remedy: Check that both cover the same business, in years of cover, and that ended contracts are included.
  ages_agree:
    expect: The classes and the individuals give the same mean age, within a quarter of a year.
    where: classes_complete AND individuals_complete AND class_mean_age + individual_mean_age IS NOT NULL
    holds: abs(individual_mean_age - class_mean_age) <= 0.25
    severity: warning
    remedy: Check that the classes use age last birthday.
  deaths_agree:
    expect: The death claims and the exits by death are as many, within the accepted gap.
    where: >-
      claims_complete AND individuals_complete
      AND (SELECT sum(death_claims) > 0 AND sum(death_exits) > 0 FROM input)
    holds: abs(death_claims - death_exits) <= $quality.reconciliation_gap * greatest(death_claims, death_exits)
    severity: warning
    remedy: Look for deaths reported late, and for contracts without death cover.
  claims_fewer_than_exposure:
    expect: There are fewer claims than years of cover.
    where: claims_complete AND (classes_complete OR individuals_complete)
    holds: claims <= nullif(greatest(class_exposure, individual_exposure), 0)
    severity: warning
    remedy: Check that exposure is in years, and not in thousands.

exhaustiveness:
  exposure_has_claims:
    expect: A year with at least 1,000 years of cover has claims, if the claims are complete for it.
    where: claims_complete AND greatest(class_exposure, individual_exposure) >= 1000
    holds: claims + death_claims > 0
    severity: warning
    remedy: Add the missing claims, or raise first_year.
  claims_are_steady:
    expect: A whole year's claims are within a factor of 1.5 of the year before's, or within four standard errors.
    where: >-
      claims_complete AND year < year($valuation_date + 1)
      AND year > (SELECT min(year) FROM input WHERE claims_complete)
    holds: >-
      (SELECT greatest(input.claims, before.claims) <= 1.5 * least(input.claims, before.claims)
      OR abs(input.claims - before.claims) <= 4 * sqrt(input.claims + before.claims)
      FROM input AS before WHERE before.year = input.year - 1)
    severity: warning
    effect: The jump is measured as risk, and raises the insurer's own shocks.
    remedy: Unless the business changed as much, check first_year, and set a reporting lag if claims come in late.
  claims_begin_in_first_year:
    expect: No claim starts before the first year for which the claims are complete.
    where: claims IS NOT NULL
    holds: claims + death_claims = 0 OR year >= (SELECT min(year) FROM input WHERE claims_complete)
    severity: info
    effect: The base holds only some claims of earlier years, so they serve for continuance but not for incidence.
  individuals_record_exits:
    expect: The individual base holds contracts that have ended, and not only those in force.
    where: individual_exposure >= 1000 AND year < year($valuation_date + 1)
    holds: (SELECT sum(exits) FROM input) > 0
    severity: warning
    effect: Without them it understates past exposure.
    remedy: Extract every contract that was in force at some time in the years studied.
  individuals_reach_back:
    expect: The individuals give the classes' exposure in earlier years too.
    where: classes_complete AND year < (SELECT min(year) FROM input WHERE individuals_complete)
    holds: individual_exposure >= (1 - $quality.reconciliation_gap) * class_exposure
    severity: info
    effect: The individual base lacks the contracts that ended in those years, so it is not used for them.
