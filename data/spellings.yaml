# How English, French, Dutch and German files spell things. Case, accents, spaces and punctuation never count, nor do
# words such as "de", "of" and "van" in a header.

# Added to the column of this name in every input.
columns:
  birth_date:
    aliases: [date of birth, dob, born, birthday, birth dt, date de naissance, naissance, date naiss, dt naiss,
              dt naissance, date nais, ddn, né le, né(e) le, geboortedatum, geb datum, geboren, Geburtsdatum, Geburtstag]
  sex:
    aliases: [gender, sexe, genre, geslacht, Geschlecht]
    hints: [civilité, title, Anrede]
    codes:
      male: [M, H, "1", man, men, males, homme, hommes, masculin, mannen, mannelijk, Mann, Männer, männlich, Mr,
             Monsieur, Herr, Dhr]
      female: [F, V, W, "2", woman, women, females, femme, femmes, féminin, vrouw, vrouwen, vrouwelijk, Frau, Frauen,
               weiblich, Mme, Mlle, Madame, Mrs, Ms, Miss, Mevr]
    empty: [U, X, D, unknown, inconnu, onbekend, unbekannt, divers]
  segment:
    aliases: [product, portfolio, produit, portefeuille, Produkt, Teilbestand]
    hints: [branche, line of business]
  age:
    unit: years
    aliases: [ages, x, age x, exact age, Row\Column, age band, age group, age class, age last birthday, attained age, âge atteint, tranche d'âge,
              classe d'âge, leeftijd, leeftijdsklasse, leeftijdsgroep, Alter, Altersgruppe, Altersklasse]
  year:
    aliases: [time period, calendar year, année, année civile, exercice, jaar, kalenderjaar, boekjaar, Jahr, Kalenderjahr]
  policy_year:
    aliases: [pol year, contract year, année de police, année d'assurance, polisjaar, verzekeringsjaar, Versicherungsjahr,
              Vertragsjahr]
    hints: [duration, durée, duur, Dauer, select year, years since issue]
  exposure:
    unit: years
    hints: [expo, insured years, person days, days of cover, member months]
    aliases: [exposures, exposed to risk, exposure years, person years, years of cover, exposition,
              années d'exposition, blootstelling, verzekerdenjaren, risicojaren, Risikojahre, Versichertenjahre]
  annual_benefit: {unit: a year, hints: [indemnité journalière, daily allowance]}
  disability_benefit: {unit: a year, hints: [benefit, indemnité, garantie incapacité, daily allowance]}
  loan_rate: {unit: fraction}
  disabled_death_rate: {unit: fraction}
  cost_factor: {unit: count}
  policies: {unit: count, aliases: [count, policy count, number of policies]}
  annual_premium:
    unit: a year
    aliases: [yearly premium, premium pa, prime annuelle, cotisation annuelle, jaarpremie, Jahresprämie, Jahresbeitrag]
    hints: [premium, prime, cotisation, premie, maandpremie, Prämie, Beitrag, Monatsbeitrag]
  policy_id:
    aliases: [policy number, policy no, contract id, numéro de police, n° police, n° contrat, polisnummer,
              Vertragsnummer, Policennummer]
  death_rate:
    unit: fraction
    aliases: [nqx, probability of dying, probability of death, death probability, mortality rate, probabilité de décès,
              taux de décès, quotient de mortalité, sterftekans, Sterbewahrscheinlichkeit]
    hints: [mortality, mortalité, sterfte, Sterblichkeit]
  survivors:
    unit: count
    aliases: [number of lives, number surviving, number alive, survie, survivants, overlevenden, Überlebende]
  lapse_rate:
    unit: fraction
    aliases: [taux de chute, taux de résiliation, royementskans, Stornoquote, Stornowahrscheinlichkeit]
    hints: [lapse, lapses, chute, royement, Storno]
  cost:
    unit: a year
    aliases: [coût, coût moyen, kosten, Kopfschaden]
  events:
    unit: count
    aliases: [événements, gebeurtenissen, Ereignisse]
    hints: [deaths, décès, sterfgevallen, Todesfälle]
  premium:
    aliases: [premiums, primes, primes acquises, cotisations acquises, premies, verdiende premie, Beiträge, verdiente Beiträge]
  claims:
    aliases: [sinistres, charge de sinistres, charge de prestations, schadelast, Schadenaufwand]
  expenses:
    aliases: [frais, kosten, bedrijfskosten, Betriebskosten]
  lives:
    unit: count
    aliases: [assurés, personnes protégées, verzekerden, Versicherte]
  amount:
    aliases: [montant, solde, bedrag, Betrag]

months:
  - [january, janvier, januari, Januar, Jänner]
  - [february, février, februari, Februar]
  - [march, mars, maart, mrt, März, Maerz, Mrz]
  - [april, avril]
  - [may, mai, mei]
  - [june, juin, juni]
  - [july, juillet, juli]
  - [august, août, augustus]
  - [september, septembre]
  - [october, octobre, oktober]
  - [november, novembre]
  - [december, décembre, Dezember]

weekdays: [monday, tuesday, wednesday, thursday, friday, saturday, sunday, lundi, mardi, mercredi, jeudi, vendredi,
           samedi, dimanche, maandag, dinsdag, woensdag, donderdag, vrijdag, zaterdag, zondag, Montag, Dienstag,
           Mittwoch, Donnerstag, Freitag, Samstag, Sonntag]

# An empty date, number, age or code. Here punctuation counts.
empty: [":", "..", "...", "-", "--", "–", "—", ".", "?", "\\n", na, n/a, n.a., "#n/a", "#na", <na>, nan, nat, "null", (null), none, nil,
        missing, blank, (blank), empty, nd, n.d., n/d, nc, néant, vide, (vide), nvt, n.v.t., "#n/b", leeg, (leeg), k.a.,
        "#nv", leer, (leer)]

# An end that has not come.
no_end: [open, ongoing, infinity, en cours, ouvert, lopend, offen, laufend, unbefristet]

# The first or last word of a label that suggests a total. Only arithmetic decides that a row is one.
totals: [total, totals, totaux, grand total, subtotal, sub-total, sous-total, sum, somme, ensemble, totaal, subtotaal,
         eindtotaal, som, Summe, Zwischensumme, Gesamtsumme, gesamt, insgesamt, Gesamtergebnis]

# The whole label of such a row.
wholes: [all, all ages, all years, all persons, persons, both, both sexes, T, tous, toutes, tous âges, alle,
         alle leeftijden, zusammen]

# Units of time, as nouns and as adjectives. These are patterns, without accents.
spans:
  years: ["years?|yrs?|ans|annees?|jaar|jaren|jahren?|jahr", 'yearly|an+u[ae]l\w*|jaarlijks\w*|jahrlich\w*']
  quarters: ["quarters?|trimestres?|kwarta+l(en)?|quartale?", 'quarterly|trimestriel\w*|kwartaal\w+|quartals\w+']
  months: ["months?|mois|maand(en)?|monat(en?)?", 'monthly|mensu[ae]l\w*|maand\w+|monat\w+']
  weeks: ["weeks?|semaines?|weken|wochen?", 'weekly|hebdo\w*|weke?lijks\w*|wochentlich\w*']
  days: ["days?|jours?|dag(en)?|tag(en?)?", 'daily|journalier\w*|dag(geld|bedrag|uitkering)|\w*tage(geld|ssatz)|taglich\w*']

# The headers of a select table. Those of its durations and of its ultimate column are patterns, without accents.
select_tables:
  at_issue: [issue age, iss age, age at issue, entry age, age at entry, select age, age at selection, âge à la souscription,
             âge à l'adhésion, âge d'entrée, âge à l'entrée, aanvangsleeftijd, instapleeftijd, Eintrittsalter]
  attained: [attained age, att age, age attained, ultimate age, ult age, âge atteint, bereikte leeftijd, erreichtes Alter]
  duration: ["durations?", dur, "(policy |pol |select )?(years?|yr)", py, "[dtx]|qx?", duree, annee, duur, "(polis)?jaar", dauer,
             "(versicherungs)?jahr"]
  ultimate: [ultimate, ultime, ult]

# What a word of a header may stand for, where it is not simply the beginning of one of the spellings above.
abbreviations:
  {dt: date, dte: date, dat: date, mt: montant, mnt: montant, mtt: montant, amt: amount, cd: code, lib: libellé,
   nb: nombre, nbr: nombre, nbre: nombre, cnt: count, num: numéro, "no": numéro, tx: taux, pct: percent, ann: annuelle,
   annu: annuelle, mens: mensuelle, trim: trimestrielle, mth: month, mths: months, mthly: monthly, mnd: maand,
   mtl: monatlich, wk: week, wkly: weekly, jrs: jours, ij: indemnité journalière, cot: cotisation, dc: décès,
   crd: capital, ctr: contrat, ctrt: contrat, cntr: contrat, rte: rente, sx: sexe, mtf: motif,
   prm: prime, bnft: benefit, sa: sum assured, at: arrêt, itt: incapacité, geb: geboortedatum, ths: thousands}

# Words of a header that do not tell one column from another.
generic: [date, datum, montant, amount, bedrag, betrag, code, libellé, ttc, ht, annuelle, annual, yearly]

# A header made of these words, and of those that they count, says how many contracts or claims a row stands for.
counts: [count, n, nombre, number, "no", numéro, aantal, anzahl, effectif, weight, poids, gewicht, freq, frequency, qty]
counted: [policies, contracts, contrats, polices, claims, sinistres, lives, têtes, assurés, members, adhérents,
          polissen, verzekerden, Verträge, Personen]

# Words in the name of a file or sheet that suggest its input, besides the input's own name.
files:
  claims: [claim, sinistres, arrêts, prestations, schaden, schades, Leistungen, spells]
  individuals: [contracts, policies, contrats, polices, adhérents, assurés, portefeuille, portfolio, polissen, Bestand,
                Verträge, inforce]
  classes: [exposure, exposition, effectifs]
  mortality_table: [mortality, mortalité, life, sterftetafel, Sterbetafel]
  invalidity_table: [invalidity, invalidité, P2P]
  transfer_table: [transfer, transfers, passage, passages, T2P]
  annuities: [annuity, rentes, Renten]
  pmi_plan: [plan, budget]
  assets: [holdings, actifs, placements]
