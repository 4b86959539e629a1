# How English, French, Dutch and German files spell things. Case, accents, spaces and punctuation never count, nor do
# words such as "de", "of" and "van" in a header.

# Added to the column of this name and type in every input.
columns:
  birth_date:
    type: date
    aliases: [date of birth, dob, born, birthday, birth dt, date de naissance, naissance, date naiss, dt naiss,
              dt naissance, date nais, ddn, né le, né(e) le, geboortedatum, geb datum, geboren, Geburtsdatum, Geburtstag]
  sex:
    type: code
    aliases: [gender, sexe, genre, geslacht, Geschlecht]
    codes:
      male: [M, H, "1", man, men, males, homme, hommes, masculin, mannen, mannelijk, Mann, Männer, männlich]
      female: [F, V, W, "2", woman, women, females, femme, femmes, féminin, vrouw, vrouwen, vrouwelijk, Frau, Frauen,
               weiblich]
    empty: [U, X, D, unknown, inconnu, onbekend, unbekannt, divers]
  segment:
    type: text
    aliases: [product, portfolio, produit, portefeuille, Produkt, Teilbestand]
  age:
    type: age
    aliases: [ages, x, age band, age group, age class, age last birthday, attained age, âge atteint, tranche d'âge,
              classe d'âge, leeftijd, leeftijdsklasse, leeftijdsgroep, Alter, Altersgruppe, Altersklasse]
  year:
    type: integer
    aliases: [calendar year, année, année civile, exercice, jaar, kalenderjaar, boekjaar, Jahr, Kalenderjahr]
  exposure:
    type: number
    aliases: [exposures, exposed to risk, exposure years, person years, years of cover, exposition,
              années d'exposition, blootstelling, verzekerdenjaren, risicojaren, Risikojahre, Versichertenjahre]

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
