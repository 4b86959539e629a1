"""A small insurer, worked independently from its files in study/ to its ratio and its plan.

Nothing here imports orsaflow. The arithmetic follows docs/methods and Delegated Regulation (EU) 2015/35 ("Art."), whose
parameters are typed again here. It has only the cases that this insurer needs. In order of reading:

| Module           | Gives                                                               |
|------------------|---------------------------------------------------------------------|
| files            | The study, its rows and its curve                                   |
| claims           | What becomes of one claim, day by day                               |
| valuation        | The cash flows, charges and volumes of contracts and claims         |
| holdings         | The market charges, and the holdings a year on                      |
| standard_formula | The SCR from the charges                                            |
| run_off          | The lives at each later year-end, with every shock applied again    |
| position         | Recoverables, the risk margin, the MCR and own funds at a year-end  |
| plan             | The years of the plan                                               |
"""
