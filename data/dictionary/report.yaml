segments:
  about: The best estimate by the bases' segments. A segment of under ten rows is pooled, so that no person shows.
  keys: [business, segment]
  columns:
    business: text | contracts (in force) or claims (in payment)
    segment: text? | The segment; empty for those pooled, and for rows without one
    count: integer | Contracts or claims valued
    best_estimate: money | Their best estimate

report_blocks:
  about: The paragraphs, tables and charts of the report that depend only on the results, in order
  private: true
  columns:
    section: text | The section's module and function
    title: text | The section's title
    kind: text | The kind of block, such as Text, Table or Chart
    content: text | The block, as JSON

report_terms:
  about: The abbreviations that the report's sections explain
  private: true
  keys: [term]
  columns:
    term: text | The abbreviation
    meaning: text | What it stands for
