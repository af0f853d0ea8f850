"""A run over files: batches, workers, result columns and summaries."""
