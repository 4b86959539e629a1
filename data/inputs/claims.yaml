row: a spell of disability, or a death
personal: true
amounts: [annual_benefit]
columns:
  birth_date: {type: date, required: true, about: Date of birth}
  start_date:
    type: date
    required: true
    about: First day of the spell, or the day of death
    aliases: [start, onset, onset date, occurrence date, occur date, claim date, disability date, date of loss,
              date de survenance, dt survenance, survenance, date de début, début, date du sinistre, date d'arrêt,
              début d'arrêt, date de début d'arrêt, begindatum, startdatum, schadedatum, eerste ziektedag, Beginn,
              Beginndatum, Schadendatum, Schadentag, AU-Beginn]
  entry_date:
    type: date
    about: First day observed, after any deferred period; the start if empty
    aliases: [first day observed, observation start, benefit start date, date d'entrée, début d'indemnisation,
              date de début d'indemnisation, ingangsdatum uitkering, Leistungsbeginn]
    hints: [entry, entrée, ingangsdatum, Eintritt, Eintrittsdatum, first payment]
  report_date:
    type: date
    about: Day on which the claim came on file; the entry if empty
    aliases: [reported, date reported, reporting date, notification date, date notified, date de déclaration,
              dt déclaration, déclaration, meldingsdatum, melddatum, datum melding, Meldedatum, Meldetag]
    hints: [notified, registration date, date d'ouverture, date d'enregistrement, registratiedatum, Eingangsdatum]
  end_date:
    type: date
    about: Last day of the spell
    aliases: [end, exit date, termination date, date de fin, fin, date de sortie, fin d'arrêt, date de fin d'arrêt,
              einddatum, Ende, Enddatum, Leistungsende, AU-Ende]
    hints: [recovery date, closed, closing date, date de reprise, clôture, hersteldatum, Austritt, Austrittsdatum]
  outcome:
    type: code
    about: How the spell ended
    aliases: [exit reason, end reason, termination reason, status, claim status, issue, motif de sortie, motif de fin,
              cause de sortie, statut, uitkomst, reden einde, reden beëindiging, Ausgang, Beendigungsgrund, Abgangsgrund]
    hints: [reason, motif, état, reden, Grund, Ergebnis]
    codes:
      recovered: [recovery, return to work, returned to work, reprise, reprise du travail, guéri, guérison, rétabli,
                  hersteld, herstel, werkhervatting, genesen, Genesung, reaktiviert, Reaktivierung]
      died: [death, dead, deceased, décès, décédé, décédée, DC, mort, overleden, overlijden, Tod, tot, verstorben,
             gestorben]
      transferred: [transfer, transfert, transféré, passage en invalidité, mise en invalidité, invalide,
                    overgedragen, overdracht, übertragen,
                    Übergang]
      ongoing: [open, active, in payment, en cours, ouvert, lopend, laufend, offen]
      expired: [expiry, end of cover, expiré, expiration, fin de garantie, fin de droits, retired, retraite,
                verlopen, einde dekking,
                abgelaufen, Ablauf]
  cover:
    type: code
    about: The cover claimed on; disability if empty
    aliases: [coverage, cover type, claim type, benefit type, garantie, risque, dekking, waarborg, Deckung, Leistungsart]
    hints: [risk, risico, Risiko, Schadenart]
    codes:
      disability: [incapacity, sickness, income protection, incapacité, invalidité, arrêt de travail, ITT,
                   arbeidsongeschiktheid, AO, invaliditeit, Arbeitsunfähigkeit, AU, Berufsunfähigkeit, BU, Invalidität]
      death: [life, décès, DC, overlijden, Tod, Todesfall]
  annual_benefit:
    type: number
    about: Benefit paid for a year in claim
    aliases: [yearly benefit, benefit pa, prestation annuelle, rente annuelle, jaaruitkering, jaarrente,
              jaarlijkse uitkering, Jahresrente, Jahresleistung]
    hints: [benefit, prestation, rente, indemnité, uitkering, Leistung, Monatsrente, Tagegeld]
  cover_end_date:
    type: date
    about: Last day for which benefit can be paid
    aliases: [cover end, expiry date, maturity date, fin de garantie, date de fin de garantie, date de terme,
              einddatum dekking, einde dekking, Deckungsende, Ablaufdatum, Ablauf]
  claim_id:
    type: text
    about: Identifier of the claim
    aliases: [claim number, claim no, claim ref, numéro de sinistre, n° sinistre, num sinistre, id sinistre,
              schadenummer, Schadennummer, Schaden-Nr]
  contract_id:
    type: text
    about: Identifier of the contract claimed on, as in the individuals
    hints: [numéro d'adhérent, n° adhérent, numéro d'adhésion, n° adhésion, member number]
    aliases: [contract number, contract no, policy id, policy number, policy no, numéro de contrat, n° contrat,
              num contrat, id contrat, numéro de police, n° police, polisnummer, contractnummer, Vertragsnummer,
              Policennummer, Versicherungsnummer]
  sex: {type: code, about: Sex, codes: {male: [], female: []}}
  segment: {type: text, about: Product or portfolio}
  amount_due:
    type: number
    about: For a death, the sum payable. It is valued unless it has a settlement_date
    aliases: [sum due, unpaid amount, death benefit due, capital dû, capital restant à payer, capital à payer]
  settlement_date:
    type: date
    about: Day on which that sum was paid; empty while it is due
    aliases: [date settled, date de règlement, Auszahlungsdatum]
