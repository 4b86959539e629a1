# Private medical insurance (PMI), NSLT health and health catastrophe.
pmi_book:
  about: The PMI accounts and plan in periods of 12 months
  keys: [year, business]
  columns:
    year: integer | 0 ends on the valuation date; earlier years are negative
    business: text | group or individual
    premium: money | Gross earned premiums
    written_premium: money | Gross written premiums
    new_premium: money | Planned premiums from the year's sales
    claims: money | Gross incurred claims
    expenses: money | Expenses, as given
    ceded_premium: money | Reinsurers' share of premiums
    ceded_claims: money | Reinsurers' share of claims
    lives: number | People covered

pmi_months:
  about: The PMI accounts and plan by product and month, with the rest of this year moved by its year to date
  keys: [segment, business, month]
  columns:
    segment: text | The product
    business: text | group or individual
    month: date | First day of the month
    premium: money | Gross earned premiums
    written_premium: money | Gross written premiums
    new_premium: money | Planned premiums from the year's sales
    claims: money | Gross incurred claims
    expenses: money | Expenses, less reinsurance commission
    ceded_premium: money | Reinsurers' share of premiums
    ceded_claims: money | Reinsurers' share of claims
    reinsurance_commission: money | What was taken off the expenses
    lives: number | People covered
    source: text | accounts, plan, or other where a year is interpolated or repeated

pmi_budget:
  about: The year to date against its budget; no row at a year-end, or where nothing shows it
  keys: [segment, business]
  columns:
    segment: text | The product
    business: text | group or individual
    source: text | accounts; or triangle, which shows the claims alone
    months: integer | Months of the year that are compared
    budget_premium: money | The budget's earned premiums for those months
    premium: money | The actual ones
    budget_claims: money | The budget's claims for those months, allowing for the seasons
    claims: money | The actual ones
    budget_expenses: money | The budget's expenses for those months, with the strain of its sales
    expenses: money | The actual ones
    seasons: text | What shows the seasons of claims, which is the plan, the accounts, the triangle or none
    claims_factor: number | The claims expected in the rest of the year, as a multiple of their budget

pmi_provisions:
  about: Each yearly product's terms and best estimates, gross of reinsurance
  keys: [segment]
  columns:
    segment: text | The product
    nslt_line: text | medical_expense or income_protection
    renewal_date: text? | Month and day; empty if anniversaries are spread over the year
    notice_days: integer | A renewal within so many days is bound
    unexpired: rate | Share of the next 12 months' cover that is running, where there is no renewal date
    claims_outstanding: money | Undiscounted claims provision
    ceded_claims_outstanding: money | The share of it that the accounts' reinsurers bear
    unearned_premium: money | Premiums received for cover that is still to run
    ceded_unearned_premium: money | The share of it that the accounts' reinsurers have had
    bound_premium: money | Premiums of all the cover that is bound, received or not
    bound_claims: money | Present value of that cover's claims
    bound_expenses: money | Present value of its expenses
    future_premiums: money | Present value of its premiums that are still to be received
    premium_provision: money | Those claims and expenses, less the future premiums
    claims_provision: money | Present value of the claims outstanding
    months_to_pay: number | Mean time from a claim's month to its payment's
    pattern: text | What shows the speed of payment, which is the triangle or the provision

pmi_cover:
  about: Each yearly product as it is valued, for the later stages
  private: true
  keys: [segment, item]
  columns:
    segment: text | The product
    item: text | A figure by month, the pattern of payment, the past claims, or one term
    amounts: numbers | Its values

pmi_other_items:
  about: What the PMI balance sheet lists beside its provisions; one row
  private: true
  columns:
    assets: money | All but the reinsurers' share of the provisions
    reinsurance_debtors: money | What reinsurers owe, among those assets
    other_liabilities: money | All but the provisions

pmi_origins:
  about: The claims outstanding by product and period of treatment, with Bornhuetter-Ferguson for the latest, gross
  keys: [segment, origin]
  columns:
    segment: text | The product; empty text where the triangle is of the whole book
    origin: date | First day of the period
    paid: money | Claims paid so far
    share_paid: rate | Share of the ultimate that should be paid by now
    prior: money | The claims expected before its payments are looked at; for a mature period, its ultimate
    reserve: money | The prior times the share that is not yet paid
    ultimate: money | Claims paid and that reserve

pmi_patterns:
  about: How fast each product's claims are paid, by its chain ladder
  keys: [segment, period]
  columns:
    segment: text | As in pmi_origins
    period: integer | Periods since that of treatment, from 0
    share_paid: rate | Share of the ultimate that is paid by the end of this period

pmi_reserve_tests:
  about: The reserve at the triangle's earlier diagonals, against how it has turned out
  keys: [closed]
  columns:
    closed: date | Last day of the diagonal
    chain_ladder: money | The chain ladder's reserve, from what was known then
    estimate: money | The same with Bornhuetter-Ferguson for the latest periods
    outcome: money | What those claims have paid since, with today's estimate of the rest
    error: rate | The outcome over the estimate, less 1

pmi_chain_ladder:
  about: The chain ladder on the PMI claims triangle, gross, by period of treatment
  keys: [origin]
  columns:
    origin: date | First day of the period
    paid: money | Claims paid so far
    ultimate: money | Claims expected in the end
    reserve: money | Those still to pay, reported or not
    error: money | Mack's standard error of that

pmi_development:
  about: The development of PMI claims from each period to the next
  keys: [period]
  columns:
    period: integer | Periods since that of treatment, from 0
    factor: number | Cumulative claims at the end of the next period, over those at the end of this
    sigma: number | Mack's σ
    share_paid: rate | Share of the ultimate that is paid by the end of this period

pmi_reserve:
  about: The PMI claims outstanding by the triangle, gross and undiscounted; one row
  columns:
    months: integer | Length of a period of the triangle
    closed: date | Last day of its latest diagonal
    reserve: money | Claims still to pay, by the chain ladder
    error: money | Mack's standard error of that, to run-off
    provision: money | The triangle's provision with the cost of handling it, by the study's method
    booked: money? | The balance sheet's claims provision
    used: boolean | Whether the provision replaces the booked one
    estimate: money | Claims still to pay, with Bornhuetter-Ferguson for the latest periods
    backlog: money | What the latest period paid less than expected
    reason: text | Why it is used or not, which is raised, lowered, confirmed, untested, unreliable, moved_by_product, stands_by_product, none_booked, chosen, earlier, open_origin or partial

pmi_reserve_products:
  about: The test of each product's claims provision, where the triangle and the balance sheet both name the products
  keys: [segment]
  columns:
    segment: text | The product
    booked: money | Its booked claims provision
    provision: money | The provision that stands, gross and undiscounted
    reason: text | raised, lowered, confirmed, untested or unreliable

pmi_volatility:
  about: The yearly volatility of PMI claims; one row
  columns:
    changes: integer | Yearly changes in claims per life that the accounts give
    observed: rate? | Standard deviation of their logarithms; empty with fewer than four
    lower: rate? | Lower end of its 95% interval
    upper: rate? | Upper end of that interval
    credibility: rate | Weight of the observed volatility against the paper's
    used: rate | The standard deviation in the model
    source: text | accounts, paper or study
    p_value: rate? | Chance of at least as many back-tested years outside their band; empty if none was tested

pmi_backtest:
  about: Each year's growth in PMI claims per life, against the forecast from the years before it
  keys: [year]
  columns:
    year: integer | Calendar year
    actual: rate | Growth, at a constant mix of business
    expected: rate | The forecast
    lower: rate | Lower end of its 90% band
    upper: rate | Upper end of that band
    outside: boolean | Whether growth fell outside the band
    beyond_995: boolean | Whether it passed the forecast's 99.5% point

pmi_capital:
  about: Three measures of the capital that the PMI book needs
  keys: [measure]
  columns:
    measure: text | mcr (Solvency I's minimum, not Solvency II's), ecr (enhanced) or ica (individual assessment)
    amount: money | The capital
    lower: money? | Lower end of the ICA's 95% interval for simulation error
    upper: money? | Upper end of that interval

pmi_capital_parts:
  about: The parts of each measure. The MCR is the greatest of its parts; the ECR and the ICA are the sums of theirs
  keys: [measure, part]
  columns:
    measure: text | As in pmi_capital
    part: text | floor, premiums, claims; premiums, provisions, investments, debtors; insurance, market, credit, operational
    amount: money | The part

pmi_ruin:
  about: The PMI book's chance of ruin and its one-year losses; one row
  columns:
    horizon: integer | Years projected
    target: rate | The ruin probability for which the ICA is set
    paths: integer | Paths simulated
    capital_held: money? | Opening surplus; empty, as are the chances of ruin, if the study gives no assets
    ruin_probability: rate? | Chance that the simulated risks make the surplus negative at some year-end
    ruin_lower: rate? | Lower end of its 95% interval
    ruin_upper: rate? | Upper end of that interval
    ruin_after_margins: rate? | The same chance, once the market, credit and operational margins are set aside
    one_year_loss: money | One-year 99.5% loss from all simulated risks, measured from the mean
    premium_reserve_loss: money | The same from claims, pricing and reserving alone, before any stop loss; the own view adopts it

pmi_contributions:
  about: The ICA's insurance capital by cause; the amounts add up to it
  keys: [risk]
  columns:
    risk: text | A key of pmi.risks; plan for the planned result; floor for what lifts a negative total to zero
    amount: money? | Mean cost in the paths that just exhaust the capital; empty for a risk that is off

pmi_surplus:
  about: The distribution of the PMI surplus at each year-end, from the capital held or, if that is not known, from the ICA
  keys: [year]
  columns:
    year: integer | Years from the valuation date
    mean: money | Mean
    p005: money | 0.5% point
    p05: money | 5% point
    p25: money | Lower quartile
    median: money | Median
    p75: money | Upper quartile
    p95: money | 95% point
    p995: money | 99.5% point
    ruined: rate | Chance of a negative surplus at this year-end or an earlier one

pmi_cash_flow:
  about: The deterministic cash-flow model of the PMI book
  keys: [year]
  columns:
    year: integer | Year of the projection, from 1
    premium: money | Gross earned premiums
    claims: money | Gross incurred claims
    reinsurance: money | Ceded premiums less recoveries
    expenses: money | Running expenses
    strain: money | First-year cost of new business
    investment_income: money | Return on the opening surplus and net provisions
    profit: money | Profit before the payout
    payout: money | Tax and dividends
    cash_flow: money | Net cash received, which is the retained profit plus the rise in provisions
    provisions: money | Closing net provisions
    surplus: money | Closing surplus

pmi_outlook:
  about: The PMI plan, with its standard NSLT charges at each year-end, before the treaties under reinsurance
  keys: [year]
  columns:
    year: integer | 0 ends on the valuation date
    premium: money | Gross earned premiums
    net_premium: money | The same after reinsurance
    claims: money | Gross incurred claims
    net_claims: money | The same after reinsurance
    provisions: money | Closing gross best estimate, of the claims provision and the premium provision
    net_provisions: money | The same after reinsurance
    profit: money | Net underwriting profit after new-business strain, before investment income and tax
    fixed_expenses: money | The expenses that would remain if the policies left
    lives: number | People covered
    premium_reserve: money | Premium and reserve charge
    lapse: money | Lapse charge

health_nslt:
  about: The premium and reserve risk of the medical expense segment, before the treaties under reinsurance; one row
  columns:
    premium_volume: money | Volume measure for premium risk
    reserve_volume: money | Volume measure for reserve risk
    premium_sigma: rate | Standard deviation for premium risk
    reserve_sigma: rate | Standard deviation for reserve risk
    sigma: rate | The two combined
    usp: boolean | Whether premium_sigma is the insurer's own

nslt_segments:
  about: Premium and reserve risk by segment of Annex XIV, over all businesses and after all reinsurance
  keys: [nslt_line]
  columns:
    nslt_line: text | medical_expense or income_protection
    premium_volume: money | Volume measure for premium risk
    reserve_volume: money | Volume measure for reserve risk
    premium_sigma: rate | Standard deviation for premium risk
    reserve_sigma: rate | Standard deviation for reserve risk
    sigma: rate | The two combined
    usp: boolean | Whether premium_sigma is the insurer's own
    combined_sigma: rate | The standard deviation of all the segments together

health_nslt_usp:
  about: The law's premium-risk method on the PMI accounts, whether or not it is used; one row, given five years
  columns:
    years: integer | Consecutive years fitted
    delta: number | Mixing parameter
    gamma: number | Logarithmic variation coefficient
    criterion: number | The amount minimised
    fitted: rate | Fitted standard deviation
    credibility: rate | Its weight
    standard: rate | The standard formula's standard deviation
    sigma: rate | The undertaking-specific parameter

health_cat:
  about: Health catastrophe exposures, and losses before reinsurance; one row
  columns:
    lives: number | People with medical cover
    death: money | Total benefits on accidental death
    permanent_disability: money | Total benefits on permanent disability
    disability_12_months: money | Total benefits for 12 months of disability
    medical_treatment: money | Total benefits for treatment after an accident
    mass_accident: money | Loss from a mass accident
    concentration: money | Loss from an accident in one building
    pandemic: money | Loss from a pandemic
    ceded: rate | Reinsurers' share of these losses
