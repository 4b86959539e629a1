row: a contract
personal: true
amounts: [annual_premium, disability_benefit, death_benefit, survival_benefit, surrender_value, count]
columns:
  birth_date: {type: date, required: true, about: Date of birth}
  start_date:
    type: date
    required: true
    about: First day of cover
    aliases: [start, entry date, inception date, commencement date, effective date, date d'effet, dt effet,
              date de début, date d'entrée, date d'adhésion, ingangsdatum, begindatum, startdatum, aanvangsdatum,
              Beginn, Beginndatum, Versicherungsbeginn, Vertragsbeginn, Eintrittsdatum]
  exit_date:
    type: date
    about: Last day of cover, if the contract has ended
    aliases: [exit, termination date, date de sortie, dt sortie, uittredingsdatum, datum uittreding, beëindigingsdatum,
              Abgangsdatum, Austrittsdatum]
    hints: [end, fin, résiliation, lapse date, cancellation date, einddatum, royementsdatum, Ende, Enddatum, Stornodatum]
  exit_reason:
    type: code
    about: Why the contract ended
    aliases: [exit status, exit cause, termination reason, status, motif de sortie, cause de sortie, statut,
              reden uittreding, reden beëindiging, reden einde, Abgangsgrund, Austrittsgrund]
    hints: [reason, motif, état, reden, Grund]
    codes:
      died: [death, dead, deceased, décès, décédé, décédée, DC, mort, overleden, overlijden, Tod, tot, verstorben,
             gestorben]
      lapsed: [lapse, surrender, surrendered, cancelled, résiliation, résilié, rachat, chute, remboursement anticipé,
               royement, afkoop, opzegging, opgezegd, Storno, storniert, Kündigung, gekündigt, Rückkauf]
      matured: [maturity, expired, expiry, terme, échéance, échu, retired, retraite, expiratie, afloop, Ablauf,
                abgelaufen]
      other: [autre, autres, overig, overige, andere, sonstige, sonstiges]
      active: [in force, ongoing, en cours, actif, en vigueur, lopend, actief, aktiv, laufend]
  maturity_date:
    type: date
    about: Last day of cover under the contract's terms
    aliases: [maturity, expiry date, date de terme, date d'échéance finale, expiratiedatum, afloopdatum, Ablauf,
              Ablaufdatum, Vertragsablauf]
    hints: [end, fin, échéance, einddatum, vervaldatum, Ende, Enddatum, Vertragsende]
  annual_premium: {type: number, unit: a year, about: Premium for a year}
  disability_benefit:
    type: number
    about: Benefit paid for a year in claim
    aliases: [annual benefit, rente annuelle, prestation annuelle, rente d'incapacité, rente d'invalidité, jaarrente,
              verzekerde rente, invaliditeitsrente, Jahresrente, BU-Rente]
    hints: [rente, prestation, mensualité, instalment, uitkering, Monatsrente, Tagegeld]
  death_benefit:
    type: number
    about: Sum paid on death; with a loan rate, the initial loan
    aliases: [sum assured, initial loan, loan amount, capital décès, capital initial, capital emprunté,
              overlijdenskapitaal, kapitaal bij overlijden, Todesfallsumme, Todesfallleistung]
    hints: [sum insured, capital, kapitaal, verzekerd bedrag, Versicherungssumme, Darlehenssumme]
  survival_benefit:
    type: number
    about: Sum paid on survival to maturity
    aliases: [maturity benefit, capital vie, capital au terme, capital en cas de vie, kapitaal bij leven,
              Erlebensfallsumme, Erlebensfallleistung]
  loan_rate:
    type: number
    about: Yearly interest rate of the loan; if set, the death benefit amortises
    aliases: [loan interest rate, taux du prêt, taux d'emprunt, rentevoet lening, leningsrente, Darlehenszins, Sollzins]
    hints: [interest rate, taux d'intérêt, rentevoet, Zinssatz]
  contract_id:
    type: text
    unique: true
    about: Identifier of the contract
    hints: [numéro d'adhérent, n° adhérent, numéro d'adhésion, n° adhésion, member number]
    aliases: [contract number, contract no, policy id, policy number, policy no, numéro de contrat, n° contrat,
              num contrat, id contrat, numéro de police, n° police, polisnummer, contractnummer, Vertragsnummer,
              Policennummer, Versicherungsnummer]
  sex: {type: code, about: Sex, codes: {male: [], female: []}}
  segment: {type: text, about: Product or portfolio}
  count:
    type: number
    unit: count
    about: Contracts that the row stands for, each with its amounts; 1 if empty
    aliases: [policy count, contract count, policies, contracts, number of policies, number of contracts,
              no of policies, nombre de contrats, nb contrats, nombre de polices, nb polices, aantal polissen,
              aantal contracten, Anzahl Verträge, Anzahl Policen, Vertragsanzahl]
    hints: [lives, number, nombre, effectif, aantal, Anzahl]
  surrender_value:
    type: number
    about: Sum paid if the contract lapses today
    aliases: [cash value, cash surrender value, valeur de rachat, afkoopwaarde, Rückkaufswert]
    hints: [surrender, rachat, afkoop, Rückkauf]
