# SIMULATED DATA. This study describes an invented insurer ({{ "{:,}".format(contracts) }} contracts, seed {{ seed }}).
# No row is about a real person, and no figure says anything about a real portfolio.
#
# To make it yours, point `inputs` at your files and delete what you do not have: only valuation_date is required.

# The day whose close is valued. Nothing after it is known.
valuation_date: {{ valuation_date }}

# The first year for which the bases are complete. A base that begins later is used from its own beginning: here the
# claims begin in {{ truth.FIRST_YEAR.claims }}, the classes in {{ truth.FIRST_YEAR.classes }}, and the individuals are the contracts in force at some time since {{ truth.FIRST_YEAR.individuals }}.
first_year: {{ truth.FIRST_YEAR.claims }}

# Ages at onset of disability. Other claims are quarantined.
claim_ages: [16, 70]

# Paths are relative to this file. Where your columns or codes differ from ours, say so beside `file`:
#   claims:
#     file: claims.xlsx
#     columns: {birth_date: BirthDate}          # ours: theirs
#     values: {outcome: {on-going: ongoing}}    # theirs: ours
#     defaults: {annual_benefit: 6000}          # for a column that the file lacks
inputs:
{% for name, file in inputs.items() %}
  {{ name }}:
    file: {{ file }}
{% endfor %}

# A few bad rows are planted at the end of the claims and the individuals. `orsaflow export quarantine` lists them.
quality:
  tolerance: 0.01             # the run stops if more than this share of an input is quarantined
