"""The actuarial model: what one contract or one claim is expected to pay, month by month, on one basis.

Read it in this order.

    rates         the forces of incidence, mortality and lapse
    basis         the rates and the terms on which a life is valued
    continuance   how long a claim lasts, and how it ends
    new_claim     what becomes of a claim that has yet to begin
    open_claim    what becomes of a claim that is open today
    states        the chance that a life is active, in claim, lapsed or dead in each month
    convolution   the arithmetic of a sum over past onsets
    policy        a contract's and a claim's amounts, and how they move over the term
    premiums      how a premium moves with age and time, and when it is paid
    payments      each cash flow, as an amount times a chance
    value         the cash flows of one policy, and their present value
    shocks        the standard formula's changes to the basis
    stresses      a scenario's changes to the basis
    unreported    the claims that have begun and are not yet on file (IBNR)
    claim_cohorts what is left at a later date of the claims that began before it
    later_dates   the states and events of a life from each later date, for the risk margin and the plan
    sums_at_risk  the amounts on which the MCR and the catastrophe charges are measured

A basis may hold the rates of several risk classes, such as the men and the women of a segment. Each life has one.

An array has a row for each step of time. A step is a month, except at later dates and under stress, where it may be
several months. Where an array has a column for each of several lives, no column reads another, so follow any one of
them.
"""
