# Trends in the rates of disability, recovery and death, from the claims and the classes. An input named `transitions`
# (transition, age, year, events, exposure) replaces any of the four, for example by national statistics.
trend:
  method: hyndman_ullah         # or lee_carter, poisson
  ages: [21, 64]
  paths: 2000                   # Monte Carlo paths for each product; four times as many halve the interval
