"""The contracts and claims at every later year-end, and under scenarios, on model points.

    points     the model points, with each treaty's share of them
    costs      what each event costs on each point, from the model's payments
    sides      the gross book and each treaty's part, as weights on those costs
    batches    the points by period of cover: up to today's boundary, or one renewal
    shocked    a basis and the distinct rates of its shocks
    values     the values of the contracts' points at each date
    contracts  their cash flows, losses and volumes
    claims     the same of today's claims
    renewals   the prices at which contracts renew
    sales      the new contracts of each year of the plan
    pools      the points of some segments on one basis, scaled to their exact values
    book       all the pools, tied to today's exact figures

The states and events come from `model.later_dates`. Nothing here changes a rate or decides a benefit.
"""
