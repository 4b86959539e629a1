"""The contracts and claims at every later year-end, and under scenarios, on model points.

    points     the model points, with each treaty's share of them
    costs      what each event costs on each point, from the model's payments
    sides      the gross book and each treaty's part, as weights on those costs
    contracts  the cash flows, losses and volumes of the contracts' points
    claims     the same of today's claims
    renewals   the later years of renewable contracts, and their prices
    pools      the points of some segments on one basis, scaled to their exact values
    book       all the pools, tied to today's exact figures

The states and events come from `model.later_dates`. Nothing here changes a rate or decides a benefit.
"""
