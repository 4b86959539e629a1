"""Running under Prefect: its settings, its server, the schedule, and what the UI shows."""
