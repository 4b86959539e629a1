report_blocks:
  about: The paragraphs, tables and charts of the report that depend only on the results, in order
  private: true
  columns:
    chapter: text | The chapter that the section names, or else its subject
    section: text | The section's module and function
    title: text | The section's title
    kind: text | The kind of block, such as Text, Table or Chart
    content: text | The block, as JSON

report_terms:
  about: The abbreviations that the report's sections explain
  private: true
  columns:
    term: text | The abbreviation
    meaning: text | What it stands for

report_files:
  about: The insurer's Markdown files and its logo
  private: true
  keys: [place]
  columns:
    place: integer | The file's place among those that the report's settings name
    content: text | Its text, or a picture as a data address

report_translations:
  about: The catalogue of the report's language
  private: true
  keys: [entry]
  columns:
    entry: text | A text of the board's part, in English
    translation: text | The same in the report's language

report_figures:
  about: The figures that the insurer's text and its risk limits can name
  keys: [name]
  columns:
    name: text | The placeholder, without its braces
    label: text | The figure in words
    value: number | The figure
    unit: text | money, ratio (1.5 is 150%) or share
    shown: text | As the report prints it
    main: boolean | Whether the workbook's summary has it

risks:
  about: The insurer's risk register
  keys: [place]
  columns:
    place: integer | The row's place in the register
    risk: text | The risk's name
    category: text? | Its kind
    description: text? | What could happen
    owner: text? | Who answers for it
    likelihood: text? | How likely it is
    impact: text? | How much harm it would do
    rating: text? | Its rating after controls
    controls: text? | What holds it in check
    indicator: text? | What the limit measures
    figure: text? | The name in report_figures of the figure that is held to the limit
    value: number? | The indicator's stated value
    minimum: number? | The lowest value accepted
    maximum: number? | The highest value accepted
    limit: text? | A limit in words
