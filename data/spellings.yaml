# How English, French, Dutch and German files spell things. Case, accents, spaces and punctuation never count, nor do
# words such as "de", "of" and "van" in a header.

# Added to the column of this name in every input.
columns:
  birth_date:
    aliases: [date of birth, dob, born, birthday, birth dt, date de naissance, naissance, date naiss, dt naiss,
              dt naissance, date nais, ddn, né le, né(e) le, geboortedatum, geb datum, geboren, Geburtsdatum, Geburtstag]
  sex:
    aliases: [gender, sexe, genre, geslacht, Geschlecht]
    codes:
      male: [M, H, "1", man, men, males, homme, hommes, masculin, mannen, mannelijk, Mann, Männer, männlich]
      female: [F, V, W, "2", woman, women, females, femme, femmes, féminin, vrouw, vrouwen, vrouwelijk, Frau, Frauen,
               weiblich]
    empty: [U, X, D, unknown, inconnu, onbekend, unbekannt, divers]
  segment:
    aliases: [product, portfolio, produit, portefeuille, Produkt, Teilbestand]
  age:
    aliases: [ages, x, age band, age group, age class, age last birthday, attained age, âge atteint, tranche d'âge,
              classe d'âge, leeftijd, leeftijdsklasse, leeftijdsgroep, Alter, Altersgruppe, Altersklasse]
  year:
    aliases: [calendar year, année, année civile, exercice, jaar, kalenderjaar, boekjaar, Jahr, Kalenderjahr]
  exposure:
    aliases: [exposures, exposed to risk, exposure years, person years, years of cover, exposition,
              années d'exposition, blootstelling, verzekerdenjaren, risicojaren, Risikojahre, Versichertenjahre]
  annual_premium:
    aliases: [yearly premium, premium pa, prime annuelle, cotisation annuelle, jaarpremie, Jahresprämie, Jahresbeitrag]
    hints: [premium, prime, cotisation, premie, maandpremie, Prämie, Beitrag, Monatsbeitrag]
  policy_id:
    aliases: [policy number, policy no, contract id, numéro de police, n° police, n° contrat, polisnummer,
              Vertragsnummer, Policennummer]
  death_rate:
    aliases: [taux de décès, quotient de mortalité, sterftekans, Sterbewahrscheinlichkeit]
    hints: [mortality, mortalité, sterfte, Sterblichkeit]
  survivors:
    aliases: [survivants, overlevenden, Überlebende]
  lapse_rate:
    aliases: [taux de chute, taux de résiliation, royementskans, Stornoquote, Stornowahrscheinlichkeit]
    hints: [lapse, lapses, chute, royement, Storno]
  cost:
    aliases: [coût, coût moyen, kosten, Kopfschaden]
  events:
    aliases: [événements, gebeurtenissen, Ereignisse]
    hints: [deaths, décès, sterfgevallen, Todesfälle]
  premium:
    aliases: [premiums, primes, primes acquises, premies, verdiende premie, Beiträge, verdiente Beiträge]
  claims:
    aliases: [sinistres, charge de sinistres, schadelast, Schadenaufwand]
  expenses:
    aliases: [frais, kosten, bedrijfskosten, Betriebskosten]
  lives:
    aliases: [assurés, verzekerden, Versicherte]
  amount:
    aliases: [montant, bedrag, Betrag]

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
empty: ["-", "--", "–", "—", ".", "?", "\\n", na, n/a, n.a., "#n/a", "#na", <na>, nan, nat, "null", (null), none, nil,
        missing, blank, (blank), empty, nd, n.d., n/d, nc, néant, vide, (vide), nvt, n.v.t., "#n/b", leeg, (leeg), k.a.,
        "#nv", leer, (leer)]

# An end that has not come.
no_end: [open, ongoing, infinity, en cours, ouvert, lopend, offen, laufend, unbefristet]

# The first word of a row of totals.
totals: [total, totals, totaux, grand total, subtotal, sub-total, sous-total, sum, somme, ensemble, totaal, subtotaal,
         eindtotaal, som, Summe, Zwischensumme, Gesamtsumme, gesamt, insgesamt, Gesamtergebnis]
