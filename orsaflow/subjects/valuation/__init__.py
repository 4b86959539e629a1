"""Best estimates of contracts and claims, before and after shocks."""
