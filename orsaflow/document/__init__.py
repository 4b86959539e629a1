"""The toolkit of documents: blocks, charts and their rendering. It knows no subject."""
