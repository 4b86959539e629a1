# The whole insurer in many simulated futures.
solvency_odds:
  about: The chance that the standard view has been under a limit at any year-end so far, the valuation date included
  keys: [year, limit]
  columns:
    year: integer | Years from the valuation date
    limit: &limit text | appetite, scr or mcr
    probability: rate | Share of the futures that have been under it, without management actions
    sampling_error: rate | Its standard error, which is 0 where no future or every future has
    managed_probability: rate | The same with the study's actions; without any, it equals probability
    managed_sampling_error: rate | Its standard error
    tolerated: rate? | The highest chance that appetite.odds accepts, in the plan's last year

tolerated_odds:
  about: The chances that the board accepts, whether or not any futures are simulated
  private: true
  keys: [limit]
  columns:
    limit: *limit
    tolerated: rate | As in solvency_odds

solvency_fan:
  about: Quantiles of the ratio of eligible own funds to the SCR, over the futures that have an SCR
  keys: [year, probability]
  columns:
    year: integer | As in solvency_odds
    probability: rate | Chance of a lower ratio
    ratio: rate | The quantile, without management actions
    managed_ratio: rate | The same with them

breach_traits:
  about: Where each risk stands when a future first falls under a limit, without management actions
  keys: [limit, risk, segment]
  columns:
    limit: *limit
    risk: &risk text | The scenario key
    segment: &segment text? | medical or pmi, where only that business bears it
    breaches: integer | Futures that fall under the limit
    at_breach: rate | Their mean change in the risk then, against the plan. For one that does not last, its yearly mean so far
    in_all: rate | The mean of all futures at the same year-ends
    deviations: number | The gap between the two, in standard deviations of all futures
    in_the_tail: rate | Share of the breaches in which the risk is in the fifth of all futures that lies furthest that way

one_year_losses:
  about: The simulated loss of basic own funds in the first year that is passed once in 200, beside the standard formula
  keys: [item]
  columns:
    item: text | A risk; aggregated, for those losses under the formula's correlations; together, for the joint loss; or scr, for that after tax
    label: text | The item in words
    simulated: money | The loss against the plan, before management actions, and before tax unless the item is scr
    lower: money? | Lower end of its 95% sampling interval
    upper: money? | Upper end of that interval
    standard: money | The formula's charge. For aggregated and together, its basic SCR of the simulated risks alone

futures_summary:
  about: How the futures were made and checked; one row
  columns:
    futures: integer | Their number
    supplied: boolean | Whether they are those of inputs.futures
    checked: integer | Those that were projected in full. Their own figures are used
    error: rate? | Root mean square of the proxy's error in the ratio, over those futures' year-ends; empty if no proxy was needed
    managed_error: rate? | The same with the management actions
    largest_error: rate? | The largest error at any of those year-ends, with or without actions
    left_out: money | What the risks that no future moves add to today's SCR, before tax

future_laws:
  about: How each risk was drawn
  keys: [risk, segment]
  columns:
    risk: *risk
    segment: *segment
    source: text | The model or the shock that it follows

future_correlations:
  about: The correlations of the risks' normal scores within a year, each for a rise in both risks
  columns:
    risk: *risk
    segment: *segment
    other_risk: text | Another scenario key
    other_segment: text? | Its segment
    correlation: number | Their correlation

future_ranges:
  about: How far each risk moves from the plan
  keys: [risk, segment, year]
  columns:
    risk: *risk
    segment: *segment
    year: integer | As in solvency_odds
    lowest: rate | The change that one future in 200 is under. For a risk that does not last, its yearly mean so far
    mean: rate | The mean change
    highest: rate | The change that one future in 200 is over

future_paths:
  about: The futures' changes against the plan, each as a list with a figure for every future
  private: true
  keys: [risk, segment, year]
  columns:
    risk: *risk
    segment: *segment
    year: integer | The year-end
    expected: numbers | The change that is then taken to last
    experienced: numbers? | That of the year that ends

future_outcomes:
  about: The insurer's position in the futures, each as a list with a figure for every future from the first
  private: true
  keys: [method, managed, figure, year]
  columns:
    method: text | in_full or proxy; or plan, for the one future in which nothing moves
    managed: boolean | Whether management acts
    figure: text | own_funds, scr, mcr_own_funds, mcr or funds, which is basic own funds before all tax and dividends
    year: integer | The year-end
    amounts: numbers | The figures

future_first_years:
  about: What each risk alone does to basic own funds by the first year-end, before tax, by the proxy
  private: true
  keys: [risk, segment]
  columns:
    risk: *risk
    segment: *segment
    gains: numbers | The gain against the plan, in each future
