"""One package for each subject. `settings`, `queries` and `sections` mean the same in each; the rest is mathematics."""
