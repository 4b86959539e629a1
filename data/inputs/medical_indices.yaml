row: a year of the company's and the market's medical indices
columns:
  year: {type: integer, required: true, about: Calendar year}
  company: {type: number, about: "Level of the company's own index of medical costs, on any base; empty before it begins"}
  market: {type: number, about: "Level of the market's index, before any uplift for reserves; empty before it begins"}
