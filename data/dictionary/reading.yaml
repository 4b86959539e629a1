detected:
  about: What the reader found in each input file, and how it read it
  columns:
    input: text | The input
    file: text | The file's name
    what: text | Such as format, encoding, separator, dates, columns, ignored columns, defaults or rows read
    value: text | What was found
