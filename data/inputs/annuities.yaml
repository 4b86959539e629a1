row: an annuity in payment, or one that has ended
personal: true
amounts: [annual_benefit]
columns:
  kind:
    type: code
    required: true
    about: Whose annuity it is. A sheet's name may say so
    aliases: [annuity type, type of annuity, annuity kind, type de rente, nature de la rente, nature rente,
              soort uitkering, Rentenart]
    hints: [type, nature, garantie, soort, Art]
    codes:
      invalidity: [invalid, disability, disabled, invalidité, invalide, rente d'invalidité, rentes d'invalidité,
                   invalids, invaliditeit, arbeidsongeschiktheid, Invalidität, Invalidenrente, Berufsunfähigkeit, BU]
      survivor: [spouse, widow, widower, partner, conjoint, rente de conjoint, rentes de conjoint, veuvage, survivors,
                 nabestaande, partnerpensioen, Witwe, Witwer, Witwenrente, Hinterbliebenenrente]
      child: [orphan, education, enfant, orphelin, éducation, rente éducation, rentes éducation, children,
              wees, wezenpensioen, Waise, Waisenrente]
  birth_date:
    type: date
    required: true
    about: Date of birth of the person who is paid
    aliases: [beneficiary date of birth, beneficiary birth date, date de naissance du bénéficiaire]
  annual_benefit:
    type: number
    required: true
    about: A year's annuity, at today's level
    aliases: [annual annuity, yearly annuity, annual amount, yearly benefit, rente annuelle, prestation annuelle,
              jaaruitkering, jaarrente, Jahresrente]
    hints: [annuity, benefit, amount, rente, montant, uitkering, Monatsrente]
  start_date:
    type: date
    about: First day of the annuity, which for an invalid is the entry into invalidity
    aliases: [start, annuity start date, entry date, date d'effet, date de début, date d'entrée en invalidité,
              date de mise en invalidité, ingangsdatum, Rentenbeginn]
  cover_end_date:
    type: date
    about: Last day for which it can be paid. If empty, an invalid's ends with the cover, and a survivor's is for life
    aliases: [cover end, expiry date, maturity date, term date, date de terme, fin de garantie, einddatum dekking,
              Ablaufdatum, Ablauf]
  end_age:
    type: integer
    unit: years
    about: In place of that day, the age at which it stops. A child's annuity needs one of the two
    aliases: [expiry age, age limit, âge de terme, âge limite, eindleeftijd, Endalter]
  end_date:
    type: date
    about: Last day of an annuity that has ended; empty while it is paid
    aliases: [exit date, termination date, date de sortie, date de fin, einddatum, Enddatum]
  annuity_id:
    type: text
    about: Identifier of the annuity
    aliases: [annuity number, annuity no, numéro de rente, n° rente, Rentennummer]
  claim_id:
    type: text
    about: Identifier of the claim that an invalid's annuity follows, as in the claims
    aliases: [claim number, claim no, claim ref, numéro de sinistre, n° sinistre, num sinistre, id sinistre,
              schadenummer, Schadennummer, Schaden-Nr]
  contract_id:
    type: text
    about: Identifier of the contract under which it is paid, as in the individuals
    hints: [numéro d'adhérent, n° adhérent, numéro d'adhésion, n° adhésion, member number]
    aliases: [contract number, contract no, policy id, policy number, policy no, numéro de contrat, n° contrat,
              num contrat, id contrat, numéro de police, n° police, polisnummer, contractnummer, Vertragsnummer,
              Policennummer, Versicherungsnummer]
  sex: {type: code, about: Sex of the person who is paid, codes: {male: [], female: []}}
  segment: {type: text, about: Product or portfolio}
