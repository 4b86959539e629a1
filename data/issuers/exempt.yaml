# The public issuers whose debt bears no spread or concentration charge, beside the EEA's states.

# Implementing Regulation (EU) 2015/2011, Art. 1, lists regions and local authorities of these EEA states, by their type.
# It does not list all of a state's, so the input must say which are.
states_with_listed_regions: [AT, BE, DE, DK, ES, FI, FR, LI, LT, LU, NL, PL, PT, SE]

# Each has its name in the law, and then others by which lists of assets know it.
supranationals:
  # Delegated Regulation (EU) 2015/35, Art. 180(2)
  - [European Central Bank, ECB, Banque centrale européenne, Europese Centrale Bank, Europäische Zentralbank]
  # Regulation (EU) 575/2013, Art. 117(2)
  - [International Bank for Reconstruction and Development, IBRD, BIRD, World Bank, Banque mondiale, Wereldbank, Weltbank,
     Banque internationale pour la reconstruction et le développement, Intl Bk Recon & Develop]
  - [International Finance Corporation, IFC, International Finance Corp, Intl Finance Corp, Société financière internationale]
  - [Inter-American Development Bank, IADB, Inter-American Devel Bk, Banque interaméricaine de développement]
  - [Asian Development Bank, ADB, Banque asiatique de développement]
  - [African Development Bank, AfDB, Banque africaine de développement]
  - [Council of Europe Development Bank, CEB, Council of Europe, Banque de développement du Conseil de l'Europe]
  - [Nordic Investment Bank, NIB, Nordiska Investeringsbanken, Banque nordique d'investissement]
  - [Caribbean Development Bank]
  - [European Bank for Reconstruction and Development, EBRD, BERD, European Bk Recon & Dev,
     Banque européenne pour la reconstruction et le développement]
  - [European Investment Bank, EIB, BEI, Banque européenne d'investissement, Europese Investeringsbank,
     Europäische Investitionsbank]
  - [European Investment Fund, EIF, Fonds européen d'investissement]
  - [Multilateral Investment Guarantee Agency, MIGA]
  - [International Finance Facility for Immunisation, IFFIm, International Finance Facility for Immunisation Co]
  - [Islamic Development Bank, IsDB]
  - [International Development Association, IDA, Intl Development Assoc]
  - [Asian Infrastructure Investment Bank, AIIB]
  # Art. 118
  - [European Union, EU, Union européenne, Europese Unie, Europäische Union]
  - [European Atomic Energy Community, Euratom]
  - [International Monetary Fund, IMF]
  - [Bank for International Settlements, BIS]
  - [European Financial Stability Facility, EFSF, Fonds européen de stabilité financière]
  - [European Stability Mechanism, ESM, Mécanisme européen de stabilité, Europees Stabiliteitsmechanisme,
     Europäischer Stabilitätsmechanismus]
