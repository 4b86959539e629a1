"""Great Expectations suites, run as SQL on DuckDB."""
