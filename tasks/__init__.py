"""One thin task for each stage: read upstream tables, call the library, write tables."""
