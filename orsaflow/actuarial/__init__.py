"""The mathematics. Arrays and frames go in and out: no Prefect, files or database."""
