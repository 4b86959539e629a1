"""One contract or claim, month by month: the model's own figures, and a spreadsheet's formulas for them."""
