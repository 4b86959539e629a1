# Trends in the rates of disability, recovery and death. They come from the claims and the classes, except for those in
# inputs.transitions: here the two death rates, from a simulated market pool, as the insurer's own deaths are too few.
trend:
  method: hyndman_ullah         # or lee_carter, poisson
  walk: state_space             # takes sampling noise out of the capital figures; paper leaves it in
  ages: [21, 64]
  paths: 1000                   # Monte Carlo paths for each product; four times as many halve the interval
