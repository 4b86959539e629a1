transition_panels:
  about: Events and exposure of each transition, in the whole calendar years used
  keys: [transition, age, year]
  columns:
    transition: text | active_disabled, active_dead, disabled_active, disabled_dead; or disabled_transferred, which has no trend
    age: integer | Age last birthday, or the first age of a band
    age_to: integer? | The band's last age; empty for an open band
    year: integer | Calendar year
    events: number | Transitions made
    exposure: number | Years spent in the state left
    source: text | file (the transitions input) or bases (the claims and the classes)

trend_fit:
  about: Each transition's fit of ln rate = level + loading × index, by each method that converged
  keys: [transition, method]
  columns:
    transition: text | The transition
    method: text | hyndman_ullah, lee_carter or poisson
    adopted: boolean | Whether this is the study's method
    explained: rate? | Share of the log rates' variance in the first component; empty for poisson, which has no components
    explained_by_two: rate? | The same for the first two components
    explained_by_three: rate? | The same for the first three
    deviance: number | Poisson deviance of the fitted rates
    drift: number | Mean yearly step of the index
    volatility: number | Standard deviation of that step
    noise: number | The volatility that the method would find in sampling noise alone
    mean_loading: number | Change in the logarithm of the last year's overall rate for a unit of the index
    first_year: integer | First year fitted
    last_year: integer | Last year fitted
    age_groups: integer | Ages or bands fitted, after pooling
    events: number | Events fitted

trend_gaps:
  about: The fits that could not be made
  keys: [transition, method]
  columns:
    transition: text | The transition
    method: text | The method
    reason: text | What is lacking, with the cells concerned

trend_ages:
  about: The age pattern of each fit. Loadings sum to 1 over the data's ages; for hyndman_ullah their squares do
  keys: [transition, method, band]
  columns:
    transition: text | The transition
    method: text | The method
    band: text | The age, or the ages pooled
    age: number | The age last birthday at which the band's rate is taken to hold
    level: number | m(x), the log rate where the index is 0
    loading: number | φ(x), the log rate's change for a unit of the index

trend_index:
  about: The period index of each fit, and the overall rate with the last year's mix of ages
  keys: [transition, method, year]
  columns:
    transition: text | The transition
    method: text | The method
    year: integer | Calendar year
    index: number | β(t)
    outlying: boolean | Whether the robust fit takes the year for a passing shock, which the random walk steps over
    fitted_rate: rate | The fitted rates, averaged over the last year's exposure
    observed_rate: rate | That rate, times the year's events over its fitted events

trend_walk:
  about: The paper's random walk of the adopted indices, which takes sampling noise for lasting change
  keys: [transition]
  columns:
    transition: text | The transition
    drift: number | Mean yearly step, over all of the transition's years
    volatility: number | Standard deviation of the step, over the years that the transitions share
    rate_drift: rate | The drift's yearly effect on the logarithm of the overall rate
    rate_volatility: rate | The same for the volatility
    first_year: integer | First shared year
    last_year: integer | Last shared year
    noisy: boolean | Whether sampling noise is likely to dominate the volatility, over all years or the shared ones

trend_covariance:
  about: The paper's Σ, the covariance of the indices' yearly steps with their sampling noise
  keys: [transition, other]
  columns: &covariance
    transition: text | One transition
    other: text | Another, or the same
    covariance: number | Covariance of their steps
    correlation: rate? | Their correlation; empty where an index does not vary

trend_measured_index:
  about: What the state-space walk observes - the adopted index, or the overall rate's where the loadings are mostly noise
  keys: [transition, year]
  columns:
    transition: text | The transition
    year: integer | Calendar year
    index: number | The index as measured
    variance: number | Its sampling variance
    events: number | The year's events at the ages fitted

trend_measured_loadings:
  about: How a step of that index moves each age
  keys: [transition, age]
  columns:
    transition: text | The transition
    age: number | As in trend_ages
    loading: number | The log rate's change for a unit of the index
    mean_loading: number | The same for the overall rate
    by_age: &by_age boolean | Whether the loadings are the fit's own; otherwise they are level

trend_state_space:
  about: The random walk without sampling noise, beside the paper's
  keys: [transition]
  columns:
    transition: text | The transition
    volatility: number | Standard deviation of the true index's yearly step
    rate_volatility: rate | Its effect on the logarithm of the overall rate
    paper_rate_volatility: rate | The same with the noise, as in trend_walk
    by_age: *by_age
    yearly_events: number | Mean events a year, in the years that the transitions share
    thin: boolean | Whether a quarter of the years have 1,000 events or fewer, too few to show a correlation
    adopted: boolean | Whether the capital figures and the forecast use this walk

trend_state_space_covariance:
  about: Σ without sampling noise, of the indices in trend_measured_index
  keys: [transition, other]
  columns: *covariance

trend_tests:
  about: Tests that the indices' steps are independent and normal
  keys: [test]
  columns:
    test: text | portmanteau (Ljung-Box, 4 lags), lm (Breusch-Godfrey, lag 1) or jarque_bera
    statistic: number | The test's statistic
    degrees_of_freedom: integer | Those of its chi-squared law
    p_value: rate | A small value speaks against the random walk

trend_forecast:
  about: Quantiles of each index and of its overall rate, from the last year fitted, for fan charts
  keys: [transition, year, probability]
  columns:
    transition: text | The transition
    year: integer | Calendar year
    probability: rate | Chance of a lower value
    index: number | That quantile of the index
    rate: rate | That quantile of the overall rate, to first order in the index

trend_products:
  about: The seven model products, priced on the projected rates, and the portfolio's value in the same Markov model
  keys: [product]
  columns:
    product: text | a to g, or portfolio
    title: text | What it covers
    entry_age: integer? | Age at purchase; empty for the portfolio
    term: integer | Years to run-off
    technical_rate: rate? | Yearly interest rate; empty where the curve discounts
    premium: money | The yearly equivalence premium; for the portfolio, a year's premiums in force
    reserve: money | Present value of benefits and expenses, less premiums; zero at an equivalence premium

trend_states:
  about: Kolmogorov's probabilities and Thiele's reserves of the seven products
  keys: [product, year, state]
  columns:
    product: text | a to g
    year: integer | Years since purchase
    state: text | active, disabled, transferred (to permanent disability) or dead
    probability: rate | Chance that a life active at purchase is in the state
    reserve: money | Reserve in the state, before the payments then due

trend_sums_at_risk:
  about: Sums at risk of the seven products
  keys: [product, year, transition]
  columns:
    product: text | a to g
    year: integer | Years since purchase
    transition: text | The transition, made just before that time
    amount: money | The sum paid on it, plus the rise in the reserve

trend_cover:
  about: What the contracts in force pay and receive in each future year, summed by age; an age may be one person
  private: true
  keys: [age, year]
  columns:
    age: number | Age at the valuation date, in years
    year: integer | Whole years from the valuation date
    active: money | Yearly expenses less premiums while active, averaged over the year
    disabled: money | The same while disabled, with the benefit
    death: money | Sums paid on death, averaged over the year
    survival: money | Sums paid on survival, at the start of the year
    lapse: rate | Force of lapse
    interest: rate | Force of interest

trend_sensitivities:
  about: G(n), the derivative of the reserve in each year's step of each index
  keys: [product, year, transition]
  columns:
    product: text | a to g, or portfolio
    year: integer | n; 0 is the coming year
    transition: text | The index's transition
    sensitivity: money | The derivative

trend_var:
  about: The 99.5% VaR of trend risk to run-off, by four methods
  keys: [product]
  columns: &var
    product: text | a to g, or portfolio
    asymptotic: money | By the first-order formula
    gradient_ascent: money? | By Algorithm 5.1; empty where the ascent turns away from the edge of its scenario set
    design_point: money | The exact loss at the likeliest point whose first-order loss is the VaR
    monte_carlo: money | By simulation of exact reserves
    lower: money | Lower end of the simulation's 95% confidence interval
    upper: money | Its upper end
    correlation: rate? | Implied correlation between the death and disability modules' losses; empty where one has no risk

trend_var_one_year:
  about: The same where only the coming year's step of the indices is uncertain, and moves all later rates
  keys: [product]
  columns: *var

trend_scr:
  about: First-order 99.5% VaR of each transition and module alone
  keys: [product, horizon, risk]
  columns:
    product: text | a to g, or portfolio
    horizon: text | run_off or one_year
    risk: text | A transition; death (in either state); or disability (with recovery)
    amount: money | The VaR

trend_correlations:
  about: Correlations between the transitions' losses, with which the square-root formula gives the asymptotic VaR
  keys: [product, horizon, transition, other]
  columns:
    product: text | a to g, or portfolio
    horizon: text | run_off or one_year
    transition: text | One transition
    other: text | Another
    correlation: rate? | The correlation; empty where one has no risk

trend_qis5:
  about: The QIS5 draft's shocks and correlations applied to the Markov model, beside the implied correlation
  keys: [product]
  columns:
    product: text | a to g, or portfolio
    mortality: money | Loss under the mortality shock, or 0
    longevity: money | Loss under the longevity shock, or 0
    disability: money | Loss under the disability and recovery shock, or 0
    total: money | The three by the square-root formula
    character: text | mortality or longevity, whichever shock costs more
    prescribed: rate | The matrix's correlation between that risk and disability
    implied: rate? | The model's, to run-off
    var_at_prescribed: money | The model's two modules to run-off, aggregated with the prescribed correlation

model_doubts:
  about: What must be read with a figure that the own view can adopt; a model with nothing to add has no row
  keys: [model]
  columns:
    model: text | predictive_shocks, medical_index, pmi or dependence
    doubt: text | The doubt, as a clause that follows the model's name

trend_dependence:
  about: The correlation of mortality with disability that the trends offer the own view; one row, given a portfolio
  columns:
    implied: rate | The correlation of the portfolio's two losses, to run-off
    recoverable: boolean | Whether every transition has enough events to show a correlation
    correlation: rate | The implied one if so, and else the prescribed
