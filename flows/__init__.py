"""The DAG, and the Prefect flow that runs it."""
