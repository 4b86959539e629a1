# The risk-free curve: a flat annual rate, a maturity/rate file or EIOPA's workbook.
curve: 0.0225
